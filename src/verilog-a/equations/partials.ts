import { Differentiator } from '../../expression/kernel/differentiate.js';
import { dependents, needed } from '../../expression/kernel/passes.js';
import { Program, type Value } from '../../expression/kernel/program.js';
import { GROUND } from '../checks/declarations.js';
import type { Signal } from '../lowering/module.js';

/** Replaces each `ddx` by the derivative that it asks for, the innermost first. */
export function withPartials(roots: readonly Value[], signals: readonly Signal[]): readonly Value[] {
  const values = needed(roots);
  const variableOf = ({ kind, datum }: Value): number | undefined => {
    const signal = kind === 'input' ? signals[datum] : undefined;
    return signal?.kind === 'ddx' ? signal.by : undefined;
  };
  const variables = [...new Set(values.map(variableOf))].filter((variable) => variable !== undefined);
  if (variables.length === 0) return roots;
  const outer = dependents(values, (value) => variableOf(value) !== undefined);
  const forward = new Differentiator(new Program());
  const seed = ({ datum }: Value): [number, number][] =>
    variables.map((by): [number, number] => [by, slope(signals[datum], signals[by])]).filter(([, gain]) => gain !== 0);
  forward.differentiate(values, seed, (value) => {
    const by = variableOf(value);
    return by === undefined || outer.has(value.operands[0]) ? undefined : forward.by(value.operands[0], by);
  });
  return withPartials(roots.map(forward.of), signals);
}

/** A derivative by a node's potential holds the other nodes still. One by a branch's holds the other probes still. */
function slope(probe: Signal, by: Signal): number {
  if (probe.kind !== 'potential' || by.kind !== 'potential') return Number(probe === by);
  if (by.minus === GROUND) return Number(probe.plus === by.plus) - Number(probe.minus === by.plus);
  return Number(probe === by) - Number(probe.plus === by.minus && probe.minus === by.plus);
}
