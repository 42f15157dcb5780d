import { sourcesOf } from './passes.js';
import type { Value } from './program.js';
import type { Scheduled } from './schedule.js';

/**
 * Gives each value a WebAssembly local, and uses it again after the step that last reads the value. The engine's first
 * compiler keeps every local on the stack, and visits them all at each branch.
 */
export class Locals {
  /** The first number that is not in use. */
  end: number;
  private readonly numbers = new Map<Value, number>();
  private readonly lastReader = new Map<Value, Scheduled>();
  private readonly ending = new Map<Scheduled, Value[]>();
  private readonly free: number[] = [];

  constructor(steps: readonly Scheduled[], first: number) {
    this.end = first;
    this.noteReaders(steps);
    this.lastReader.forEach((step, value) => {
      const values = this.ending.get(step);
      if (values) values.push(value);
      else this.ending.set(step, [value]);
    });
  }

  /** The local of a value that has been computed and will still be read. */
  of(value: Value): number | undefined {
    return this.numbers.get(value);
  }

  assign(value: Value): number {
    const number = this.free.pop() ?? this.end++;
    this.numbers.set(value, number);
    return number;
  }

  /** Frees the locals that nothing after this step reads. */
  release(step: Scheduled): void {
    for (const value of this.ending.get(step) ?? []) {
      const number = this.numbers.get(value);
      if (number !== undefined) this.free.push(number);
      this.numbers.delete(value);
    }
  }

  /** Whatever a loop reads is kept until its outermost loop ends. */
  private noteReaders(steps: readonly Scheduled[], outermost?: Scheduled): void {
    for (const step of steps) {
      if (step.kind === 'branch') {
        this.lastReader.set(step.condition, step);
        this.noteReaders(step.body);
      } else if (step.kind === 'loop') this.noteReaders([...step.carried, ...step.body], outermost ?? step);
      else {
        this.lastReader.set(step, outermost ?? step);
        for (const source of sourcesOf(step)) this.lastReader.set(source, outermost ?? step);
      }
    }
  }
}
