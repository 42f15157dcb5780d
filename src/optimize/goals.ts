// A netlist's goals, as terms of the cost and as outcomes.
import type { Goal } from '../netlist/flat/netlist.js';
import type { GoalOutcome } from '../results.js';
import { isMet, type Term } from './descent.js';

export function termOf({ relation, target, weight }: Goal, scale: number, count = 1): Term {
  const sense = relation === '=' ? 0 : relation === '>' || relation === 'max' ? 1 : -1;
  return { sense, scale, weight: weight / count, ...(relation !== 'max' && relation !== 'min' && { target }) };
}

/** A bound is shown by its worst value, and an objective by its mean. */
export function outcomeOf(goal: Goal, samples: readonly number[] | undefined, scale: number): GoalOutcome {
  const { measure, relation } = goal;
  const term = termOf(goal, scale);
  const { sense, target } = term;
  if (!samples?.length) return { measure, relation, target, met: false };
  const shortfall = (value: number): number => (sense === 0 ? Math.abs(value - goal.target) : -sense * value);
  const value =
    target === undefined
      ? samples.reduce((a, b) => a + b) / samples.length
      : samples.reduce((a, b) => (shortfall(b) > shortfall(a) ? b : a));
  return { measure, relation, target, value, met: isMet(term, value) };
}
