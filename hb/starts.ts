import { continueToOne } from '../numeric/continuation.js';
import { isLinear } from '../numeric/equations.js';

import { spectrumChange } from '../numeric/spectrum-change.js';
import type { Task } from '../numeric/task.js';
import type { Balance, Budget, Workspace } from './balance.js';
import type { Cycle, PeriodicProblem } from './problem.js';

/** The last Newton step of a solution that is only a stepping stone or a yardstick. */
export const ROUGH_STEP = 1e-3;

// Newton is slow to fail, and where it does, another start or more harmonics nearly always succeed at once.
const FROM_REST: Budget = { newtonSteps: 50, linearSteps: 600 };
const TRIAL: Budget = { newtonSteps: 40, linearSteps: 1500 };
const LAST_RESORT: Budget = { newtonSteps: 80, linearSteps: Infinity };
/** For a cycle that rings: from a solution with fewer harmonics, and from the time domain. */
const BRIEF: Budget = { newtonSteps: 10, linearSteps: 100 };
const RINGING: Budget = { newtonSteps: 15, linearSteps: 250 };
const DRIVE_STEP: Budget = { newtonSteps: 20, linearSteps: 500 };
const CONTINUATION_LINEAR_STEPS = 3000;
/** A solution that is this far from the time domain's has too few harmonics to start the next count from. */
const POOR_GUIDE = 0.05;

export interface Attempt {
  /** The solution at the count before, if there was one. */
  readonly coarser?: Cycle;
  readonly finalStep: number;
  /** Whether a failure here would be the end, or close to it. */
  readonly matters: boolean;
  /** Whether the coarser solution will do, so that nothing but Newton from there is tried. */
  readonly isOptional?: boolean;
}

/** Newton from the best start at hand, then continuation in drive, then Newton from a time-domain solution. */
export function* solveByAnyMeans(
  balance: Balance,
  workspace: Workspace<PeriodicProblem>,
  { coarser, finalStep, matters, isOptional }: Attempt,
): Task<Cycle | undefined> {
  const { problem, linear } = workspace;
  const rest = problem.start;

  function* byContinuation(linearSteps: number): Task<Cycle | undefined> {
    if (problem.free) return undefined;
    const last = linear.iterations + linearSteps;
    let reached = rest;
    function* attempt(drive: number): Task<boolean> {
      if (linear.iterations > last) return false;
      const solved = yield* balance.newton(
        reached,
        drive,
        linearSteps < Infinity ? DRIVE_STEP : TRIAL,
        drive < 1 ? ROUGH_STEP : finalStep,
      );
      reached = solved ?? reached;
      return solved !== undefined;
    }
    return (yield* continueToOne(attempt, 0.1, 20)) === 1 ? reached : undefined;
  }

  function* fromQuickStart(): Task<Cycle | undefined> {
    const start = problem.quickStart && (yield* problem.quickStart(balance.harmonicCount));
    const solved = start && (yield* balance.newton(start, 1, TRIAL, finalStep));
    workspace.prefersQuickStart = !!solved && spectrumChange(start, solved, problem.watch, 0.3).error > POOR_GUIDE;
    return solved;
  }

  const isTooCoarse = balance.harmonicCount < 2 * (problem.ringing ?? 0);
  const budget = (usual: Budget): Budget => (problem.ringing ? RINGING : usual);
  const isFirst = !coarser && !workspace.struggled;
  const triesQuickFirst = workspace.prefersQuickStart;
  const quick = triesQuickFirst ? yield* fromQuickStart() : undefined;
  if (quick) return quick;
  if (!problem.startsInTime && (coarser || isFirst)) {
    const direct = yield* balance.newton(
      coarser ?? rest,
      1,
      problem.ringing ? BRIEF : coarser ? TRIAL : FROM_REST,
      finalStep,
    );
    if (direct || isOptional || isLinear(problem.equations)) return direct;
    workspace.struggled = true;
    const started = triesQuickFirst ? undefined : yield* fromQuickStart();
    if (started) return started;
    // Continuation is cheap only while the harmonics are few. After that it is kept for when the time domain fails too.
    const continued = isFirst ? yield* byContinuation(CONTINUATION_LINEAR_STEPS) : undefined;
    if (continued) return continued;
  }
  if (isTooCoarse) return undefined;
  const start = problem.timeDomainStart && (yield* problem.timeDomainStart(balance.harmonicCount));
  if (start) return yield* balance.newton(start, 1, budget(matters ? LAST_RESORT : TRIAL), finalStep);
  return (
    (yield* balance.newton(coarser ?? rest, 1, budget(LAST_RESORT), finalStep)) ?? (yield* byContinuation(Infinity))
  );
}
