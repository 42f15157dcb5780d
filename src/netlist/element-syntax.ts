import { didYouMean, Fault } from '../errors.js';
import { apply, leaf } from '../expression/graph.js';
import { scanNumber } from '../expression/number.js';
import { excerpt } from '../expression/syntax.js';
import type { Card } from './cards.js';
import { readBehavioural, readControlled } from './controlled-syntax.js';
import { ElementCard, type ElementParts } from './element-card.js';
import { refuseExtra, splitArguments } from './fields.js';
import { withPassiveModel } from './model-syntax.js';
import { GROUND_NAME, type Element, type Formula } from './netlist.js';
import { readBlock, readLine } from './network-syntax.js';
import type { Scope } from './scope.js';
import { readSource } from './source-syntax.js';

interface Letter {
  readonly usage: string;
  readonly read: (card: ElementCard) => ElementParts;
}

const SOURCE_VALUES = '[dc V] [ac MAG [DEG]] [sin(...) | pulse(...) | pwl(...) | exp(...)]';

const LETTERS: Readonly<Record<string, Letter>> = {
  r: { usage: 'Rname a b ohms', read: readResistor },
  l: { usage: 'Lname a b henries', read: readInductor },
  c: { usage: 'Cname a b farads, or Cname a b Q={charge}', read: readCapacitor },
  k: { usage: 'Kname L1 L2 coupling', read: readCoupling },
  v: { usage: `Vname a b ${SOURCE_VALUES}`, read: (card) => readSource(card, 'v') },
  i: { usage: `Iname a b ${SOURCE_VALUES}`, read: (card) => readSource(card, 'i') },
  p: { usage: 'Pname a b port=N [z0=50] [dc=V] [dbm=P freq=F [phase=DEG]]', read: (card) => readSource(card, 'p') },
  e: { usage: 'Ename a b c+ c- gain', read: (card) => readControlled(card, 'e') },
  f: { usage: 'Fname a b Vsource gain', read: (card) => readControlled(card, 'f') },
  g: { usage: 'Gname a b c+ c- siemens', read: (card) => readControlled(card, 'g') },
  h: { usage: 'Hname a b Vsource ohms', read: (card) => readControlled(card, 'h') },
  b: {
    usage: 'Bname a b I={...} or V={...}',
    read: (card) =>
      card.fields.length > 3 && !card.fields.slice(0, 4).includes('=') ? readModelled(card, 3) : readBehavioural(card),
  },
  d: { usage: 'Dname anode cathode model [area]', read: (card) => readModelled(card, 2) },
  q: { usage: 'Qname collector base emitter [substrate] model [area]', read: readBipolar },
  j: { usage: 'Jname drain gate source model [area]', read: (card) => readModelled(card, 3) },
  m: { usage: 'Mname drain gate source [bulk] model [l=L] [w=W]', read: readMosfet },
  z: { usage: 'Zname drain gate source model [area]', read: (card) => readModelled(card, 3) },
  t: { usage: 'Tname a+ a- b+ b- z0=Z td=T, or f=F [nl=N] for td', read: readLine },
  s: { usage: 'Sname n1 n2 ... [ref] file=amp.s2p', read: readBlock },
  y: { usage: 'YLIN name n1+ n1- n2+ n2- ... model', read: readBlock },
};

const UNSUPPORTED: Readonly<Record<string, string>> = {
  w: 'switches',
  o: 'LTRA lines',
  u: 'U elements',
  a: 'XSPICE code models',
};

/** LTspice puts these on an element's card. They change no equation. */
const RATINGS = ['tol', 'pwr', 'v', 'irms', 'ipk', 'mfg', 'pn', 'type'];

