// A file's disciplines and modules, with their declarations.
import { errorAt, type Token } from '../preprocessor/tokens.js';
import { Cursor } from './cursor.js';
import { parseExpression, parseOperands } from './expressions.js';
import { parseAttributes, parseStatement, parseVariables, VARIABLE_TYPES } from './statements.js';
import type {
  Attributes,
  Declaration,
  Discipline,
  FileSyntax,
  FunctionDeclaration,
  ModuleSyntax,
  Range,
} from './tree.js';

const DIRECTIONS = ['input', 'output', 'inout'];
const UNSUPPORTED = ['paramset', 'connectmodule', 'connectrules', 'generate', 'defparam', 'specify', 'task'];
const DIGITAL = ['always', 'initial', 'assign', 'wire', 'reg', 'wreal', 'function', 'primitive'];

export function parse(tokens: readonly Token[]): FileSyntax {
  const cursor = new Cursor(tokens);
  const accessOf = new Map<string, string | undefined>();
  const disciplines = new Map<string, Discipline>();
  const modules: ModuleSyntax[] = [];
  while (cursor.peek().kind !== 'end') {
    parseAttributes(cursor);
    refuseOthers(cursor);
    if (cursor.accept('module') || cursor.accept('macromodule')) modules.push(parseModule(cursor));
    else if (cursor.accept('nature')) {
      const { name, settings } = parseSettings(cursor, 'endnature');
      accessOf.set(name, settings.get('access') ?? accessOf.get(settings.get(':') ?? ''));
    } else if (cursor.accept('discipline')) {
      const { name, settings } = parseSettings(cursor, 'enddiscipline');
      const [potential, flow] = ['potential', 'flow'].map((key) => accessOf.get(settings.get(key) ?? ''));
      disciplines.set(name, { potential, flow });
    } else if (!cursor.accept(';')) throw cursor.unexpected('a module');
  }
  return { disciplines, modules };
}

function refuseOthers(cursor: Cursor): void {
  const at = cursor.peek();
  if (cursor.isAny(UNSUPPORTED)) throw errorAt(at, `${at.text} is not supported`);
  if (cursor.isAny(DIGITAL)) throw errorAt(at, `${at.text} belongs to digital Verilog, which is not supported`);
  cursor.refuse('string', 'string variables');
}

/** A nature or a discipline: the first word of each of its lines, and the word that it is set to. */
function parseSettings(cursor: Cursor, end: string): { name: string; settings: Map<string, string> } {
  const { text: name } = cursor.name();
  const settings = new Map<string, string>();
  while (!cursor.accept(end)) {
    if (cursor.peek().kind === 'end') throw cursor.unexpected(end);
    const { text: key } = cursor.take();
    if (key === ';') continue;
    cursor.accept('=');
    if (cursor.peek().kind === 'name') settings.set(key, cursor.take().text);
    while (key !== ':' && !cursor.isAny([';', end, ''])) cursor.take();
  }
  return { name, settings };
}

function parseModule(cursor: Cursor): ModuleSyntax {
  const module: ModuleSyntax = {
    at: cursor.name("the module's name"),
    ...{ ports: [], nodes: [], branches: [], parameters: [], aliases: [], variables: [], functions: [], analog: [] },
  };
  if (cursor.accept('(') && !cursor.accept(')')) {
    let discipline: Token | undefined;
    cursor.list(() => {
      if (cursor.isAny(DIRECTIONS)) discipline = disciplineAfterDirection(cursor);
      const at = cursor.name('a port');
      module.ports.push(at);
      if (discipline) module.nodes.push({ at, discipline });
    });
    cursor.expect(')');
  }
  parseAttributes(cursor);
  cursor.expect(';');
  while (!cursor.accept('endmodule')) parseItem(cursor, module);
  return module;
}

function disciplineAfterDirection(cursor: Cursor): Token | undefined {
  cursor.take();
  const discipline = cursor.peek(1).kind === 'name' ? cursor.name() : undefined;
  cursor.refuse('[', 'arrays of nodes');
  return discipline;
}

