import { addScaled } from '../numeric/linear/vector.js';
import { Newton, type Evaluation, type NewtonProblem } from '../numeric/nonlinear/newton.js';
import { BALANCE, BALANCE_GMRES } from '../numeric/steady-constants.js';
import { isLinear, TIME } from '../numeric/system/equations.js';
import { SampledNonlinearity } from '../numeric/system/sampled-nonlinearity.js';
import type { Task } from '../numeric/task.js';
import { copyOf, inRegion, Region, type Address } from '../numeric/wasm/region.js';
import type { Border } from './border.js';
import { Jacobian, structureOf, type Structure } from './jacobian.js';
import { PhaseCondition } from './phase-condition.js';
import type { BalanceProblem, Cycle } from './problem.js';
import { SpectralSpace } from './spectral-space.js';

/** What the solves of one problem share, whatever their harmonic count. */
export interface Workspace extends Structure {
  readonly problem: BalanceProblem;
  newtonIterations: number;
  /** Whether GMRES is always given its tightest forcing term. */
  isTight: boolean;
  /** The unknown that was furthest from converging, or that a singular circuit does not determine. */
  worstUnknown: number;
}

export function newWorkspace(problem: BalanceProblem): Workspace {
  return { ...structureOf(problem.equations), problem, newtonIterations: 0, isTight: false, worstUnknown: 0 };
}

/** Resets the GMRES tolerance, and the measured cost of each preconditioner. */
export function resetLinearSolver(workspace: Workspace): void {
  workspace.isTight = false;
  Object.assign(workspace.linear, { plainCost: 0, steppedCost: BALANCE_GMRES.firstSteppedCost });
}

/** The work after which a Newton solve is given up. */
export interface Budget {
  readonly newtonSteps: number;
  readonly linearSteps: number;
}

/** A Newton correction counts as the last if it is under this fraction of each unknown's amplitude. */
export function finalCorrectionFor(tolerance: number): number {
  return Math.min(BALANCE.finalCorrection, 0.01 * tolerance);
}

/** Writes the unknowns at a fraction of the period, from 0 to 1. */
export type Waveform = (fraction: number, x: Float64Array) => void;

/** The goal of one Newton solve, and how it begins. */
export interface NewtonOptions {
  readonly harmonicCount: number;
  readonly budget: Budget;
  readonly finalCorrection: number;
  /** The factor on the excitation above DC. */
  readonly drive?: number;
  /** A solution that the start is extrapolated from. The start's junctions are limited against it. */
  readonly known?: Cycle;
  /**
   * The whole waveform, if the start is its first harmonics. Those overshoot at an edge and would overdrive a junction,
   * so the first step is linearised about the waveform instead.
   */
  readonly waveform?: Waveform;
  /** Whether a slow solve may end early, with a step from the first of these cycles to the second. */
  readonly suffices?: (before: Cycle, after: Cycle) => boolean;
}

/** Newton's method from a start. Returns undefined if it fails. */
export function solveBalance(workspace: Workspace, start: Cycle, options: NewtonOptions): Task<Cycle | undefined> {
  return inRegion((region) => new Balance(region, workspace, options.harmonicCount).newton(start, options));
}

/** The harmonic-balance equations at one harmonic count, and Newton's method on them. */
export class Balance implements NewtonProblem {
  readonly space: SpectralSpace;
  private readonly devices: SampledNonlinearity;
  private readonly jacobian: Jacobian;
  private readonly excitation: Float64Array;
  private readonly residual: Float64Array;
  private readonly inputSteps: Address;
  private readonly amplitudes: Float64Array;
  private suffices: NewtonOptions['suffices'];
  private phase?: PhaseCondition;
  private finalCorrection: number = BALANCE.finalCorrection;
  private starting?: 'forgiving' | 'at the anchor';
  private evaluation: Evaluation = 'exact';
  private linearTolerance: number = BALANCE_GMRES.firstForcingTerm;
  private linearResidual = 0;
  /** The sizes of the last two Newton steps, each divided by the convergence threshold. */
  private excess = Infinity;
  private earlierExcess = Infinity;

  constructor(
    region: Region,
    private readonly workspace: Workspace,
    harmonicCount: number,
  ) {
    const { problem, ports } = workspace;
    this.space = new SpectralSpace(region, problem.equations, ports, problem.fundamental, harmonicCount, problem.tones);
    this.devices = new SampledNonlinearity(region, problem.equations.nonlinear, this.space.sampleCount);
    this.jacobian = new Jacobian(this.space, workspace, this.devices.derivatives);
    this.excitation = this.space.fromSpectra(problem.excitation(harmonicCount));
    this.residual = region.scratch(this.space.length);
    this.inputSteps = region.allocate(this.devices.inputs.length);
    this.amplitudes = new Float64Array(problem.equations.size);
  }

