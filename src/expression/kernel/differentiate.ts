import { derivativeSlot, partial } from '../derivative.js';
import type { Operation } from '../graph.js';
import { Copier, dependents } from './passes.js';
import { isNumber, type Loop, type Value } from './program.js';

/** A value's derivatives that are not always zero, by the number of the variable. */
export type Gradient = ReadonlyMap<number, Value>;

const FLAT: Gradient = new Map();

/**
 * Copies values into another program, each followed by its derivatives (the forward mode). Only the variables that reach
 * a value cost anything, and a loop carries the derivatives of its variables with them.
 */
export class Differentiator extends Copier {
  private readonly gradients = new Map<Value, Gradient>();
  private readonly unclosed: Value[] = [];

  /** `seed` gives the derivatives of an input, and `replace` may give another value to stand for one. */
  differentiate(
    values: readonly Value[],
    seed: (input: Value) => readonly (readonly [variable: number, derivative: number])[],
    replace?: (input: Value) => Value | undefined,
  ): this {
    const { target } = this;
    const reaches = new Map<number, Set<Value>>();
    if (values.some(({ loop }) => loop)) {
      const seedsOf = (value: Value): number[] => (value.kind === 'input' ? seed(value).map(([k]) => k) : []);
      for (const variable of new Set(values.flatMap(seedsOf)))
        reaches.set(
          variable,
          dependents(values, (value) => seedsOf(value).includes(variable), smoothSources),
        );
    }
    for (const value of values) {
      const copy = this.put(value, value.kind === 'input' ? replace?.(value) : undefined);
      const gradient = new Map<number, Value>();
      if (value.kind === 'input') for (const [k, slope] of seed(value)) gradient.set(k, target.constant(slope));
      else if (value.kind === 'carried') {
        this.unclosed.push(value);
        for (const [k, reached] of reaches)
          if (reached.has(value)) gradient.set(k, target.carried(copy.loop as Loop, this.by(value.operands[0], k)));
      } else if (value.kind === 'result') this.leaveLoop(value.operands[0], gradient);
      else if (value.kind === 'select') this.choose(value, gradient);
      else if (value.kind !== 'search') this.chain(value, copy, gradient);
      if (gradient.size > 0) this.gradients.set(value, gradient);
    }
    return this;
  }

  gradientOf(value: Value): Gradient {
    return this.gradients.get(value) ?? FLAT;
  }

  by(value: Value, variable: number): Value {
    return this.gradientOf(value).get(variable) ?? this.target.constant(0);
  }

  private leaveLoop(carried: Value, gradient: Map<number, Value>): void {
    const { unclosed } = this;
    while (unclosed.at(-1)?.loop === carried.loop) {
      const variable = unclosed.pop() as Value;
      for (const [k, derivative] of this.gradientOf(variable)) derivative.next = this.by(variable.next as Value, k);
    }
    for (const [k, derivative] of this.gradientOf(carried))
      gradient.set(k, this.target.node('result', 0, [derivative]));
  }

  /** Selecting one arm's derivative, and not weighting both, keeps an overflow in the other arm out of the result. */
  private choose({ operands: [condition, a, b] }: Value, gradient: Map<number, Value>): void {
    for (const arm of [a, b])
      for (const k of this.gradientOf(arm).keys())
        if (!gradient.has(k))
          gradient.set(k, this.target.apply('select', this.of(condition), this.by(a, k), this.by(b, k)));
  }

  private chain(value: Value, copy: Value, gradient: Map<number, Value>): void {
    const { target } = this;
    const { apply } = target;
    const { kind, datum } = value;
    const { operands } = kind === 'slot' ? value.operands[0] : value;
    for (let n = 0; n < operands.length; n++) {
      const inner = this.gradients.get(operands[n]);
      if (!inner) continue;
      const outer =
        kind === 'slot'
          ? target.node('slot', derivativeSlot(datum, operands.length, n), copy.operands)
          : kind === 'sub'
            ? 1
            : partial(apply, kind as Operation, copy, operands.map(this.of), n);
      inner.forEach((derivative, k) => {
        const sum = apply(
          kind === 'sub' && n === 1 ? 'sub' : 'add',
          gradient.get(k) ?? 0,
          apply('mul', outer, derivative),
        );
        if (isNumber(sum, 0)) gradient.delete(k);
        else gradient.set(k, sum);
      });
    }
  }
}

/** The sources through which a derivative passes, which conditions are not. */
export function smoothSources({ kind, operands, next }: Value): readonly Value[] {
  if (kind === 'less' || kind === 'equal') return [];
  return next ? [operands[0], next] : kind === 'select' ? operands.slice(1) : operands;
}
