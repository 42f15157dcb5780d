import { DERIVATIVE, type Equations } from '../numeric/equations.js';
import type { FrequencyMatrix } from '../numeric/frequency-matrix.js';
import { Gmres, type GmresOutcome } from '../numeric/gmres.js';
import { finish } from '../numeric/task.js';
import { norm } from '../numeric/vector.js';
import { AveragedPreconditioner } from './averaged-preconditioner.js';
import { bordered, type Border } from './border.js';
import type { SpectralSpace } from './spectral-space.js';
import { SteppingPreconditioner } from './stepping-preconditioner.js';

/** What the linear solves of one circuit have learnt. It carries over from one harmonic count to the next. */
export interface LinearSolveMemory {
  /** Whether the stepped circuit helps the averaged one. */
  stepping: boolean;
  /** Whether that is settled, so that the other choice is never tried. */
  isSettled: boolean;
  /** The GMRES steps to allow before the other choice is tried. */
  patience: number;
  iterations: number;
}

const MAX_ITERATIONS = 400;
/** Past this many charges, or unknowns times samples, the stepped circuit takes too long to factor. */
const MOST_STEPPED_CHARGES = 300;
const LARGEST_STEPPED_SIZE = 1e6;

function chargeCount({ terms }: Equations): number {
  return new Set(terms.row.filter((_, k) => terms.operator[k] === DERIVATIVE)).size;
}

/** The stepped circuit pays only from here, since factoring it costs about two GMRES steps for each charge. */
export function firstPatience(equations: Equations): number {
  return Math.min(MAX_ITERATIONS, 20 + 4 * chargeCount(equations));
}

/**
 * Solves with the harmonic-balance Jacobian J without forming it.
 *
 * J = M + V, where M is the time-averaged circuit and V is the variation of the slopes about their means. GMRES works
 * on (I + M⁻¹V)·x = M⁻¹r, whose residual is in units of the unknowns. Where that stalls, as it does when a diode
 * switches hard, I − S⁻¹V with the stepped circuit S ≈ J serves as a second preconditioner, on the right.
 */
export class Jacobian {
  private readonly averaged: AveragedPreconditioner;
  private stepped?: SteppingPreconditioner;

  private readonly mayStep: boolean;
  private readonly gmres: Gmres;
  private readonly nominal: Float64Array;
  private readonly variation: Float64Array;
  private readonly inputs: Float64Array;
  private readonly outputs: Float64Array;
  private readonly unscaled: Float64Array;
  private readonly correction: Float64Array;
  private readonly rightSide: Float64Array;
  private readonly rival: Float64Array;
  /** Those of the last `solve`. */
  private border?: Border;
  private solveAveraged = (vector: Float64Array): void => this.averaged.apply(vector);

  constructor(
    private readonly space: SpectralSpace,
    matrix: FrequencyMatrix,
    /** The sampled slopes, which the caller updates before each `solve`. */
    private readonly slopes: Float64Array,
    private readonly memory: LinearSolveMemory,
  ) {
    const { equations, length, sampleCount } = space;
    this.averaged = new AveragedPreconditioner(space, matrix);
    this.mayStep =
      !space.tones &&
      equations.size * sampleCount <= LARGEST_STEPPED_SIZE &&
      chargeCount(equations) <= MOST_STEPPED_CHARGES;
    this.gmres = new Gmres(length);
    this.nominal = new Float64Array(length).map((_, i) => equations.nominal[(i >> 1) % equations.size]);
    this.variation = new Float64Array(slopes.length);
    this.inputs = new Float64Array(equations.nonlinear.inputPlus.length * sampleCount);
    this.outputs = new Float64Array(equations.nonlinear.outputPlus.length * sampleCount);
    this.unscaled = new Float64Array(length);
    this.correction = new Float64Array(length);
    this.rightSide = new Float64Array(length);
    this.rival = new Float64Array(length);
  }

  get singularUnknown(): number {
    return this.averaged.singularUnknown;
  }

