import { DERIVATIVE, DIRECT, FIRST_TAP, type Equations } from './equations.js';
import { subtractColumn } from '../linear/sparse-lu.js';
import { SparsePattern } from '../linear/sparse-pattern.js';

/**
 * What each operator multiplies a phasor by at `frequency`, as interleaved complex numbers.
 * With `growth`, the phasor grows as exp(growth·t). A filter has no such response.
 */
export function operatorResponses(
  { taps }: Equations,
  frequency: number,
  growth = 0,
  responses: Float64Array = new Float64Array(2 * (FIRST_TAP + taps.length)),
): Float64Array {
  responses[2 * DERIVATIVE] = growth;
  responses[2 * DIRECT] = 1;
  responses[2 * DERIVATIVE + 1] = 2 * Math.PI * frequency;
  for (let k = 0, at = 2 * FIRST_TAP; k < taps.length; k++, at += 2) {
    const { delay, filter } = taps[k];
    if (filter) {
      [responses[at], responses[at + 1]] = filter.response(frequency);
      continue;
    }
    const angle = 2 * Math.PI * ((frequency * delay) % 1);
    const gain = growth === 0 ? 1 : Math.exp(-growth * delay);
    responses[at] = gain * Math.cos(angle);
    responses[at + 1] = -gain * Math.sin(angle);
  }
  return responses;
}

/**
 * The change of the operator responses, to first order, when s changes by re + j·im. A filter needs the `frequency` at
 * which they are taken.
 */
export function responseDerivatives(
  { taps }: Equations,
  responses: Float64Array,
  re: number,
  im: number,
  frequency = 0,
  changes: Float64Array = new Float64Array(responses.length),
): Float64Array {
  changes[2 * DERIVATIVE] = re;
  changes[2 * DERIVATIVE + 1] = im;
  taps.forEach(({ delay, filter }, k) => {
    const at = 2 * (FIRST_TAP + k);
    if (filter && frequency > 0) {
      // dH/ds = −j dH/dω, by a difference.
      const step = 1e-8 * frequency;
      const [a, b] = filter
        .response(frequency + step)
        .map((part, i) => (part - responses[at + i]) / (2 * Math.PI * step));
      return changes.set([b * re + a * im, b * im - a * re], at);
    }
    changes[at] = -delay * (responses[at] * re - responses[at + 1] * im);
    changes[at + 1] = -delay * (responses[at] * im + responses[at + 1] * re);
  });
  return changes;
}

/** The complex matrix of the equations at one frequency, with the nonlinear derivatives held constant. */
export class FrequencyMatrix {
  readonly pattern: SparsePattern;
  private readonly values: Float64Array;

  constructor(readonly equations: Equations) {
    this.pattern = new SparsePattern(equations.size, equations.terms.row, equations.terms.column);
    this.values = new Float64Array(2 * this.pattern.entryCount);
  }

  /** Returns the values for the pattern. They are overwritten by the next call. */
  assemble(derivatives: Float64Array, responses: Float64Array): Float64Array {
    const { linearCount, operator, coefficient, jacobianEntry } = this.equations.terms;
    const { values } = this;
    const { slots } = this.pattern;
    values.fill(0);
    for (let k = 0; k < slots.length; k++) {
      const value = k < linearCount ? coefficient[k] : coefficient[k] * derivatives[jacobianEntry[k]];
      values[2 * slots[k]] += value * responses[2 * operator[k]];
      values[2 * slots[k] + 1] += value * responses[2 * operator[k] + 1];
    }
    return values;
  }

  /** Writes that matrix times a complex vector. */
  multiply(derivatives: Float64Array, responses: Float64Array, x: Float64Array, product: Float64Array): void {
    const values = this.assemble(derivatives, responses);
    const { size, columnStart, rowIndex } = this.pattern;
    product.fill(0);
    for (let j = 0; j < size; j++)
      subtractColumn(product, rowIndex, values, columnStart[j], columnStart[j + 1], -x[2 * j], -x[2 * j + 1]);
  }
}
