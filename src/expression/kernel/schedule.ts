// Finds the conditions under which each value is needed, and puts costly runs of values behind a test of them.
import { nested, sourcesOf, type Step } from './passes.js';
import type { Kind, Value } from './program.js';

/** Steps that are skipped unless `condition` is `outcome` in some lane. */
export interface Branch {
  readonly kind: 'branch';
  readonly condition: Value;
  readonly outcome: boolean;
  readonly body: readonly Scheduled[];
}

export type Scheduled = Step | Branch;

/** Rough costs, in additions. Any other operation is a call. */
const COSTS: Partial<Record<Kind | 'loop', number>> = {
  ...{ add: 1, sub: 1, mul: 1, neg: 1, abs: 1, less: 1, equal: 1, floor: 1, slot: 1 },
  ...{ select: 2, sign: 3, div: 4, sqrt: 6 },
};
const CALL_COST = 40;
/** A test that the processor fails to predict costs about this much. */
const LEAST_SKIPPED_COST = 16;
/** Deeper conditions are not tracked. */
const MOST_TESTS = 24;

/** Tests that all hold wherever a value is needed, in rising order. A test is twice its condition's id, plus its outcome. */
type Guard = readonly number[];
const ALWAYS: Guard = [];

/** `values` are those that the roots need and that take an instruction, in the program's order. */
export function schedule(values: readonly Value[], roots: readonly Value[]): Scheduled[] {
  const guards = new Map<Step, Guard>(
    [...roots, ...values.filter(({ next }) => next).flatMap(sourcesOf)].map((value) => [value, ALWAYS]),
  );
  const conditions = new Map<number, Value>();
  const need = (value: Value, guard: Guard): void => {
    const known = guards.get(value);
    if (known === guard || known?.length === 0) return;
    guards.set(value, known ? known.filter((test) => guard.includes(test)) : guard);
  };
  for (let n = values.length - 1; n >= 0; n--) {
    const value = values[n];
    // A loop always runs on true values, or it might not end. Its own condition skips it where it is not reached.
    let guard = value.loop || value.kind === 'result' ? ALWAYS : (guards.get(value) ?? ALWAYS);
    if (guard.length > 0 && guard[guard.length - 1] >= 2 * value.id)
      guard = guard.filter((test) => test < 2 * value.id);
    guards.set(value, guard);
    if (value.kind === 'select' && !value.loop) {
      const [condition, a, b] = value.operands;
      conditions.set(condition.id, condition);
      need(condition, guard);
      need(a, withTest(guard, 2 * condition.id + 1));
      need(b, withTest(guard, 2 * condition.id));
    } else for (const source of sourcesOf(value)) need(source, guard);
  }

  const group = (steps: readonly Step[], depth: number, into: Scheduled[]): Scheduled[] => {
    const testOf = (step: Step): number | undefined => guards.get(step)?.[depth];
    for (let from = 0, to = 0; from < steps.length; from = to) {
      const test = testOf(steps[from]);
      let cost = 0;
      while (to < steps.length && testOf(steps[to]) === test) cost += COSTS[steps[to++].kind] ?? CALL_COST;
      if (test === undefined || cost < LEAST_SKIPPED_COST) for (let k = from; k < to; k++) into.push(steps[k]);
      else {
        const body = group(steps.slice(from, to), depth + 1, []);
        into.push({ kind: 'branch', condition: conditions.get(test >> 1) as Value, outcome: test % 2 === 1, body });
      }
    }
    return into;
  };
  return group(nested(values), 0, []);
}

function withTest(guard: Guard, test: number): Guard {
  return guard.length === MOST_TESTS || guard.includes(test) ? guard : [...guard, test].sort((a, b) => a - b);
}
