import { Fault } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import type { Card } from '../text/cards.js';
import { readBehavioural, readControlled } from './controlled-syntax.js';
import { ElementCard, type ElementParts } from './element-card.js';
import { withTransfers } from './frequency-syntax.js';
import type { Element } from '../flat/netlist.js';
import { readModuleInstance } from './module-syntax.js';
import { readBlock, readLine, readLumpedLine, readModelledLine } from './network-syntax.js';
import { readCapacitor, readCoupling, readInductor, readResistor } from './passive-syntax.js';
import type { Scope } from '../scopes/scope.js';
import { readBipolar, readMesfet, readModelled, readMosfet } from './semiconductor-syntax.js';
import { readSource } from './source-syntax.js';
import { isSwitch, readSwitch } from './switch-syntax.js';
import { refuseUnsupported } from './unsupported-elements.js';

interface Letter {
  readonly usage: string;
  readonly read: (card: ElementCard) => ElementParts;
}

const SOURCE_VALUES = '[dc V] [ac MAG [DEG]] [sin(...) | pulse(...) | pwl(...) | exp(...) | sffm(...) | am(...)]';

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
  n: { usage: 'Nname node... model [parameter=value ...]', read: readModuleInstance },
  z: { usage: 'Zname drain gate source model [area]', read: readMesfet },
  t: { usage: 'Tname a+ a- b+ b- z0=Z td=T, or f=F [nl=N] for td', read: readLine },
  o: { usage: 'Oname a+ a- b+ b- model', read: (card) => readModelledLine(card, 4) },
  u: { usage: 'Uname a b common model l=LENGTH', read: (card) => readModelledLine(card, 3) },
  s: {
    usage: 'Sname a b c+ c- model for a switch, or Sname n1 n2 ... [ref] file=amp.s2p',
    read: (card) => (isSwitch(card) ? readSwitch(card) : readBlock(card)),
  },
  w: { usage: 'Wname a b Vsource model [on|off]', read: readSwitch },
  y: {
    usage: 'YLIN name n1+ n1- n2+ n2- ... model, YTRANSLINE name a b model len=LENGTH, or Yname a+ a- b+ b- model',
    read: (card) => {
      const { head } = card.card;
      if (head.startsWith('ylin_')) return readBlock(card);
      return head.startsWith('ytransline_') ? readLumpedLine(card) : readModelledLine(card, 4);
    },
  },
};

/** Reads any element card but X. */
export function readElement(card: Card, scope: Scope): Element {
  const initial = card.head[0];
  const letter: Letter | undefined = LETTERS[initial];
  refuseUnsupported(card, scope);
  if (!letter || /[(){}='"]/.test(card.head))
    throw new Fault(`${excerpt(card.original)} is not an element; a comment starts with *`);
  const { values = new Map<string, number>(), ...parts } = withTransfers(
    letter.read(new ElementCard(card, scope, letter.usage)),
  );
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