  /** The size of a residual as the averaged circuit of the last `solve` sees it. */
  measure(residual: Float64Array): number {
    this.correction.set(residual);
    this.precondition(this.correction);
    return norm(this.correction);
  }

  /** Overwrites r with J⁻¹r. Returns the relative residual reached, or undefined if the circuit is singular. */
  solve(vector: Float64Array, tolerance: number, border?: Border): number | undefined {
    const { averaged, variation, slopes, rightSide, rival, memory } = this;
    if (!averaged.factor(slopes)) return undefined;
    this.border = border;

    this.solveAveraged = bordered((part) => averaged.apply(part), border);
    if (slopes.length === 0) {
      this.solveAveraged(vector);
      return 0;
    }
    const count = this.space.sampleCount;
    for (let k = 0; k < averaged.means.length; k++) {
      for (let i = k * count; i < (k + 1) * count; i++) variation[i] = slopes[i] - averaged.means[k];
    }
    rightSide.set(vector);
    this.precondition(rightSide);

    if (!this.mayStep) return this.iterate(false, vector, tolerance, MAX_ITERATIONS).residual;
    if (memory.isSettled) return this.iterate(memory.stepping, vector, tolerance, memory.patience).residual;
    for (; ; memory.patience = Math.min(MAX_ITERATIONS, 3 * memory.patience)) {
      const first = this.iterate(memory.stepping, vector, tolerance, memory.patience);
      if (first.residual <= tolerance) return first.residual;
      const second = this.iterate(!memory.stepping, rival, tolerance, memory.patience);
      if (second.residual < first.residual) {
        memory.stepping = !memory.stepping;
        vector.set(rival);
      }
      const best = Math.min(first.residual, second.residual);
      if (best <= Math.sqrt(tolerance) || memory.patience === MAX_ITERATIONS) {
        memory.patience = Math.min(MAX_ITERATIONS, Math.ceil(memory.patience * (best <= tolerance ? 1.2 : 2)));
        return best;
      }
    }
  }

  private iterate(stepping: boolean, solution: Float64Array, tolerance: number, patience: number): GmresOutcome {
    const { nominal, unscaled, correction } = this;
    const stepped = stepping ? (this.stepped ??= new SteppingPreconditioner(this.space)) : undefined;
    if (stepped?.factor(this.slopes) === false) return { iterations: 0, residual: Infinity };

    const solveStepped = stepped && bordered((part) => stepped.apply(part), this.border);

    const expand = (input: Float64Array): void => {
      for (let i = 0; i < input.length; i++) unscaled[i] = input[i] * nominal[i];
      if (!solveStepped) return;
      this.applyVariation(unscaled, correction);
      solveStepped(correction);
      for (let i = 0; i < input.length; i++) unscaled[i] -= correction[i];
    };
    const apply = (input: Float64Array, output: Float64Array): void => {
      expand(input);
      this.applyVariation(unscaled, output);
      this.solveAveraged(output);
      for (let i = 0; i < output.length; i++) output[i] = (output[i] + unscaled[i]) / nominal[i];
    };

    solution.set(this.rightSide);
    // A step with both preconditioners costs about two of the plain kind.
    const outcome = finish(this.gmres.solve(apply, solution, tolerance, stepping ? Math.ceil(patience / 2) : patience));
    expand(solution);
    solution.set(unscaled);
    this.memory.iterations += outcome.iterations;
    return outcome;
  }

  private precondition(vector: Float64Array): void {
    this.solveAveraged(vector);
    for (let i = 0; i < vector.length; i++) vector[i] /= this.nominal[i];
  }

  private applyVariation(vector: Float64Array, result: Float64Array): void {
    const { space, inputs, outputs, variation } = this;
    if (this.border) {
      // The border's columns are whole in M, and have no variation.
      result.set(vector);
      for (const slot of this.border.slots) result[slot] = 0;
    }
    space.sampleInputs(this.border ? result : vector, inputs);
    space.throughSlopes(variation, inputs, outputs);
    result.fill(0);
    space.addOutputs(outputs, result);
  }
}
