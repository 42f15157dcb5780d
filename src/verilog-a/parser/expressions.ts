import { errorAt, type Token } from '../preprocessor/tokens.js';
import type { Cursor } from './cursor.js';
import type { Expression } from './tree.js';

/** The binary operators, from the loosest to the tightest. All group from the left. */
const LEVELS = ['||', '&&', '|', '^', '&', '== != === !==', '< <= > >=', '<< >> <<< >>>', '+ -', '* / %', '**'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, k) => level.split(' ').map((symbol) => [symbol, k + 1])));
const UNARY = ['-', '+', '!', '~'];
const SCALES: Readonly<Record<string, number>> = {
  ...{ T: 12, G: 9, M: 6, K: 3, k: 3 },
  ...{ m: -3, u: -6, n: -9, p: -12, f: -15, a: -18 },
};

export function parseExpression(cursor: Cursor): Expression {
  const condition = binary(cursor, 0);
  if (!cursor.is('?')) return condition;
  const at = cursor.take();
  const chosen = cursor.nested(parseExpression);
  cursor.expect(':');
  return { kind: 'operator', at, operands: [condition, chosen, cursor.nested(parseExpression)] };
}

/** A list in brackets, or nothing. */
export function parseOperands(cursor: Cursor): Expression[] {
  if (!cursor.accept('(') || cursor.accept(')')) return [];
  const operands = cursor.list(() => cursor.nested(parseExpression));
  cursor.expect(')');
  return operands;
}

function binary(cursor: Cursor, above: number): Expression {
  let left = primary(cursor);
  for (;;) {
    const at = cursor.peek();
    const level = at.kind === 'symbol' ? (PRECEDENCE.get(at.text) ?? 0) : 0;
    if (level <= above) return left;
    cursor.take();
    left = { kind: 'operator', at, operands: [left, binary(cursor, level)] };
  }
}

function primary(cursor: Cursor): Expression {
  const at = cursor.peek();
  if (at.kind === 'number') return number(cursor.take());
  if (at.kind === 'string') return { kind: 'string', at: cursor.take() };
  if (at.kind === 'name') {
    cursor.name('a value');
    cursor.refuse('[', 'arrays');
    cursor.refuse('.', 'hierarchical names');
    return cursor.is('(') || at.text[0] === '$'
      ? { kind: 'call', at, operands: parseOperands(cursor) }
      : { kind: 'name', at };
  }
  if (cursor.isAny(UNARY)) return { kind: 'operator', at: cursor.take(), operands: [cursor.nested(primary)] };
  if (cursor.accept('<')) {
    const port = cursor.name('a port');
    cursor.expect('>');
    return { kind: 'port', at: port };
  }
  if (cursor.is('{') || (cursor.is("'") && cursor.is('{', 1))) {
    // It is refused later, so that a function that takes a list is refused by its own name.
    cursor.accept("'");
    cursor.take();
    const operands = cursor.list(() => cursor.nested(parseExpression));
    cursor.expect('}');
    return { kind: 'call', at: { ...at, text: '{}' }, operands };
  }
  if (!cursor.accept('(')) throw cursor.unexpected('a value');
  const inner = cursor.nested(parseExpression);
  cursor.expect(')');
  return inner;
}

function number(at: Token): Expression {
  const text = at.text.replaceAll('_', '');
  const scale = SCALES[text[text.length - 1]];
  const value = Number(scale === undefined ? text : `${text.slice(0, -1)}e${scale}`);
  if (!Number.isFinite(value) || /^0[xob]/i.test(text))
    throw errorAt(
      at,
      `${at.text.slice(0, 40)} is not a number; the scale factors are ${Object.keys(SCALES).join(' ')}`,
    );
  return { kind: 'number', at, value, isInteger: /^\d+$/.test(text) };
}