  *newton(
    start: Cycle,
    { budget, finalCorrection, drive = 1, known, waveform, suffices }: NewtonOptions,
  ): Task<Cycle | undefined> {
    const { space } = this;
    const { linear, problem } = this.workspace;
    const newton = new Newton(this, this.vectorOf(start), space.region.scratch(space.length));
    const { phase } = this;
    const lastLinear = linear.iterations + budget.linearSteps;
    const width = 2 * space.frequencyCount;
    for (let at = 0; drive !== 1 && at < space.length; at++) if (at % width > 1) this.excitation[at] *= drive;
    this.finalCorrection = finalCorrection;
    this.anchorAt(known ? space.fromSpectra(known) : (phase?.phasorsAt(newton.x) ?? newton.x));
    if (waveform) this.anchorOn(waveform, phase?.lead ?? 0);
    this.starting = waveform ? 'at the anchor' : 'forgiving';
    let status = newton.begin();
    this.starting = undefined;
    const stage = `${space.harmonicCount} ${problem.tones ? 'frequencies' : 'harmonics'}${drive < 1 ? ` at ${(100 * drive).toPrecision(2)} % drive` : ''}`;
    for (let i = 0, stalled = 0; status === 'running' && i < budget.newtonSteps && stalled < 4; i++) {
      // A solve that is converging fast may finish, even past its GMRES budget.
      if (linear.iterations > lastLinear && !(this.evaluation === 'exact' && this.excess < 0.1 * this.earlierExcess))
        break;
      yield { stage };
      this.workspace.newtonIterations++;
      this.workspace.isTight ||= i >= BALANCE_GMRES.tightAfter;
      const scheduled = BALANCE_GMRES.firstForcingTerm / 10 ** Math.floor(i / BALANCE_GMRES.stepsPerDecade);
      this.linearTolerance = this.workspace.isTight
        ? BALANCE_GMRES.lastForcingTerm
        : Math.max(BALANCE_GMRES.lastForcingTerm, scheduled);
      // At a harmonic count that may be left early, costly linear solves start with a looser tolerance.
      if (
        suffices &&
        i < BALANCE_GMRES.stepsPerDecade &&
        Math.min(linear.plainCost, linear.steppedCost) > BALANCE_GMRES.longSolve &&
        !this.workspace.isTight
      )
        this.linearTolerance = BALANCE_GMRES.earlyExitForcingTerm;
      this.suffices = i >= BALANCE.quickSteps ? suffices : undefined;
      this.devices.cautious = i >= BALANCE.plainLimitingSteps;
      status = newton.iterate(true);
      if (phase?.isAlive === false) return undefined;
      stalled = newton.damping < 1e-3 || this.linearResidual > 0.9 ? stalled + 1 : 0;
    }
    return status === 'converged' ? this.cycleAt(newton.x) : undefined;
  }

  /** The residual at a point, with no junction limited. Undefined if it overflows. */
  residualAt(x: Float64Array): Float64Array | undefined {
    this.space.sampleInputs(this.phase?.phasorsAt(x) ?? x, this.devices.anchor.byteOffset);
    return this.evaluate(x) === 'exact' ? this.space.region.copy(this.residual) : undefined;
  }

  /** Newton's vector for a cycle. An oscillator's holds its frequency, in the place of one phasor's imaginary part. */
  vectorOf(cycle: Cycle): Float64Array {
    const { autonomous } = this.workspace.problem;
    this.phase = autonomous && new PhaseCondition(this.space, autonomous, cycle);
    return this.phase?.start ?? this.space.fromSpectra(cycle);
  }

  cycleAt(x: Float64Array): Cycle {
    return this.phase?.cycleAt(x) ?? { ...this.space.toSpectra(x), fundamental: this.space.fundamental };
  }

  /** Factors the Jacobian at the point evaluated last. Returns false if the circuit is singular. */
  factor(border: Border | undefined = this.phase): boolean {
    this.phase?.linearise(this.devices);
    if (this.jacobian.factor(border)) return true;
    this.workspace.worstUnknown = this.jacobian.singularUnknown;
    return false;
  }

  /** Solves with that Jacobian. Returns whether that succeeded. */
  solveHere(vector: Float64Array): boolean {
    return this.jacobian.solve(vector, BALANCE_GMRES.lastForcingTerm) < 0.01;
  }

  evaluate(vector: Float64Array): Evaluation {
    const { space, devices, residual, excitation } = this;
    const x = this.phase?.phasorsAt(vector) ?? vector;
    space.sampleInputs(x, devices.inputs.byteOffset);
    space.sampleTime(devices.inputs);
    this.evaluation =
      this.starting === 'at the anchor' ? devices.evaluateAtAnchor() : devices.evaluate(this.starting !== undefined);
    if (this.evaluation === 'undefined') return this.evaluation;
    space.region.kernels.copy(residual.byteOffset, excitation.byteOffset, residual.length);
    space.addLinearPart(x, residual);
    space.addOutputs(devices.outputs.byteOffset, residual);
    return this.evaluation;
  }

