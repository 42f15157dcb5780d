// The dot cards that set options, initial values and analyses.
import { atLine, didYouMean, Fault, InputError, type Location, type Warn } from '../errors.js';
import { excerpt } from '../expression/syntax.js';
import type { FaultLog } from '../fault-log.js';
import { ANALYSIS_READERS } from './controls/analysis-readers.js';
import type { Card } from './text/cards.js';
import { DESIGN_CARDS } from './design-cards.js';
import { splitFields } from './text/fields.js';
import { INSTEAD_OF_OSDI } from './text/verilog-files.js';
import { INITIAL_CARDS, readInitialValues, type InitialValues } from './controls/initial-conditions.js';
import { GROUND_NAME, type AnalysisCard, type Options } from './flat/netlist.js';
import { checkTemperature, readOptions, withDefaults } from './controls/options.js';
import { OUTPUT_CARDS } from './outputs/output-cards.js';
import { bracketLists } from './controls/periodic-syntax.js';
import type { Scope } from './scopes/scope.js';
import type { CircuitNames } from './signals/circuit-names.js';

const OPTION_CARDS = ['.options', '.option', '.opt'];
const SETTINGS = [...OPTION_CARDS, '.temp', '.global'];

/** The analyses that we lack, with what to do instead. The netlist's other analyses are right without them. */
const OTHER_ANALYSES: Readonly<Record<string, string>> = {
  '.tf': 'the DC transfer function is not supported; use .ac at a low frequency',
  '.pz': 'pole-zero analysis is not supported; .hb osc lists unstable poles',
  '.sens': 'sensitivity analysis is not supported; use .step',
  '.disto': 'distortion analysis is not supported; use .hb',
  '.net':
    "LTspice's network parameters are not supported; put ports in the place of the source and the load, and use .sp",
  '.mc': 'Monte Carlo analysis is not supported, so all values are nominal',
  '.wcase': 'worst-case analysis is not supported, so all values are nominal',
  '.sampling': 'random sampling is not supported, so all values are nominal',
  '.loadbias': 'a saved bias point is not read; use .nodeset',
};

/** These would change the circuit. */
const UNSUPPORTED: Readonly<Record<string, string>> = {
  '.alter': 'use .step, or a netlist for each variant',
  '.data': 'use .step NAME list',
  '.enddata': 'use .step NAME list',
  '.preprocess': 'only removeunused, addresistors and replaceground are',
  '.stimulus': 'write the waveform on its source',
  '.stmlib': 'write the waveforms on their sources',
  '.osdi': INSTEAD_OF_OSDI,
  '.pre_osdi': INSTEAD_OF_OSDI,
};

const KNOWN = [
  ...[...ANALYSIS_READERS.keys(), ...DESIGN_CARDS, ...SETTINGS, ...OUTPUT_CARDS, ...INITIAL_CARDS],
  ...['.param', '.model', '.subckt', '.ends', '.include', '.func', '.hdl', '.end'],
];

