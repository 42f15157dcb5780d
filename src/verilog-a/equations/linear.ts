import { needed, varying } from '../../expression/kernel/passes.js';
import type { Program, Value } from '../../expression/kernel/program.js';

/** The fixed factor on each input. The key `undefined` has the constant term. */
export type Gains = ReadonlyMap<Value | undefined, Value>;

/** The gains of those roots that are a constant plus multiples of inputs. */
export function linearForms(program: Program, roots: readonly Value[]): (Gains | undefined)[] {
  const { apply } = program;
  const values = needed(roots);
  const changing = varying(values);
  const forms = new Map<Value, Gains | undefined>();
  const formOf = (value: Value): Gains | undefined =>
    changing.has(value) || value.loop ? forms.get(value) : new Map([[undefined, value]]);
  const mapped = (of: Value, change: (gain: Value) => Value): Gains | undefined => {
    const form = formOf(of);
    return form && new Map([...form].map(([input, gain]) => [input, change(gain)]));
  };
  const derive = (value: Value): Gains | undefined => {
    const { kind, operands } = value;
    const [a, b] = operands;
    if (kind === 'input') return new Map([[value, program.constant(1)]]);
    if (kind === 'neg') return mapped(a, (gain) => apply('neg', gain));
    if ((kind === 'mul' || kind === 'div') && !changing.has(b)) return mapped(a, (gain) => apply(kind, gain, b));
    if (kind === 'mul' && !changing.has(a)) return mapped(b, (gain) => apply(kind, gain, a));
    const [first, second] = kind === 'add' || kind === 'sub' ? operands.map(formOf) : [];
    if (!first || !second) return undefined;
    const inputs = new Set([...first.keys(), ...second.keys()]);
    return new Map(
      [...inputs].map((input) => [input, apply(kind as 'add' | 'sub', first.get(input) ?? 0, second.get(input) ?? 0)]),
    );
  };
  for (const value of values) if (changing.has(value) && !value.loop) forms.set(value, derive(value));
  return roots.map(formOf);
}
