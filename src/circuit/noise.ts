// The noise of a circuit's elements, as the analyses see it.
import type { Value } from '../devices/common/device.js';
import type { NoiseMatrix, NoiseOf, NoisePath } from '../devices/common/noise.js';
import type { Location } from '../errors.js';

export type { NoisePath };

/** One noise of an element, with the paths by which it enters. They allow for the element's copies in parallel. */
export interface NoiseSource extends NoiseOf<Value> {
  readonly name: string;
  readonly paths: readonly NoisePath<Value>[];
}

export interface NoisyBlock extends NoiseMatrix {
  readonly name: string;
  readonly where: Location;
}

/**
 * The factor on a path for `copies` of an element, each with noise of its own. A node's row sums their currents. Any
 * other row is the equation of one copy, and so has the mean of their noises.
 */
export function factorForCopies(copies: number, isAtNodes: boolean): number {
  return isAtNodes ? Math.sqrt(copies) : 1 / Math.sqrt(copies);
}
