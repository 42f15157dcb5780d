// The cards of R, L, C and K.
import { Fault } from '../../errors.js';
import { apply, leaf } from '../../expression/graph.js';
import { scanNumber } from '../../expression/number.js';
import type { ElementCard, ElementParts } from './element-card.js';
import { refuseExtra, splitArguments, splitFields } from '../text/fields.js';
import { followsFrequency, passiveOfFrequency } from './frequency-syntax.js';
import type { Formula, ModelCard } from '../flat/netlist.js';
import { withPassiveModel, type Passive } from './passive-models.js';

/** LTspice puts these on an element's card. They change no equation. */
const RATINGS = ['tol', 'pwr', 'v', 'irms', 'ipk', 'mfg', 'pn', 'type', 'bv_max'];
const LONG_NAMES: Readonly<Record<string, string>> = { resistance: 'r', inductance: 'l', cap: 'c', capacitance: 'c' };

/** The card's named values, with its one positional value under the name `main`. */
export function namedValues(card: ElementCard, main: string): Map<string, string> {
  const fields = card.fields.filter((field, k) => field !== 'noiseless' || card.fields[k + 1] === '=');
  const { positional, named } = splitArguments(fields, { greedy: fields[1] === '=' });
  if (fields.length < card.fields.length) named.set('noiseless', '1');
  for (const rating of RATINGS) named.delete(rating);
  refuseExtra(positional.slice(named.has(main) ? 0 : 1), card.usage);
  if (positional.length > 0) named.set(main, positional[0]);
  return named;
}

/** Rewrites `tc=a,b` as `tc1=a tc2=b`. */
function splitCoefficients(fields: string[]): void {
  const tc = fields.findIndex((field, k) => field === 'tc' && fields[k + 1] === '=');
  if (tc < 0) return;
  if (/^\(.*,.*\)$/.test(fields[tc + 2])) fields.splice(tc + 2, 1, ...splitFields(fields[tc + 2].slice(1, -1)));
  fields[tc] = 'tc1';
  if (
    /^[-+.\d{'(]/.test(fields[tc + 3] ?? '') ||
    (fields[tc + 3] && fields[tc + 3] !== 'noiseless' && fields[tc + 4] !== '=')
  )
    fields.splice(tc + 3, 0, 'tc2', '=');
}

/** Takes the model that stands before or after the value, if there is one. */
function takeModel({ fields, scope }: ElementCard): ModelCard | undefined {
  const at = fields
    .slice(0, 2)
    .findIndex(
      (name, k) =>
        fields[k + 1] !== '=' && name !== '=' && scanNumber(name, 0)?.end !== name.length && scope.model(name),
    );
  if (at >= 0) return scope.model(fields.splice(at, 1)[0]);
  const [first, second = '', third] = fields;
  if (/^[a-z]\w*$/.test(first) && /^[\d.{]/.test(second) && third !== '=')
    throw new Fault(`there is no .model ${first}${scope.adviceOn('models', first)}`);
  return undefined;
}

interface PassiveCard {
  readonly nodes: string[];
  /** The value, if it is no constant. Otherwise that is among the values. */
  readonly formula?: Formula;
  readonly values: Map<string, number>;
}

function readPassive(card: ElementCard, main: Passive, nodes: string[]): PassiveCard {
  splitCoefficients(card.fields);
  card.fields = card.fields.map((field, k) =>
    card.fields[k + 1] === '=' && LONG_NAMES[field] === main ? main : field,
  );
  const model = takeModel(card);
  const named = namedValues(card, main);
  const text = named.get(main);
  if (text === undefined && !model) throw card.incomplete('the value');
  const formula = text === undefined ? undefined : card.formula(text);
  named.delete(main);
  const given = card.numbers(named);
  const scale = given.get('scale') ?? 1;
  if (given.get('noisy') === 0) given.set('noiseless', 1);
  for (const name of ['scale', 'noisy']) given.delete(name);
  if (formula) given.set(main, formula.kind === 'constant' ? formula.value : 1);
  const values = model ? withPassiveModel(main, given, model) : given;
  const factor = scale * (values.get(main) ?? 1);
  if (!formula || formula.kind === 'constant') return { nodes, values: values.set(main, factor) };
  // Only a formula of frequency has noise. Any other keeps its temperature if it has temperature coefficients.
  const drifts = [...values].some(([name, value]) => /^tc/.test(name) && value !== 0);
  const unused = [
    main,
    ...(followsFrequency(formula) ? [] : ['noiseless']),
    ...(drifts || followsFrequency(formula) ? [] : ['temp', 'tnom', 'dtemp']),
  ];
  for (const [name, value] of values)
    if (unused.includes(name) || (/^tc/.test(name) && value === 0)) values.delete(name);
  return { nodes, values, formula: apply('mul', factor, formula) };
}

export function readResistor(card: ElementCard): ElementParts {
  const { nodes, formula, values } = readPassive(card, 'r', card.takeNodes(2));
  if (!formula) return { type: 'resistor', nodes, values };
  if (followsFrequency(formula)) return passiveOfFrequency('r', nodes, formula, values);
  const across: Formula = leaf({ kind: 'voltage', plus: nodes[0], minus: nodes[1] });
  return { type: 'bcurrent', nodes, values, formula: apply('div', across, formula) };
}

export function readInductor(card: ElementCard): ElementParts {
  const { nodes, formula, values } = readPassive(card, 'l', card.takeNodes(2));
  if (!formula) return { type: 'inductor', nodes, values };
  if (followsFrequency(formula)) return passiveOfFrequency('l', nodes, formula, values);
  throw new Fault('an inductance must be a constant; for one that varies, write Bname a b V=ddt(FLUX)');
}

export function readCapacitor(card: ElementCard): ElementParts {
  const nodes = card.takeNodes(2);
  if (card.fields[0] === 'q' && card.fields[1] === '=') return readCharge(card, nodes);
  const { formula, values } = readPassive(card, 'c', nodes);
  if (!formula) return { type: 'capacitor', nodes, values };
  if (followsFrequency(formula)) return passiveOfFrequency('c', nodes, formula, values);
  throw new Fault('a capacitance that varies does not conserve charge; give the charge as Q={...}');
}

/** In LTspice's formula for a charge, x is the voltage across it. */
function readCharge(card: ElementCard, nodes: string[]): ElementParts {
  const named = namedValues(card, 'c');
  const across: Formula = leaf({ kind: 'voltage', plus: nodes[0], minus: nodes[1] });
  const formula = card.scope.formula(named.get('q') ?? '', card.card.where, { x: across });
  named.delete('q');
  return { type: 'bcharge', nodes, formula, values: card.numbers(named) };
}

export function readCoupling(card: ElementCard): ElementParts {
  const { positional, named } = splitArguments(card.fields);
  const core = positional.slice(-2).find((name) => card.scope.model(name)?.type === 'core');
  if (core)
    throw new Fault(`the magnetic core of model ${core} is not supported; give the windings in henries, and no model`);
  if (!named.has('k')) named.set('k', positional.pop() ?? '');
  if (positional.length < 2) throw card.incomplete('an inductor or the coupling');
  return {
    type: 'coupling',
    nodes: [],
    references: positional.map((name) => card.scope.elementName(name)),
    values: card.numbers(named),
  };
}
