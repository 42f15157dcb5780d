import { gmres, type GmresOutcome } from '../numeric/linear/gmres.js';
import { RegionBasis } from '../numeric/linear/krylov-basis.js';
import { BALANCE_GMRES } from '../numeric/steady-constants.js';
import { DERIVATIVE, type Equations } from '../numeric/system/equations.js';
import { FrequencyLu } from '../numeric/system/frequency-lu.js';
import { FrequencyMatrix } from '../numeric/system/frequency-matrix.js';
import { finish } from '../numeric/task.js';
import { Region, type Address, type Kernels } from '../numeric/wasm/region.js';
import { bordered, type Border, type Solve } from './border.js';
import { LANES } from './cycle-closure.js';
import { portsOf, type Ports } from './ports.js';
import type { SpectralSpace } from './spectral-space.js';
import { SteppingPreconditioner, type StepPatterns } from './stepping-preconditioner.js';

/** What the linear solves of one circuit have learnt. It carries over from one harmonic count to the next. */
export interface LinearSolveMemory {
  /** What a solve is expected to cost without the time-stepping preconditioner and with it, in plain GMRES steps. */
  plainCost: number;
  steppedCost: number;
  /** If present, every solve is time-stepped, and stops at this many steps. */
  fixedLimit?: number;
  /** The GMRES steps so far, and their cost in plain ones. */
  iterations: number;
  cost: number;
}

/** What the Jacobians of one circuit share, whatever their harmonic count. */
export interface Structure {
  readonly matrix: FrequencyMatrix;
  readonly ports: Ports;
  readonly chargeCount: number;
  readonly stepPatterns: StepPatterns;
  readonly linear: LinearSolveMemory;
}

export function structureOf(equations: Equations): Structure {
  const { row, operator } = equations.terms;
  const chargeCount = new Set(row.filter((_, k) => operator[k] === DERIVATIVE)).size;
  return {
    matrix: new FrequencyMatrix(equations),
    ports: portsOf(equations),
    chargeCount,
    stepPatterns: new Map(),
    linear: { plainCost: 0, steppedCost: BALANCE_GMRES.firstSteppedCost, iterations: 0, cost: 0 },
  };
}

/**
 * Solves with the harmonic-balance Jacobian J without forming it.
 *
 * J = M + B·V·C. M is the time-averaged circuit: one sparse LU for each frequency, which is exact for the linear
 * part however sharp its resonances. V is the variation of the derivatives about their means, between
 * the inputs C·x and the outputs of the nonlinear part. GMRES works on those inputs alone: (I + C·M⁻¹·B·V)·u = C·M⁻¹·r,
 * and then x = M⁻¹·(r − B·V·u). Where that stalls, as it does when a diode switches hard, I − C·S⁻¹·B·V with the
 * time-stepped circuit S ≈ J serves as a second preconditioner, on the right.
 */
export class Jacobian {
  private readonly averaged: FrequencyLu;
  private stepped?: SteppingPreconditioner;
  private readonly mayStep: boolean;
  private readonly memory: LinearSolveMemory;
  private readonly kernels: Kernels;
  private readonly means: Float64Array;
  /** Each derivative less its mean, for inputs in units of their nominal sizes. */
  private readonly variation: Address;
  private readonly rows: Float64Array;
  private readonly x: Float64Array;
  private readonly basis: RegionBasis;
  /** The vectors of the basis after the second preconditioner. */
  private readonly expanded: Float64Array[] = [];
  private readonly inputs: Record<'given' | 'solution' | 'rival', Float64Array>;
  /** These four are those of the last `factor`. S is factored when it is first needed, and is false if singular. */
  private readonly borderRegion: Region;
  private border?: Border;
  private solveStepped?: Solve | false;
  private solveAveraged: Solve = (given, solution) => this.averaged.solve(given.byteOffset, solution.byteOffset);
  private readonly solvePlain = this.solveAveraged;

