import { Fault } from '../../errors.js';
import { apply, constant, type Leaf } from '../../expression/graph.js';
import type { Value } from '../../expression/kernel/program.js';
import type { Ends } from '../../verilog-a/checks/declarations.js';
import type { Input } from '../../verilog-a/equations/equations.js';
import type { Extra } from '../../verilog-a/equations/rows.js';
import type { Module } from '../../verilog-a/lowering/module.js';
import type { Instance } from '../../verilog-a/model.js';
import type { Control, DeviceContext, Expr, Unknown, VoltageDefinedKind } from '../common/device.js';
import { integralOf } from '../transfer/transfer.js';

/** The usual size of a rate of change of charge, in amperes. */
const NOMINAL_RATE = 0.02;
/** What a nonlinear inductor counts as, where a DC current is split among the inductors of a loop. */
const NOMINAL_HENRIES = 1e-9;

/** An instance's equations in terms of the circuit's unknowns. */
export class Placement {
  /** Reads the values that are the same at every bias. */
  readonly fixed: (value: Value) => number;
  private readonly unknowns: Unknown[] = [];

  constructor(
    private readonly module: Module,
    readonly instance: Instance,
    ports: readonly Unknown[],
    readonly circuit: DeviceContext,
  ) {
    const { equations, parameters } = instance;
    this.fixed = equations.fixedValues(parameters);
    // A node collapses into one that comes before it.
    equations.nodes.forEach((root, node) =>
      this.unknowns.push(root === node ? (ports[node] ?? circuit.node(module.nodeNames[node])) : this.unknown(root)),
    );
    for (const extra of equations.extras) this.unknowns.push(this.add(extra));
    // A port that the module leaves open is still no stray node.
    for (const port of ports) circuit.charge(port, circuit.ground, 0);
    // Nor is an inner node that controlled sources hold, as in a delay filter. A conductance of zero says so.
    for (const node of equations.controlledNodes)
      circuit.current(this.unknown(node), circuit.ground, apply('sub', this.value(node), this.value(node)));
  }

  value(number: number): Expr {
    return this.circuit.value(this.unknown(number));
  }

  ends({ plus, minus }: Ends): Ends {
    return { plus: this.unknown(plus), minus: this.unknown(minus) };
  }

  read(input: Input): Expr {
    const { plus, minus, delay } = this.control(input);
    const now = this.circuit.voltage(plus, minus);
    return delay === 0 ? now : this.circuit.delayed(now, delay);
  }

  addLinear(): void {
    const { circuit } = this;
    const { equations } = this.instance;
    for (const term of equations.linear) {
      const { plus, minus } = this.ends(term);
      let sum: Expr = constant(this.fixed(term.value));
      for (const [input, gain] of term.gains)
        sum = apply('add', sum, apply('mul', this.fixed(gain), this.read(equations.inputOf(input))));
      if (![term.value, ...term.gains.values()].every((value) => Number.isFinite(this.fixed(value))))
        throw new Fault(
          `a contribution to ${this.nameOf(term)} is not a finite number; is a parameter zero or out of range?`,
        );
      if (term.plus >= equations.nodes.length) circuit.equation(plus, term.isCharge ? 0 : sum, term.isCharge ? sum : 0);
      else if (term.isCharge) circuit.charge(plus, minus, sum);
      else circuit.current(plus, minus, sum);
    }
  }

  addNonlinear(copies: number): void {
    const { circuit } = this;
    const { equations, parameters } = this.instance;
    if (equations.nonlinear.length === 0) return;
    const code = equations.instantiate(parameters, copies);
    for (const { input, ...exponential } of equations.junctionsOf(code))
      circuit.limitSteps(this.read(code.inputs[input]), exponential);
    circuit.compiled(
      { ...code, inputs: code.inputs.map((input) => this.control(input)) },
      equations.nonlinear.map((term) => ({ ...this.ends(term), isCharge: term.isCharge })),
    );
  }

  private unknown(number: number): Unknown {
    return number < 0 ? this.circuit.ground : this.unknowns[number];
  }

  private nameOf({ plus, minus }: Ends): string {
    const { nodeNames, branches } = this.module;
    const extra = this.instance.equations.extras[plus - nodeNames.length];
    if (extra) return extra.kind === 'flow' ? branches[extra.branch].name : 'an analog operator';
    return `(${[plus, minus].flatMap((node) => nodeNames[node] ?? []).join(', ')})`;
  }

  private control(input: Input): Control {
    const delay = input.delay ? this.fixed(input.delay) : 0;
    if (!(delay >= 0 && delay < Infinity))
      throw new Fault(`the delay of an absdelay() must be zero or more, not ${delay}`);
    return { ...this.ends(input), delay };
  }

  /** A branch whose potential is only the rate of a flux is declared, so that a loop of such branches is repaired. */
  private asInductor(flow: number): VoltageDefinedKind | undefined {
    const { equations } = this.instance;
    const [linear, nonlinear] = [
      equations.linear.filter(({ plus }) => plus === flow),
      equations.nonlinear.filter(({ plus }) => plus === flow),
    ];
    const [resistive, flux] = [false, true].map((isCharge) => linear.find((term) => term.isCharge === isCharge));
    const read = [...(resistive?.gains.keys() ?? [])].map((input) => equations.inputOf(input));
    const isShortAtDc = read.length === 1 && read[0].plus !== flow && this.fixed(resistive?.value as Value) === 0;
    if (!isShortAtDc || nonlinear.some(({ isCharge }) => !isCharge)) return undefined;
    const [gain] = flux?.gains.values() ?? [];
    return { kind: 'inductor', henries: gain ? Math.abs(this.fixed(gain)) : NOMINAL_HENRIES };
  }

  private add(extra: Extra): Unknown {
    const { circuit } = this;
    if (extra.kind === 'state') return circuit.state(extra.label, extra.isRate ? NOMINAL_RATE : 1);
    if (extra.kind === 'integral') {
      const integrand = apply('div', this.value(extra.of), extra.seconds);
      return (integralOf(integrand, circuit, extra.hasStart && circuit.options.hasStart) as Leaf<Control>).meaning.plus;
    }
    const { plus, minus } = this.ends(extra);
    if (extra.potential === 'source') return circuit.branch(plus, minus, { kind: 'source' });
    if (extra.potential !== 'zero') return circuit.branch(plus, minus, this.asInductor(this.unknowns.length));
    if (plus !== minus) return circuit.branch(plus, minus, { kind: 'inductor', henries: 0 });
    // A short across what is already one node, as on a grounded thermal port, carries nothing.
    const idle = circuit.branch(plus, minus);
    circuit.equation(idle, circuit.value(idle));
    return idle;
  }
}
