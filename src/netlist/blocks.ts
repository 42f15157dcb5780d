import { atLine, Fault, InputError, type Location, type Warn } from '../errors.js';
import { excerpt, parseExpression, type Syntax } from '../expression/syntax.js';
import type { Card } from './cards.js';
import { conditionOf } from './conditions.js';
import { refuseExtra, splitArguments, splitFields } from './fields.js';

export interface Definition {
  readonly where: Location;
  readonly text: string;
}

/** The top level of a netlist or the inside of a `.subckt`, sorted by kind of card. Nothing is evaluated yet. */
export interface Block {
  readonly name: string;
  readonly where: Location;
  readonly terminals: string[];
  readonly parameters: Map<string, Definition>;
  readonly functions: Map<string, { readonly parameters: readonly string[]; readonly body: Syntax }>;
  readonly models: Map<string, Card>;
  readonly subcircuits: Map<string, Block>;
  readonly elements: Card[];
  readonly directives: Card[];
  /** What is wrong with a `.model NAME` or a `.subckt NAME` in it. A library may have faults in parts that are not used. */
  readonly faults: Map<string, InputError>;
}

const IDENTIFIER = /^[a-z_][a-z0-9_]*$/;

export function sortIntoBlocks(cards: readonly Card[], file: string, warn: Warn): Block {
  const open = [emptyBlock('', { file })];
  let conditions = 0;
  for (const card of cards) {
    const { head, where } = card;
    const block = open[open.length - 1];
    const condition = conditionOf(card);
    conditions += Number(condition === '.if') - Number(condition === '.endif');
    try {
      atLine(where, head[0] === '.' ? head : '', () => {
        if (head[0] !== '.' || condition) block.elements.push(card);
        else if (head === '.ends') {
          if (open.length === 1) throw new Fault('there is no .subckt to end');
          open.pop();
        } else if (head === '.subckt') openSubcircuit(card, open, warn);
        else if (conditions > 0)
          throw new Fault('only elements are supported between .if and .endif; is an .endif missing?');
        else if (head === '.param' || head === '.params') {
          const { positional, named } = splitArguments(splitFields(card.text).slice(1), { greedy: true });
          refuseExtra(positional, '.param name=value');
          defineParameters(block, named, where, warn);
        } else if (head === '.func') defineFunction(block, card.text.slice(6));
        else if (head === '.model') defineModel(block, card);
        else if (open.length === 1) block.directives.push(card);
        else throw new Fault(`this is not supported inside .subckt ${block.name}`);
      });
    } catch (error) {
      if (!(error instanceof InputError) || open.length === 1) throw error;
      const [parent, own] = open.slice(-2);
      if (!parent.faults.has(`.subckt ${own.name}`)) parent.faults.set(`.subckt ${own.name}`, error);
    }
  }
  const last = open[open.length - 1];
  if (open.length > 1) throw new InputError(last.where, `.subckt ${last.name} has no .ends`);
  return last;
}

/** The fields of a `.subckt` or an X card after its first, without the optional word `params:`. */
export function subcircuitFields(card: Card): string[] {
  return splitFields(card.text.replace(/ params ?:/, ' '))
    .slice(1)
    .flatMap((field, k) => (k < 2 && /^\(.*\)$/.test(field) ? splitFields(field.slice(1, -1)) : [field]));
}

function emptyBlock(name: string, where: Location): Block {
  return {
    name,
    where,
    terminals: [],
    faults: new Map(),
    parameters: new Map(),
    functions: new Map(),
    models: new Map(),
    subcircuits: new Map(),
    elements: [],
    directives: [],
  };
}

function openSubcircuit(card: Card, open: Block[], warn: Warn): void {
  const [name, ...fields] = subcircuitFields(card);
  if (!name || name === '=') throw new Fault('it needs a name');
  const parent = open[open.length - 1];
  const earlier = parent.subcircuits.get(name)?.where;
  const block = emptyBlock(name, card.where);
  parent.subcircuits.set(name, block);
  open.push(block);
  // The same card comes twice when two files include one library.
  if (earlier && (earlier.file !== card.where.file || earlier.line !== card.where.line))
    throw new Fault(`${name} is already defined at ${earlier.file}:${earlier.line}`);
  if (/ (optional|text) ?:/.test(card.text)) throw new Fault('optional nodes and text parameters are not supported');
  const { positional, named } = splitArguments(fields, { greedy: true });
  const seen = new Set<string>();
  for (const terminal of positional) {
    if (seen.has(terminal)) throw new Fault(`terminal ${terminal} is listed twice`);
    seen.add(terminal);
    block.terminals.push(terminal);
  }
  defineParameters(block, named, card.where, warn);
}

function defineParameters(block: Block, named: ReadonlyMap<string, string>, where: Location, warn: Warn): void {
  for (const [name, text] of named) {
    if (/^\w+\(.*\)$/.test(name)) {
      defineFunction(block, `${name} ${text}`);
      continue;
    }
    if (!IDENTIFIER.test(name)) throw new Fault(`${excerpt(name)} is not a name for a parameter`);
    const earlier = block.parameters.get(name);
    if (earlier && earlier.text !== text)
      warn(where, `parameter ${name} is defined again; this value replaces ${earlier.text} everywhere`);
    block.parameters.set(name, { where, text });
  }
}

function defineFunction(block: Block, text: string): void {
  const match = /^([a-z_]\w*) ?\(([^()]*)\) ?=?(.+)$/.exec(text);
  const parameters = match?.[2].split(/[ ,]+/).filter(Boolean) ?? [];
  if (!match || !parameters.every((name) => IDENTIFIER.test(name)))
    throw new Fault('write .func name(a, b) {expression}');
  block.functions.set(match[1], { parameters, body: parseExpression(match[3]) });
}

function defineModel(block: Block, card: Card): void {
  const [, name, type] = splitFields(card.text);
  if (!type) throw new Fault('write .model name type(parameter=value ...)');
  const earlier = block.models.get(name);
  if (earlier && (earlier.text !== card.text || earlier.file !== card.file))
    block.faults.set(
      `.model ${name}`,
      new InputError(card.where, `.model: ${name} is already defined at ${earlier.where.file}:${earlier.where.line}`),
    );
  block.models.set(name, card);
}
