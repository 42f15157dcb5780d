import { errorAt, type Token } from '../preprocessor/tokens.js';
import type { Cursor } from './cursor.js';
import { parseExpression, parseOperands } from './expressions.js';
import type { Arm, Attributes, Declaration, Expression, Statement } from './tree.js';

export const VARIABLE_TYPES = ['real', 'integer', 'genvar'];
const INITIAL_EVENTS = ['initial_step', 'initial_model', 'initial_instance'];
const UNSUPPORTED = ['casex', 'casez', 'forever', 'disable', 'generate', 'fork', 'wait', 'break', 'continue', 'return'];

export function parseAttributes(cursor: Cursor): Attributes {
  const attributes: Record<string, string> = {};
  while (cursor.accept('(*')) {
    while (!cursor.accept('*)')) {
      const { text } = cursor.name('an attribute');
      const value = cursor.accept('=') ? parseExpression(cursor) : undefined;
      if (value?.kind === 'string') attributes[text] = value.at.text;
      cursor.accept(',');
    }
  }
  return attributes;
}

/** `real a, b = 1;` */
export function parseVariables(cursor: Cursor, attributes: Attributes): Declaration[] {
  const type = cursor.take().text === 'real' ? 'real' : 'integer';
  const variables = cursor.list((): Declaration => {
    const at = cursor.name();
    cursor.refuse('[', 'arrays');
    const value = cursor.accept('=') ? parseExpression(cursor) : undefined;
    return {
      at,
      type,
      value,
      attributes: cursor.is('(*') ? { ...attributes, ...parseAttributes(cursor) } : attributes,
    };
  });
  cursor.expect(';');
  return variables;
}

function sequence(at: Token, ...body: Statement[]): Statement {
  return { kind: 'block', at, variables: [], body };
}

export function parseStatement(cursor: Cursor): Statement {
  parseAttributes(cursor);
  const at = cursor.peek();
  if (cursor.accept(';')) return sequence(at);
  if (cursor.accept('begin')) return block(cursor, at);
  if (cursor.accept('if')) {
    const [condition, then] = [bracketed(cursor), cursor.nested(parseStatement)];
    return {
      kind: 'if',
      at,
      condition,
      then,
      otherwise: cursor.accept('else') ? cursor.nested(parseStatement) : undefined,
    };
  }
  if (cursor.accept('case')) return { kind: 'case', at, subject: bracketed(cursor), arms: arms(cursor) };
  if (cursor.accept('while'))
    return { kind: 'while', at, condition: bracketed(cursor), body: cursor.nested(parseStatement) };
  if (cursor.accept('repeat'))
    return { kind: 'repeat', at, count: bracketed(cursor), body: cursor.nested(parseStatement) };
  if (cursor.accept('for')) return forLoop(cursor, at);
  if (cursor.accept('@')) return event(cursor, at);
  if (cursor.isAny(UNSUPPORTED) && !cursor.is('=', 1)) throw errorAt(at, `${at.text} is not supported`);
  const statement =
    at.kind === 'name' && at.text[0] === '$'
      ? task(cursor)
      : cursor.is('(', 1)
        ? contribution(cursor)
        : assignment(cursor);
  cursor.expect(';');
  return statement;
}

function bracketed(cursor: Cursor): Expression {
  cursor.expect('(');
  const value = parseExpression(cursor);
  cursor.expect(')');
  return value;
}

function block(cursor: Cursor, at: Token): Statement {
  if (cursor.accept(':')) cursor.name("the block's name");
  const variables: Declaration[] = [];
  const body: Statement[] = [];
  while (!cursor.accept('end')) {
    if (cursor.peek().kind === 'end' || cursor.isAny(['endmodule', 'endfunction']))
      throw errorAt(at, 'begin has no end');
    const attributes = parseAttributes(cursor);
    cursor.refuse('string', 'string variables');
    if (cursor.isAny(VARIABLE_TYPES))
      for (const variable of parseVariables(cursor, attributes)) variables.push(variable);
    else body.push(cursor.nested(parseStatement));
  }
  return { kind: 'block', at, variables, body };
}

function arms(cursor: Cursor): Arm[] {
  const found: Arm[] = [];
  while (!cursor.accept('endcase')) {
    const labels = cursor.accept('default') ? [] : cursor.list(() => parseExpression(cursor));
    if (labels.length > 0 || cursor.is(':')) cursor.expect(':');
    found.push({ labels, body: cursor.nested(parseStatement) });
  }
  return found;
}

function forLoop(cursor: Cursor, at: Token): Statement {
  cursor.expect('(');
  const start = assignment(cursor);
  cursor.expect(';');
  const condition = parseExpression(cursor);
  cursor.expect(';');
  const step = assignment(cursor);
  cursor.expect(')');
  return sequence(at, start, { kind: 'while', at, condition, body: sequence(at, cursor.nested(parseStatement), step) });
}

/** What a model does at `final_step` can change no result, and is left out. */
function event(cursor: Cursor, at: Token): Statement {
  cursor.expect('(');
  let isInitial = false;
  do {
    const name = cursor.name('an event');
    if (INITIAL_EVENTS.includes(name.text)) isInitial = true;
    else if (name.text !== 'final_step')
      throw errorAt(name, `the event ${name.text} is not supported; only initial_step is`);
    parseOperands(cursor);
  } while (cursor.accept('or') || cursor.accept(','));
  cursor.expect(')');
  const body = cursor.nested(parseStatement);
  return isInitial ? { kind: 'initial', at, body } : sequence(at);
}

function task(cursor: Cursor): Statement {
  return { kind: 'task', at: cursor.take(), operands: parseOperands(cursor) };
}

function contribution(cursor: Cursor): Statement {
  const at = cursor.name('a statement');
  const operands = parseOperands(cursor);
  cursor.refuse(':', 'indirect contributions');
  cursor.expect('<+');
  return { kind: 'contribution', at, target: { kind: 'call', at, operands }, value: parseExpression(cursor) };
}

function assignment(cursor: Cursor): Statement {
  const at = cursor.name('a statement');
  cursor.refuse('[', 'arrays');
  cursor.expect('=');
  return { kind: 'assignment', at, value: parseExpression(cursor) };
}
