import {
  largestHarmonic,
  magnitudeAt,
  spectrumChange,
  type SpectrumChange,
  type Watch,
} from '../numeric/fourier/spectrum-change.js';
import { BALANCE, BALANCE_GMRES, BUDGETS, TONES } from '../numeric/steady-constants.js';
import type { Task } from '../numeric/task.js';
import { finalCorrectionFor, newWorkspace, solveBalance } from './balance.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { BalanceProblem, Cycle, Effort } from './problem.js';
import type { BalanceSolution } from './solve.js';
import { earlyExitTest, servesEveryCount, solveFrom, type Start } from './starts.js';
import { orderOf, samplesFor, ToneGrid, type Truncation } from './tone-grid.js';

/** A cycle whose harmonics are the mixing products of a grid. */
export type ToneCycle = Cycle & { readonly grid: ToneGrid };

export interface ToneOptions {
  /** The mixing products to start with, and whether to keep to them. */
  readonly grid: ToneGrid;
  readonly isFixed: boolean;
  readonly tolerance: number;
  /** Its harmonic count is not used. */
  readonly watch: Watch;
  /** The solution on one grid, if that is known already. */
  readonly solved?: ToneCycle;
}

/**
 * Multi-tone harmonic balance. Each tone's harmonics are raised for as long as its highest ones matter.
 * Where a grid fails, `solve` may be called again with another start, and goes on from that grid.
 */
export class ToneBalance {
  readonly effort: Effort = { newtonIterations: 0, linearIterations: 0 };
  failure?: { readonly grid: ToneGrid; readonly worstUnknown: number };
  private cycle?: ToneCycle;
  private coarse?: ToneCycle;
  private truncation?: SpectrumChange;
  /** The work of the latest solve: its cost in plain GMRES steps, times the number of samples and phasors. */
  private work = 0;
  private linear?: LinearSolveMemory;

  constructor(
    private readonly problemOn: (grid: ToneGrid) => BalanceProblem,
    private readonly options: ToneOptions,
  ) {
    this.cycle = this.coarse = options.solved;
  }

  get hasStarted(): boolean {
    return this.cycle !== undefined;
  }

  /** Undefined if there is none worth giving. The truncation's harmonic is an index into the grid. */
  get solution(): BalanceSolution<ToneCycle> | undefined {
    const { cycle, coarse, truncation, failure } = this;
    if (failure && truncation && truncation.error > TONES.uselessError) return undefined;
    return cycle && coarse && { cycle, coarse, truncation };
  }

  /** Returns false if a grid failed that another start should try. */
  *solve(start: Start): Task<boolean> {
    const { isFixed, tolerance } = this.options;
    const correction = finalCorrectionFor(tolerance);
    let cycle = (this.cycle ??= this.coarse = yield* this.solveFirst(start, correction));
    if (!cycle) return false;
    for (let grid = this.finerThan(cycle); grid; grid = this.finerThan(cycle)) {
      const isFair = this.truncation !== undefined && this.truncation.error <= TONES.fairError;
      if (!this.failure && this.work > (isFair ? 1 : 3) * TONES.mostWork) break;
      const finer: ToneCycle | undefined = yield* this.solveOn(
        grid,
        start,
        cycle,
        isFixed ? BALANCE.roughCorrection : correction,
      );
      if (!finer) return isFixed || isFair;
      this.truncation = this.changeOf(cycle, finer, isFixed ? cycle.grid : grid);
      if (isFixed) break;
      if (!isFair) this.coarse = cycle;
      this.cycle = cycle = finer;
      if (this.truncation.error <= tolerance) break;
    }
    return true;
  }

  private *solveFirst(start: Start, correction: number): Task<ToneCycle | undefined> {
    const { grid, isFixed } = this.options;
    const { truncation } = grid;
    if (!isFixed || Math.min(truncation.order, Math.max(...truncation.harmonics)) <= 2 * TONES.watchedOrder)
      return yield* this.solveOn(grid, start, undefined, correction);
    // Newton needs most of its steps far from the solution, and they are cheaper with few frequencies.
    const harmonics = truncation.harmonics.map((count) => Math.min(count, Math.max(2, count >> 1)));
    const rough = yield* this.solveOn(
      new ToneGrid(grid.tones, { ...truncation, harmonics }),
      start,
      undefined,
      BALANCE.roughCorrection,
    );
    return rough || servesEveryCount(start) ? yield* this.solveOn(grid, start, rough, correction) : undefined;
  }

