import type { ContinuationState } from '../analyses/steady-state/continuation-state.js';
import type { Loaded } from '../load.js';
import { attempt } from '../measure/measure.js';
import { NoValue, read } from '../measure/readings.js';
import type { Goal, Variable } from '../netlist/flat/netlist.js';
import { readsAny } from '../netlist/flat/quantities.js';
import type { SimulateOptions, Simulation } from '../results.js';
import { assemble, planOf, type SweepPlan } from '../sweep/assemble.js';
import { isOwnError } from '../sweep/point.js';
import { SweepRunner, type PointOutcome } from '../sweep/runner.js';
import type { Probe } from './descent.js';

/** The name of the goal that the optimiser adds by itself, which no measure can have. */
export const STABILITY = 'Floquet multiplier';

/**
 * The finite-difference increment, as a fraction of a variable's range: fine if the solution is exact or predicted, and
 * coarse if it is solved again.
 */
const FINE_INCREMENT = 1e-5;
const COARSE_INCREMENT = 1e-3;

/** The full check of an oscillation may move its frequency by this fraction. More is a hop to another mode. */
const SAME_OSCILLATION = 0.02;

/** One design, solved. */
export interface Trial extends Probe {
  /** The number of values that each goal has. */
  readonly counts: readonly number[];
  /** At each point of the sweep, for each card. */
  readonly states: ContinuationState[][];
}

/** A range of over a decade is searched on a logarithmic scale. */
function isWide({ low, high }: Variable): boolean {
  return low > 0 && high >= 10 * low;
}

export function valueAt(variable: Variable, place: number): number {
  const { low, high } = variable;
  return isWide(variable) ? low * (high / low) ** place : low + (high - low) * place;
}

export function placeOf(variable: Variable, value: number): number {
  const { low, high } = variable;
  const within = Math.min(high, Math.max(low, value));
  return isWide(variable) ? Math.log(within / low) / Math.log(high / low) : (within - low) / (high - low);
}

/** A goal's values at every point of the sweep and of its curve. Undefined if it has none at some point. */
export function samplesOf({ measure: name }: Goal, { results }: Simulation, loaded: Loaded): number[] | undefined {
  const { analysis } = loaded.context.circuit.netlist.measures.find((measure) => measure.name === name) ?? {};
  const samples = results.flatMap((result) => {
    if (name !== STABILITY)
      return result.analysis === analysis
        ? (result.measures[name] ?? (result.waveforms ?? result).signals[name]?.re ?? NaN)
        : [];
    const multiplier = result.stability && attempt(() => read({ of: 'multiplier' }, result, 0, { frequencies: [] }));
    // On a logarithmic scale, a strong instability does not swamp the other goals.
    return multiplier === undefined ? [] : Math.log(Math.max(0.1, multiplier instanceof NoValue ? 0.1 : multiplier));
  });
  return samples.every(Number.isFinite) && !results.some(({ error }) => error) ? samples : undefined;
}

/** Solves the netlist for values of its variables, and gives the goals' values and their derivatives. */
export class Trials {
  count = 0;
  private readonly plan: SweepPlan;
  private readonly variables: readonly Variable[];

  constructor(
    private readonly loaded: Loaded,
    readonly goals: readonly Goal[],
    private readonly options: Pick<SimulateOptions, 'signal'>,
  ) {
    this.plan = planOf(loaded.deck.title, loaded.context.circuit.netlist);
    this.variables = loaded.context.circuit.netlist.variables;
  }

  /** Each point of the sweep starts from the same point of the design `from`, which is nearer than the point before. */
  async at(at: readonly number[], from?: Trial): Promise<Trial | undefined> {
    this.count++;
    const runner = this.runnerAt(at);
    const effort = this.readsStability() ? 'judge' : 'solve';
    for (const state of runner.continuationStates) state.effort = effort;
    const states: ContinuationState[][] = [];
    const outcomes: PointOutcome[] = [];
    for (let index = 0; index < this.pointCount; index++) {
      const own = from?.states[index].map((state) => Object.assign(state.branch(), { effort }));
      const outcome = await solved(own ? pointFrom(runner, index, own) : runner.solve(index));
      if (!outcome) return undefined;
      outcomes.push(outcome);
      states.push(own ?? runner.continuationStates.map((state) => state.branch()));
    }
    const samples = this.samplesIn(outcomes);
    if (!samples) return undefined;
    const values = samples.flat();
    const bases = [...states];
    return {
      at,
      values,
      counts: samples.map(({ length }) => length),
      states,
      derivatives: () => this.derivativesAt(at, values, bases),
      isSound: () => this.keepsOscillating(runner, states),
    };
  }

