import type { Mode } from '../../numeric/poles.js';
import type { Spectra } from '../../numeric/spectrum-change.js';
import type { Circuit } from '../circuit/circuit.js';
import type { Oscillation, ResultInfo, Stability } from '../results.js';
import type { Orbit } from './orbit.js';
import type { PeriodicDrive } from './periodic-drive.js';

/** What `.hb` or `.pss` found, before it is made a result. */
export interface PeriodicSolution {
  /** The form of the circuit whose unknowns these are. */
  readonly circuit: Circuit;
  readonly drive: PeriodicDrive;
  readonly orbit: Orbit;
  /** With the harmonics that the result is to have. */
  readonly spectra: Spectra;
  /** The orbit that the next point of a sweep starts from. It is coarser, or each point would refine the last. */
  readonly coarse: Orbit;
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

/** The result of `.pss` has at least this many harmonics. */
export const FEWEST_SHOT_HARMONICS = 32;

const TAKEOVERS = {
  hb: '.pss: shooting does not converge on this cycle, so it was solved by harmonic balance',
  pss: '.hb: this waveform has edges too sharp for a spectrum, so it was solved by shooting',
};

/** Marks a solution that `method` found after the card's own method had failed. */
export function takenOver(solution: PeriodicSolution, method: 'hb' | 'pss'): PeriodicSolution {
  const { orbit, spectra, info, warnings } = solution;

  const harmonicCount = Math.max(FEWEST_SHOT_HARMONICS, spectra.harmonicCount);
  const padded =
    harmonicCount > spectra.harmonicCount
      ? orbit.trajectory(0.25 / (harmonicCount * orbit.fundamental), 1).spectra(harmonicCount)
      : spectra;
  return { ...solution, spectra: padded, info: { ...info, method }, warnings: [TAKEOVERS[method], ...warnings] };
}
