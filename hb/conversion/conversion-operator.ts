import { DERIVATIVE, DIRECT } from '../../numeric/system/equations.js';
import type { Entries, SidebandGrid } from './sideband-grid.js';

/** The distinct pairs of an unknown and an operator on one side of some entries, with room for their samples. */
interface Channels {
  readonly unknown: Int32Array;
  readonly operator: Int32Array;
  readonly ofEntry: Int32Array;
  readonly values: Float64Array;
}

/** Multiplies by the conversion matrix: the linear part sideband by sideband, and the rest sample by sample. */
export class ConversionOperator {
  private readonly fixed: Entries;
  private readonly varying: Entries;
  private readonly inputs: Channels;
  private readonly outputs: Channels;

  constructor(private readonly grid: SidebandGrid) {
    const { linearCount } = grid.equations.terms;
    this.fixed = grid.entries((term) => term < linearCount, 1);
    this.varying = grid.entries((term) => term >= linearCount);
    const { row, column, operator } = this.varying;
    // A tap acts before its derivative, and d/dt after it. An adjoint has them the other way round.
    const actsAfter = (own: number): boolean => (own === DERIVATIVE) !== grid.isAdjoint;
    const side = (isAfter: boolean): Int32Array => operator.map((own) => (actsAfter(own) === isAfter ? own : DIRECT));
    this.inputs = channelsOf(column, side(false), grid.count);
    this.outputs = channelsOf(row, side(true), grid.count);
  }

  apply(x: Float64Array, product: Float64Array): void {
    const { grid, fixed, inputs, outputs } = this;
    const stride = 2 * grid.equations.size;
    product.fill(0);
    for (let bin = 0, at = 0; bin < grid.count; bin++) {
      const responses = grid.responses[bin];
      const first = bin * stride;
      for (let e = 0; e < fixed.row.length; e++) {
        const from = first + 2 * fixed.column[e];
        const to = first + 2 * fixed.row[e];
        const re = fixed.values[e] * responses[2 * fixed.operator[e]];
        const im = fixed.values[e] * responses[2 * fixed.operator[e] + 1];
        product[to] += re * x[from] - im * x[from + 1];
        product[to + 1] += re * x[from + 1] + im * x[from];
      }
      for (let c = 0; c < inputs.unknown.length; c++, at += 2) {
        const from = first + 2 * inputs.unknown[c];
        const re = responses[2 * inputs.operator[c]];
        const im = responses[2 * inputs.operator[c] + 1];
        inputs.values[at] = re * x[from] - im * x[from + 1];
        inputs.values[at + 1] = re * x[from + 1] + im * x[from];
      }
    }
    this.throughDerivatives();
    for (let bin = 0, at = 0; bin < grid.count; bin++) {
      const responses = grid.responses[bin];
      for (let c = 0; c < outputs.unknown.length; c++, at += 2) {
        const to = bin * stride + 2 * outputs.unknown[c];
        const re = responses[2 * outputs.operator[c]];
        const im = responses[2 * outputs.operator[c] + 1];
        product[to] += re * outputs.values[at] - im * outputs.values[at + 1];
        product[to + 1] += re * outputs.values[at + 1] + im * outputs.values[at];
      }
    }
  }

  private throughDerivatives(): void {
    const { count, transform } = this.grid;
    const { values } = this.varying;
    const { values: inputs, ofEntry: inputOf, unknown: inputUnknowns } = this.inputs;
    const { values: outputs, ofEntry: outputOf, unknown: outputUnknowns } = this.outputs;
    transform.toSamples(inputs);
    outputs.fill(0);
    for (let n = 0, at = 0; n < count; n++) {
      const firstInput = 2 * n * inputUnknowns.length;
      const firstOutput = 2 * n * outputUnknowns.length;
      for (let e = 0; e < inputOf.length; e++, at++) {
        const from = firstInput + 2 * inputOf[e];
        const to = firstOutput + 2 * outputOf[e];
        outputs[to] += values[at] * inputs[from];
        outputs[to + 1] += values[at] * inputs[from + 1];
      }
    }
    transform.toSpectra(outputs);
  }
}

function channelsOf(unknowns: Int32Array, operators: Int32Array, samples: number): Channels {
  const numbers = new Map<string, number>();
  const firsts: number[] = [];
  const ofEntry = unknowns.map((unknown, e) => {
    const key = `${unknown} ${operators[e]}`;
    const channel = numbers.get(key) ?? firsts.push(e) - 1;
    numbers.set(key, channel);
    return channel;
  });
  return {
    unknown: Int32Array.from(firsts, (e) => unknowns[e]),
    operator: Int32Array.from(firsts, (e) => operators[e]),
    ofEntry,
    values: new Float64Array(2 * samples * firsts.length),
  };
}