  constructor(
    private readonly space: SpectralSpace,
    private readonly structure: Structure,
    /** The sampled derivatives, which the caller updates before each `factor`. */
    private readonly derivatives: Float64Array,
  ) {
    const { region, equations, length, inputLength, sampleCount } = space;
    this.kernels = region.kernels;
    this.memory = structure.linear;
    this.averaged = new FrequencyLu(region, structure.matrix, space.responses, space.frequencyCount);
    this.mayStep =
      (!space.tones || space.tones.carrier !== undefined) &&
      equations.size * sampleCount <= BALANCE_GMRES.largestSteppedSize &&
      structure.chargeCount <= BALANCE_GMRES.mostSteppedCharges;
    this.means = new Float64Array(derivatives.length / sampleCount);
    this.variation = region.allocate(derivatives.length);
    this.rows = region.scratch(length);
    this.x = region.scratch(length);
    this.basis = new RegionBasis(region, inputLength, BALANCE_GMRES.mostIterations);
    const inputs = (): Float64Array => region.scratch(inputLength);
    this.inputs = { given: inputs(), solution: inputs(), rival: inputs() };
    this.borderRegion = region.child();
  }

  get singularUnknown(): number {
    return this.averaged.singularUnknown;
  }

  /** The norm of M⁻¹·residual, with M from the last `factor` and each unknown divided by its nominal size. */
  measure(residual: Float64Array): number {
    const { kernels, rows, x } = this;
    const { size, nominal } = this.space.equations;
    const width = 2 * this.space.frequencyCount;
    kernels.copy(rows.byteOffset, residual.byteOffset, rows.length);
    this.solveAveraged(rows, x);
    let sum = 0;
    for (let i = 0, at = x.byteOffset; i < size; i++, at += 8 * width)
      sum += kernels.dot(at, at, width) / nominal[i] ** 2;
    return Math.sqrt(sum);
  }

  /** Takes up the derivatives as they now are. Returns false if the averaged circuit is singular. */
  factor(border?: Border): boolean {
    if (!this.average()) return false;
    this.borderRegion.free();
    this.border = border;
    this.solveAveraged = bordered(this.borderRegion, this.solvePlain, border);
    this.solveStepped = undefined;
    return true;
  }

  /** Overwrites r with J⁻¹r. Returns the relative residual reached. */
  solve(vector: Float64Array, tolerance: number): number {
    const { kernels, rows, x, inputs } = this;
    kernels.copy(rows.byteOffset, vector.byteOffset, rows.length);
    this.solveAveraged(rows, vector);
    if (this.derivatives.length === 0) return 0;
    kernels.copy(x.byteOffset, vector.byteOffset, x.length);
    this.addInputs(inputs.given.fill(0));

    const residual = this.withCheaperPreconditioner(tolerance);
    this.respond(inputs.solution, this.solveAveraged);
    kernels.addScaled(vector.byteOffset, -1, x.byteOffset, x.length);
    return residual;
  }

  /** Splits each derivative into its mean and its variation, and factors M. Returns false if that is singular. */
  private average(): boolean {
    const { kernels, means, derivatives, averaged } = this;
    const { sampleCount, equations, ports } = this.space;
    for (let k = 0, at = 0; k < means.length; k++, at += 8 * sampleCount) {
      const size = ports.nominal[equations.nonlinear.derivativeInput[k]];
      means[k] = kernels.mean(derivatives.byteOffset + at, sampleCount);
      kernels.scaleInto(this.variation + at, size, derivatives.byteOffset + at, -size * means[k], sampleCount);
    }
    averaged.setDerivatives(means);
    return averaged.factor();
  }

  private factorStepped(): Solve | false {
    const stepped = (this.stepped ??= new SteppingPreconditioner(this.space, this.structure.stepPatterns));
    return (
      stepped.factor(this.derivatives.byteOffset) &&
      bordered(this.borderRegion, (given, solution) => stepped.solve(given, solution), this.border)
    );
  }

