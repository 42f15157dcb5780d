import { ContinuationState } from './analyses/steady-state/continuation-state.js';
import { drive } from './driver.js';
import { Fault, InputError } from './errors.js';
import { loadDeck, requireAnalysis, type Loaded } from './load.js';
import type { Deck } from './netlist/reading/deck.js';
import type { SimulateOptions, Simulation } from './results.js';
import { runAnalyses } from './simulate.js';
import { runPoint } from './sweep/point.js';

/** A top-level `.param` that can be tuned. Its bounds are those of its `.vary`, if it has one. */
export interface Knob {
  readonly name: string;
  readonly value: number;
  readonly bounds?: readonly [low: number, high: number];
}

/** A netlist that is solved again and again as its parameters move, each time from the last solution. */
export class LiveCircuit {
  private continuationStates: readonly ContinuationState[] = [];

  constructor(
    private readonly deck: Deck,
    private readonly warnings: readonly string[],
  ) {}

  load(parameters: SimulateOptions['parameters']): Loaded {
    return loadDeck(this.deck, parameters, new Set(this.warnings));
  }

  /** A preview of a periodic solution keeps the few harmonics that it starts from, and checks neither its error nor its stability. */
  async solve(
    loaded: Loaded,
    options: Pick<SimulateOptions, 'onProgress' | 'signal'>,
    isPreview = false,
  ): Promise<Simulation> {
    const { analyses, sweeps } = loaded.context.circuit.netlist;
    if (sweeps.length > 0) return runAnalyses(loaded, options);
    requireAnalysis(loaded);
    const continuationStates = analyses.map(
      (_, card) => this.continuationStates[card]?.branch() ?? new ContinuationState(),
    );
    continuationStates.forEach((continuationState) => (continuationState.effort = isPreview ? 'solve' : 'check'));
    const found = await runPoint(loaded.context, { step: {}, continuationStates }, (task, index) =>
      drive(task, { analysis: analyses[index].kind, index, count: analyses.length }, options),
    );
    const results = found.map(({ result }) => result);
    if (!results.some(({ error }) => error)) this.continuationStates = continuationStates;
    const warnings = new Set([...loaded.warnings, ...results.flatMap((result) => result.warnings ?? [])]);
    return { format: 1, title: this.deck.title, warnings: [...warnings], results };
  }
}

/** Whether a preview would be any different. */
export function hasPreview({
  context: {
    circuit: { netlist },
  },
}: Loaded): boolean {
  return netlist.sweeps.length === 0 && netlist.analyses.some(({ kind }) => kind === 'hb' || kind === 'pss');
}

export function knobsOf({ context }: Loaded): Knob[] {
  const { parameterNames, parameterValue, sweeps, variables, analyses } = context.circuit.netlist;
  const swept = [
    ...sweeps.flatMap(({ at }) => Object.keys(at(0))),
    ...analyses.flatMap((card) =>
      card.kind === 'dc' && analyses.length === 1 ? [card.sweep.name, card.outer?.name] : [],
    ),
  ];
  return parameterNames
    .filter((name) => !swept.includes(name))
    .flatMap((name): Knob[] => {
      const variable = variables.find((other) => other.name === name);
      try {
        return [{ name, value: parameterValue(name), ...(variable && { bounds: [variable.low, variable.high] }) }];
      } catch (error) {
        // A parameter that nothing uses may have a fault.
        if (error instanceof Fault || error instanceof InputError) return [];
        throw error;
      }
    });
}