  /**
   * A trial only follows an oscillation. This checks its harmonics, its poles and its stability, and tells whether the
   * circuit would stay on it. The next trials start from what it finds.
   */
  private async keepsOscillating(runner: SweepRunner, states: ContinuationState[][]): Promise<boolean> {
    for (const [index, own] of states.entries()) {
      const checked = own.map((state) =>
        state.solution?.guess.origin && state.solution.guess.isFinal
          ? Object.assign(state.branch(), { effort: 'check' })
          : undefined,
      );
      if (!checked.some(Boolean)) continue;
      if (!(await solved(pointFrom(runner, index, checked)))) return false;
      const frequencyOf = (state?: ContinuationState): number => state?.solution?.orbit.fundamental ?? NaN;
      if (own.some((state, card) => Math.abs(frequencyOf(checked[card]) / frequencyOf(state) - 1) > SAME_OSCILLATION))
        return false;
      states[index] = own.map((state, card) => checked[card] ?? state);
    }
    return true;
  }

  /**
   * Finite-difference derivatives. Harmonic balance is not solved again for an increment: its converged Jacobian
   * predicts the new solution, and an oscillator's new frequency.
   */
  private async derivativesAt(
    at: readonly number[],
    values: readonly number[],
    bases: readonly ContinuationState[][],
  ): Promise<number[][]> {
    const isExact =
      this.loaded.context.circuit.netlist.analyses.every((card) =>
        ['hb', 'op', 'dc', 'ac', 'sp', 'noise'].includes(card.kind),
      ) && bases.every((states) => states.every(({ solution, solved }) => solved || !solution));
    const increments = at.map((place) => (isExact ? FINE_INCREMENT : COARSE_INCREMENT) * (place > 0.5 ? -1 : 1));
    const runners = at.map((place, j) => this.runnerAt(at.with(j, place + increments[j])));
    const outcomes = at.map((): (PointOutcome | undefined)[] => []);
    for (const [index, own] of bases.entries()) {
      try {
        for (const [j, runner] of runners.entries()) {
          const states = own.map((base) => Object.assign(base.branch(), { base }));
          outcomes[j].push(await solved(pointFrom(runner, index, states)));
        }
      } finally {
        for (const base of own) base.endPredictions();
      }
    }
    const columns = outcomes.map((own) =>
      own.every((outcome) => outcome !== undefined) ? this.samplesIn(own)?.flat() : undefined,
    );
    return values.map((value, k) =>
      columns.map((column, j) => (column?.length === values.length ? (column[k] - value) / increments[j] : 0)),
    );
  }

  private get pointCount(): number {
    return this.plan.dimensions.reduce((product, { count }) => product * count, 1);
  }

  private runnerAt(at: readonly number[]): SweepRunner {
    const fixed = Object.fromEntries(this.variables.map((variable, j) => [variable.name, valueAt(variable, at[j])]));
    return new SweepRunner(this.loaded, this.options, fixed);
  }

  private samplesIn(outcomes: PointOutcome[]): number[][] | undefined {
    const simulation = assemble(this.plan, outcomes, []);
    const samples = this.goals.map((goal) => samplesOf(goal, simulation, this.loaded));
    return samples.every((values) => values !== undefined) ? samples : undefined;
  }

  private readsStability(): boolean {
    const { measures } = this.loaded.context.circuit.netlist;
    return this.goals.some(
      ({ measure }) =>
        measure === STABILITY ||
        measures.some(({ name, figure }) => name === measure && readsAny(figure, ['multiplier'])),
    );
  }
}

async function pointFrom(
  runner: SweepRunner,
  index: number,
  states: readonly (ContinuationState | undefined)[],
): Promise<PointOutcome> {
  return { index, results: await runner.run(index, states, index, false), detours: [] };
}

/** Undefined if any card failed. */
async function solved(solving: Promise<PointOutcome>): Promise<PointOutcome | undefined> {
  try {
    const outcome = await solving;
    return outcome.results.some(({ result }) => result.error) ? undefined : outcome;
  } catch (error) {
    if (isOwnError(error)) return undefined;
    throw error;
  }
}
