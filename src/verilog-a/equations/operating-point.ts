// Evaluates a module's operating-point variables, and the messages that depend on the bias. This is a program of its
// own, which is made only when it is asked for.
import { Interpreter } from '../../expression/kernel/interpret.js';
import { needed } from '../../expression/kernel/passes.js';
import type { Value } from '../../expression/kernel/program.js';
import type { Message, Module } from '../lowering/module.js';
import { valuesOf } from '../set-up/checker.js';
import { Specializer } from '../set-up/specialize.js';
import type { Equations } from './equations.js';
import { withPartials } from './partials.js';
import { flowsFrom } from './rows.js';

export class OperatingPoint {
  private readonly places: ReadonlyMap<Value, number>;
  private readonly readsFlow: boolean;
  private readonly specializer: Specializer;
  private readonly programs = new WeakMap<readonly Value[], { roots: readonly Value[]; code: Interpreter }>();

  constructor(
    private readonly module: Module,
    messages: readonly Message[],
  ) {
    const { reports, branches, signals } = module;
    const wanted = [...reports.map(({ value }) => value), ...messages.flatMap(valuesOf)];
    this.readsFlow = needed(wanted).some(
      ({ kind, datum }) => kind === 'input' && ['flow', 'port'].includes(signals[datum].kind),
    );
    const roots = [
      ...new Set([
        ...wanted,
        ...(this.readsFlow ? branches.flatMap(({ isPotential, source }) => [isPotential, source]) : []),
      ]),
    ];
    this.places = new Map(roots.map((root, k) => [root, k]));
    this.specializer = new Specializer(roots, signals);
  }

  /** Reads those values, given the value of each unknown of the instance's equations. */
  evaluate(
    given: ArrayLike<number>,
    equations: Equations,
    unknown: (number: number) => number,
  ): (value: Value) => number {
    const { signals, branches, nodeNames } = this.module;
    const { roots: shared, parameters } = this.specializer.specialize(given);
    const { roots, code } = this.programOf(shared);
    const read = (value: Value): number => code.read(roots[this.places.get(value) as number]);
    const flows = new Array<number | undefined>(branches.length);
    equations.extras.forEach(
      (extra, k) => extra.kind === 'flow' && (flows[extra.branch] = unknown(nodeNames.length + k)),
    );
    const leaving = (node: number): number =>
      flowsFrom(node, branches).reduce((sum, [k, sign]) => sum + sign * (flows[k] ?? 0), 0);
    const input = ({ datum, operands }: Value): number => {
      const signal = signals[datum];
      if (signal.kind === 'potential') return unknown(signal.plus) - unknown(signal.minus);
      if (signal.kind === 'flow') return flows[signal.branch] ?? 0;
      if (signal.kind === 'port') return leaving(signal.node);
      if (signal.kind === 'absdelay') return code.read(operands[0]);
      if (signal.kind !== 'idt') return 0;
      const gained = equations.integrals.get(datum);
      return (operands[1] ? code.read(operands[1]) : 0) + (gained === undefined ? 0 : unknown(gained));
    };
    code.run(parameters, input);
    if (!this.readsFlow) return read;

    // The other flows are contributions, or those of collapsed branches. Kirchhoff's law gives these from the nodes that
    // were merged away, each in turn as only one of its flows is left unknown.
    branches.forEach(({ isPotential, source }, k) => (flows[k] ??= read(isPotential) ? undefined : read(source)));
    const merged = [...nodeNames.keys()].filter((node) => equations.nodes[node] !== node);
    for (let isChanged = true; isChanged;) {
      isChanged = false;
      for (const node of merged) {
        const open = flowsFrom(node, branches).filter(([k]) => flows[k] === undefined);
        if (open.length === 1) flows[open[0][0]] = -open[0][1] * leaving(node);
        isChanged ||= open.length === 1;
      }
    }
    code.run(parameters, input);
    return read;
  }

  private programOf(shared: readonly Value[]): { roots: readonly Value[]; code: Interpreter } {
    let program = this.programs.get(shared);
    if (!program) {
      const roots = withPartials(shared, this.module.signals);
      this.programs.set(shared, (program = { roots, code: new Interpreter(needed(roots)) }));
    }
    return program;
  }
}