/** Reads the top level's cards into `options` and `globalNodes`, and returns the rest of what they say. */
export function readDirectives(
  scope: Scope,
  options: Options,
  globalNodes: Set<string>,
  faults: FaultLog,
): InitialValues & { analyses: AnalysisCard[] } {
  const { warn } = scope.surroundings;
  const found = { analyses: [] as AnalysisCard[], initialConditions: [], initialCurrents: [], nodeSets: [] };
  const analysisHeads = scope.block.directives.map(({ head }) => head).filter((head) => ANALYSIS_READERS.has(head));
  const hasMoreThanNoise = analysisHeads.some((head) => head !== '.noise');
  // Settings go first, since any other card may use the temperature.
  const directives = scope.block.directives.toSorted(
    (a, b) => Number(SETTINGS.includes(b.head)) - Number(SETTINGS.includes(a.head)),
  );
  for (const card of directives) {
    const { head, text, where } = card;
    if (DESIGN_CARDS.includes(head) || OUTPUT_CARDS.includes(head)) continue;
    const fields = splitFields(bracketLists(text)).slice(1);
    const number = (field: string): number => scope.number(field, where);
    faults.attempt(where, head.slice(0, 40), () => {
      const readAnalysis = ANALYSIS_READERS.get(head);
      if (readAnalysis) {
        const read = (): AnalysisCard => ({ ...withDefaults(readAnalysis(fields, number), options), where });
        found.analyses.push(...(head === '.noise' && hasMoreThanNoise ? orSkipNoise(read, where, warn) : [read()]));
      } else if (head === '.global') fields.forEach((node) => globalNodes.add(node));
      else if (head === '.temp') {
        const values = fields.filter((field) => field !== '=');
        if (values.length !== 1) throw new Fault('write .temp CELSIUS');
        options.temperature = checkTemperature(number(values[0]));
      } else if (OPTION_CARDS.includes(head)) readOptions(fields, number, options, (note) => warn(where, note));
      else if (INITIAL_CARDS.includes(head)) readInitialValues(card, scope, found);
      else if (head === '.lin') throw new Fault('it takes its frequencies from an .ac card, and there is none');
      else if (Object.hasOwn(OTHER_ANALYSES, head)) {
        if (analysisHeads.length === 0) throw new Fault(OTHER_ANALYSES[head]);
        warn(where, `${head} is skipped: ${OTHER_ANALYSES[head]}`);
      } else if (Object.hasOwn(UNSUPPORTED, head)) throw new Fault(`this card is not supported; ${UNSUPPORTED[head]}`);
      else if (isProse(card)) warn(where, `${excerpt(card.original)} is not a card, and is skipped`);
      else throw new Fault(`unknown card${didYouMean(head, KNOWN)}`);
    });
  }
  return found;
}

/** A netlist's other analyses are right without its `.noise`, so beside them a fault in that card is a warning. */
function orSkipNoise(read: () => AnalysisCard, where: Location, warn: Warn): AnalysisCard[] {
  try {
    return [read()];
  } catch (error) {
    if (!(error instanceof Fault || error instanceof InputError)) throw error;
    warn(where, `.noise is skipped: ${error.message}`);
    return [];
  }
}

/** Checks the names on each `.noise` card, which may be in another simulator's spelling. */
export function withNoiseNames(cards: readonly AnalysisCard[], names: CircuitNames): AnalysisCard[] {
  return cards.flatMap((card) => {
    if (card.kind !== 'noise') return card;
    const read = (): AnalysisCard => {
      const nodes = card.nodes.map((node) => names.node(node));
      if (nodes[0] === (nodes[1] ?? GROUND_NAME)) throw new Fault(`v(${nodes.join()}) is always zero`);
      const { name, source } = names.element(card.source);
      if (!source) throw new Fault(`${name} is not an independent source or a port`);
      return { ...card, nodes, source: name };
    };
    return cards.some(({ kind }) => kind !== 'noise')
      ? orSkipNoise(read, card.where, names.scope.surroundings.warn)
      : atLine(card.where, '.noise', read);
  });
}

/** Whether a library's line starts with a full stop but is stray text, and not even a misspelt card. */
function isProse({ isFromLibrary = false, head }: Card): boolean {
  return isFromLibrary && !didYouMean(head, KNOWN);
}

/** Reads the dot cards inside one instance of a subcircuit. */
export function readInnerDirectives(scope: Scope, values: InitialValues, faults: FaultLog): void {
  for (const card of scope.block.directives) {
    const { head, where } = card;
    const inside = `inside .subckt ${scope.block.name}`;
    faults.attempt(where, head.slice(0, 40), () => {
      if (INITIAL_CARDS.includes(head)) readInitialValues(card, scope, values);
      else if (head === '.backanno') return;
      else if (OUTPUT_CARDS.includes(head) || OPTION_CARDS.includes(head))
        scope.surroundings.warn(where, `${head} is not applied ${inside}; move it to the netlist if it is wanted`);
      else throw new Fault(`this is not supported ${inside}`);
    });
  }
}
