import { atLine, didYouMean, Fault, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { subcircuitFields, type Block } from './blocks.js';
import type { Card } from './cards.js';
import { chosenElements, conditionOf } from './conditions.js';
import { readElement, takeMultiplier } from './element-syntax.js';
import { splitArguments } from './fields.js';
import type { Element } from './netlist.js';
import { Scope } from './scope.js';

/** The elements of a scope and of every subcircuit under it. */
export function expandElements(top: Scope): Element[] {
  const elements: Element[] = [];
  const names = new Map<string, Card>();
  const expand = (scope: Scope, path: readonly Block[]): void => {
    for (const card of chosenElements(scope)) {
      const name = scope.elementName(card.head);
      const earlier = names.get(name)?.where;
      if (earlier)
        throw new InputError(card.where, `the name ${name} is already used at ${earlier.file}:${earlier.line}`);
      if (names.size === LIMITS.elements) throw tooMany(card);
      names.set(name, card);
      atLine(card.where, /^[a-z]\S{0,80}$/.test(card.head) ? name : '', () => {
        if (card.head[0] !== 'x') return void elements.push(readElement(card, scope));
        const inner = instantiate(card, scope);
        if (path.includes(inner.block)) throw new Fault(`subcircuit ${inner.block.name} contains itself`);
        if (path.length > LIMITS.nesting) throw new Fault(`subcircuits are nested over ${LIMITS.nesting} deep`);
        expand(inner, [...path, inner.block]);
      });
    }
  };
  leastSize([top.block], new Map());
  expand(top, []);
  return elements;
}

/** Counts the cards that a block is sure to expand to, and refuses too many. `chain` is the block, then those it is defined in. */
function leastSize(chain: readonly Block[], known: Map<Block, number>, depth = 0): number {
  const [block] = chain;
  const counted = known.get(block);
  if (counted !== undefined || depth > LIMITS.nesting) return counted ?? 0;
  known.set(block, 0);
  let [size, conditions] = [0, 0];
  for (const card of block.elements) {
    const condition = conditionOf(card);
    conditions += Number(condition === '.if') - Number(condition === '.endif');
    if (condition || conditions > 0) continue;
    const name =
      card.head[0] === 'x' &&
      atLine(card.where, card.head.slice(0, 80), () =>
        splitArguments(subcircuitFields(card), { greedy: true }).positional.at(-1),
      );
    const at = name ? chain.findIndex(({ subcircuits }) => subcircuits.has(name)) : -1;
    const inner = name && chain[at]?.subcircuits.get(name);
    size += 1 + (inner ? leastSize([inner, ...chain.slice(at)], known, depth + 1) : 0);
    if (size > LIMITS.elements) throw tooMany(card);
  }
  known.set(block, size);
  return size;
}

function tooMany({ where }: Card): InputError {
  return new InputError(where, `the circuit expands to over ${LIMITS.elements} elements`);
}

function instantiate(card: Card, caller: Scope): Scope {
  const { positional: nodes, named } = splitArguments(subcircuitFields(card), { greedy: true });
  const name = nodes.pop();
  if (name === undefined) throw new Fault('write Xname node... subcircuit [parameter=value ...]');
  const found = caller.subcircuit(name);
  if (!found) throw new Fault(`there is no .subckt ${name}${didYouMean(name, caller.visibleNames('subcircuits'))}`);
  const [block, definer] = found;
  if (nodes.length !== block.terminals.length) {
    throw new Fault(
      `subcircuit ${name} has ${block.terminals.length} terminals (${block.terminals.join(' ')}), but ${nodes.length} nodes are given`,
    );
  }

  const given = new Map([...named].map(([parameter, text]) => [parameter, caller.number(text, card.where)]));
  const multiplier = (block.parameters.has('m') ? 1 : takeMultiplier(given)) * (caller.instance?.multiplier ?? 1);
  for (const parameter of given.keys()) {
    if (!block.parameters.has(parameter))
      throw new Fault(
        `subcircuit ${name} has no parameter ${parameter}${didYouMean(parameter, block.parameters.keys())}`,
      );
  }
  const prefix = `${caller.elementName(card.head)}.`;
  const { step, instanceValues } = caller.surroundings;
  for (const parameter of block.parameters.keys()) {
    if (!(`${prefix}${parameter}` in step)) continue;
    instanceValues.add(`${prefix}${parameter}`);
    if (!Number.isNaN(step[`${prefix}${parameter}`])) given.set(parameter, step[`${prefix}${parameter}`]);
  }
  const connections = new Map(block.terminals.map((terminal, k) => [terminal, caller.nodeName(nodes[k])]));
  return new Scope(block, caller.surroundings, given, {
    caller,
    definer,
    prefix,
    connections,
    multiplier,
  });
}
