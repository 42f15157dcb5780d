import { PRIMITIVES, type Operation } from '../graph.js';
import { nested, type LoopStep, type Step } from './passes.js';
import type { Value } from './program.js';

/** The turns that all the loops of one evaluation may take together. */
export const MOST_TURNS = 100_000;

const NO_INPUT: (input: Value) => number = () => NaN;

/** Evaluates values without compiling them, for code that runs once an instance. */
export class Interpreter {
  private readonly steps: readonly Step[];
  private readonly numbers: Float64Array;
  private parameters: ArrayLike<number> = [];
  private input = NO_INPUT;
  private turns = 0;

  /** `values` are in the program's order, and include their own sources. */
  constructor(values: readonly Value[]) {
    this.steps = nested(values.filter(({ kind }) => kind !== 'constant'));
    this.numbers = new Float64Array((values.at(-1)?.id ?? 0) + 1);
    for (const { kind, id, datum } of values) if (kind === 'constant') this.numbers[id] = datum;
  }

  run(parameters: ArrayLike<number>, input = NO_INPUT): this {
    this.parameters = parameters;
    this.input = input;
    this.turns = 0;
    this.execute(this.steps);
    return this;
  }

  /** A value as the last run left it. */
  readonly read = ({ id }: Value): number => this.numbers[id];

  private execute(steps: readonly Step[]): void {
    const { numbers } = this;
    for (const step of steps) {
      if (step.kind === 'loop') this.repeat(step);
      else numbers[step.id] = this.compute(step);
    }
  }

  private compute(value: Value): number {
    const { kind, operands } = value;
    if (kind === 'parameter') return this.parameters[value.datum];
    if (kind === 'input') return this.input(value);
    const { numbers } = this;
    const a = numbers[operands[0].id];
    const b = numbers[operands[operands.length - 1].id];
    switch (kind) {
      case 'mul':
        return a * b;
      case 'add':
        return a + b;
      case 'select':
        return a !== 0 ? numbers[operands[1].id] : b;
      case 'result':
        return a;
      default:
        return PRIMITIVES[kind as Operation](a, b, 0);
    }
  }

  private repeat({ loop, carried, body }: LoopStep): void {
    let values = carried.map(({ operands }) => this.read(operands[0]));
    for (;;) {
      carried.forEach(({ id }, k) => (this.numbers[id] = values[k]));
      this.execute(body);
      if (this.read(loop.condition as Value) === 0) return;
      if (++this.turns > MOST_TURNS) throw loop.overrun();
      values = carried.map(({ next }) => this.read(next as Value));
    }
  }
}
