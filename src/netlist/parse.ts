import { atLine, didYouMean, InputError, type Warn } from '../errors.js';
import type { FaultLog } from '../fault-log.js';
import { sortIntoBlocks, type Block } from './scopes/blocks.js';
import type { Deck } from './reading/deck.js';
import { defineSteppedParameters, readDesignCards } from './design-cards.js';
import { readDirectives, readInnerDirectives, withNoiseNames } from './directives.js';
import type { AnalysisCard, Element, Netlist, Request } from './flat/netlist.js';
import { warnOfLosslessInductors, withOptions } from './controls/option-effects.js';
import { checkTemperature, defaultOptions } from './controls/options.js';
import { readOutputCards } from './outputs/output-cards.js';
import { CircuitNames } from './signals/circuit-names.js';
import { readRequests } from './signals/output-syntax.js';
import { Scope } from './scopes/scope.js';
import { withValues } from './controls/step-syntax.js';
import { expandElements } from './elements/subcircuits.js';

/** Values that replace the netlist's own. */
export interface Overrides {
  /** Numbers, or expressions as a netlist would have them. */
  readonly parameters?: Readonly<Record<string, number | string>>;
  /** By any name that `.step` takes: a parameter, an element, a value on one, or `temp`. */
  readonly step?: Readonly<Record<string, number>>;
}

const NO_REQUESTS = { printed: [], saved: [], profiles: [], savesAll: true };
const NO_DESIGN = { sweeps: [], measures: [], needed: [], variables: [], goals: [] };

/** Evaluates a deck into a flat netlist. A card with a fault is left out, and the fault goes to `faults`. */
export function parseNetlist(deck: Deck, overrides: Overrides, warn: Warn, faults: FaultLog): Netlist {
  const block = sortIntoBlocks(deck.cards, deck.file, warn, faults);
  const steppedNames = defineSteppedParameters(block, deck.cards);
  for (const name of Object.keys(overrides.parameters ?? {}))
    if (steppedNames.includes(name.toLowerCase()))
      warn(block.where, `${name} is stepped, so the value that is set for it has no effect`);
  const { step = {} } = overrides;
  const stepped = (isParameter: boolean): Record<string, number> =>
    Object.fromEntries(Object.entries(step).filter(([name]) => block.parameters.has(name) === isParameter));
  const { temp: temperature, ...values } = stepped(false);
  override(block, { ...overrides.parameters, ...stepped(true) });
  const options = defaultOptions();
  const globalNodes = new Set<string>();
  const instanceValues = new Set<string>();
  const scope = new Scope(
    block,
    {
      globalNodes,
      dialect: deck.dialect,
      missingLibraries: deck.missingLibraries,
      options,
      warn,
      step: { ...Object.fromEntries(steppedNames.map((name) => [name, NaN])), ...step },
      instanceValues,
      temperature: () => temperature ?? options.temperature,
    },
    new Map(),
  );

  const { analyses: cards, ...initialValues } = readDirectives(scope, options, globalNodes, faults);
  if (temperature !== undefined) options.temperature = atLine(block.where, 'temp', () => checkTemperature(temperature));

  const { elements: written, instances } = expandElements(scope, faults);
  for (const instance of instances) readInnerDirectives(instance, initialValues, faults);
  // Cards that refer to elements are skipped after a fault, since they would only repeat the fault of a missing
  // element.
  const ifSound = <Result>(read: () => Result): Result | undefined =>
    faults.isEmpty ? faults.attempt(block.where, '', read) : undefined;
  const own = Object.fromEntries(Object.entries(values).filter(([name]) => !instanceValues.has(name)));
  const elements = withTunedBands(
    withOptions(ifSound(() => withValues(written, own)) ?? written, options, block.where),
    cards,
  );
  if (deck.dialect === 'ltspice') warnOfLosslessInductors(elements, warn);
  const analyses = ifSound(() => withNoiseNames(cards, new CircuitNames(scope, elements))) ?? cards;
  const design = ifSound(() => readDesignCards(scope, elements, analyses, step)) ?? NO_DESIGN;
  const parameterNames = [...block.parameters.keys()];
  return {
    file: deck.file,
    dialect: deck.dialect,
    elements,
    analyses,
    options,
    parameterNames,
    parameterValue: (name) => scope.number(name, block.where),
    ...(ifSound(() => readOutputCards({ scope, elements, analyses })) ?? NO_REQUESTS),
    ...design,
    needed: [...design.needed, ...(ifSound(() => analysisRequests(analyses, elements)) ?? [])],
    ...initialValues,
  };
}

/** The output of a differential oscillator, and the voltage and current of the element of each `.hbz`. */
function analysisRequests(analyses: readonly AnalysisCard[], elements: readonly Element[]): Request[] {
  return analyses.flatMap((card) => {
    if ('oscillator' in card && card.oscillator?.nodes.length === 2)
      return readRequests([`v(${card.oscillator.nodes.join()})`], card.where).map((request) => ({
        ...request,
        analysis: card.kind,
      }));
    if (card.kind !== 'hbz') return [];
    const { nodes } = elements.find(({ name }) => name === card.element) ?? {};
    const names = elements.map(({ name }) => name);
    if (!nodes)
      throw new InputError(card.where, `.hbz: there is no element ${card.element}${didYouMean(card.element, names)}`);
    if (nodes.length !== 2) throw new InputError(card.where, `.hbz: ${card.element} does not have two terminals`);
    return readRequests([`v(${nodes.join()})`, `i(${card.element})`], card.where).map((request) => ({
      ...request,
      analysis: 'hbz',
    }));
  });
}

/** A tuned port with no `f0=` takes the fundamental of the first `.hb`, or else the lowest drive frequency. */
function withTunedBands(elements: Element[], analyses: readonly AnalysisCard[]): Element[] {
  const isTuned = ({ type, values }: Element): boolean =>
    type === 'port' && !values.has('f0') && [...values.keys()].some((key) => key.startsWith('gamma'));
  if (!elements.some(isTuned)) return elements;
  const card = analyses.find((other) => other.kind === 'hb');
  const drives = elements.map(
    ({ values, source }) =>
      values.get('freq') ?? (source?.waveform?.shape === 'sin' ? source.waveform.values[2] : Infinity),
  );
  const f0 =
    (card?.kind === 'hb' ? (card.fundamental ?? card.tones?.[0]) : undefined) ??
    drives.reduce((a, b) => Math.min(a, b));
  return elements.map((element) =>
    isTuned(element) && f0 < Infinity ? { ...element, values: new Map(element.values).set('f0', f0) } : element,
  );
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