/** Reads any element card but X. */
export function readElement(card: Card, scope: Scope): Element {
  const initial = card.head[0];
  const letter: Letter | undefined = LETTERS[initial];
  if (initial in UNSUPPORTED) throw new Fault(`${UNSUPPORTED[initial]} are not supported`);
  if (initial === 'y' && !card.head.startsWith('ylin_'))
    throw new Fault('Y elements other than YLIN are not supported');
  if (!letter || /[(){}='"]/.test(card.head))
    throw new Fault(`${excerpt(card.original)} is not an element; a comment starts with *`);
  const { values = new Map<string, number>(), ...parts } = letter.read(new ElementCard(card, scope, letter.usage));
  const multiplier = takeMultiplier(values) * (scope.instance?.multiplier ?? 1);
  return { ...parts, name: scope.elementName(card.head), letter: initial, where: card.where, values, multiplier };
}

/** Removes m= from an element's values. */
export function takeMultiplier(values: Map<string, number>): number {
  const multiplier = values.get('m') ?? 1;
  if (!(multiplier > 0)) throw new Fault(`m must be above 0, not ${multiplier}`);
  values.delete('m');
  return multiplier;
}

/** The card's named values, with its one positional value under the name `main`. */
function namedValues(card: ElementCard, main: string): Map<string, string> {
  const { positional, named } = splitArguments(card.fields, { greedy: card.fields[1] === '=' });
  for (const rating of RATINGS) named.delete(rating);
  refuseExtra(positional.slice(named.has(main) ? 0 : 1), card.usage);
  if (positional.length > 0) named.set(main, positional[0]);
  return named;
}

function takeFormula(card: ElementCard, named: Map<string, string>, name: string): Formula {
  const text = named.get(name);
  if (text === undefined) throw card.incomplete('the value');
  named.delete(name);
  return card.formula(text);
}

/** The values of an R, L or C, with those of a model that stands before or after its value. */
function passiveValues(
  card: ElementCard,
  main: 'r' | 'l' | 'c',
): { named: Map<string, string>; complete(values: Map<string, number>): Map<string, number> } {
  const { fields, scope } = card;
  const at = fields
    .slice(0, 2)
    .findIndex(
      (name, k) =>
        fields[k + 1] !== '=' && name !== '=' && scanNumber(name, 0)?.end !== name.length && scope.model(name),
    );
  const model = at < 0 ? undefined : scope.model(fields.splice(at, 1)[0]);
  const named = namedValues(card, main);
  const isValueless = model !== undefined && !named.has(main) && model.type === main && model.values.size > 0;
  if (isValueless) named.set(main, '1');
  return { named, complete: (values) => (model ? withPassiveModel(main, values, model, isValueless) : values) };
}

function readResistor(card: ElementCard): ElementParts {
  const nodes = card.takeNodes(2);
  const tc = card.fields.indexOf('tc');
  if (tc >= 0 && card.fields[tc + 1] === '=') {
    card.fields[tc] = 'tc1';
    if (card.fields[tc + 3] && card.fields[tc + 4] !== '=') card.fields.splice(tc + 3, 0, 'tc2', '=');
  }
  const { named, complete } = passiveValues(card, 'r');
  const ohms = takeFormula(card, named, 'r');
  const values = card.numbers(named);
  if (ohms.kind === 'constant') return { type: 'resistor', nodes, values: complete(values.set('r', ohms.value)) };
  if (complete(new Map([['r', 1]])).get('r') !== 1) throw new Fault('a resistance that varies cannot have a model');
  const across: Formula = leaf({ kind: 'voltage', plus: nodes[0], minus: nodes[1] });
  return { type: 'bcurrent', nodes, values, formula: apply('div', across, ohms) };
}

function readInductor(card: ElementCard): ElementParts {
  const nodes = card.takeNodes(2);
  const { named, complete } = passiveValues(card, 'l');
  if (!named.has('l')) throw card.incomplete('the value');
  return { type: 'inductor', nodes, values: complete(card.numbers(named)) };
}

function readCapacitor(card: ElementCard): ElementParts {
  const nodes = card.takeNodes(2);
  const { named, complete } = passiveValues(card, 'c');
  if (named.has('q'))
    return { type: 'bcharge', nodes, formula: takeFormula(card, named, 'q'), values: card.numbers(named) };
  const farads = takeFormula(card, named, 'c');
  if (farads.kind !== 'constant')
    throw new Fault('a capacitance that varies does not conserve charge; give the charge as Q={...}');
  return { type: 'capacitor', nodes, values: complete(card.numbers(named).set('c', farads.value)) };
}

function readCoupling(card: ElementCard): ElementParts {
  const { positional, named } = splitArguments(card.fields);
  if (!named.has('k')) named.set('k', positional.pop() ?? '');
  if (positional.length < 2) throw card.incomplete('an inductor or the coupling');
  return {
    type: 'coupling',
    nodes: [],
    references: positional.map((name) => card.scope.elementName(name)),
    values: card.numbers(named),
  };
}

/** The substrate is ground unless a fourth node stands before the model. PSpice puts that node in square brackets. */
function readBipolar(card: ElementCard): ElementParts {
  const [fourth, fifth] = card.fields.slice(3);
  if (fourth !== undefined && card.scope.model(fourth)?.type === 'scr') return readModelled(card, 3);
  const hasSubstrate = fifth !== undefined && card.scope.model(fifth) !== undefined;
  if (hasSubstrate) card.fields[3] = fourth.replace(/^\[(.+)\]$/, '$1');
  else if (fourth !== undefined) card.fields.splice(3, 0, GROUND_NAME);
  return readModelled(card, 4);
}

/** With three nodes, the bulk is the source. */
function readMosfet(card: ElementCard): ElementParts {
  const [fourth, fifth] = card.fields.slice(3);
  if (fourth !== undefined && card.scope.model(fourth) && !(fifth && card.scope.model(fifth)))
    card.fields.splice(3, 0, card.fields[2]);
  return readModelled(card, 4);
}

function readModelled(card: ElementCard, terminalCount: number): ElementParts {
  const nodes = card.takeNodes(terminalCount);
  const name = card.take('the model');
  const model = card.scope.model(name);
  if (!model) throw new Fault(`there is no .model ${name}${didYouMean(name, card.scope.visibleNames('models'))}`);
  if (card.fields.includes('ic')) throw new Fault('ic= on this element is not supported; use .ic');
  // `off` is a hint for the first Newton step in SPICE, and changes no solution.
  card.fields = card.fields.filter((field) => field !== 'off');
  return { type: model.type, nodes, model, values: card.numbers(namedValues(card, 'area')) };
}
