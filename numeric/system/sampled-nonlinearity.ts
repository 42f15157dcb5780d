import type { Evaluation } from '../nonlinear/newton.js';
import { SAMPLES } from '../wasm/kernels.generated.js';
import type { Address, Kernels, Region } from '../wasm/region.js';
import type { Nonlinearity } from './equations.js';

/** By the number that the kernels give. */
export const EVALUATIONS: readonly Evaluation[] = ['exact', 'limited', 'undefined'];

/** Evaluates the nonlinear part on a block of time samples, with junction limiting on each sample. */
export class SampledNonlinearity {
  /** The caller fills this before `evaluate`. */
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  readonly derivatives: Float64Array;
  /** The inputs at which the devices were really evaluated. */
  readonly evaluatedAt: Float64Array;
  /** The inputs that limiting measures a step from. */
  readonly anchor: Float64Array;
  /** All of that, for the kernels. */
  readonly record: Address;
  /**
   * Also limits junctions that are turning off or barely conduct. When all samples are coupled, a junction that loses
   * its conductance in one step is driven far into forward bias by the next, and Newton can cycle.
   */
  cautious = false;
  private readonly kernels: Kernels;

  constructor(
    region: Region,
    private readonly nonlinear: Nonlinearity,
    readonly sampleCount: number,
  ) {
    const { inputPlus, outputPlus, derivativeInput, derivativeOutput, limits } = nonlinear;
    const sampled = ({ length }: Int32Array): Float64Array => region.doubles(length * sampleCount);
    this.kernels = region.kernels;
    this.record = region.record(SAMPLES, {
      count: sampleCount,
      inputCount: inputPlus.length,
      outputCount: outputPlus.length,
      derivativeCount: derivativeInput.length,
      inputs: (this.inputs = sampled(inputPlus)),
      evaluatedAt: (this.evaluatedAt = sampled(inputPlus)),
      anchor: (this.anchor = sampled(inputPlus)),
      outputs: (this.outputs = sampled(outputPlus)),
      derivatives: (this.derivatives = sampled(derivativeInput)),
      derivativeInput: region.integers(derivativeInput),
      derivativeOutput: region.integers(derivativeOutput),
      peaks: region.doubles(outputPlus.length),
      limitCount: limits.length,
      limits: region.copy(limits.flatMap(({ input, origin, scale, critical }) => [input, origin, scale, critical])),
    });
  }

  /** Makes the point evaluated last the one that the next steps are limited against. */
  accept(): void {
    this.kernels.copy(this.anchor.byteOffset, this.evaluatedAt.byteOffset, this.anchor.length);
  }

  /**
   * A device is evaluated at its limited inputs, and its outputs are extrapolated linearly from there. With
   * `forgiving`, an output that is not a number counts as zero: 1/v(a) has no value at a start from zero.
   */
  evaluate(forgiving = false): Evaluation {
    const limited = this.kernels.limitJunctions(this.record, Number(this.cautious));
    this.evaluateLimited();
    return EVALUATIONS[this.kernels.finishOutputs(this.record, limited, Number(forgiving))];
  }

  /** Evaluates the devices at the anchor, and extrapolates their outputs from there. */
  evaluateAtAnchor(): Evaluation {
    this.evaluatedAt.set(this.anchor);
    this.evaluateLimited();
    return EVALUATIONS[this.kernels.finishOutputs(this.record, 1, 1)];
  }

  /** The devices alone, at `evaluatedAt`, for a caller whose kernels do the rest. */
  evaluateLimited(): void {
    this.nonlinear.evaluate(this.sampleCount, this.evaluatedAt, this.outputs, this.derivatives);
  }

  /**
   * The largest move of a conducting junction, in units of its exponential's scale, if the inputs change by `steps`.
   * Newton has not converged until this is small, however small the steps are relative to the node voltages.
   */
  largestJunctionStep(steps: Address): number {
    return this.kernels.largestJunctionStep(this.record, steps);
  }
}
