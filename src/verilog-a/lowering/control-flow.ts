// Turns assignments under conditions and in loops into single assignments.
import { MOST_TURNS } from '../../expression/kernel/interpret.js';
import { openLoop, Program, type Loop, type Value } from '../../expression/kernel/program.js';
import { MODEL_LIMITS } from '../limits.js';
import { errorAt, type Token } from '../preprocessor/tokens.js';

export interface Variable {
  value: Value;
  readonly isInteger: boolean;
  /** The number of branches and loops that were open when it was made. It does not outlive them. */
  readonly level: number;
}

/**
 * While its condition is a constant, a loop is unrolled for up to this many turns, so that it may hold analog operators.
 * One that holds none is unrolled only until it has made this many values.
 */
const [UNROLLED_TURNS, UNROLLED_VALUES] = [64, 200];

export class ControlFlow {
  readonly program = new Program();
  /** Whether the code that is being lowered is reached. */
  path = this.program.constant(1);
  loop: Loop | undefined;
  /** How many analog operators have been lowered. */
  operatorCount = 0;
  /** For each open branch or loop, the values that variables had before it assigned them. */
  private readonly saved: Map<Variable, Value>[] = [];
  private operations = 0;
  private depth = 0;

  /** A variable starts at zero. */
  variable(isInteger: boolean, level = this.saved.length): Variable {
    return { value: this.program.constant(0), isInteger, level };
  }

  assign(variable: Variable, value: Value): void {
    const saved = variable.level < this.saved.length ? this.saved[this.saved.length - 1] : undefined;
    if (saved && !saved.has(variable)) saved.set(variable, variable.value);
    variable.value = value;
  }

  /** Counts one statement or operation against the limits, until `leave`. */
  enter(at: Token): void {
    if (++this.depth > MODEL_LIMITS.depth)
      throw errorAt(at, `this is nested over ${MODEL_LIMITS.depth} deep, or a function calls itself`);
    if (Math.max(++this.operations, this.program.size) > MODEL_LIMITS.operations)
      throw errorAt(at, `the module expands to over ${MODEL_LIMITS.operations} operations`);
  }

  leave(): void {
    this.depth--;
  }

  /** Lowers both arms, and joins each variable that either assigns. */
  branch(condition: Value, then: () => void, otherwise?: () => void): void {
    const { apply } = this.program;
    if (condition.kind === 'constant') return (condition.datum !== 0 ? then : otherwise)?.();
    const first = this.trial(apply('select', this.path, condition, 0), then);
    const second = otherwise && this.trial(apply('select', this.path, apply('equal', condition, 0), 0), otherwise);
    for (const [variable, value] of first)
      this.assign(variable, apply('select', condition, value, second?.get(variable) ?? variable.value));
    for (const [variable, value] of second ?? [])
      if (!first.has(variable)) this.assign(variable, apply('select', condition, variable.value, value));
  }

  /** The variables that a loop carries are found by lowering it until it assigns no new one. */
  repeat(at: Token, test: () => Value, body: () => void): void {
    const { program, path, loop: parent } = this;
    const [firstValue, firstOperator] = [program.size, this.operatorCount];
    for (let turn = 0; turn < UNROLLED_TURNS; turn++) {
      if (program.size > firstValue + UNROLLED_VALUES && this.operatorCount === firstOperator) break;
      let condition = path;
      const isPure = this.trial(path, () => (condition = test())).size === 0;
      if (!isPure) throw errorAt(at, "a loop's condition may not assign a variable through a function's argument");
      if (condition.kind !== 'constant') break;
      if (condition.datum === 0) return;
      body();
    }
    const overrun = (): Error => errorAt(at, `this loop has not ended after ${MOST_TURNS} turns`);
    for (let variables: Variable[] = []; ;) {
      const loop = (this.loop = openLoop(parent, overrun));
      const carried = variables.map(({ value }) => program.carried(loop, value));
      const assigned = this.trial(path, () => {
        variables.forEach((variable, k) => this.assign(variable, carried[k]));
        this.path = loop.condition = program.apply('select', path, test(), 0);
        body();
      });
      this.loop = parent;
      if (assigned.size === variables.length) {
        variables.forEach((variable, k) => (carried[k].next = assigned.get(variable)));
        return variables.forEach((variable, k) => this.assign(variable, program.node('result', 0, [carried[k]])));
      }
      variables = [...assigned.keys()];
    }
  }

  /** Lowers some code and undoes its assignments. Returns the values that it left. */
  private trial(path: Value, lower: () => unknown): Map<Variable, Value> {
    const outer = this.path;
    const values = new Map<Variable, Value>();
    this.path = path;
    this.saved.push(values);
    lower();
    this.saved.pop();
    this.path = outer;
    this.operations += values.size;
    for (const [variable, before] of values) {
      values.set(variable, variable.value);
      variable.value = before;
    }
    return values;
  }
}
