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

/** One design, solved. */
export interface Trial extends Probe {
  /** The number of values that each goal has. */
  readonly counts: readonly number[];
  /** At the first point of the sweep. */
  readonly states: readonly ContinuationState[];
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

  async at(at: readonly number[], from?: Trial): Promise<Trial | undefined> {
    this.count++;
    const runner = this.runnerAt(at);
    if (from) runner.continuationStates = from.states.map((state) => state.branch());
    for (const state of runner.continuationStates) state.effort = this.readsStability() ? 'judge' : 'solve';
    const bases: ContinuationState[][] = [];
    const samples = await this.samplesBy(async (index) => {
      const outcome = await runner.solve(index);
      bases.push(runner.continuationStates.map((state) => state.branch()));
      return outcome;
    });
    const values = samples?.flat();
    return (
      samples &&
      values && {
        at,
        values,
        counts: samples.map(({ length }) => length),
        states: bases[0],
        derivatives: () => this.derivativesAt(at, values, bases),
      }
    );
  }

  /**
   * Finite-difference derivatives. Driven harmonic balance is not solved again for an increment: its converged Jacobian
   * predicts the new solution.
   */
  private async derivativesAt(
    at: readonly number[],
    values: readonly number[],
    bases: readonly ContinuationState[][],
  ): Promise<number[][]> {
    const isExact = this.loaded.context.circuit.netlist.analyses.every((card) =>
      card.kind === 'hb' ? !card.oscillator : ['op', 'dc', 'ac', 'sp', 'noise'].includes(card.kind),
    );
    const derivatives = values.map(() => at.map(() => 0));
    for (const [j, place] of at.entries()) {
      const increment = (isExact ? FINE_INCREMENT : COARSE_INCREMENT) * (place > 0.5 ? -1 : 1);
      const runner = this.runnerAt(at.with(j, place + increment));
      const samples = await this.samplesBy(async (index) => {
        const states = bases[index].map((base) => Object.assign(base.branch(), { base }));
        return { index, results: await runner.run(index, states, index, false), detours: [] };
      });
      const perturbed = samples?.flat();
      if (perturbed?.length === values.length)
        values.forEach((value, k) => (derivatives[k][j] = (perturbed[k] - value) / increment));
    }
    return derivatives;
  }

  private runnerAt(at: readonly number[]): SweepRunner {
    const fixed = Object.fromEntries(this.variables.map((variable, j) => [variable.name, valueAt(variable, at[j])]));
    return new SweepRunner(this.loaded, this.options, fixed);
  }

  private async samplesBy(solve: (index: number) => Promise<PointOutcome>): Promise<number[][] | undefined> {
    const points = this.plan.dimensions.reduce((product, { count }) => product * count, 1);
    const outcomes: PointOutcome[] = [];
    try {
      while (outcomes.length < points) {
        outcomes.push(await solve(outcomes.length));
        if (outcomes[outcomes.length - 1].results.some(({ result }) => result.error)) return undefined;
      }
    } catch (error) {
      if (isOwnError(error)) return undefined;
      throw error;
    }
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
