import type { Pair } from '../../circuit/circuit.js';
import type { Located, PhaseNoiseCard } from '../../netlist/flat/netlist.js';
import type { NoiseLabel } from '../noise/sampled-noise.js';
import type { Carrier } from '../periodic/carrier.js';
import type { PeriodicSolution } from '../steady-state/solution.js';

/** The carrier whose noise is wanted. */
export interface CarrierProblem {
  readonly card: Located<PhaseNoiseCard>;
  readonly solution: PeriodicSolution;
  readonly output: Pair;
  readonly carrier: Carrier;
  /** For a preview or an optimiser's trial, the steps need not be halved to measure the error. */
  readonly isTrial?: boolean;
}

/** Half the densities of the phase and of the relative amplitude, in 1/Hz, at each offset. */
export interface CarrierNoise {
  readonly labels: readonly NoiseLabel[];
  /** The phase noise from each source. */
  readonly parts: number[][];
  readonly amplitudes: number[];
  readonly error: number;
}

/** Why there is no result. */
export type Obstacle = 'singular' | 'abrupt';
