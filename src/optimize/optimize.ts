import { ConvergenceError, InputError } from '../errors.js';
import { load, loadDeck, requireAnalysis, type Loaded } from '../load.js';
import type { Goal, Variable } from '../netlist/flat/netlist.js';
import type { Optimization, SimulateOptions, Simulation } from '../results.js';
import { runAnalyses } from '../simulate.js';
import { outcomeOf } from './goals.js';
import { search, type Helpers, type SearchOptions } from './starts.js';
import { placeOf, samplesOf, STABILITY, valueAt } from './trials.js';

export interface OptimizeOptions extends Omit<SimulateOptions, 'onProgress'>, SearchOptions {}

/** The target for the largest Floquet multiplier, if the best design is unstable. */
const SAFE_MULTIPLIER = 0.98;
const SIGNIFICANT_DIGITS = 7;

/** Tunes a netlist's variables to its goals, and then solves the result afresh, with its stability. */
export async function optimize(netlist: string | Uint8Array, options: OptimizeOptions = {}): Promise<Optimization> {
  return optimizeLoaded(await load(netlist, options), options);
}

/** The result does not depend on the `helpers`, which only take some of the starts. */
export async function optimizeLoaded(
  loaded: Loaded,
  options: OptimizeOptions,
  helpers?: Helpers,
): Promise<Optimization> {
  requireAnalysis(loaded);
  const { variables, goals, file } = loaded.context.circuit.netlist;
  if (variables.length === 0)
    throw new InputError({ file }, 'there is nothing to tune; add a card such as .vary lmatch 1n 20n');
  if (goals.length === 0)
    throw new InputError(variables[0].where, 'there is no goal; add a card such as .goal pout > 20');
  const check = (at: readonly number[]): Promise<Simulation> => {
    const parameters = {
      ...options.parameters,
      ...Object.fromEntries(variables.map((variable, j) => [variable.name, tidy(variable, at[j])])),
    };
    return runAnalyses(loadDeck(loaded.deck, parameters), { signal: options.signal });
  };

  let aims = goals;
  let at = variables.map((variable) => placeOf(variable, variable.start));
  let trials = 0;
  for (let round = 0; ; round++) {
    const { found, count } = await search(loaded, aims, at, round === 0 ? options : { ...options, starts: 1 }, helpers);
    trials += count;
    if (!found && round === 0) throw noStart(goals, await check(at), loaded);
    at = [...(found?.at ?? at)];
    const simulation = await check(at);
    const outcomes = goals.map((goal, k) =>
      outcomeOf(goal, samplesOf(goal, simulation, loaded), found?.scales[k] ?? 1),
    );
    const verdicts = simulation.results.flatMap(({ stability }) => stability?.verdict ?? []);
    const isStable = !verdicts.includes('unstable');
    const stabilityNote = isStable ? reasonNotChecked(simulation) : undefined;
    const met = outcomes.every((outcome) => outcome.met);
    // The search neither checks stability nor raises the harmonics, so the full solution may be unstable or miss a goal.
    const needsMore = (!isStable && aims === goals) || (!met && found?.isMet === true);
    if (!needsMore || round === 2 || options.stop?.aborted) {
      return {
        format: 1,
        met,
        stability: !isStable ? 'unstable' : stabilityNote ? 'unknown' : 'stable',
        ...(stabilityNote && { stabilityNote }),
        trials,
        variables: variables.map((variable, j) => ({
          name: variable.name,
          start: variable.start,
          low: variable.low,
          high: variable.high,
          value: tidy(variable, at[j]),
        })),
        goals: outcomes,
        simulation,
      };
    }
    if (!isStable && aims === goals)
      aims = [
        ...goals,
        { ...goals[0], measure: STABILITY, relation: '<', target: Math.log(SAFE_MULTIPLIER), weight: 3 },
      ];
  }
}

/** Why the tuned circuit's stability is not known in full, if it is not. */
function reasonNotChecked({ results }: Simulation): string | undefined {
  const checks = results.flatMap(({ stability }) => stability ?? []);
  if (checks.length === 0) return 'not checked: the netlist has no periodic solution';
  if (results.some(({ error }) => error)) return 'not checked: some points failed';
  return checks.find(({ verdict }) => verdict === 'unknown')?.note;
}

function tidy(variable: Variable, place: number): number {
  return Math.min(
    variable.high,
    Math.max(variable.low, Number(valueAt(variable, place).toPrecision(SIGNIFICANT_DIGITS))),
  );
}

function noStart(goals: readonly Goal[], simulation: Simulation, loaded: Loaded): ConvergenceError {
  const { where, measure } = goals.find((goal) => !samplesOf(goal, simulation, loaded)) ?? goals[0];
  const cause = simulation.warnings.find((warning) => /has no value|is left out/.test(warning));
  return new ConvergenceError(
    where,
    `${measure} has no value at any start, so there is nothing to improve${cause ? `: ${cause}` : ''}`,
    measure,
  );
}
