import type { Equations } from '../numeric/equations.js';
import type { Spectra, Watch } from '../numeric/spectrum-change.js';
import type { Task } from '../numeric/task.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { ToneGrid } from './tone-grid.js';

/** The spectra of all unknowns, and their fundamental in hertz. */
export interface Cycle extends Spectra {
  readonly fundamental: number;
  /** While an oscillation is being grown: the rate, in 1/s, at which its fundamental would go on growing. */
  readonly growth?: number;
}

/** Equations and what drives them. */
export interface SteadyProblem {
  readonly equations: Equations;
  /** The spectra of s(t), one signal per row of the equations. */
  excitation(harmonicCount: number): Spectra;
}

/** What it takes to write the harmonic-balance equations. */
export interface BalanceProblem extends SteadyProblem {
  /** In hertz. For a free oscillation it is only a guess. */
  readonly fundamental: number;
  /** With several tones: the lines. The fundamental is then the first tone. */
  readonly tones?: ToneGrid;
  /** Makes the frequency an unknown. See `Tuning`. */
  readonly free?: { readonly pivot: number; readonly bandwidth: number };
}

/** A periodic problem with the means to start it and to judge its accuracy. */
export interface PeriodicProblem extends BalanceProblem {
  /** The fewest harmonics that can carry the excitation. */
  readonly minimumHarmonics: number;
  readonly watch: Watch;
  /** Where Newton first starts: the solution with no drive, or a rough free oscillation. */
  readonly start: Cycle;
  /** The solution with some count of harmonics, if a sweep has found that already. */
  readonly solved?: Cycle;
  /** What the linear solves learnt in finding that, and the truncation error of its neighbour. */
  readonly linear?: LinearSolveMemory;
  readonly likelyError?: number;
  /** Whether Newton must start from `timeDomainStart`, because from rest it may find an unstable cycle. */
  readonly startsInTime?: boolean;
  /**
   * The harmonic near which a fast mode may ring in a part of each cycle. Then there may be no solution near a coarser one, so Newton is
   * given little time, and a solution with too few harmonics is kept if there is no better.
   */
  readonly ringing?: number;
  /** A start from the time domain. Without `startsInTime`, it is asked for only when Newton has failed. */
  timeDomainStart?(harmonicCount: number): Task<Cycle | undefined>;
  /** A start that is quicker to have than continuation, or than `timeDomainStart`, if there is one. */
  quickStart?(harmonicCount: number): Task<Cycle | undefined>;
  /** The watched harmonics of a stable cycle found in the time domain, if there is one and it is cheap to find. */
  stableCycle?(): Task<Spectra | undefined>;
}

/** The work that a solution took. */
export interface Effort {
  newtonIterations: number;
  linearIterations: number;
}
