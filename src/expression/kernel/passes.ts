// The walks over a program that its stages share. None recurses, since a compact model is thousands of operations deep.
import type { Operation } from '../graph.js';
import { openLoop, type Loop, type Program, type Value } from './program.js';

/** What a value is computed from. For a loop's variable, that includes its next value and the loop's condition. */
export function sourcesOf(value: Value): readonly Value[] {
  const { operands, next, loop } = value;
  return next && loop?.condition ? [operands[0], next, loop.condition] : operands;
}

/** The roots and all that they are computed from, in the program's order. */
export function needed(roots: readonly Value[], sources = sourcesOf): Value[] {
  const found = new Set(roots);
  for (const value of found) for (const source of sources(value)) found.add(source);
  return [...found].sort((a, b) => a.id - b.id);
}

/** Those of the listed values that are seeds, or are computed from one. */
export function dependents(
  values: readonly Value[],
  isSeed: (value: Value) => boolean,
  sources = sourcesOf,
): Set<Value> {
  const found = new Set<Value>();
  const isFound = (value: Value): boolean => found.has(value);
  const hasLoop = values.some(({ loop }) => loop);
  for (let before = -1; found.size > before;) {
    before = hasLoop ? found.size : Infinity;
    for (const value of values) if (isSeed(value) || sources(value).some(isFound)) found.add(value);
  }
  return found;
}

/** The values that change from sample to sample. The others depend on an instance's parameters alone. */
export function varying(values: readonly Value[]): Set<Value> {
  return dependents(values, ({ kind }) => kind === 'input' || kind === 'search');
}

/** Copies values into another program. Each must be given after its operands. */
export class Copier {
  private readonly copies = new Map<Value, Value>();
  private readonly loops = new Map<Loop, { readonly copy: Loop; readonly carried: Value[] }>();

  constructor(readonly target: Program) {}

  readonly of = (value: Value): Value => this.copies.get(value) as Value;

  /** Copies a value, or puts another in its place. */
  put(value: Value, copy = this.copy(value)): Value {
    this.copies.set(value, copy);
    return copy;
  }

  /** Copies each value that has no copy yet, or puts what `replace` gives in its place. */
  putAll(values: readonly Value[], replace: (value: Value) => Value | undefined): this {
    for (const value of values) if (!this.copies.has(value)) this.put(value, replace(value));
    return this;
  }

  private copy(value: Value): Value {
    const { target, of } = this;
    const { kind, datum, operands } = value;
    switch (kind) {
      case 'constant':
        return target.constant(datum);
      case 'carried': {
        const { copy, carried } = this.loopFor(value.loop as Loop);
        carried.push(value);
        return target.carried(copy, of(operands[0]));
      }
      case 'result':
        this.close(operands[0].loop as Loop);
        return target.node(kind, datum, operands.map(of));
      case 'parameter':
      case 'input':
      case 'search':
      case 'slot':
        return target.node(kind, datum, operands.map(of));
      default:
        return target.apply(kind satisfies Operation, of(operands[0]), of(operands[1]), of(operands[2]));
    }
  }

  private loopFor(loop: Loop): { readonly copy: Loop; readonly carried: Value[] } {
    const entry = this.loops.get(loop) ?? {
      copy: openLoop(loop.parent && this.loopFor(loop.parent).copy, loop.overrun),
      carried: [],
    };
    this.loops.set(loop, entry);
    return entry;
  }

  private close(loop: Loop): void {
    const { copy, carried } = this.loopFor(loop);
    copy.condition = this.of(loop.condition as Value);
    for (const variable of carried.splice(0)) this.of(variable).next = this.of(variable.next as Value);
  }
}

/** A loop with what is done in each turn. */
export interface LoopStep {
  readonly kind: 'loop';
  readonly loop: Loop;
  readonly carried: Value[];
  readonly body: Step[];
}

export type Step = Value | LoopStep;

/** Gathers the values of each loop into one step. What does not change in a loop is left before it. */
export function nested(values: readonly Value[]): Step[] {
  const top: Step[] = [];
  const steps = new Map<Loop, LoopStep>();
  const placed = new Set<Loop>();
  const stepOf = (loop: Loop): LoopStep => {
    if (!steps.has(loop)) steps.set(loop, { kind: 'loop', loop, carried: [], body: [] });
    return steps.get(loop) as LoopStep;
  };
  for (const value of values) {
    const list = !value.loop ? top : value.kind === 'carried' ? stepOf(value.loop).carried : stepOf(value.loop).body;
    const ended = value.kind === 'result' ? value.operands[0].loop : undefined;
    if (ended && !placed.has(ended)) {
      placed.add(ended);
      (list as Step[]).push(stepOf(ended));
    }
    list.push(value);
  }
  return top;
}