  private *solveOn(
    grid: ToneGrid,
    start: Start,
    coarser: ToneCycle | undefined,
    correction: number,
  ): Task<ToneCycle | undefined> {
    const workspace = newWorkspace(this.problemOn(grid));
    Object.assign(workspace.linear, this.expectedOn(grid, coarser?.grid));
    this.linear = workspace.linear;
    const guess = coarser && { ...grid.adopt(coarser, coarser.grid), fundamental: coarser.fundamental };
    const errorOf = (from: Cycle, to: Cycle): number => this.changeOf({ ...from, grid }, { ...to, grid }, grid).error;
    const suffices = guess && !this.options.isFixed ? earlyExitTest(guess, errorOf, this.options.tolerance) : undefined;
    const goal = { harmonicCount: grid.mixes.length - 1, finalCorrection: correction, suffices };
    const cycle =
      guess && !servesEveryCount(start)
        ? yield* solveBalance(workspace, guess, { ...goal, budget: BUDGETS.usual })
        : yield* solveFrom(workspace, start, guess, goal);
    this.effort.newtonIterations += workspace.newtonIterations;
    this.effort.linearIterations += workspace.linear.iterations;
    this.work =
      workspace.linear.cost * (samplesFor(grid.truncation) + grid.mixes.length * workspace.problem.equations.size);
    this.failure = cycle ? undefined : { grid, worstUnknown: workspace.worstUnknown };
    return cycle && { ...cycle, grid };
  }

  /**
   * The expected cost of each preconditioner on a finer grid. The time-stepped one is costly to try, so if it was the
   * slower, it is tried again only once there are more samples along the carrier.
   */
  private expectedOn(grid: ToneGrid, coarser?: ToneGrid): Partial<LinearSolveMemory> {
    if (!coarser || !this.linear) return {};
    const { plainCost, steppedCost } = this.linear;
    const isFiner = grid.carrier?.sizes[0] !== coarser.carrier?.sizes[0];
    const hasLost = steppedCost > Math.max(plainCost, BALANCE_GMRES.firstSteppedCost);
    return {
      plainCost,
      steppedCost: !hasLost ? steppedCost : isFiner ? Math.min(steppedCost, 2 * plainCost) / 2 : Infinity,
    };
  }

  private finerThan(cycle: ToneCycle): ToneGrid | undefined {
    const raised = raise(cycle, this.options.watch);
    const { size, nonlinear } = this.problemOn(cycle.grid).equations;
    const samples = samplesFor(raised);
    if (samples > TONES.mostSamples || samples * nonlinear.derivativeInput.length > TONES.mostDerivativeSamples)
      return undefined;
    const grid = new ToneGrid(cycle.grid.tones, raised);
    return grid.mixes.length * size <= TONES.mostPhasors ? grid : undefined;
  }

  /** The change to a finer solution, on the mixing products of `shown`. */
  private changeOf(coarse: ToneCycle, fine: ToneCycle, shown: ToneGrid): SpectrumChange {
    const harmonicCount = shown.mixes.findLastIndex((mix) => orderOf(mix) <= TONES.watchedOrder);
    const [a, b] = [coarse, fine].map((cycle) => (cycle.grid === shown ? cycle : shown.adopt(cycle, cycle.grid)));
    return spectrumChange(a, b, { ...this.options.watch, harmonicCount });
  }
}

/** About half as many harmonics again for each tone whose highest harmonics are significant, and an order to match. */
function raise(cycle: ToneCycle, { signals }: Watch): Truncation {
  const { grid } = cycle;
  const { order, mixOrder } = grid.truncation;
  const counts = grid.truncation.harmonics.map((count) => Math.min(count, order));
  const largest = signals.map((signal) => largestHarmonic(cycle, signal));
  const floor = 1e-3 * Math.max(...largest) + Number.MIN_VALUE;
  // A symmetric circuit has every second harmonic empty, so the last two are looked at.
  const edges = counts.map((count, tone) =>
    grid.mixes.reduce((most, mix, place) => {
      if (Math.abs(mix[tone]) < Math.min(count, Math.max(2, count - 1))) return most;
      return signals.reduce(
        (edge, signal, k) => Math.max(edge, magnitudeAt(cycle, signal, place) / (largest[k] + floor)),
        most,
      );
    }, 0),
  );
  // Each count is the largest that fits its FFT size, which gives the most accuracy for the work.
  const next = (count: number): number =>
    [3, 4, 7, 10, 15, 20, 30, 42, 62, 84, 126, 170].find((step) => step > 1.3 * count) ?? 2 * count;
  const harmonics = counts.map((count, tone) =>
    edges[tone] >= TONES.significantEdge * Math.max(...edges) ? next(count) : count,
  );
  return { harmonics, order: order < Infinity ? next(order) : order, mixOrder: mixOrder && next(mixOrder) };
}
