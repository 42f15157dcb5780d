import { LuTable } from '../linear/lu-table.js';
import { Newton, type Evaluation, type NewtonProblem } from '../nonlinear/newton.js';
import { STEP } from '../wasm/kernels.generated.js';
import { Region, regionOf, type Address, type Kernels } from '../wasm/region.js';
import { DERIVATIVE, TIME, type Equations } from './equations.js';
import { EVALUATIONS, SampledNonlinearity } from './sampled-nonlinearity.js';
import { StageMatrix } from './stage-matrix.js';
import { TermList } from './term-list.js';

/** Full Newton steps are quickest when they work. From this iteration on, a line search makes each reduce the merit. */
const FIRST_SEARCH = 5;
/** The shortest and longest jumps that are tried, in nominal units. */
const FIRST_JUMP = 0.1;
const LAST_JUMP = 2000;
/** A row balances to rounding if its residual is within this fraction of the terms that it sums. */
const ROUNDING = 2e-15;

/**
 * The equations at the stages of one implicit time step, and Newton's method on them:
 *
 *     f(x) + derivative · (q(x) − startCharge) + known = 0
 *
 * With one stage and no derivative this is the operating point. Every array holds `stages` values per unknown or tap.
 * The caller fills the public arrays, and those of `matrix`, and then calls `converge`.
 */
export class ImplicitStep implements NewtonProblem {
  readonly matrix: StageMatrix;
  readonly devices: SampledNonlinearity;
  /** The first guess, then the solution. */
  readonly x: Float64Array;
  /** The sources, and whatever the integration formula adds from earlier steps. */
  readonly known: Float64Array;
  /** One value per row. */
  readonly startCharge: Float64Array;
  /** The part of each tap that lies before this step. */
  readonly tapHistory: Float64Array;
  readonly times: Float64Array;
  /**
   * The convergence tolerance on the Newton step of each unknown. A junction's is in units of its exponential's scale.
   */
  readonly tolerance: Float64Array;
  junctionTolerance = 0.01;
  /** f and q at the solution. */
  readonly currents: Float64Array;
  readonly charges: Float64Array;
  /** The LU factors of the Jacobian, and the slot of them that this step fills. */
  readonly lu: LuTable;
  slot = 0;
  singular = false;
  /** Newton iterations since it was made. */
  iterations = 0;
  readonly resistive: TermList;
  readonly reactive: TermList;
  private readonly newton: Newton;
  private readonly kernels: Kernels;
  private readonly record: Address;
  private readonly residual: Float64Array;
  private readonly scratch: Float64Array;
  private readonly response: Float64Array;
  private readonly chargeChanges: Float64Array;
  private readonly worst: Int32Array;
  private iteration = 0;
  private forgiving = false;

  /** Without a region, its memory is freed some time after it has been collected. */
  constructor(
    readonly equations: Equations,
    readonly stages: 1 | 3,
    longestStep = Infinity,
    given?: Region,
  ) {
    const region = given ?? regionOf(this);
    const { size, taps, nonlinear } = equations;
    const block = (count: number): Float64Array => region.doubles(count * stages, stages);
    // The kernels read a vector at the indices TIME and GROUND, and at those of the taps.
    const extended = (): Float64Array =>
      region.doubles((size + taps.length) * stages, 2 * stages).subarray(0, size * stages);
    this.kernels = region.kernels;
    this.matrix = new StageMatrix(region, equations, stages, longestStep);
    this.lu = new LuTable(region, this.matrix.pattern, stages);
    this.devices = new SampledNonlinearity(region, nonlinear, stages);
    this.resistive = new TermList(equations, (operator) => operator !== DERIVATIVE);
    this.reactive = new TermList(equations, (operator) => operator === DERIVATIVE);
    this.x = extended();
    this.times = region.view(this.x.byteOffset + 8 * TIME * stages, stages);
    this.known = block(size);
    this.currents = block(size);
    this.charges = block(size);
    this.residual = block(size);
    this.scratch = block(size);
    this.response = block(size);
    this.chargeChanges = new Float64Array(size * stages);
    this.tapHistory = block(taps.length);
    this.startCharge = region.doubles(size);
    this.tolerance = region.doubles(size);
    this.worst = region.integers([0]);
    this.newton = new Newton(this, this.x, extended());
    const { x, known, startCharge, tolerance, currents, charges, residual, scratch, tapHistory, worst } = this;
    const { derivative, shunts, tapWeights } = this.matrix;
    this.record = region.record(STEP, {
      ...{ stages, size, x, known, startCharge, tolerance, currents, charges, residual, scratch, worst },
      ...{ derivative, shunts, tapWeights, tapHistory },
      tapCount: taps.length,
      tapUnknowns: region.integers(taps.map(({ unknown }) => unknown)),
      inputPlus: region.integers(nonlinear.inputPlus),
      inputMinus: region.integers(nonlinear.inputMinus),
      outputPlus: region.integers(nonlinear.outputPlus),
      outputMinus: region.integers(nonlinear.outputMinus),
      outputOperator: region.integers(nonlinear.outputOperator),
      devices: this.devices.record,
      resistive: this.resistive.layOut(region),
      reactive: this.reactive.layOut(region),
      change: this.newton.step,
      inputChanges: block(nonlinear.inputPlus.length),
    });
  }

  /** The unknown that was furthest from converging, or that a singular matrix leaves undetermined. */
  get worstUnknown(): number {
    return this.worst[0];
  }