  /** Sets x to the solution for B·V·inputs. */
  private respond(inputs: Float64Array, solve: Solve): void {
    const { rows } = this;
    this.kernels.clear(rows.byteOffset, rows.length);
    this.space.addThrough(this.variation, inputs.byteOffset, rows);
    solve(rows, this.x);
  }

  /** Adds C·x. M and S hold the border's columns exactly, and V has no part in them, so its unknowns are left out. */
  private addInputs(inputs: Float64Array): void {
    if (this.border) for (const slot of this.border.slots) this.x[slot] = 0;
    this.space.addScaledInputs(this.x, inputs);
  }

  /** One run of GMRES. Returns how far it got. */
  private iterate(
    solution: Float64Array,
    tolerance: number,
    iterationLimit: number,
    solveStepped?: Solve,
  ): GmresOutcome {
    const { kernels, expanded, space } = this;
    const { length } = solution;
    let count = 0;
    const apply = (input: Float64Array, output: Float64Array): void => {
      let own = input;
      if (solveStepped) {
        own = expanded[count++] ??= space.region.scratch(length);
        this.respond(input, solveStepped);
        kernels.scaleInto(own.byteOffset, -1, input.byteOffset, 0, length);
        this.addInputs(own);
        kernels.scaleInto(own.byteOffset, -1, own.byteOffset, 0, length);
      }
      kernels.copy(output.byteOffset, own.byteOffset, length);
      this.respond(own, this.solveAveraged);
      this.addInputs(output);
    };
    kernels.copy(solution.byteOffset, this.inputs.given.byteOffset, length);
    const outcome = finish(gmres(apply, solution, this.basis, tolerance, iterationLimit));
    if (solveStepped) {
      kernels.clear(solution.byteOffset, length);
      for (let j = 0; j < outcome.weights.length; j++)
        kernels.addScaled(solution.byteOffset, outcome.weights[j], expanded[j].byteOffset, length);
    }
    this.memory.iterations += outcome.iterations;
    this.memory.cost += outcome.iterations * (solveStepped ? BALANCE_GMRES.steppedStepCost : 1);
    return outcome;
  }

  /**
   * Solves in the way that is expected to cost less. A solve that costs far more than the other way would is stopped,
   * and the other way is tried. Returns the residual.
   */
  private withCheaperPreconditioner(tolerance: number): number {
    const { memory } = this;
    const { solution, rival } = this.inputs;
    const { mostIterations, steppedStepCost, costMargin } = BALANCE_GMRES;
    if (!this.mayStep) return this.iterate(solution, tolerance, mostIterations).residual;
    const factorCost = BALANCE_GMRES.steppedFactorCost + this.structure.chargeCount / LANES;
    let best = Infinity;
    const isSpent = { plainCost: memory.fixedLimit !== undefined, steppedCost: false };
    while (!(best <= tolerance) && !(isSpent.plainCost && isSpent.steppedCost)) {
      const isStepped =
        isSpent.plainCost || (!isSpent.steppedCost && memory.steppedCost + factorCost < memory.plainCost);
      const [own, other] = isStepped
        ? (['steppedCost', 'plainCost'] as const)
        : (['plainCost', 'steppedCost'] as const);
      const stepCost = isStepped ? steppedStepCost : 1;
      const most = memory.fixedLimit ?? mostIterations / (isStepped ? 2 : 1);
      const limit = isSpent[other]
        ? most
        : Math.min(most, Math.ceil((costMargin * (memory[other] + factorCost)) / stepCost));
      const solve = isStepped ? (this.solveStepped ??= this.factorStepped()) : undefined;
      const { iterations, residual } =
        solve === false ? { iterations: most, residual: Infinity } : this.iterate(rival, tolerance, limit, solve);
      memory[own] = stepCost * iterations * (residual <= tolerance ? 1 : costMargin);
      isSpent[own] = iterations >= most || iterations < limit;
      if (!(residual < best)) continue;
      best = residual;
      solution.set(rival);
      if (best <= Math.sqrt(tolerance)) break;
    }
    return best;
  }
}