function parseItem(cursor: Cursor, module: ModuleSyntax): void {
  const attributes = parseAttributes(cursor);
  refuseOthers(cursor);
  const at = cursor.peek();
  if (cursor.isAny(VARIABLE_TYPES))
    for (const variable of parseVariables(cursor, attributes)) module.variables.push(variable);
  else if (cursor.accept('analog')) {
    if (cursor.accept('function')) module.functions.push(parseFunction(cursor));
    else if (cursor.accept('initial')) module.analog.push({ kind: 'initial', at, body: parseStatement(cursor) });
    else module.analog.push(parseStatement(cursor));
  } else if (!cursor.accept(';')) {
    if (cursor.isAny(['parameter', 'localparam'])) parseParameters(cursor, module, attributes);
    else if (cursor.accept('aliasparam')) {
      const alias = cursor.name();
      cursor.expect('=');
      module.aliases.push({ at: alias, target: cursor.name() });
    } else if (cursor.accept('branch')) {
      const ends = parseOperands(cursor);
      cursor.list(() => module.branches.push({ at: cursor.name(), ends }));
    } else parseNodes(cursor, module);
    parseAttributes(cursor);
    cursor.expect(';');
  }
}

function parseNodes(cursor: Cursor, module: ModuleSyntax): void {
  if (cursor.is('#', 1) || (cursor.peek(1).kind === 'name' && cursor.is('(', 2)))
    throw errorAt(
      cursor.peek(),
      `an instance of another module, here ${cursor.peek().text}, is not supported; use a .subckt`,
    );
  const discipline = cursor.isAny(DIRECTIONS)
    ? disciplineAfterDirection(cursor)
    : cursor.name('a declaration or endmodule');
  if (discipline?.text === 'ground' && cursor.peek(1).kind === 'name') cursor.take();
  cursor.refuse('[', 'arrays of nodes');
  for (const at of cursor.list(() => cursor.name('a node'))) if (discipline) module.nodes.push({ at, discipline });
  cursor.refuse('[', 'arrays of nodes');
}

function parseType(cursor: Cursor): Declaration['type'] {
  return cursor.accept('real') ? 'real' : cursor.accept('integer') ? 'integer' : undefined;
}

function parseParameters(cursor: Cursor, module: ModuleSyntax, attributes: Attributes): void {
  const isLocal = cursor.take().text === 'localparam';
  cursor.refuse('string', 'string parameters');
  const type = parseType(cursor);
  cursor.list(() => {
    const at = cursor.name();
    cursor.refuse('[', 'arrays');
    cursor.expect('=');
    const value = parseExpression(cursor);
    const ranges: Range[] = [];
    while (cursor.isAny(['from', 'exclude'])) ranges.push(parseRange(cursor));
    module.parameters.push({
      at,
      type,
      value,
      isLocal,
      ranges,
      attributes: { ...attributes, ...parseAttributes(cursor) },
    });
  });
}

function parseRange(cursor: Cursor): Range {
  const isExcluded = cursor.take().text === 'exclude';
  const opening = cursor.isAny(['(', '[']) ? cursor.take().text : undefined;
  const low = parseExpression(cursor);
  if (isExcluded && (!opening || cursor.accept(')')))
    return { isExcluded, low, high: low, hasLow: true, hasHigh: true };
  cursor.expect(':');
  const high = parseExpression(cursor);
  const hasHigh = cursor.accept(']');
  if (!hasHigh) cursor.expect(')');
  return { isExcluded, low, high, hasLow: opening === '[', hasHigh };
}

function parseFunction(cursor: Cursor): FunctionDeclaration {
  const type = parseType(cursor) ?? 'real';
  const at = cursor.name("the function's name");
  cursor.expect(';');
  const given: { at: Token; direction: string }[] = [];
  const variables: Declaration[] = [];
  for (;;) {
    const attributes = parseAttributes(cursor);
    if (cursor.isAny(VARIABLE_TYPES))
      for (const variable of parseVariables(cursor, attributes)) variables.push(variable);
    else if (cursor.isAny(DIRECTIONS)) {
      const direction = cursor.take().text;
      const own = parseType(cursor);
      cursor.refuse('[', 'arrays');
      for (const name of cursor.list(() => cursor.name())) {
        given.push({ at: name, direction });
        if (own) variables.push({ at: name, type: own, attributes });
      }
      cursor.expect(';');
    } else break;
  }
  const body = [];
  do body.push(parseStatement(cursor));
  while (!cursor.accept('endfunction'));
  return { at, type, attributes: {}, arguments: given, variables, body: { kind: 'block', at, variables: [], body } };
}
