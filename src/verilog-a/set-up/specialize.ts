// Splits a program into the code that depends on parameters alone, which is run once for each instance, and the code
// that depends on the bias. The second is specialised: a condition on parameters is decided, and whatever a zero
// multiplies is dropped. Instances that agree in those decisions share the outcome.
//
// A decision can free more code from the bias, as the temperature is freed when self-heating is off. So the outcome is
// split again, until nothing is left to decide.
import { Interpreter } from '../../expression/kernel/interpret.js';
import { Copier, needed, sourcesOf, varying } from '../../expression/kernel/passes.js';
import { isNumber, Program, type Value } from '../../expression/kernel/program.js';
import type { Signal } from '../lowering/module.js';

/** Bias code, and the values of its parameters for one instance. */
export interface Specialized {
  /** The same array for all instances that share the code. */
  readonly roots: readonly Value[];
  readonly parameters: readonly number[];
}

interface Variant {
  /** The values that were asked whether they are zero, with the answers. */
  readonly decisions: readonly (readonly [Value, boolean])[];
  /** The values that its code takes as parameters. */
  readonly passed: readonly Value[];
  readonly roots: readonly Value[];
  readonly next?: Specializer;
}

/** The oldest variant is dropped beyond this many. */
const MOST_VARIANTS = 32;
/** What is not decided after this many splits is left to the bias code. */
const MOST_ROUNDS = 16;

export class Specializer {
  private readonly changing: ReadonlySet<Value>;
  private readonly setUp: Interpreter;
  private readonly variants: Variant[] = [];

  constructor(
    private readonly roots: readonly Value[],
    private readonly signals: readonly Signal[],
    private readonly round = 1,
  ) {
    const values = needed(roots);
    this.changing = varying(values);
    this.setUp = new Interpreter(values.filter((value) => !this.changing.has(value)));
  }

  specialize(given: ArrayLike<number>): Specialized {
    const { read } = this.setUp.run(given);
    const { variants } = this;
    let variant = variants.find(({ decisions }) =>
      decisions.every(([value, isZero]) => (read(value) === 0) === isZero),
    );
    if (!variant && variants.push((variant = this.makeVariant())) > MOST_VARIANTS) variants.shift();
    const parameters = variant.passed.map(read);
    return variant.next?.specialize(parameters) ?? { roots: variant.roots, parameters };
  }

  private makeVariant(): Variant {
    const { roots, changing, signals } = this;
    const decisions = new Map<Value, boolean>();
    const isFixed = (value: Value): boolean => !changing.has(value) && !value.loop;
    const isZero = (value: Value): boolean => {
      if (!isFixed(value)) return false;
      const answer = this.setUp.read(value) === 0;
      if (value.kind !== 'constant') decisions.set(value, answer);
      return answer;
    };
    /** The one operand that a value comes to, if there is one. */
    const reduced = (value: Value): Value | undefined => {
      const [a, b, c] = value.operands;
      if (value.kind === 'select') return isFixed(a) ? (isZero(a) ? c : b) : void [b, c].forEach(isZero);
      if (value.kind === 'mul') return [a, b].find(isZero);
      if (value.kind === 'div') return isZero(a) ? a : undefined;
      if (value.kind !== 'input' || !a) return undefined;
      const { kind } = signals[value.datum];
      if (kind === 'absdelay') return isZero(b) || isFixed(a) ? a : undefined;
      return isZero(a) ? (kind === 'idt' ? (b ?? a) : a) : undefined;
    };
    roots.forEach(isZero);
    const reductions = new Map<Value, Value>();
    const values = needed(roots, (value) => {
      if (isFixed(value)) return [];
      const operand = reduced(value);
      if (operand) reductions.set(value, operand);
      return operand ? [operand] : sourcesOf(value);
    });

    const program = new Program();
    const copier = new Copier(program);
    const passed: Value[] = [];
    let isChanged = reductions.size > 0;
    copier.putAll(values, (value) => {
      if (value.kind === 'constant') return undefined;
      if (isFixed(value)) {
        isChanged ||= decisions.get(value) === true;
        return decisions.get(value) ? program.constant(0) : program.node('parameter', passed.push(value) - 1);
      }
      const [first] = value.operands;
      const isSkipped = value.kind === 'result' && isNumber(copier.of(first.loop?.condition as Value), 0);
      const operand = isSkipped ? first.operands[0] : reductions.get(value);
      return operand && copier.of(operand);
    });
    const copies = roots.map(copier.of);
    return {
      decisions: [...decisions],
      passed,
      roots: copies,
      next: isChanged && this.round < MOST_ROUNDS ? new Specializer(copies, signals, this.round + 1) : undefined,
    };
  }
}
