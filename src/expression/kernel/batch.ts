import { currentHeap } from '../../../numeric/wasm/heap.js';
import { scratch } from '../../../numeric/wasm/scratch.js';
import type { Kernel, KernelInstance, KernelLoop } from './kernel.js';

/** The instances of one kernel, and where their first coefficient, input, output and derivative are. */
interface Group {
  readonly kernel: Kernel;
  readonly count: number;
  readonly coefficient: number;
  readonly input: number;
  readonly output: number;
  readonly derivative: number;
}

const EMPTY: Float64Array = new Float64Array(0);

/**
 * Evaluates lists of instances, each list of one kernel. Arrays that lie in the heap are used in place, and others are
 * copied. The scratch array holds the coefficients, then the kernels' work area, then any copies.
 */
export class Batch {
  private readonly groups: Group[] = [];
  private readonly coefficients: Float64Array;
  private readonly totals = { coefficient: 0, input: 0, output: 0, derivative: 0 };
  private readonly firstCopy: number;
  private loops: KernelLoop[] = [];
  private area = EMPTY;
  private areaAddress = 0;
  /** The arrays of the last call that were used in place, and their addresses, which are slow to ask for. */
  private inputs = EMPTY;
  private outputs = EMPTY;
  private derivatives = EMPTY;
  private inputAddress = 0;
  private outputAddress = 0;
  private derivativeAddress = 0;

  constructor(lists: readonly (readonly KernelInstance<unknown>[])[]) {
    const { totals } = this;
    let workLength = 0;
    for (const { length: count, 0: first } of lists) {
      const { code } = first.kernel;
      this.groups.push({ kernel: first.kernel, count, ...totals });
      totals.coefficient += count * first.coefficients.length;
      totals.input += count * code.inputCount;
      totals.output += count * code.outputCount;
      totals.derivative += count * code.derivatives.length;
      workLength = Math.max(workLength, code.workLength);
    }
    this.coefficients = new Float64Array(lists.flat().flatMap(({ coefficients }) => coefficients));
    this.firstCopy = totals.coefficient + workLength;
  }

  /** Each array holds `samples` consecutive values per input, output or derivative. */
  readonly evaluate = (
    samples: number,
    inputs: Float64Array,
    outputs: Float64Array,
    derivatives: Float64Array,
  ): void => {
    if (this.groups.length === 0) return;
    if (scratch.owner !== this) this.claim(this.firstCopy);
    if (inputs !== this.inputs || outputs !== this.outputs || derivatives !== this.derivatives) {
      const heap = currentHeap();
      if (!heap.holds(inputs) || !heap.holds(outputs) || !heap.holds(derivatives))
        return this.evaluateCopies(samples, inputs, outputs, derivatives);
      this.inputAddress = (this.inputs = inputs).byteOffset;
      this.outputAddress = (this.outputs = outputs).byteOffset;
      this.derivativeAddress = (this.derivatives = derivatives).byteOffset;
    }
    this.run(samples, this.inputAddress, this.outputAddress, this.derivativeAddress);
  };

  private claim(length: number): void {
    this.area = scratch.claim(this, length);
    this.area.set(this.coefficients);
    this.areaAddress = this.area.byteOffset;
    this.loops = this.groups.map(({ kernel }) => kernel.loopIn(currentHeap()));
  }

  private evaluateCopies(
    samples: number,
    inputs: Float64Array,
    outputs: Float64Array,
    derivatives: Float64Array,
  ): void {
    const { totals, firstCopy: input } = this;
    const output = input + samples * totals.input;
    const derivative = output + samples * totals.output;
    const end = derivative + samples * totals.derivative;
    if (end > this.area.length) this.claim(end);
    const { area, areaAddress } = this;
    for (let i = input; i < output; i++) area[i] = inputs[i - input];
    this.run(samples, areaAddress + 8 * input, areaAddress + 8 * output, areaAddress + 8 * derivative);
    for (let i = output; i < derivative; i++) outputs[i - output] = area[i];
    for (let i = derivative; i < end; i++) derivatives[i - derivative] = area[i];
  }

  private run(samples: number, inputs: number, outputs: number, derivatives: number): void {
    const { groups, loops, areaAddress } = this;
    const stride = 8 * samples;
    const work = areaAddress + 8 * this.totals.coefficient;
    for (let k = 0; k < groups.length; k++) {
      const { count, coefficient, input, output, derivative } = groups[k];
      loops[k](
        count,
        samples,
        areaAddress + 8 * coefficient,
        inputs + stride * input,
        outputs + stride * output,
        derivatives + stride * derivative,
        work,
      );
    }
  }
}

/** One instance's outputs and derivatives, with `samples` consecutive values for each as for each input. */
export function evaluateInstance(
  instance: KernelInstance<unknown>,
  samples: number,
  inputs: Float64Array,
): { outputs: Float64Array; derivatives: Float64Array } {
  const { code } = instance.kernel;
  const outputs = new Float64Array(samples * code.outputCount);
  const derivatives = new Float64Array(samples * code.derivatives.length);
  new Batch([[instance]]).evaluate(samples, inputs, outputs, derivatives);
  return { outputs, derivatives };
}
