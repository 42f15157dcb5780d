// The cards that name a model: D, Q, J, M and Z.
import { Fault } from '../../errors.js';
import type { ElementCard, ElementParts } from './element-card.js';
import { GROUND_NAME, type ModelCard } from '../flat/netlist.js';
import { namedValues } from './passive-syntax.js';

/** The number of fields before the first name=value. */
function positionalCount({ fields }: ElementCard): number {
  return fields.includes('=') ? fields.indexOf('=') - 1 : fields.length;
}

/** Whether a fourth node stands before the model. If neither word is a model, the form of the second word decides. */
function hasFourthNode(card: ElementCard): boolean {
  const [fourth, fifth] = card.fields.slice(3, positionalCount(card));
  if (fifth === undefined) return false;
  if (card.scope.model(fifth)) return true;
  return !card.scope.model(fourth) && !/^(off|\{.*\}|[\d.]+(e[-+]?\d+)?[kmu]?)$/.test(fifth);
}

/** The last field before any name=value that names a model, after three nodes or more. */
function findModel(card: ElementCard): { model?: ModelCard; nodeCount: number } {
  const fields = card.fields.slice(0, positionalCount(card));
  const nodeCount = fields.findLastIndex((field, k) => k >= 3 && card.scope.model(field));
  return { model: nodeCount < 0 ? undefined : card.scope.model(fields[nodeCount]), nodeCount };
}

/** An Angelov HEMT may have a thermal node. */
export function readMesfet(card: ElementCard): ElementParts {
  const { model, nodeCount } = findModel(card);
  return readModelled(card, model?.type === 'angelov' && nodeCount === 4 ? 4 : 3);
}

/** The substrate is ground unless a fourth node stands before the model. PSpice puts that node in square brackets. */
export function readBipolar(card: ElementCard): ElementParts {
  const [fourth] = card.fields.slice(3);
  if (fourth !== undefined && card.scope.model(fourth)?.type === 'scr') return readModelled(card, 3);
  const { model, nodeCount } = findModel(card);
  if (model?.type.endsWith('vbic')) {
    // Xyce's level 11 has no substrate, so its fourth node is the thermal one.
    if (nodeCount === 4 && model.values.get('level')?.() === 11) card.fields.splice(3, 0, GROUND_NAME);
    if (findModel(card).nodeCount === 5) return readModelled(card, 5);
  }
  if (hasFourthNode(card)) card.fields[3] = fourth.replace(/^\[(.+)\]$/, '$1');
  else if (fourth !== undefined) card.fields.splice(3, 0, GROUND_NAME);
  return readModelled(card, 4);
}

/** With three nodes, the bulk is the source. */
export function readMosfet(card: ElementCard): ElementParts {
  if (card.fields.length > 3 && !hasFourthNode(card)) card.fields.splice(3, 0, card.fields[2]);
  // Up to ngspice 31, a VDMOS's multiplier was called mu.
  card.fields = card.fields.map((field, k) => (field === 'mu' && card.fields[k + 1] === '=' ? 'm' : field));
  return readModelled(card, 4);
}

/** SPICE uses `ic=vbe,vce` only to start Newton at the first step of a transient with uic. */
function dropInitialVoltages({ fields, scope, card }: ElementCard): void {
  const at = fields.findIndex((field, k) => field === 'ic' && fields[k + 1] === '=');
  if (at < 0) return;
  const next = fields.indexOf('=', at + 2);
  fields.splice(at, next < 0 ? Infinity : next - 1 - at);
  scope.surroundings.warn(
    card.where,
    `${scope.elementName(card.head)}: ic= on a semiconductor is not applied; give its nodes' voltages with .ic`,
  );
}

export function readModelled(card: ElementCard, terminalCount: number): ElementParts {
  const nodes = card.takeNodes(terminalCount);
  const name = card.take('the model');
  const model = card.scope.model(name);
  if (!model) {
    // A thermal or fifth node precedes the model. The model is read first, so that an unsupported one is refused by
    // name.
    const later = card.fields.slice(0, positionalCount(card)).find((word) => card.scope.model(word));
    if (later)
      throw new Fault(
        `there are too many nodes before model ${later}, and only VBIC and Angelov models have a thermal node; write ${card.usage}`,
      );
    // A process kit has one card for each range of sizes, named nch.1 and so on. Reading one reports its level, if that
    // is unsupported.
    const bin = card.scope.visibleNames('models').find((other) => other.startsWith(`${name}.`));
    if (bin && card.scope.model(bin))
      throw new Fault(`model ${name} is binned by size, which is not supported; name one bin, such as ${bin}`);
    throw new Fault(`there is no .model ${name}${card.scope.adviceOn('models', name)}`);
  }
  // `off` is a hint for the first Newton step in SPICE, and changes no solution.
  card.fields = card.fields.filter((field) => field !== 'off');
  dropInitialVoltages(card);
  return { type: model.type, nodes, model, values: card.numbers(namedValues(card, 'area')) };
}
