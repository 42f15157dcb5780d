// Verilog-A's operators and mathematical functions. An integer is held as a double that has no fraction.
import type { Apply, Operation } from '../../expression/graph.js';
import type { Value } from '../../expression/kernel/program.js';

export interface Typed {
  readonly value: Value;
  readonly isInteger: boolean;
}

type Build = (apply: Apply<Value>, a: Value, b: Value) => Value;

export interface Arithmetic {
  readonly arity: number;
  /** The type of its result. With `same`, that is an integer if all its operands are. With `bits`, they must be. */
  readonly gives: 'real' | 'integer' | 'same' | 'bits';
  readonly build: Build;
  readonly forIntegers?: Build;
}

/** `limexp` is continued as a straight line above this exponent. */
const LARGEST_EXPONENT = 80;

/** To the nearest integer, with halves away from zero. */
export const round = (apply: Apply<Value>, a: Value): Value =>
  apply('mul', apply('sign', a), apply('floor', apply('add', apply('abs', a), 0.5)));
const truncate = (apply: Apply<Value>, a: Value): Value =>
  apply('mul', apply('sign', a), apply('floor', apply('abs', a)));
const not = (apply: Apply<Value>, a: Value): Value => apply('equal', a, 0);
export const truth = (apply: Apply<Value>, a: Value): Value =>
  a.kind === 'less' || a.kind === 'equal' ? a : apply('select', a, 1, 0);

const primitive = (operation: Operation, arity: number, gives: Arithmetic['gives'] = 'real'): Arithmetic => ({
  arity,
  gives,
  build: (apply, a, b) => (arity === 1 ? apply(operation, a) : apply(operation, a, b)),
});
const unary = (gives: Arithmetic['gives'], build: Build): Arithmetic => ({ arity: 1, gives, build });
const binary = (gives: Arithmetic['gives'], build: Build, forIntegers?: Build): Arithmetic => ({
  arity: 2,
  gives,
  build,
  forIntegers,
});

const quotient: Build = (apply, a, b) => truncate(apply, apply('div', a, b));
/** False for a NaN, as every comparison is, so that a loop which has met one ends. */
const atMost: Build = (apply, a, b) => apply('select', apply('less', a, b), 1, apply('equal', a, b));
const unequal = binary('integer', (apply, a, b) => not(apply, apply('equal', a, b)));

/** Of two 32-bit integers, in two's complement. */
const commonBits: Build = (apply, a, b) => {
  const bit = (of: Value, k: number): Value => {
    const above = (power: number): Value => apply('floor', apply('mul', of, 2 ** -power));
    return apply('sub', above(k), apply('mul', 2, above(k + 1)));
  };
  const bits = Array.from({ length: 32 }, (_, k) =>
    apply('mul', k < 31 ? 2 ** k : -(2 ** k), apply('mul', bit(a, k), bit(b, k))),
  );
  return bits.reduce((sum, next) => apply('add', sum, next));
};
const sumLessCommonBits = (times: number): Arithmetic =>
  binary('bits', (apply, a, b) => apply('sub', apply('add', a, b), apply('mul', times, commonBits(apply, a, b))));

/** By their symbols, with the number of their operands after that. */
export const OPERATORS: ReadonlyMap<string, Arithmetic> = new Map(
  Object.entries({
    '+1': unary('same', (_, a) => a),
    '-1': primitive('neg', 1, 'same'),
    '!1': unary('integer', not),
    '+2': primitive('add', 2, 'same'),
    '-2': primitive('sub', 2, 'same'),
    '*2': primitive('mul', 2, 'same'),
    '/2': { ...primitive('div', 2, 'same'), forIntegers: quotient },
    '%2': binary('same', (apply, a, b) => apply('sub', a, apply('mul', b, quotient(apply, a, b)))),
    '**2': {
      ...primitive('pow', 2, 'same'),
      forIntegers: (apply, a, b) =>
        apply('select', apply('less', b, 0), truncate(apply, apply('pow', a, b)), round(apply, apply('pow', a, b))),
    },
    '<2': primitive('less', 2, 'integer'),
    '>2': binary('integer', (apply, a, b) => apply('less', b, a)),
    '<=2': binary('integer', atMost),
    '>=2': binary('integer', (apply, a, b) => atMost(apply, b, a)),
    '==2': primitive('equal', 2, 'integer'),
    '===2': primitive('equal', 2, 'integer'),
    '&2': binary('bits', commonBits),
    '|2': sumLessCommonBits(1),
    '^2': sumLessCommonBits(2),
    '~1': unary('bits', (apply, a) => apply('sub', -1, a)),
    '<<2': binary('bits', (apply, a, b) => apply('mul', a, round(apply, apply('pow', 2, b)))),
    '>>2': binary('bits', (apply, a, b) => {
      const unsigned = apply('select', apply('less', a, 0), apply('add', a, 2 ** 32), a);
      return apply('select', b, quotient(apply, unsigned, round(apply, apply('pow', 2, b))), a);
    }),
    '!=2': unequal,
    '!==2': unequal,
  } satisfies Record<string, Arithmetic>),
);

const PRIMITIVE = 'exp sqrt floor sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh'.split(
  ' ',
) as Operation[];
const log10 = unary('real', (apply, a) => apply('div', apply('log', a), Math.LN10));

/** Each may also be written with a `$` before it. */
export const FUNCTIONS: ReadonlyMap<string, Arithmetic> = new Map(
  Object.entries({
    ...Object.fromEntries(PRIMITIVE.map((name) => [name, primitive(name, 1)])),
    ln: primitive('log', 1),
    log: log10,
    log10,
    pow: primitive('pow', 2),
    atan2: primitive('atan2', 2),
    hypot: binary('real', (apply, a, b) => apply('sqrt', apply('add', apply('mul', a, a), apply('mul', b, b)))),
    ceil: unary('real', (apply, a) => apply('neg', apply('floor', apply('neg', a)))),
    rtoi: unary('integer', truncate),
    itor: unary('real', (_, a) => a),
    // Its derivative at zero is one. With zero there, a FET at no drain voltage would have no conductance.
    abs: unary('same', (apply, a) => apply('select', apply('less', a, 0), apply('neg', a), a)),
    min: binary('same', (apply, a, b) => apply('select', apply('less', a, b), a, b)),
    max: binary('same', (apply, a, b) => apply('select', apply('less', b, a), a, b)),
    limexp: unary('real', (apply, a) => {
      const isSteep = apply('less', LARGEST_EXPONENT, a);
      const line = apply('mul', Math.exp(LARGEST_EXPONENT), apply('sub', a, LARGEST_EXPONENT - 1));
      return apply('select', isSteep, line, apply('exp', a));
    }),
  } satisfies Record<string, Arithmetic>),
);

export function calculate(
  apply: Apply<Value>,
  { gives, build, forIntegers }: Arithmetic,
  [a, b = a]: readonly Typed[],
): Typed {
  const areIntegers = a.isInteger && b.isInteger;
  const value = ((areIntegers && forIntegers) || build)(apply, a.value, b.value);
  return { value, isInteger: gives === 'integer' || (gives !== 'real' && areIntegers) };
}
