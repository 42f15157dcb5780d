import { GROUND, TIME, type Filter } from '../../numeric/system/equations.js';
import {
  expr,
  type Band,
  type Bias,
  type Contribution,
  type Control,
  type DeviceContext,
  type DeviceReport,
  type Noise,
  type Exponential,
  type Expr,
  type VoltageDefinedKind,
  type Unknown,
  type Value,
  type WorkingBand,
} from '../devices/common/device.js';
import { thermalVoltage } from '../devices/common/junction.js';
import type { NoiseMatrix, NoisePath } from '../devices/common/noise.js';
import type { Stimulus } from '../devices/common/stimulus.js';
import { atLine } from '../errors.js';
import { apply, constant, isConstant, leaf, substitute, toGraph } from '../expression/graph.js';
import type { KernelInstance } from '../expression/kernel/kernel.js';
import type { Element, Formula } from '../netlist/flat/netlist.js';
import type { FitSummary } from '../results.js';
import { BOLTZMANN, ZERO_CELSIUS } from '../units.js';
import type { Load, Pair } from './circuit.js';
import { NOMINAL_CURRENT, type CircuitBuilder } from './builder.js';
import { ElementTerms } from './element-terms.js';
import { canJump, exponentialLimits } from './formula-shape.js';
import { factorForCopies } from './noise.js';
import { readProbe } from './probes.js';
import { workingBand } from './working-band.js';

