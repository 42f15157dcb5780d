// The single-assignment form that all device code is compiled from. A value is assigned once and has no side effect.
// Where two branches meet, a `select` chooses between their values; schedule.ts puts each arm back behind its test.
import { Fault } from '../../errors.js';
import { constantPower, PRIMITIVES, type Apply, type Operation } from '../graph.js';

/**
 * Besides the primitive operations:
 * - `constant`: the number `datum`.
 * - `parameter`, `input`: number `datum` of an instance's constants, or of what changes from sample to sample.
 * - `search`: table number `datum` at its operands. `slot`: number `datum` of what a search found.
 * - `carried`: a variable of a loop, which starts as its operand and then takes its `next`.
 * - `result`: the last value of a carried variable.
 */
export type Kind = Operation | 'constant' | 'parameter' | 'input' | 'search' | 'slot' | 'carried' | 'result';

export interface Value {
  /** Its place in the program. Its operands come before it. */
  readonly id: number;
  readonly kind: Kind;
  readonly operands: readonly Value[];
  readonly datum: number;
  /** The innermost loop in which it changes from turn to turn. */
  readonly loop: Loop | undefined;
  next: Value | undefined;
}

/** A while loop. All its values come before its first result. */
export interface Loop {
  readonly parent: Loop | undefined;
  readonly depth: number;
  /** Makes the error for a loop that does not end. */
  readonly overrun: () => Error;
  condition?: Value;
}

const OPERATION_NUMBERS = new Map(Object.keys(PRIMITIVES).map((operation, k) => [operation, k]));
/** The most values in a program. Two ids and an operation's number then fit in one double. */
const ID_RANGE = 2_000_000;
const NONE: readonly Value[] = [];

export function isNumber(value: Value, number: number): boolean {
  return value.kind === 'constant' && value.datum === number;
}

export function openLoop(parent: Loop | undefined, overrun: () => Error): Loop {
  return { parent, depth: (parent?.depth ?? 0) + 1, overrun };
}

/** Makes values. It folds constants, and gives the same value for the same operation on the same operands. */
export class Program {
  size = 0;
  private readonly constants = new Map<number, Value>();
  private readonly known = new Map<number | string, Value>();

  constant(number: number): Value {
    let value = this.constants.get(number);
    if (!value) this.constants.set(number, (value = this.add('constant', NONE, number, undefined)));
    return value;
  }

  /** A value that is no primitive operation. An input may have operands, if a later stage is to replace it. */
  node(kind: 'parameter' | 'input' | 'search' | 'slot' | 'result', datum: number, operands = NONE): Value {
    const key = `${kind} ${datum} ${operands.map(({ id }) => id).join()}`;
    let value = this.known.get(key);
    const loop = kind === 'result' ? operands[0].loop?.parent : innermostLoop(operands);
    if (!value) this.known.set(key, (value = this.add(kind, operands, datum, loop)));
    return value;
  }

  carried(loop: Loop, initial: Value): Value {
    return this.add('carried', [initial], 0, loop);
  }

  readonly apply: Apply<Value> = (operation, first, second, third) => {
    const a = typeof first === 'number' ? this.constant(first) : first;
    const b = typeof second === 'number' ? this.constant(second) : (second ?? a);
    const c = typeof third === 'number' ? this.constant(third) : (third ?? a);
    if (a.kind === 'constant' && b.kind === 'constant' && c.kind === 'constant')
      return this.constant(PRIMITIVES[operation](a.datum, b.datum, c.datum));
    const simpler = this.simplified(operation, a, b, c);
    if (simpler) return simpler;

    const isSwapped = a.id > b.id && (operation === 'add' || operation === 'mul');
    const pair = isSwapped ? b.id * ID_RANGE + a.id : a.id * ID_RANGE + b.id;
    const key = third === undefined ? pair * 64 + (OPERATION_NUMBERS.get(operation) ?? 0) : `${pair} ${c.id}`;
    let value = this.known.get(key);
    if (value) return value;
    const operands = second === undefined ? [a] : third === undefined ? [a, b] : [a, b, c];
    this.known.set(key, (value = this.add(operation, operands, 0, innermostLoop(operands))));
    return value;
  };

  private add(kind: Kind, operands: readonly Value[], datum: number, loop: Loop | undefined): Value {
    if (this.size === ID_RANGE)
      throw new Fault(`with their derivatives, its equations have over ${ID_RANGE} operations`);
    return { id: this.size++, kind, operands, datum, loop, next: undefined };
  }

  private simplified(operation: Operation, a: Value, b: Value, c: Value): Value | undefined {
    switch (operation) {
      case 'add':
        return isNumber(a, 0) ? b : isNumber(b, 0) ? a : undefined;
      case 'sub':
        return isNumber(b, 0) ? a : isNumber(a, 0) ? this.apply('neg', b) : undefined;
      case 'mul':
        if (a.kind === 'constant') return this.scaled(b, a);
        return b.kind === 'constant' ? this.scaled(a, b) : undefined;
      case 'div':
        return isNumber(a, 0) || isNumber(b, 1) ? a : undefined;
      case 'neg':
        return a.kind === 'neg' ? a.operands[0] : undefined;
      case 'pow':
        return b.kind === 'constant' ? constantPower(this.apply, a, b.datum) : undefined;
      case 'select':
        if (a.kind === 'constant') return a.datum !== 0 ? b : c;
        if (a.kind === 'equal' && isNumber(a.operands[1], 0)) return this.apply('select', a.operands[0], c, b);
        return b === c ? b : undefined;
      default:
        return undefined;
    }
  }

  private scaled(value: Value, factor: Value): Value | undefined {
    if (factor.datum === -1) return this.apply('neg', value);
    return factor.datum === 0 ? factor : factor.datum === 1 ? value : undefined;
  }
}

function innermostLoop(operands: readonly Value[]): Loop | undefined {
  let innermost: Loop | undefined;
  for (const { loop } of operands) if (loop && loop.depth > (innermost?.depth ?? 0)) innermost = loop;
  return innermost;
}
