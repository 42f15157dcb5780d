import { Fault } from '../../errors.js';
import { apply, constant, type Leaf } from '../../expression/graph.js';
import type { Value } from '../../expression/kernel/program.js';
import type { Ends } from '../../verilog-a/checks/declarations.js';
import type { Input } from '../../verilog-a/equations/equations.js';
import { UNIT_TIME, type Extra } from '../../verilog-a/equations/rows.js';
import type { Module } from '../../verilog-a/lowering/module.js';
import type { Instance } from '../../verilog-a/model.js';
import type { Control, DeviceContext, Expr, Unknown } from '../common/device.js';
import { integralOf } from '../transfer/transfer.js';

/** The usual size of a rate of change of charge, in amperes. */
const NOMINAL_RATE = 0.02;

/** An instance's equations in terms of the circuit's unknowns. */
export class Placement {
  /** Reads the values that are the same at every bias. */
  readonly fixed: (value: Value) => number;
  private readonly unknowns: Unknown[] = [];

  constructor(
    module: Module,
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
    const {
      circuit,
      instance: { equations },
    } = this;
    for (const term of equations.linear) {
      const { plus, minus } = this.ends(term);
      let sum: Expr = constant(this.fixed(term.value));
      for (const [input, gain] of term.gains)
        sum = apply('add', sum, apply('mul', this.fixed(gain), this.read(equations.inputOf(input))));
      if (term.plus >= equations.nodes.length) circuit.equation(plus, term.isCharge ? 0 : sum, term.isCharge ? sum : 0);
      else if (term.isCharge) circuit.charge(plus, minus, sum);
      else circuit.current(plus, minus, sum);
    }
  }

  addNonlinear(copies: number): void {
    const {
      circuit,
      instance: { equations, parameters },
    } = this;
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

  private control(input: Input): Control {
    const delay = input.delay ? this.fixed(input.delay) : 0;
    if (!(delay >= 0 && delay < Infinity))
      throw new Fault(`the delay of an absdelay() must be zero or more, not ${delay}`);
    return { ...this.ends(input), delay };
  }

  private add(extra: Extra): Unknown {
    const { circuit } = this;
    if (extra.kind === 'state') return circuit.state(extra.label, extra.isRate ? NOMINAL_RATE : 1);
    if (extra.kind === 'integral')
      return (integralOf(apply('div', this.value(extra.of), UNIT_TIME), circuit) as Leaf<Control>).meaning.plus;
    const { plus, minus } = this.ends(extra);
    if (extra.potential === 'source') return circuit.branch(plus, minus, { kind: 'source' });
    if (extra.potential !== 'zero') return circuit.branch(plus, minus);
    if (plus !== minus) return circuit.branch(plus, minus, { kind: 'inductor', henries: 0 });
    // A short across what is already one node, as on a grounded thermal port, carries nothing.
    const idle = circuit.branch(plus, minus);
    circuit.equation(idle, circuit.value(idle));
    return idle;
  }
}