  solve(step: Float64Array): boolean {
    this.devices.accept();
    this.space.region.kernels.scaleInto(step.byteOffset, -1, this.residual.byteOffset, 0, step.length);
    if (!this.factor()) return false;
    this.linearResidual = this.jacobian.solve(step, this.linearTolerance);
    return Number.isFinite(this.linearResidual);
  }

  merit(): number {
    return this.jacobian.measure(this.residual);
  }

  isNegligible(x: Float64Array, step: Float64Array): boolean {
    if (isLinear(this.space.equations) && !this.phase) return true;
    this.earlierExcess = this.excess;
    this.excess = this.stepExcess(x, step);
    // Steps that are tiny and no longer shrink are rounding noise, as in a circuit with a nearly singular Jacobian.
    const atNoise = this.excess * this.finalCorrection < 1e-4 && this.excess > 0.5 * this.earlierExcess;
    const isSmall = this.excess <= 1 || atNoise;
    if (!(isSmall || this.suffices) || this.linearResidual > 0.1) return false;
    this.space.sampleInputs(step, this.inputSteps);
    const junctionStep = this.devices.largestJunctionStep(this.inputSteps);
    if (isSmall && junctionStep < 10 * Math.sqrt(this.finalCorrection)) return true;
    if (!this.suffices || !(junctionStep < BALANCE.earlyExitJunctionStep)) return false;
    const moved = copyOf(x);
    addScaled(moved, 1, step);
    const after = this.cycleAt(moved);
    return this.suffices(this.cycleAt(x), after);
  }

  private stepExcess(x: Float64Array, step: Float64Array): number {
    const { equations, harmonicCount, region } = this.space;
    const { size, nominal } = equations;
    const { amplitudes, finalCorrection } = this;
    const width = 2 * (harmonicCount + 1);
    const largest = (vector: Float64Array, i: number): number =>
      region.kernels.largestPhasor(vector.byteOffset + 8 * (i * width + 2), harmonicCount);
    let level = 1e-12;
    for (let i = 0; i < size; i++) {
      amplitudes[i] = largest(x, i);
      level = Math.max(level, (amplitudes[i] + Math.abs(x[i * width])) / nominal[i]);
    }

    let worst = 0;
    for (let i = 0, at = 0; i < size; i++, at += width) {
      const scale = amplitudes[i] + 1e-5 * level * nominal[i];
      const excess =
        Math.max(largest(step, i) / scale, Math.abs(step[at]) / (scale + Math.abs(x[at]))) / finalCorrection;
      if (excess <= worst) continue;
      worst = excess;
      this.workspace.worstUnknown = i;
      if (Number.isNaN(worst)) break;
    }
    return worst;
  }

  /** Anchors the inputs on a waveform, `lead` of a period later. One that is delayed keeps its anchor. */
  private anchorOn(waveform: Waveform, lead: number): void {
    const { anchor } = this.devices;
    const { sampleCount, equations } = this.space;
    const { inputPlus, inputMinus } = equations.nonlinear;
    const x = new Float64Array(equations.size);
    this.space.sampleTime(anchor);
    for (let s = 0; s < sampleCount; s++) {
      waveform((s / sampleCount + lead + 1) % 1, x);
      for (let k = 0; k < inputPlus.length; k++) {
        const plus = inputPlus[k];
        const minus = inputMinus[k];
        if (plus === TIME || plus >= x.length || minus >= x.length) continue;
        anchor[k * sampleCount + s] = (plus < 0 ? 0 : x[plus]) - (minus < 0 ? 0 : x[minus]);
      }
    }
  }

  /**
   * A guess with fewer harmonics was solved only at about every second sample, and can overdrive a junction between
   * them. Limiting the odd samples against the highest of the even ones keeps such a peak from overflowing.
   */
  private anchorAt(x: Float64Array): void {
    const { inputs, anchor } = this.devices;
    const count = this.space.sampleCount;
    this.space.sampleInputs(x, inputs.byteOffset);
    anchor.set(inputs);
    for (const { input, origin, scale, critical } of this.space.equations.nonlinear.limits) {
      const exponent = (s: number): number => (inputs[input * count + s] - origin) / scale;
      let highest = critical;
      for (let s = 0; s < count; s += 2) highest = Math.max(highest, exponent(s));
      for (let s = 1; s < count; s += 2) {
        if (exponent(s) > highest) anchor[input * count + s] = origin + scale * highest;
      }
    }
  }
}
