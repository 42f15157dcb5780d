// The forms in which a device declares its noise.
import type { ComplexMatrix } from '../../../touchstone/index.js';
import type { NoiseKind } from '../../results.js';

/**
 * A random signal n(t), such as a current. Its one-sided density is `density` · `spectrum`(f) / f^`exponent`. Where
 * `density` follows the bias, n(t) is a stationary noise times the square root of that.
 */
export interface NoiseOf<Value> {
  readonly kind: NoiseKind;
  readonly density: Value;
  readonly exponent?: number;
  readonly spectrum?: (hertz: number) => number;
  /**
   * Low-frequency noise takes the sign of this value, as the noise of a fluctuating resistance takes that of its
   * current.
   */
  readonly polarity?: Value;
}

/**
 * One way by which a noise enters the equations: as the current gain · n(t) from `plus` to `minus`, or as that charge.
 * Between a state or a branch and ground, it is added to that unknown's equation.
 */
export interface NoisePath<Gain = number> {
  readonly plus: number;
  readonly minus: number;
  readonly gain: Gain;
  readonly isCharge?: boolean;
}

/** Stationary noises whose correlation follows frequency, such as the noise waves of a linear block. */
export interface NoiseMatrix {
  readonly kind: NoiseKind;
  /** The paths of each noise. */
  readonly paths: readonly (readonly NoisePath[])[];
  /** The one-sided cross-spectral densities: entry (i, j) is the mean of noise i times the conjugate of noise j. */
  correlation(hertz: number): ComplexMatrix;
  /** What a result that depends on this noise at a frequency should be warned of, if anything. */
  caveat?(hertz: number): string | undefined;
}
