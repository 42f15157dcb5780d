import { atLine, didYouMean, Fault, InputError, type Warn } from '../errors.js';
import { ANALYSIS_READERS } from './analysis-syntax.js';
import { sortIntoBlocks, type Block } from './blocks.js';
import type { Deck } from './deck.js';
import { splitFields } from './fields.js';
import type { AnalysisCard, Netlist, NodeVoltage, Request } from './netlist.js';
import { checkTemperature, defaultOptions, readOptions } from './options.js';
import { readNodeVoltages, readRequests } from './output-syntax.js';
import { Scope } from './scope.js';
import { expandElements } from './subcircuits.js';

/** Values that replace the netlist's own. */
export interface Overrides {
  /** Numbers, or expressions as a netlist would have them. */
  readonly parameters?: Readonly<Record<string, number | string>>;
  /** By the names of resistors. */
  readonly resistances?: Readonly<Record<string, number>>;
  /** In °C. */
  readonly temperature?: number;
}

const SETTINGS = ['.options', '.option', '.opt', '.temp', '.global'];
const OUTPUTS = ['.print', '.plot', '.probe', '.save'];
/** These ask only for more output, so the rest of the netlist is still right without them. */
const SKIPPED = ['.four', '.fft', '.width', '.backanno'];
const UNSUPPORTED = [
  '.step',
  '.measure',
  '.meas',

  '.noise',
  '.lin',
  '.tf',
  '.pz',
  '.sens',
  '.disto',
  '.if',
  '.alter',
  '.data',
];
const KNOWN = [
  ...ANALYSIS_READERS.keys(),
  ...SETTINGS,
  ...OUTPUTS,
  '.ic',
  '.nodeset',
  '.param',
  '.model',
  '.subckt',
  '.ends',
  '.include',
  '.func',
  '.end',
];

/** Evaluates a deck into a flat netlist. */
export function parseNetlist(deck: Deck, overrides: Overrides, warn: Warn): Netlist {
  const block = sortIntoBlocks(deck.cards, deck.file, warn);
  override(block, overrides.parameters ?? {});
  const options = defaultOptions();
  const globalNodes = new Set<string>();
  const scope = new Scope(
    block,
    { globalNodes, warn, temperature: () => overrides.temperature ?? options.temperature },
    new Map(),
  );

  const analyses: AnalysisCard[] = [];
  const printed: Request[] = [];
  const saved: Request[] = [];
  const initialConditions: NodeVoltage[] = [];
  const nodeSets: NodeVoltage[] = [];
  let savesAll = false;
  // Settings go first, since any other card may use the temperature.
  const directives = block.directives.toSorted(
    (a, b) => Number(SETTINGS.includes(b.head)) - Number(SETTINGS.includes(a.head)),
  );
  for (const { head, text, where } of directives) {
    const fields = splitFields(text).slice(1);
    const number = (field: string): number => scope.number(field, where);
    atLine(where, head.slice(0, 40), () => {
      const readAnalysis = ANALYSIS_READERS.get(head);
      if (readAnalysis) analyses.push({ ...readAnalysis(fields, number), where });
      else if (head === '.global') fields.forEach((node) => globalNodes.add(node));
      else if (head === '.temp') {
        const values = fields.filter((field) => field !== '=');
        if (values.length !== 1) throw new Fault('write .temp CELSIUS');
        options.temperature = checkTemperature(number(values[0]));
      } else if (SETTINGS.includes(head)) readOptions(fields, number, options, (note) => warn(where, note));
      else if (OUTPUTS.includes(head)) {
        (head === '.save' ? saved : printed).push(...readRequests(fields, where));
        savesAll ||= head === '.save' && fields.some((field) => field === 'all' || field.endsWith('(*)'));
      } else if (head === '.ic') initialConditions.push(...readNodeVoltages(fields, number, where));
      else if (head === '.nodeset') nodeSets.push(...readNodeVoltages(fields, number, where));
      else if (SKIPPED.includes(head)) warn(where, `${head} is not supported, and is skipped`);
      else
        throw new Fault(
          UNSUPPORTED.includes(head) ? 'this card is not supported' : `unknown card${didYouMean(head, KNOWN)}`,
        );
    });
  }
  options.temperature = overrides.temperature ?? options.temperature;

  const resistances = new Map(Object.entries(overrides.resistances ?? {}));
  const elements = expandElements(scope).map((element) => {
    const ohms = resistances.get(element.name);
    return ohms === undefined ? element : { ...element, values: new Map(element.values).set('r', ohms) };
  });
  const parameterNames = [...block.parameters.keys()];
  return {
    file: deck.file,
    elements,
    analyses,
    options,
    parameterNames,
    printed,
    saved,
    savesAll: savesAll || saved.length === 0,
    initialConditions,
    nodeSets,
  };
}

function override(block: Block, parameters: Readonly<Record<string, number | string>>): void {
  for (const [given, value] of Object.entries(parameters)) {
    const name = given.toLowerCase();
    const where = block.parameters.get(name)?.where;
    if (!where)
      throw new InputError(
        block.where,
        `cannot set ${name}: there is no such .param${didYouMean(name, block.parameters.keys())}`,
      );
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new InputError(where, `cannot set ${name} to ${value}`);
    block.parameters.set(name, { where, text: String(value).toLowerCase() });
  }
}
