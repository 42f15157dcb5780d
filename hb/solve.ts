import {
  cycleChange,
  isLike,
  spectrumChange,
  type SpectrumChange,
  type Watch,
} from '../numeric/fourier/spectrum-change.js';
import { alignedOn } from '../numeric/fourier/spectrum-shift.js';
import { BALANCE, BUDGETS } from '../numeric/steady-constants.js';
import { isLinear } from '../numeric/system/equations.js';
import type { Task } from '../numeric/task.js';
import { finalCorrectionFor, resetLinearSolver, newWorkspace, solveBalance, type Workspace } from './balance.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { BalanceProblem, Cycle, Effort } from './problem.js';
import { earlyExitTest, servesEveryCount, solveFrom, type Goal, type Start } from './starts.js';

export interface BalanceOptions {
  /** A fixed harmonic count. Without one, the count rises from the fewest to the most until the tolerance is met. */
  readonly harmonicCount?: number;
  readonly fewestHarmonics: number;
  readonly mostHarmonics: number;
  /** How far the watched harmonics may still move when the count is doubled. */
  readonly tolerance: number;
  readonly watch: Watch;
  /** Allows few Newton steps at each count, and keeps a solution with too few harmonics if there is no better. */
  readonly isBrief?: boolean;
  /** A solution at some count, if one is known; the linear solver's state from finding it; and its likely error. */
  readonly solved?: Cycle;
  readonly linear?: LinearSolveMemory;
  readonly likelyError?: number;
}

export interface BalanceSolution<Kind extends Cycle = Cycle> {
  readonly cycle: Kind;
  /** The solution to follow along a sweep: this one, or with an automatic count the coarsest similar one. */
  readonly coarse: Kind;
  /** The estimated error from leaving out higher harmonics. Undefined if no estimate could be had. */
  readonly truncation?: SpectrumChange;
}

/**
 * Single-tone harmonic balance: few harmonics first, then twice as many from that solution, and so on.
 * Where a count fails, `solve` may be called again with another start, and goes on from that count.
 */
export class HarmonicBalance {
  /** The latest count that did not converge, unless a higher one has since. */
  failure?: { readonly harmonicCount: number; readonly worstUnknown: number };
  private readonly workspace: Workspace;
  private readonly counts: number[];
  /** The solutions so far, the finest last. */
  private readonly cycles: Cycle[];
  private measured?: { readonly truncation?: SpectrumChange };

  constructor(
    problem: BalanceProblem,
    private readonly options: BalanceOptions,
  ) {
    this.workspace = newWorkspace(problem);
    // The averaged preconditioner misses a mode that grows in one part of the cycle and decays in the rest.
    const brief = options.isBrief && { fixedLimit: BALANCE.briefIterations };
    Object.assign(this.workspace.linear, options.linear, { iterations: 0 }, brief);
    this.counts = harmonicCounts(problem, options);
    this.cycles = options.solved ? [options.solved] : [];
  }

  get effort(): Effort {
    return { newtonIterations: this.workspace.newtonIterations, linearIterations: this.workspace.linear.iterations };
  }

  get hasStarted(): boolean {
    return this.cycles.length > 0;
  }

  /** Returns whether it reached its last count or its tolerance. With `persists`, it goes on past a failed count. */
  *solve(start: Start, persists = false): Task<boolean> {
    const { counts, cycles, options } = this;
    const isFixed = options.harmonicCount !== undefined;
    const finalCorrection = finalCorrectionFor(options.tolerance);
    for (let failures = 0; counts.length > 0 && failures < 2; counts.shift()) {
      const [harmonicCount] = counts;
      const isRough = isFixed && cycles.length === 0 && counts.length > 2;
      const isDecisive = harmonicCount >= BALANCE.ampleCount || counts.length === 1;
      const goal = {
        harmonicCount,
        finalCorrection: isRough ? BALANCE.roughCorrection : finalCorrection,
        ...(!isFixed &&
          counts.length > 1 && {
            suffices: earlyExitTest(cycles.at(-1), (a, b) => cycleChange(a, b, options.watch).error, options.tolerance),
          }),
      };
      // Time stepping does better the more nearly the harmonics resolve the waveform.
      this.workspace.linear.steppedCost /= 2;
      const solved = yield* this.solveAt(goal, start, isDecisive);
      this.failure = solved ? undefined : { harmonicCount, worstUnknown: this.workspace.worstUnknown };
      // Costs measured in a failed solve come from far off any solution, and would mislead the next.
      if (!solved) resetLinearSolver(this.workspace);
      if (!solved && !persists) return false;
      // Too few harmonics can leave the equations with no solution at all.
      if (!solved) failures += Number(isDecisive || start.kind === 'exhaustive');
      else if (cycles.push(solved) > 1 && !isFixed && this.changeAt(-1).error <= options.tolerance) break;
    }
    if (isFixed && !this.failure) yield* this.measureTruncation(start);
    return !this.failure;
  }

