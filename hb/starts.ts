import { continueToOne } from '../numeric/nonlinear/continuation.js';
import { BALANCE, BUDGETS } from '../numeric/steady-constants.js';
import type { Task } from '../numeric/task.js';
import { solveBalance, type Budget, type NewtonOptions, type Waveform, type Workspace } from './balance.js';
import type { Cycle } from './problem.js';

/** An initial guess, and the method of solving from it when no coarser solution leads to a solution. */
export interface Start {
  /**
   * `initial` and `source stepping` serve only the first solution. A `waveform` is a guess at any count.
   * `exhaustive` is Newton with no limit on GMRES, and then source stepping with none.
   */
  readonly kind: 'initial' | 'source stepping' | 'waveform' | 'exhaustive';
  /** Undefined for a count that is not worth a try. */
  guess(harmonicCount: number): Cycle | undefined;
  readonly waveform?: Waveform;
  /** Whether that waveform solves the equations in time. It is then a better guess than a coarser solution. */
  readonly isSolved?: boolean;
}

export type Goal = Pick<NewtonOptions, 'harmonicCount' | 'finalCorrection' | 'suffices'>;

export function servesEveryCount({ kind }: Start): boolean {
  return kind === 'waveform' || kind === 'exhaustive';
}

/** `budget` replaces the one that goes with the kind of start. */
export function* solveFrom(
  workspace: Workspace,
  { kind, guess, waveform }: Start,
  coarser: Cycle | undefined,
  goal: Goal,
  budget?: Budget,
): Task<Cycle | undefined> {
  const start = guess(goal.harmonicCount);
  if (!start) return undefined;
  if (kind === 'source stepping') return yield* stepSources(workspace, start, goal, false);
  if (kind !== 'exhaustive')
    return yield* solveBalance(workspace, start, {
      ...goal,
      waveform,
      budget: budget ?? BUDGETS[kind === 'initial' ? kind : 'usual'],
    });
  const solved = yield* solveBalance(workspace, coarser ?? start, { ...goal, budget: budget ?? BUDGETS.exhaustive });
  return solved ?? (yield* stepSources(workspace, start, goal, true));
}

/** Raises the drive from zero, where the operating point `rest` is the solution. */
function* stepSources(workspace: Workspace, rest: Cycle, goal: Goal, isExhaustive: boolean): Task<Cycle | undefined> {
  const { linear, problem } = workspace;
  if (problem.autonomous) return undefined;
  const last = isExhaustive ? Infinity : linear.iterations + BALANCE.steppingLinearSteps;
  let reached = rest;
  function* correct(drive: number): Task<boolean | 'stop'> {
    if (linear.iterations > last) return 'stop';
    const finalCorrection = drive < 1 ? BALANCE.roughCorrection : goal.finalCorrection;
    const budget = isExhaustive ? BUDGETS.usual : BUDGETS.step;
    const solved = yield* solveBalance(workspace, reached, { ...goal, finalCorrection, budget, drive });
    reached = solved ?? reached;
    return solved !== undefined;
  }
  return (yield* continueToOne(correct, 0.1, 20)) === 1 ? reached : undefined;
}

/**
 * Ends a solve early if its truncation plainly misses the tolerance, once the Newton steps are far below the change from
 * the `coarser` solution. `errorOf` measures both.
 */
export function earlyExitTest(
  coarser: Cycle | undefined,
  errorOf: (from: Cycle, to: Cycle) => number,
  tolerance: number,
): NewtonOptions['suffices'] {
  return (before, after) => {
    const step = errorOf(before, after);
    if (!coarser) return step < tolerance;
    const change = errorOf(coarser, after);
    return change - step > tolerance && step < BALANCE.earlyExitCorrection * change;
  };
}
