import { atLine, Fault, InputError, type Location, type Warn } from '../../errors.js';
import { excerpt, parseExpression, type Syntax } from '../../expression/syntax.js';
import type { FaultLog } from '../../fault-log.js';
import type { Model } from '../../verilog-a/compile.js';
import type { Card } from '../text/cards.js';
import { conditionOf } from './conditions.js';
import { refuseExtra, splitArguments, splitFields, withEqualsSigns } from '../text/fields.js';
import { modelsIn } from '../text/verilog-files.js';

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
  /** By their names in lower case. The top level holds them all, wherever their `.hdl` cards stand. */
  readonly modules: Map<string, Model>;
  /** With the `.if` cards, and the models between them. */
  readonly elements: Card[];
  readonly directives: Card[];
  /** The block's first fault. It is reported only if the block is used. */
  fault?: InputError;
  /** The card that defines each `.model NAME` and `.subckt NAME` in it. */
  readonly definitions: Map<string, Card>;
  /** The names among those that the netlist itself defines twice. */
  readonly faults: Map<string, InputError>;
  /** Where a library defines such a name a second time. */
  readonly twins: Map<string, Location>;
  /** PSpice's optional terminals, which follow the others, with the node that each takes if it is left out. */
  readonly optionalTerminals: Map<string, string>;
}

const IDENTIFIER = /^[a-z_][a-z0-9_]*$/;

export function sortIntoBlocks(cards: readonly Card[], file: string, warn: Warn, faults: FaultLog): Block {
  const open = [emptyBlock('', { file })];
  let conditions = 0;
  for (const card of cards) {
    const { head, where } = card;
    const block = open[open.length - 1];
    const condition = conditionOf(card);
    conditions += Number(condition === '.if') - Number(condition === '.endif');
    try {
      atLine(where, head[0] === '.' ? head : '', () => {
        if (card.verilog) defineModules(open[0], modelsIn(card.verilog));
        else if (head[0] !== '.' || condition || (head === '.model' && conditions > 0)) block.elements.push(card);
        else if (head === '.ends') {
          if (open.length === 1) throw new Fault('there is no .subckt to end');
          open.pop();
        } else if (head === '.subckt') openSubcircuit(card, open, warn);
        else if (conditions > 0)
          throw new Fault('only elements and models are supported between .if and .endif; is an .endif missing?');
        else if (head === '.param') {
          const fields = withEqualsSigns(splitFields(card.text).slice(1), () => true);
          const { positional, named } = splitArguments(fields, { greedy: true, lastWins: true });
          refuseExtra(positional, '.param name=value');
          defineParameters(block, named, card, warn);
        } else if (head === '.func') defineFunction(block, card.text.slice(6));
        else if (head === '.model') defineModel(block, card);
        else (head === '.global' ? open[0] : block).directives.push(card);
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const own = open[open.length - 1];
      if (open.length > 1) own.fault ??= error;
      else if (card.isFromLibrary) warn(where, `${error.reason}; the card is skipped`);
      else faults.add(error);
    }
  }
  const last = open[open.length - 1];
  if (open.length > 1) {
    faults.add(new InputError(last.where, `.subckt ${last.name} has no .ends`));
    faults.throwIfAny();
  }
  return last;
}

/** The fields of a `.subckt` or an X card after its first, without the optional word `params:`. */
export function subcircuitFields(card: Card): string[] {
  return splitFields(card.text.replace(/ params? ?:/, ' '))
    .slice(1)
    .flatMap((field, k) => (k < 2 && /^\(.*\)$/.test(field) ? splitFields(field.slice(1, -1)) : [field]));
}

function emptyBlock(name: string, where: Location): Block {
  return {
    name,
    where,
    terminals: [],
    optionalTerminals: new Map(),
    definitions: new Map(),
    faults: new Map(),
    twins: new Map(),
    parameters: new Map(),
    functions: new Map(),
    models: new Map(),
    subcircuits: new Map(),
    modules: new Map(),
    elements: [],
    directives: [],
  };
}

/**
 * Whether a card's definition is the one to use. The netlist's own overrides a library's, and between libraries the
 * first wins. The same text may come twice, as when two files include one library.
 */
function claim(block: Block, key: string, card: Card): boolean {
  const earlier = block.definitions.get(key);
  if (!earlier || (earlier.isFromLibrary && !card.isFromLibrary)) {
    block.definitions.set(key, card);
    block.twins.delete(key);
    return true;
  }
  const { file, line } = earlier.where;
  const isRepeat =
    (file === card.where.file && line === card.where.line) ||
    (card.head === '.model' && earlier.text === card.text && earlier.file === card.file);
  if (isRepeat) return false;
  if (!card.isFromLibrary)
    block.faults.set(
      key,
      new InputError(card.where, `${key.replace(' ', ': ')} is already defined at ${file}:${line}`),
    );
  else if (earlier.isFromLibrary) block.twins.set(key, card.where);
  return false;
}

function openSubcircuit(card: Card, open: Block[], warn: Warn): void {
  const [declared, optional = ''] = card.text.split(/ optional ?:(.*?)(?= params ?:| text ?:|$)/, 2);
  const rest = card.text
    .slice(declared.length)
    .replace(/^ optional ?:/, '')
    .slice(optional.length);
  const [name = '', ...fields] = subcircuitFields({ ...card, text: declared + rest });
  const parent = open[open.length - 1];
  const block = emptyBlock(name, card.where);
  if (claim(parent, `.subckt ${name}`, card)) parent.subcircuits.set(name, block);
  if (card.isUnclosed) {
    block.fault = new InputError(card.where, `.subckt ${name} has no .ends`);
    if (!card.isFromLibrary) warn(card.where, `.subckt ${name} has no elements and no .ends, and is skipped`);
    return;
  }
  open.push(block);
  if (!name || name === '=') throw new Fault('it needs a name');
  if (/ text ?:/.test(card.text)) throw new Fault('text parameters are not supported');
  const { positional, named } = splitArguments(fields, { greedy: true, lastWins: true });
  for (const [terminal, node] of splitArguments(splitFields(optional)).named)
    block.optionalTerminals.set(terminal, node);
  for (const terminal of positional) block.terminals.push(terminal);
  defineParameters(block, named, card, warn);
}

function defineParameters(
  block: Block,
  named: ReadonlyMap<string, string>,
  { where, isFromLibrary }: Card,
  warn: Warn,
): void {
  for (const [name, text] of named) {
    if (/^\w+\(.*\)$/.test(name)) {
      defineFunction(block, `${name} ${text}`);
      continue;
    }
    if (!IDENTIFIER.test(name)) throw new Fault(`${excerpt(name)} is not a name for a parameter`);
    const earlier = block.parameters.get(name);
    if (earlier && earlier.text !== text && !(isFromLibrary && block.name))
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

/** A file may be loaded twice, as by two libraries of one kit. */
function defineModules({ modules }: Block, models: readonly Model[]): void {
  for (const model of models) {
    const name = model.name.toLowerCase();
    const earlier = modules.get(name) ?? model;
    const { file, line } = earlier.module.at.where;
    if (earlier !== model) throw new Fault(`module ${model.name} is already defined at ${file}:${line}`);
    modules.set(name, model);
  }
}

function defineModel(block: Block, card: Card): void {
  const [, name, type] = card.text.split(/[ ,]+/, 3);
  if (!type) throw new Fault('write .model name type(parameter=value ...)');
  if (claim(block, `.model ${name}`, card)) block.models.set(name, card);
}