  /** Undefined if there is none worth giving. */
  get solution(): BalanceSolution | undefined {
    const { cycles, options, failure } = this;
    const cycle = cycles.at(-1);
    if (!cycle) return undefined;
    if (options.harmonicCount !== undefined) return failure ? undefined : { cycle, coarse: cycle, ...this.measured };
    const truncation = cycles.length > 1 ? this.changeAt(-1) : undefined;
    if (!truncation || (failure && !options.isBrief && truncation.error > BALANCE.uselessError)) return undefined;
    const mayCoarsen = (k: number): boolean =>
      !this.workspace.problem.autonomous && isLike(cycles[k], cycles[k + 1], options.watch);
    let first = cycles.length - 2;
    while (first > 0 && mayCoarsen(first) && mayCoarsen(first - 1)) first--;
    return { cycle, coarse: cycles[first], truncation };
  }

  private *solveAt(goal: Goal, start: Start, isDecisive: boolean): Task<Cycle | undefined> {
    const { isBrief } = this.options;
    const latest = this.cycles.at(-1);
    const coarser = (this.failure?.harmonicCount ?? Infinity) < goal.harmonicCount ? undefined : latest;
    const fromCoarser = (): Task<Cycle | undefined> | undefined =>
      coarser && !this.failure
        ? solveBalance(this.workspace, coarser, { ...goal, budget: isBrief ? BUDGETS.brief : BUDGETS.usual })
        : undefined;
    const budget = isBrief ? BUDGETS.brief : isDecisive && start.kind === 'waveform' ? BUDGETS.exhaustive : undefined;
    const fromStart = (): Task<Cycle | undefined> | undefined =>
      latest && !servesEveryCount(start) ? undefined : solveFrom(this.workspace, start, coarser, goal, budget);
    const ways = start.isSolved
      ? [fromStart, fromCoarser]
      : coarser && this.isNearerThan(start, coarser)
        ? [fromStart]
        : [fromCoarser, fromStart];
    for (const way of ways) {
      const solving = way();
      const solved = solving && (yield* solving);
      if (solved) return solved;
    }
    return undefined;
  }

  /** Whether a waveform from the time domain is a better guess for the next count than the last solution is. */
  private isNearerThan(start: Start, coarser: Cycle): boolean {
    const guess = start.kind === 'waveform' && start.guess(coarser.harmonicCount);
    if (!guess) return false;
    const { autonomous } = this.workspace.problem;
    const aligned = autonomous ? alignedOn(guess, autonomous.pivot) : guess;
    return spectrumChange(aligned, coarser, this.options.watch, 0.3).error > BALANCE.poorGuess;
  }

  /** The change from the previous solution to the one at `place`, counted from the end. */
  private changeAt(place: number): SpectrumChange {
    const k = this.cycles.length + place;
    return cycleChange(this.cycles[k - 1], this.cycles[k], this.options.watch);
  }

  /** The error of a fixed count is the change that the next doubling would make. */
  private *measureTruncation(start: Start): Task<void> {
    const { cycles, options } = this;
    const cycle = cycles[cycles.length - 1];
    const change = cycles.length > 1 ? this.changeAt(-1) : undefined;
    // At worst the change shrinks as the last one did.
    const shrinkage = change && cycles.length > 2 ? Math.min(1, change.error / (this.changeAt(-2).error || 1)) : 1;
    this.measured = { truncation: change && { ...change, error: shrinkage * change.error } };
    if (change && shrinkage * change.error <= options.tolerance) return;
    // The estimate would cause a warning, so the error is measured. A large error allows a looser Newton tolerance.
    const harmonicCount = 2 * Math.max(cycle.harmonicCount, BALANCE.firstCount);
    const finalCorrection = Math.min(
      BALANCE.uselessError,
      Math.max(BALANCE.roughCorrection, (options.likelyError ?? 0) / 3),
    );
    const finer = yield* this.solveAt({ harmonicCount, finalCorrection }, start, false);
    this.measured = { truncation: finer && cycleChange(cycle, finer, options.watch) };
  }
}

function harmonicCounts({ equations }: BalanceProblem, options: BalanceOptions): number[] {
  const { harmonicCount, mostHarmonics, solved } = options;
  const first = Math.max(BALANCE.firstCount, options.fewestHarmonics);
  if (harmonicCount === undefined) {
    const counts = [solved ? 2 * solved.harmonicCount : Math.min(first, mostHarmonics >> 1)];
    for (let count = 2 * counts[0]; count <= mostHarmonics; count *= 2) counts.push(count);
    return counts;
  }
  if (solved) return solved.harmonicCount === harmonicCount ? [] : [harmonicCount];
  const counts = [harmonicCount];
  const lowest = isLinear(equations) ? Math.max(first, harmonicCount >> 1) : first;
  while (counts[0] >> 1 >= lowest) counts.unshift(counts[0] >> 1);
  return counts;
}
