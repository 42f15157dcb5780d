import type { Mode } from '../../numeric/poles.js';
import type { Spectra } from '../../numeric/spectrum-change.js';
import type { Circuit } from '../circuit/circuit.js';
import type { Oscillation, ResultInfo, Stability } from '../results.js';
import type { Orbit } from './orbit.js';

/** What `.hb` or `.pss` found, before it is made a result. */
export interface PeriodicSolution {
  /** The form of the circuit whose unknowns these are. */
  readonly circuit: Circuit;
  readonly orbit: Orbit;
  /** With the harmonics that the result is to have. */
  readonly spectra: Spectra;
  readonly info: Omit<ResultInfo, 'seconds'>;
  /** Held back, since an oscillator's search may set this solution aside. */
  readonly warnings: readonly string[];
  readonly stability?: Stability;
  /** For a free oscillation: its output node, its report, and where it grew from. */
  readonly free?: {
    readonly output: number;
    readonly oscillation: Oscillation;
    readonly bias?: Float64Array;
    readonly mode?: Mode;
  };
}

/** A rough free oscillation. */
export interface Seed {
  readonly orbit: Orbit;
  /** Whether it came from a transient, and so may have edges that few harmonics cannot hold. */
  readonly inTime: boolean;
}
