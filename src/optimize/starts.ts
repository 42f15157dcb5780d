// The descents of one search: from the given design, and then from others that are spread evenly over the bounds.
import type { Loaded } from '../load.js';
import type { Goal } from '../netlist/flat/netlist.js';
import type { GoalOutcome, SimulateOptions } from '../results.js';
import { Descent } from './descent.js';
import { outcomeOf, termOf } from './goals.js';
import { Trials, type Trial } from './trials.js';

export interface SearchOptions {
  /** How many starts to make. Without it there are up to four, and none after the goals are met. */
  readonly starts?: number;
  /** The most designs to try from each start. */
  readonly iterations?: number;
  /** Ends the search early. The best design so far is then checked and returned. */
  readonly stop?: AbortSignal;
  readonly onTrial?: (progress: { start: number; trials: number; goals: readonly GoalOutcome[] }) => void;
}

/** One descent, as plain data. */
export interface StartJob {
  readonly goals: readonly Goal[];
  readonly start: number;
  readonly at: readonly number[];
  readonly iterations: number;
  /** The scale of each goal. The first descent that has values finds them, and the others share them. */
  readonly scales?: readonly number[];
}

export interface Descended {
  /** The number of trials. */
  readonly count: number;
  /** Absent if the goals have no values at the start. */
  readonly found?: {
    readonly at: readonly number[];
    readonly isMet: boolean;
    readonly cost: number;
    readonly scales: readonly number[];
  };
}

/** Tells a descent to end with its best design so far. */
export interface Stop {
  readonly aborted: boolean;
}

/** Other threads, each of which can take a descent. */
export interface Helpers {
  readonly count: number;
  /** They are worth starting once the search has run for this many seconds. */
  readonly delay: number;
  descend(job: StartJob, stop: Stop): Promise<Descended>;
}

const USUAL_STARTS = 4;
const USUAL_ITERATIONS = 100;

/** `onTrial` is called before each trial, with the best design's goals. */
export async function descend(
  loaded: Loaded,
  { goals, at, iterations, scales: given }: StartJob,
  { stop, signal }: { stop?: Stop; signal?: AbortSignal },
  onTrial?: (count: number, outcomes: GoalOutcome[], scales: readonly number[]) => void,
): Promise<Descended> {
  const trials = new Trials(loaded, goals, { signal });
  const trial = await trials.at(at);
  if (!trial) return { count: trials.count };
  const byGoal = <Item>({ counts }: Trial, items: readonly Item[]): Item[][] =>
    counts.map((count, k) => items.slice(counts.slice(0, k).reduce((a, b) => a + b, 0)).slice(0, count));
  const derivatives = await trial.derivatives();
  // Each goal is scaled by the norm of its gradient, which makes decibels and watts comparable.
  const scales =
    given ??
    byGoal(trial, derivatives).map(
      (rows, k) => rows.reduce((most, row) => Math.max(most, Math.hypot(...row)), 0) || Math.abs(goals[k].target) || 1,
    );
  const terms = goals.flatMap((goal, k) =>
    Array.from({ length: trial.counts[k] }, () => termOf(goal, scales[k], trial.counts[k])),
  );
  const descent = new Descent<Trial>(terms, { ...trial, derivatives: async () => derivatives });
  await descent.run(
    (place, from) => {
      onTrial?.(
        trials.count,
        byGoal(from, from.values).map((samples, k) => outcomeOf(goals[k], samples, scales[k])),
        scales,
      );
      return trials.at(place, from);
    },
    iterations,
    stop,
  );
  const { best, isMet } = descent;
  return {
    count: trials.count,
    found: { at: best.at, isMet, cost: new Descent(terms, best).costOf(best.values), scales },
  };
}

/**
 * Gives the best of the descents. They count in order, up to the first that meets the goals unless `starts` is given.
 * Helpers run ahead on later ones while the goals are missed, and whatever does not count is dropped.
 */
export async function search(
  loaded: Loaded,
  goals: readonly Goal[],
  first: readonly number[],
  {
    starts,
    iterations = USUAL_ITERATIONS,
    stop: interrupt,
    signal,
    onTrial,
  }: SearchOptions & Pick<SimulateOptions, 'signal'>,
  helpers?: Helpers,
): Promise<Descended> {
  const total = starts ?? USUAL_STARTS;
  const began = performance.now();
  const running: Promise<Descended>[] = [];
  const finished: (Descended | undefined)[] = [];
  let scales: readonly number[] | undefined;
  let idleHelpers = helpers?.count ?? 0;
  let tried = 0;
  let hasFailed = false;
  const isEnough = (done?: Descended): boolean => !starts && done?.found?.isMet === true;
  const isWanted = (start: number): boolean =>
    !hasFailed && !finished.slice(0, start).some(isEnough) && !(interrupt?.aborted && scales);

  function begin(run: Helpers['descend']): Promise<Descended> {
    const start = running.length;
    const at = start === 0 ? first : first.map((_, j) => scattered(start, j, first.length));
    const stop = {
      get aborted(): boolean {
        return !isWanted(start);
      },
    };
    const descent = run({ goals, start, at, iterations, scales }, stop).then((done) => (finished[start] = done));
    descent.catch(() => (hasFailed = true));
    running.push(descent);
    return descent;
  }
  const hasWork = (): boolean => running.length < total && isWanted(running.length);

  async function employHelper(help: Helpers): Promise<void> {
    while (hasWork()) tried += (await begin(help.descend).catch(() => ({ count: 0 }))).count;
  }
  const descendHere: Helpers['descend'] = (job, stop) =>
    descend(loaded, job, { stop, signal }, (count, outcomes, own) => {
      scales ??= own;
      onTrial?.({ start: job.start, trials: tried + count, goals: outcomes });
      if (!helpers || performance.now() - began < 1000 * helpers.delay || !(starts || outcomes.some(({ met }) => !met)))
        return;
      for (; idleHelpers > 0; idleHelpers--) void employHelper(helpers);
    });
  while (hasWork()) {
    const { count, found } = await begin(descendHere);
    scales ??= found?.scales;
    tried += count;
  }

  const all = await Promise.all(running);
  const counted = all.slice(0, all.findIndex(isEnough) + 1 || total);
  const isBetter = (a: Descended['found'], b: Descended['found']): boolean =>
    a !== undefined && (!b || (a.isMet === b.isMet ? a.cost < b.cost : a.isMet));
  return {
    count: counted.reduce((sum, { count }) => sum + count, 0),
    found: counted.reduce<Descended['found']>((best, { found }) => (isBetter(found, best) ? found : best), undefined),
  };
}

/** Coordinate j of point n of Roberts's low-discrepancy sequence, kept off the bounds. */
function scattered(n: number, j: number, dimensions: number): number {
  let root = 2;
  for (let pass = 0; pass < 30; pass++) root = (1 + root) ** (1 / (dimensions + 1));
  return 0.1 + 0.8 * ((0.5 + n / root ** (j + 1)) % 1);
}
