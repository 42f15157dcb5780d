import { isLinear } from '../numeric/equations.js';

import { cycleChange, isLike, spectrumChange, type SpectrumChange } from '../numeric/spectrum-change.js';
import type { Task } from '../numeric/task.js';

import { Balance, FINAL_STEP, newWorkspace } from './balance.js';
import type { Cycle, Effort, PeriodicProblem } from './problem.js';
import { ROUGH_STEP, solveByAnyMeans } from './starts.js';

export interface BalanceSettings {
  /** A fixed harmonic count. Without one, the count rises until the tolerance is met. */
  readonly harmonicCount?: number;
  /** The highest count that may be chosen. */
  readonly maxHarmonics: number;
  /** How far the watched harmonics may still move when the count is doubled. */
  readonly tolerance: number;
}

export type BalanceOutcome =
  | (Effort & {
      readonly converged: true;
      readonly spectra: Cycle;
      /** The solution to follow along a sweep: this one, or with an automatic count the coarsest that is like it. */
      readonly track: Cycle;
      /** The estimated error from leaving out higher harmonics. Undefined if no estimate could be had. */
      readonly truncation?: SpectrumChange;
      /** Whether a higher count was wanted, but did not converge. */
      readonly stalled: boolean;
    })
  | (Effort & { readonly converged: false; readonly harmonicCount: number; readonly worstUnknown: number });

const FIRST_COUNT = 8;
/** With an error above this and no way to more harmonics, there is no result worth giving. */
const USELESS = 0.05;
/** From this count on, a failure is no longer put down to too few harmonics. */
const AMPLE_COUNT = 256;
const ROUGHEST_STEP = 0.05;
const RINGING_PATIENCE = 120;
/** Two solutions that differ by this much are not the same one. */
const DISTINCT = 0.2;

/** Single-tone harmonic balance: few harmonics first, then twice as many from that solution, and so on. */
export function* solveHarmonicBalance(problem: PeriodicProblem, settings: BalanceSettings): Task<BalanceOutcome> {
  const workspace = newWorkspace(problem);
  Object.assign(workspace.linear, problem.linear, { iterations: 0 });
  // Averaging makes nothing of a mode that grows in one part of the cycle and dies in the rest.
  if (problem.ringing) Object.assign(workspace.linear, { stepping: true, isSettled: true, patience: RINGING_PATIENCE });
  const effort = (): Effort => ({
    newtonIterations: workspace.newtonIterations,
    linearIterations: workspace.linear.iterations,
  });
  const fixed = settings.harmonicCount !== undefined;
  const finalStep = Math.min(FINAL_STEP, 0.01 * settings.tolerance);
  const counts = harmonicLadder(problem, settings);

  let spectra = problem.solved;
  let earlier: Cycle | undefined;
  let likeness: Cycle | undefined;
  let change: SpectrumChange | undefined;
  let earlierChange: SpectrumChange | undefined;
  let failure = { harmonicCount: 0, worstUnknown: 0 };
  let failures = 0;
  for (const harmonicCount of counts) {
    const balance = new Balance(workspace, harmonicCount);
    const steppingStone = harmonicCount === counts[0] && counts.length > 2;
    const matters = harmonicCount >= AMPLE_COUNT || harmonicCount === counts.at(-1);
    const coarser = failure.harmonicCount > (spectra?.harmonicCount ?? 0) ? undefined : spectra;
    const solved = yield* solveByAnyMeans(balance, workspace, {
      coarser,
      matters,
      finalStep: steppingStone && fixed ? ROUGH_STEP : finalStep,
    });
    if (!solved) {
      // Too few harmonics can leave the equations with no solution at all, so a failure is not yet the end.
      failure = { harmonicCount, worstUnknown: balance.worstUnknown };
      if ((matters || !(problem.timeDomainStart && (yield* problem.timeDomainStart(0)))) && ++failures === 2) break;
      continue;
    }
    earlierChange = change;
    change = spectra && cycleChange(spectra, solved, problem.watch);
    likeness = spectra && !problem.free && isLike(spectra, solved, problem.watch) ? (likeness ?? spectra) : undefined;
    [earlier, spectra] = [spectra, solved];
    if (!fixed && change && change.error <= settings.tolerance) break;
  }
  const stalled = failure.harmonicCount > (spectra?.harmonicCount ?? 0);
  if (!spectra || (fixed ? stalled : !change || (stalled && !problem.ringing && change.error > USELESS))) {
    return { converged: false, ...failure, ...effort() };
  }

  // A path through counts that are far too low can end on a cycle that the circuit never reaches.
  if (
    problem.stableCycle &&
    !problem.solved &&
    workspace.struggled &&
    !problem.startsInTime &&
    spectra.harmonicCount >= AMPLE_COUNT / 4
  ) {
    const stable = yield* problem.stableCycle();
    if (stable && spectrumChange(spectra, stable, problem.watch, 0.3).error > DISTINCT) {
      const other = yield* solveHarmonicBalance({ ...problem, startsInTime: true, solved: undefined }, settings);
      if (other.converged) return other;
    }
  }

  let truncation = change;
  if (fixed && change && earlierChange) {
    // The error of this count is the change that the next doubling would make. At worst that shrinks as the last did.
    truncation = { ...change, error: change.error * Math.min(1, change.error / (earlierChange.error || 1)) };
  }
  if (fixed && !(truncation && truncation.error <= settings.tolerance)) {
    // Before a warning is given, measure that change instead of guessing it. A large one needs less care.
    const balance = new Balance(workspace, Math.max(2 * spectra.harmonicCount, 2 * FIRST_COUNT));
    const finer = yield* solveByAnyMeans(balance, workspace, {
      coarser: spectra,
      matters: false,
      finalStep: Math.min(ROUGHEST_STEP, Math.max(ROUGH_STEP, (problem.likelyError ?? 0) / 3)),
    });
    truncation = finer && cycleChange(spectra, finer, problem.watch);
  }
  return {
    converged: true,
    spectra,
    track: (fixed ? undefined : (likeness ?? earlier)) ?? spectra,
    truncation,
    stalled,
    ...effort(),
  };
}

function harmonicLadder(problem: PeriodicProblem, { harmonicCount, maxHarmonics }: BalanceSettings): number[] {
  if (problem.solved && harmonicCount !== undefined) return [];
  const first = Math.max(FIRST_COUNT, problem.minimumHarmonics);
  if (harmonicCount === undefined) {
    const counts = [problem.solved ? 2 * problem.solved.harmonicCount : Math.min(first, maxHarmonics >> 1)];
    for (let count = 2 * counts[0]; count <= maxHarmonics; count *= 2) counts.push(count);
    return counts;
  }
  const counts = [harmonicCount];
  const lowest = isLinear(problem.equations) ? Math.max(first, harmonicCount >> 1) : first;
  while (counts[0] >> 1 >= lowest) counts.unshift(counts[0] >> 1);
  return counts;
}
