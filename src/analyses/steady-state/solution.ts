import type { Effort } from '../../../hb/problem.js';
import type { Spectra } from '../../../numeric/fourier/spectrum-change.js';
import type { Mode } from '../../../numeric/system/poles.js';
import type { Circuit, Pair } from '../../circuit/circuit.js';
import type { Locking, Oscillation, ResultInfo, Stability } from '../../results.js';
import type { Orbit } from '../periodic/orbit.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';

/** Where an oscillation came from. */
export interface Origin {
  /** The operating point, and its unstable modes by frequency. */
  readonly bias?: Float64Array;
  readonly modes: readonly Mode[];
  /** The mode that it grew from. Absent if no pole shows it. */
  readonly mode?: Mode;
  /** Whether it took a large perturbation to start. */
  readonly isHardExcited: boolean;
}

/** An initial guess for either solver. */
export interface Guess {
  readonly orbit: Orbit;
  /**
   * A `spectrum` has few harmonics, and a `solution` already solves harmonic balance with the count that it has.
   * A `waveform` comes from the time domain, and may have edges that few harmonics cannot hold.
   */
  readonly kind: 'operating point' | 'spectrum' | 'solution' | 'waveform';
  /** Whether a `solution` is taken as it is, with no more harmonics: for a preview, or an optimiser's trial. */
  readonly isFinal?: boolean;
  /** The work that went into it. */
  readonly effort?: Effort;
  /** Present for an autonomous circuit. */
  readonly origin?: Origin;
  /** The frequency of an unstable mode far above the oscillation, which may ring in a part of each cycle. */
  readonly parasitic?: number;
}

/** What `.hb` or `.pss` found, before it is made a result. */
export interface PeriodicSolution {
  /** The form of the circuit whose unknowns these are. */
  readonly circuit: Circuit;
  readonly drive: PeriodicDrive;
  readonly method: 'hb' | 'pss';
  readonly orbit: Orbit;
  /** With the harmonics that the result is to have. */
  readonly spectra: Spectra;
  /** The orbit that the next point of a sweep starts from. It is coarser, or each point would refine the last. */
  readonly coarse: Orbit;
  readonly guess: Guess;
  readonly info: Omit<ResultInfo, 'seconds'>;
  /** Held back, since the driver may set this solution aside. */
  readonly warnings: readonly string[];
  readonly stability?: Stability;
  readonly locking?: Locking;
  /** For an autonomous circuit: its output, and its report. */
  readonly oscillator?: { readonly output: Pair; readonly report: Oscillation };
}

export function isUnstable({ stability }: Pick<PeriodicSolution, 'stability'>): boolean {
  return stability?.verdict === 'unstable';
}

/** The first of those whose stability is best: stable, then not known, then unstable. */
export function mostStable(solutions: readonly PeriodicSolution[]): PeriodicSolution | undefined {
  return (
    solutions.find(({ stability }) => stability?.verdict === 'stable') ??
    solutions.find((solution) => !isUnstable(solution)) ??
    solutions.at(0)
  );
}
