import { GROUND, TIME } from '../../numeric/system/equations.js';
import type { Contribution, Control, Expr, Unknown, Value } from '../devices/common/device.js';
import { stimulusOf } from '../devices/sources/waveforms.js';
import { Fault } from '../errors.js';
import { asAffine } from '../expression/affine.js';
import { apply, meanings, toGraph } from '../expression/graph.js';
import type { KernelInstance } from '../expression/kernel/kernel.js';
import type { Element } from '../netlist/flat/netlist.js';
import type { ControlLimit } from './assembler.js';
import type { CircuitBuilder } from './builder.js';
import { Clock } from './clock.js';

/** One element's part of the equations. What is linear becomes matrix terms, and the rest is compiled. */
export class ElementTerms {
  nonlinearCount = 0;
  private readonly controls = new Map<string, Control>();
  private readonly contributions: Contribution[] = [];
  private readonly values: Expr[] = [];
  private readonly limits = new Map<Control, ControlLimit[]>();

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly element: Element,
  ) {}

  /** Passes to the assembler the nonlinear parts that have been added since the last call. */
  finish(): void {
    if (this.contributions.length > 0)
      this.builder.assembler.addNonlinear(this.contributions.splice(0), this.values.splice(0), this.limits);
  }

  addCompiled(code: KernelInstance<Control>, contributions: readonly Contribution[]): void {
    const inputs = code.inputs.map(({ plus, minus, delay }) => this.control(plus, minus, delay));
    this.builder.assembler.addCompiled({ ...code, inputs, contributions, limits: this.limits });
  }

  control(plus: Unknown, minus: Unknown, delay: number): Control {
    const key = `${plus} ${minus} ${delay}`;
    const control = this.controls.get(key) ?? { plus, minus, delay };
    this.controls.set(key, control);
    return control;
  }

  addLimit(control: Control, limit: ControlLimit): void {
    this.limits.set(control, [...(this.limits.get(control) ?? []), limit]);
  }

  contribute(contribution: Contribution, given: Value, multiplier: number): { controls: Control[]; isLinear: boolean } {
    const value = multiplier === 1 ? toGraph(given) : apply('mul', multiplier, given);
    const affine = asAffine(value);
    const controls = [...(affine?.gains.keys() ?? meanings(value))];
    if (contribution.isCharge && controls.some(({ delay }) => delay > 0))
      throw new Fault('a charge cannot depend on a delayed value');
    const isClocked = controls.some(({ plus }) => plus === TIME);
    if (isClocked) {
      const { name, where } = this.element;
      const source = { name, where, unit: '', plus: GROUND, minus: GROUND, gain: 0, stimulus: stimulusOf() };
      this.builder.clocked.push({ source, clock: new Clock(value) });
    }
    if (!affine || isClocked) {
      this.nonlinearCount++;
      this.contributions.push(contribution);
      this.values.push(value);
      return { controls, isLinear: false };
    }

    if (![affine.offset, ...affine.gains.values()].every(Number.isFinite))
      throw new Fault('its value is not a finite number');
    for (const [control, gain] of affine.gains) this.builder.assembler.addLinear(contribution, control, gain);
    if (!contribution.isCharge && contribution.plus !== GROUND) this.builder.bias[contribution.plus] += affine.offset;
    if (!contribution.isCharge && contribution.minus !== GROUND) this.builder.bias[contribution.minus] -= affine.offset;
    return { controls, isLinear: true };
  }
}
