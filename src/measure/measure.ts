import { Fault } from '../errors.js';
import { leaf, substitute, type Graph } from '../expression/graph.js';
import type { Measure } from '../netlist/flat/netlist.js';
import { needsSweep, variesAlongAxis, type Quantity, type Reducer } from '../netlist/flat/quantities.js';
import type { Result } from '../results.js';
import { Evaluator } from './evaluator.js';
import { NoValue, tracesOf } from './readings.js';
import type { Tones } from './tones.js';

/** One point's contribution to a whole-sweep measure. `id` distinguishes the reductions within one measure. */
export interface Sample {
  readonly id: number;
  readonly reducer: Reducer;
  readonly dimension: number;
  readonly values: readonly number[];
}

/** A measure that is waiting for the rest of its sweep. It is plain data, so it can pass between threads and files. */
export type Pending = Graph<Sample>;

/** The value of some work, or the reason why it has none. */
export function attempt<Value>(work: () => Value): Value | NoValue {
  try {
    const value = work();
    return typeof value === 'number' && !Number.isFinite(value) ? new NoValue('it is not a finite number') : value;
  } catch (error) {
    if (error instanceof NoValue) return error;
    if (error instanceof Fault) return new NoValue(error.message);
    throw error;
  }
}

/**
 * Adds its measures to a result, as numbers or as curves, and returns those that must wait for the sweep.
 * `others` are the results of all analyses at this point.
 */
export function measureResult(
  result: Result,
  others: readonly Result[],
  measures: readonly Measure[],
  tones: Tones,
  complain: (measure: Measure, reason: string) => void,
): Record<string, Pending> {
  const resultOf = (analysis: string): Result => {
    const found = analysis === result.analysis ? result : others.find((other) => other.analysis === analysis);
    if (!found || found.error) throw new NoValue(`.${analysis} has no result`);
    return found;
  };
  const evaluator = new Evaluator(resultOf, tones);
  const pending: Record<string, Pending> = {};
  for (const measure of measures.filter(({ analysis }) => analysis === result.analysis)) {
    const { name, figure } = measure;
    const outcome = attempt(() => {
      if (needsSweep(figure)) {
        let id = 0;
        const sampled = (quantity: Quantity): Pending | number =>
          quantity.kind === 'sweep'
            ? leaf({
                id: id++,
                reducer: quantity.reducer,
                dimension: quantity.dimension,
                values: quantity.operands.map((operand) => evaluator.number(operand)),
              })
            : evaluator.value(quantity);
        return void (pending[name] = substitute(figure, sampled));
      }
      if (!variesAlongAxis(figure)) return evaluator.number(figure);
      const { axis, signals } = tracesOf(result);
      const re = evaluator.curve(figure, axis?.values.length ?? 1);
      if (!re.every(Number.isFinite)) throw new NoValue('it is not a finite number everywhere');
      signals[name] = { unit: signals[name]?.unit ?? '', re };
      if (!result.waveforms) result.printed = [...new Set([...(result.printed ?? []), name])];
      return re.length === 1 ? re[0] : undefined;
    });
    if (outcome instanceof NoValue) complain(measure, outcome.message);
    else if (outcome !== undefined) result.measures[name] = outcome + 0;
  }
  return pending;
}