/** Implements the device interface for one element. */
export class ElementContext implements DeviceContext {
  readonly ground = GROUND;
  readonly temperature: number;
  readonly nominalTemperature: number;
  readonly vt: number;
  readonly options: DeviceContext['options'];
  private readonly terms: ElementTerms;

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly element: Element,
    /** Whether the next branch is the element's own current. */
    private ownsBranch: boolean,
  ) {
    this.temperature = builder.netlist.options.temperature + ZERO_CELSIUS;
    this.nominalTemperature = builder.netlist.options.nominalTemperature + ZERO_CELSIUS;
    this.vt = thermalVoltage(this.temperature);
    const { options, analyses } = builder.netlist;
    const hasStart = analyses.some(({ kind }) => kind === 'tran');
    this.options = { gmin: options.gmin, scale: options.geometry.scale ?? 1, hasStart };
    this.terms = new ElementTerms(builder, element);
  }

  /** Passes to the assembler the nonlinear parts that the device has added since the last call. */
  finish(): void {
    this.terms.finish();
  }

  warn(text: string): void {
    const { name, where, model } = this.element;
    if (model) this.builder.warn(model.where, `.model ${model.name}: ${text}`);
    else this.builder.warn(where, `${name}: ${text}`);
  }

  part(build: () => void): void {
    this.finish();
    build();
    this.finish();
  }

  profile(
    quantity: string,
    unit: string,
    positions: readonly number[],
    values: readonly Expr[],
    nominal: number,
  ): void {
    const { builder, element } = this;
    const name = `${quantity}(${element.name})`;
    const isAsked = builder.netlist.profiles.some((request) => request.name === name);
    const outputs = (isAsked ? values : []).map((value, k) => {
      const state = this.state(`the ${quantity} at point ${k + 1}`, 1);
      this.part(() => this.equation(state, expr`${this.value(state)} - ${value} / ${nominal}`));
      return {
        name: `${quantity}(${element.name},${k + 1})`,
        unit,
        plus: state,
        minus: GROUND,
        gain: nominal,
        position: positions[k],
      };
    });
    builder.profiles.set(name, outputs);
  }

  /** Puts an ammeter in series with a terminal, and returns the node behind it. `branch` is the ammeter's current. */
  behindAmmeter(outer: Unknown, branch: Unknown): Unknown {
    const inner = this.node('ammeter');
    this.connect(branch, outer, inner, { kind: 'inductor', henries: 0 });
    this.equation(branch, this.voltage(outer, inner));
    return inner;
  }

  node(label: string): Unknown {
    const { name, where } = this.element;
    return this.builder.add({ name: `the ${label} node of ${name}`, kind: 'inner node', nominal: 1, where });
  }

  resistor(a: Unknown, b: Unknown, ohms: number, kelvin = this.temperature): void {
    this.noise(a, b, { kind: 'thermal', density: (4 * BOLTZMANN * kelvin) / Math.abs(ohms) });
    if (Math.abs(ohms) >= this.builder.strapOhms) return this.current(a, b, expr`${this.voltage(a, b)} / ${ohms}`);
    const current = this.state('an inner current', NOMINAL_CURRENT);
    this.connect(current, a, b);
    this.equation(current, expr`${this.voltage(a, b)} - ${ohms} * ${this.value(current)}`);
  }

  behindResistor(outer: Unknown, ohms: number, label = 'inner'): Unknown {
    if (ohms === 0) return outer;
    const inner = this.node(label);
    this.resistor(outer, inner, ohms);
    return inner;
  }

  inductor(a: Unknown, b: Unknown, henries: number): void {
    const branch = this.branch(a, b, { kind: 'inductor', henries });
    this.equation(branch, this.voltage(a, b), expr`${-henries} * ${this.value(branch)}`);
  }

  state(label: string, nominal: number): Unknown {
    const { name, where } = this.element;
    return this.builder.add({ name: `${label} of ${name}`, kind: 'state', nominal, where });
  }

  branch(a: Unknown, b: Unknown, voltageDefinedKind?: VoltageDefinedKind): Unknown {
    const { builder, element } = this;
    const branch = this.ownsBranch ? builder.currentOf(element) : this.state('an inner current', NOMINAL_CURRENT);
    this.ownsBranch = false;
    this.connect(branch, a, b, voltageDefinedKind);
    return branch;
  }

  private connect(branch: Unknown, a: Unknown, b: Unknown, voltageDefinedKind?: VoltageDefinedKind): void {
    const { builder, element } = this;
    this.terms.contribute({ plus: a, minus: b, isCharge: false }, this.value(branch), element.multiplier);
    builder.topology.link(a, b, 'linear');
    if (voltageDefinedKind) builder.topology.addVoltageDefined({ a, b, element, branch, ...voltageDefinedKind });
  }

  other(name: string): { element: Element; branch: Unknown } {
    const element = this.builder.element(name);
    return { element, branch: this.builder.currentOf(element) };
  }

  value(unknown: Unknown): Expr {
    return this.voltage(unknown, GROUND);
  }

  voltage(a: Unknown, b: Unknown): Expr {
    return a === b ? constant(0) : leaf(this.terms.control(a, b, 0));
  }

  junctionVoltage(a: Unknown, b: Unknown, ...exponentials: Exponential[]): Expr {
    const v = this.voltage(a, b);
    for (const exponential of exponentials) this.limitSteps(v, exponential);
    const { gmin } = this.builder.netlist.options;
    this.terms.contribute({ plus: a, minus: b, isCharge: false }, expr`${gmin} * ${v}`, this.element.multiplier);
    if (gmin > 0) this.builder.topology.link(a, b, 'leakage');
    this.builder.topology.leaks.push({ plus: a, minus: b, siemens: gmin * this.element.multiplier });
    return v;
  }

  limitSteps(value: Expr, { saturationCurrent, scale, origin = 0 }: Exponential): void {
    if (saturationCurrent === 0 || value.kind !== 'leaf') return;
    // SPICE's critical voltage, where the I-V curve has its greatest curvature.
    const critical = Math.max(1, Math.log(Math.abs(scale) / (Math.SQRT2 * saturationCurrent)));
    this.terms.addLimit(value.meaning, { origin, scale, critical });
  }

  distributed({ inFrequency, inTime }: { inFrequency(): void; inTime(): void }): void {
    const before = this.terms.nonlinearCount;
    if (this.builder.domain === 'frequency') inFrequency();
    if (this.terms.nonlinearCount > before) this.builder.approximated.push(this.element.name);
    this.builder.timeForms.push(() => this.located(inTime));
  }

  workingBand(): WorkingBand {
    return workingBand(this.builder.netlist);
  }

  located<Result>(work: () => Result): Result {
    return atLine(this.element.where, this.element.name, work);
  }

  jumps(): void {
    this.builder.switches = true;
  }

  trusted(band: Band): void {
    this.builder.bands.push({ ...band, name: this.element.name, where: this.element.where });
  }

  fitted(summary: FitSummary): void {
    this.builder.fits.push({ ...summary, name: this.element.name, where: this.element.where });
  }

  filtered(unknown: Unknown, filter: Filter, seconds: number): Expr {
    return leaf({ plus: unknown, minus: GROUND, delay: seconds, filter });
  }

  delayed(value: Expr, seconds: number): Expr {
    return substitute(value, ({ plus, minus, delay }) =>
      plus === TIME
        ? apply('sub', leaf(this.terms.control(TIME, GROUND, 0)), seconds)
        : leaf(this.terms.control(plus, minus, delay + seconds)),
    );
  }

  bind(formula: Formula): Expr {
    const value = substitute(formula, (probe) => readProbe(probe, this, this.builder));
    this.builder.switches ||= canJump(value);
    for (const [control, limit] of exponentialLimits(value)) this.terms.addLimit(control, limit);
    return value;
  }

  current(a: Unknown, b: Unknown, amperes: Value): void {
    const { controls, isLinear } = this.terms.contribute(
      { plus: a, minus: b, isCharge: false },
      amperes,
      this.element.multiplier,
    );
    this.linkByCurrent(a, b, controls, isLinear);
  }

  private linkByCurrent(a: Unknown, b: Unknown, controls: readonly Control[], isLinear: boolean): void {
    const reads = (node: Unknown): boolean =>
      node === GROUND || controls.some(({ plus, minus }) => plus === node || minus === node);
    if (controls.length > 0)
      this.builder.topology.link(a, b, !reads(a) || !reads(b) ? 'controlled' : isLinear ? 'linear' : 'nonlinear');
  }

  charge(a: Unknown, b: Unknown, coulombs: Value): void {
    const { controls } = this.terms.contribute(
      { plus: a, minus: b, isCharge: true },
      coulombs,
      this.element.multiplier,
    );
    this.builder.topology.link(a, b, controls.length > 0 ? 'reactive' : 'controlled');
  }

  equation(unknown: Unknown, f: Value, q: Value = 0): void {
    const { controls } = this.terms.contribute({ plus: unknown, minus: GROUND, isCharge: false }, f, 1);
    this.terms.contribute({ plus: unknown, minus: GROUND, isCharge: true }, q, 1);
    if (controls.some(({ plus }) => this.builder.unknowns[plus]?.kind === 'branch'))
      this.builder.topology.markCoupled(unknown);
  }

  compiled(code: KernelInstance<Control>, outputs: readonly Contribution[]): void {
    this.terms.addCompiled(code, outputs);
    outputs.forEach(({ plus, minus, isCharge }, k) => {
      const own = code.kernel.code.derivatives.filter(({ output }) => output === k);
      if (isCharge) this.builder.topology.link(plus, minus, 'reactive');
      else
        this.linkByCurrent(
          plus,
          minus,
          own.map(({ input }) => code.inputs[input]),
          false,
        );
    });
  }

  driveCurrent(a: Unknown, b: Unknown, stimulus: Stimulus): void {
    const { name, where, multiplier } = this.element;
    this.builder.sources.push({ name, where, unit: 'A', plus: a, minus: b, gain: multiplier, stimulus });
  }

  driveBranch(branch: Unknown, stimulus: Stimulus, label?: string): void {
    const { where } = this.element;
    const name = label ? `${label} of ${this.element.name}` : this.element.name;
    this.builder.sources.push({ name, where, unit: 'V', plus: GROUND, minus: branch, gain: 1, stimulus });
  }

  noise(a: Unknown, b: Unknown, noise: Noise): void {
    this.correlatedNoise([{ plus: a, minus: b, gain: 1 }], noise);
  }

  correlatedNoise(given: readonly NoisePath<Value>[], noise: Noise): void {
    const paths = given
      .map((path) => ({ ...path, gain: apply('mul', this.forCopies(path), path.gain) }))
      .filter(({ gain }) => !isConstant(gain, 0));
    if (paths.length > 0 && !isConstant(toGraph(noise.density), 0))
      this.builder.noises.push({ ...noise, name: this.element.name, paths });
  }

  noiseMatrix(noise: NoiseMatrix): void {
    const { name, where } = this.element;
    const paths = noise.paths.map((own) => own.map((path) => ({ ...path, gain: this.forCopies(path) * path.gain })));
    this.builder.noisyBlocks.push({ ...noise, name, where, paths });
  }

  report(describe: (at: Bias) => DeviceReport): void {
    this.builder.reports.push({ name: this.element.name, describe });
  }

  shortAtDc(a: Unknown, b: Unknown): void {
    this.builder.topology.addVoltageDefined({ a, b, element: this.element, branch: GROUND, kind: 'line' });
  }

  load(a: Unknown, b: Unknown, ohms: number, port?: Load['port']): void {
    const { name, where, multiplier, nodes } = this.element;
    // An ammeter may stand between the device and its first terminal.
    const [plus, minus] = [a, b].map((node) =>
      this.builder.unknowns[node]?.kind === 'inner node' ? this.builder.node(nodes[0]) : node,
    );
    this.builder.loads.push({
      name,
      where,
      ohms,
      multiplier,
      port,
      ...(plus === GROUND && !port ? { plus: minus, minus: plus } : { plus, minus }),
    });
  }

  initialValue(unknown: Unknown, value: number): void {
    this.builder.initialValues.set(unknown, value);
  }

  initialVoltage(a: Unknown, b: Unknown, volts: number, farads: number): void {
    this.builder.initialVoltages.push({ plus: a, minus: b, volts, farads: farads * this.element.multiplier });
  }

  private forCopies({ plus, minus }: Pair): number {
    const { kind } = this.builder.unknowns[Math.max(plus, minus)] ?? {};
    return factorForCopies(this.element.multiplier, kind === 'node' || kind === 'inner node');
  }
}