  /** Solves from the guess in `x`. With `forgiving`, the guess may lie where an expression has no value. */
  converge(maxIterations: number, forgiving = false): boolean {
    const { newton } = this;
    this.matrix.prepare();
    this.singular = false;
    this.forgiving = forgiving;
    let status = newton.begin();
    this.forgiving = false;
    for (this.iteration = 0; status === 'running' && this.iteration < maxIterations; this.iteration++) {
      status = newton.iterate(this.iteration >= FIRST_SEARCH);
    }
    this.iterations += this.iteration;
    if (status !== 'converged') return false;
    this.kernels.finishStep(this.record);
    return true;
  }

  /**
   * The fallback when Newton fails even at the shortest time step. The solution branch may have folded back, as a
   * Schmitt trigger's does, so that the circuit jumps. It was already accelerating towards the jump, so initial guesses
   * are tried ever further from the point `from` along the last `motion`. Both hold one value per unknown.
   */
  jump(from: ArrayLike<number>, motion: Float64Array): boolean {
    const { x, stages } = this;
    const { nominal } = this.equations;
    const speed = motion.reduce((most, change, i) => Math.max(most, Math.abs(change) / nominal[i]), 0);
    // Near the fold, the last motion may be only Newton's convergence error and point backwards, so both signs are
    // tried.
    for (let reach = FIRST_JUMP; reach <= LAST_JUMP && speed > 0; reach *= reach > 0 ? -1 : -4) {
      for (let i = 0; i < x.length; i++) x[i] = from[Math.floor(i / stages)];
      this.evaluateHere();
      for (let i = 0; i < x.length; i++) x[i] += (reach / speed) * motion[Math.floor(i / stages)];
      const hasLeft = (value: number, i: number): boolean =>
        Math.abs(value - from[Math.floor(i / stages)]) > 0.1 * FIRST_JUMP * nominal[Math.floor(i / stages)];
      if (this.converge(40) && x.some(hasLeft)) return true;
    }
    return false;
  }

  /**
   * Writes how far rounding can have moved each unknown and each charge of the last solution, which must have one stage.
   * Each row's rounding error is solved for as if it were a source, with two patterns of signs in case one cancels.
   */
  estimateRounding(inUnknowns: Float64Array, inCharges: Float64Array): void {
    const { residual: magnitudes, response, chargeChanges: moved } = this;
    this.sumMagnitudes(this.x, magnitudes);
    inUnknowns.fill(0);
    for (let i = 0; i < inCharges.length; i++) inCharges[i] = (ROUNDING * magnitudes[i]) / this.matrix.derivative[0];
    for (let pattern = 0; pattern < 2; pattern++) {
      for (let i = 0; i < response.length; i++) response[i] = ROUNDING * magnitudes[i] * Math.cos(pattern * i * i);
      this.solveInPlace(response);
      moved.fill(0);
      this.reactive.addAll(1, this.devices.derivatives, response, moved);
      for (let i = 0; i < response.length; i++) {
        inUnknowns[i] += Math.abs(response[i]);
        inCharges[i] += Math.abs(moved[i]);
      }
    }
  }

  /** Overwrites a right-hand side with the solution, by the last factors. */
  solveInPlace(vector: Float64Array): void {
    this.scratch.set(vector);
    this.lu.solve(this.slot, this.scratch, this.response);
    vector.set(this.response);
  }

  /** Evaluates f, q and the derivatives at `x` as it stands, and limits later steps against that point. */
  evaluateHere(): void {
    this.kernels.limitStep(this.record);
    this.devices.anchor.set(this.devices.inputs);
    this.forgiving = true;
    this.evaluate();
    this.forgiving = false;
  }

  evaluate(): Evaluation {
    const { kernels, record } = this;
    const limited = kernels.limitStep(record);
    this.devices.evaluateLimited();
    return EVALUATIONS[kernels.sumStep(record, limited, this.forgiving ? 1 : 0)];
  }

  solve(): boolean {
    const { lu, slot } = this;
    if (!lu.factor(slot, this.matrix.assemble(this.devices.derivatives.byteOffset))) {
      this.singular = true;
      this.worst[0] = lu.singularColumn;
      return false;
    }
    this.kernels.solveStep(this.record, lu.addressOf(slot));
    return true;
  }

  isNegligible(x: Float64Array, step: Float64Array): boolean {
    const verdict = this.kernels.judgeStep(this.record, this.junctionTolerance);
    return verdict === 0 || (verdict === 1 && this.iteration >= 2 && this.dropNoise(x, step));
  }

  merit(): number {
    const { scratch, response, stages } = this;
    scratch.set(this.residual);
    this.lu.solve(this.slot, scratch, response);
    let sum = 0;
    for (let i = 0; i < response.length; i++)
      sum += (response[i] / this.equations.nominal[Math.floor(i / stages)]) ** 2;
    return sum;
  }

  /**
   * If every row's residual is already at rounding level, the step is only amplified rounding error, so it is
   * discarded.
   */
  private dropNoise(x: Float64Array, step: Float64Array): boolean {
    const { scratch: magnitudes, residual } = this;
    this.sumMagnitudes(x, magnitudes);
    for (let i = 0; i < x.length; i++) if (Math.abs(residual[i]) > ROUNDING * magnitudes[i]) return false;
    step.fill(0);
    return true;
  }

  /** Writes the size of the terms that each row sums. */
  private sumMagnitudes(x: Float64Array, magnitudes: Float64Array): void {
    const { matrix, charges, known, stages, chargeChanges: sizes } = this;
    // A nonlinear charge may be large where its voltages are near zero, or be a small difference of large terms.
    sizes.fill(0);
    this.reactive.addSizes(stages, this.devices.derivatives, this.equations.nominal, sizes);
    for (let i = 0; i < x.length; i++) {
      const charge = Math.abs(charges[i]) + sizes[Math.floor(i / stages)];
      magnitudes[i] = Math.abs(matrix.derivative[0]) * charge + Math.abs(known[i]);
    }
    matrix.addMagnitudes(x, magnitudes);
  }
}
