import type { AnalysisContext } from './analyses/analysis.js';
import { planAnalysis } from './analyses/plan.js';
import { buildCircuit } from './circuit/build.js';
import type { Circuit } from './circuit/circuit.js';
import { printedIn } from './circuit/outputs.js';
import { drive } from './driver.js';
import { InputError, located, type Warn } from './errors.js';
import { readDeck } from './netlist/deck.js';
import { parseNetlist, type Overrides } from './netlist/parse.js';
import type { Result, SimulateOptions, Simulation } from './results.js';

/** A netlist that has been read and built. */
export interface Loaded {
  readonly title: string;
  readonly context: AnalysisContext;
  /** Grows as the analyses run. */
  readonly warnings: ReadonlySet<string>;
  /** The last line that holds a card. */
  readonly lastLine: number;
}

export async function load(netlist: string | Uint8Array, options: SimulateOptions): Promise<Loaded> {
  if (typeof netlist !== 'string' && !(netlist instanceof Uint8Array))
    throw new TypeError('the netlist must be a string or a Uint8Array');
  options.signal?.throwIfAborted();
  const warnings = new Set<string>();
  const warn: Warn = (where, text) => void warnings.add(located(where, text));
  const deck = await readDeck(netlist, options, warn);
  const rebuild = (overrides: Overrides): Circuit =>
    buildCircuit(
      parseNetlist(deck, { ...overrides, parameters: { ...options.parameters, ...overrides.parameters } }, warn),
      warn,
    );
  const lastLine = deck.cards.findLast(({ where }) => where.file === deck.file)?.where.line ?? 1;
  const circuit = rebuild({});
  let timeForm = circuit.runsInTime ? circuit : undefined;
  const inTime = (): Circuit => (timeForm ??= buildCircuit(circuit.netlist, warn, 'time'));
  return { title: deck.title, context: { circuit, inTime, warn, rebuild, solutions: new Map() }, warnings, lastLine };
}

/** Runs every analysis of a loaded netlist. All of them are checked before the first begins. */
export async function runAnalyses(
  { title, context, warnings, lastLine }: Loaded,
  options: SimulateOptions,
): Promise<Simulation> {
  const { analyses, file } = context.circuit.netlist;
  if (analyses.length === 0)
    throw new InputError(
      { file, line: lastLine },
      'there is no analysis card; add one, such as .op, .hb or .sp, outside any .control block',
    );
  const tasks = analyses.map((card) => planAnalysis(card, context));
  const results: Result[] = [];
  for (const [index, { kind: analysis }] of analyses.entries()) {
    const [found, seconds] = await drive(tasks[index], { analysis, index, count: analyses.length }, options);
    const printed = [...new Set(printedIn(context.circuit, analysis).map(({ name }) => name))];
    for (const { step = {}, info, ...data } of found) {
      results.push({
        analysis,
        step,
        ...data,
        ...(printed.length > 0 && { printed }),
        measures: {},
        info: { ...info, seconds: seconds / found.length },
      });
    }
  }
  return { format: 1, title, warnings: [...warnings], results };
}

/**
 * Runs the analyses of a SPICE-style netlist, given as text or as the bytes of its file.
 * Rejects with an InputError for bad input, and with a ConvergenceError if an analysis finds no solution.
 */
export async function simulate(netlist: string | Uint8Array, options: SimulateOptions = {}): Promise<Simulation> {
  return runAnalyses(await load(netlist, options), options);
}
