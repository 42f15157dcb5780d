import {
  DERIVATIVE,
  DIRECT,
  FIRST_TAP,
  GROUND,
  type Equations,
  type Filter,
  type Limit,
  type Nonlinearity,
  type Tap,
} from '../../numeric/system/equations.js';
import type { Contribution, Control, Expr, Unknown } from '../devices/common/device.js';
import { compile } from '../expression/compile.js';
import { Batch } from '../expression/kernel/batch.js';
import type { Kernel, KernelInstance } from '../expression/kernel/kernel.js';

export type ControlLimit = Omit<Limit, 'input'>;

interface Block extends KernelInstance<Control> {
  readonly contributions: readonly Contribution[];
  readonly limits: ReadonlyMap<Control, readonly ControlLimit[]>;
}

/** Collects the linear terms and the compiled nonlinear parts of all elements, and packs them into typed arrays. */
export class Assembler {
  private readonly row: number[] = [];
  private readonly column: number[] = [];
  private readonly operator: number[] = [];
  private readonly coefficient: number[] = [];
  private readonly jacobianEntry: number[] = [];
  private readonly taps: Tap[] = [];
  private readonly tapNumbers = new Map<string | Filter, number>();
  private readonly blocks = new Map<Kernel, Block[]>();

  addLinear(contribution: Contribution, control: Control, gain: number): void {
    this.addTerms(contribution, control, gain, -1);
  }

  /** One element's nonlinear contributions. They are compiled together, so that they share their subexpressions. */
  addNonlinear(contributions: readonly Contribution[], values: readonly Expr[], limits: Block['limits']): void {
    this.addCompiled({ ...compile(values), contributions, limits });
  }

  addCompiled(block: Block): void {
    const alike = this.blocks.get(block.kernel);
    if (alike) alike.push(block);
    else this.blocks.set(block.kernel, [block]);
  }

  finish(nominal: Float64Array): Equations {
    const size = nominal.length;
    const linearCount = this.row.length;
    const nonlinear = this.packBlocks(size);
    const terms = {
      linearCount,
      row: Int32Array.from(this.row),
      column: Int32Array.from(this.column),
      operator: Int32Array.from(this.operator),
      coefficient: Float64Array.from(this.coefficient),
      jacobianEntry: Int32Array.from(this.jacobianEntry),
    };
    return { size, nominal, taps: this.taps, terms, nonlinear };
  }

  private packBlocks(size: number): Nonlinearity {
    const inputs: Control[] = [];
    const outputs: Contribution[] = [];
    const derivativeInput: number[] = [];
    const derivativeOutput: number[] = [];
    const limits: Limit[] = [];
    for (const [{ code }, blocks] of this.blocks) {
      for (const block of blocks) {
        for (const { input, output } of code.derivatives) {
          this.addTerms(block.contributions[output], block.inputs[input], 1, derivativeInput.length);
          derivativeInput.push(inputs.length + input);
          derivativeOutput.push(outputs.length + output);
        }
        for (const control of block.inputs) {
          for (const limit of block.limits.get(control) ?? []) limits.push({ ...limit, input: inputs.length });
          inputs.push(control);
        }
        outputs.push(...block.contributions);
      }
    }

    const extended = (unknown: Unknown, delay: number): number =>
      delay === 0 || unknown < 0 ? unknown : size + this.tap(unknown, delay);
    return {
      inputPlus: Int32Array.from(inputs, ({ plus, delay }) => extended(plus, delay)),
      inputMinus: Int32Array.from(inputs, ({ minus, delay }) => extended(minus, delay)),
      outputPlus: Int32Array.from(outputs, ({ plus }) => plus),
      outputMinus: Int32Array.from(outputs, ({ minus }) => minus),
      outputOperator: Int32Array.from(outputs, ({ isCharge }) => (isCharge ? DERIVATIVE : DIRECT)),
      derivativeInput: Int32Array.from(derivativeInput),
      derivativeOutput: Int32Array.from(derivativeOutput),
      limits,
      evaluate: new Batch([...this.blocks.values()]).evaluate,
    };
  }

  private addTerms(contribution: Contribution, control: Control, gain: number, jacobianEntry: number): void {
    if (contribution.plus === contribution.minus || control.plus === control.minus) return;
    for (let corner = 0; corner < 4; corner++) {
      const row = corner < 2 ? contribution.plus : contribution.minus;
      const column = corner % 2 === 0 ? control.plus : control.minus;
      if (row === GROUND || column < 0) continue;
      this.row.push(row);
      this.column.push(column);
      this.operator.push(
        contribution.isCharge
          ? DERIVATIVE
          : control.delay > 0 || control.filter
            ? FIRST_TAP + this.tap(column, control.delay, control.filter)
            : DIRECT,
      );
      this.coefficient.push(corner === 0 || corner === 3 ? gain : -gain);
      this.jacobianEntry.push(jacobianEntry);
    }
  }

  private tap(unknown: Unknown, delay: number, filter?: Filter): number {
    const key = filter ?? `${unknown} ${delay}`;
    const number = this.tapNumbers.get(key) ?? this.taps.push({ unknown, delay, filter }) - 1;
    this.tapNumbers.set(key, number);
    return number;
  }
}
