// The probes of a module, and the contributions to its branches.
import type { Value } from '../../expression/kernel/program.js';
import { GROUND, type Access, type Ends } from '../checks/declarations.js';
import type { ControlFlow, Variable } from './control-flow.js';
import type { Branch, Signal } from './module.js';

interface OpenBranch extends Ends {
  readonly number: number;
  readonly name: string;
  readonly isPotential: Variable;
  readonly potential: Variable;
  readonly flow: Variable;
  isSource: boolean;
}

export class Network {
  readonly signals: Signal[] = [];
  private readonly shared = new Map<string, number>();
  private readonly open = new Map<string, OpenBranch>();

  constructor(
    private readonly flow: ControlFlow,
    private readonly nodeNames: readonly string[],
  ) {}

  /** A signal that is like no other, such as a noise. */
  unique(signal: Signal, operands: readonly Value[]): Value {
    return this.flow.program.node('input', this.signals.push(signal) - 1, operands);
  }

  /** A signal that is the same wherever it has the same operands. */
  input(signal: Signal, operands?: readonly Value[]): Value {
    const key = Object.values(signal).join();
    if (!this.shared.has(key)) this.shared.set(key, this.signals.push(signal) - 1);
    return this.flow.program.node('input', this.shared.get(key) as number, operands);
  }

  probe(access: Access): Value {
    if ('port' in access) return this.input({ kind: 'port', node: access.port });
    if (access.quantity === 'potential')
      return this.input({ kind: 'potential', plus: access.plus, minus: access.minus });
    const { branch, sign } = this.branchOf(access);
    return this.flow.program.apply('mul', sign, this.input({ kind: 'flow', branch: branch.number }));
  }

  /** Contributions of one kind add up, and discard those of the other kind that came before. */
  contribute(access: Access & Ends, value: Value): void {
    const { flow } = this;
    const { apply } = flow.program;
    const { branch, sign } = this.branchOf(access);
    const isPotential = access.quantity === 'potential';
    const sum = branch[access.quantity];
    branch.isSource = true;
    flow.assign(sum, apply(sign > 0 ? 'add' : 'sub', sum.value, value));
    flow.assign(isPotential ? branch.flow : branch.potential, flow.program.constant(0));
    flow.assign(branch.isPotential, flow.program.constant(Number(isPotential)));
  }

  /** A branch whose flow is read, but to which nothing is contributed, is an ammeter. */
  branches(): Branch[] {
    const { program } = this.flow;
    return [...this.open.values()].map(({ name, plus, minus, isSource, isPotential, potential, flow }) => ({
      name,
      plus,
      minus,
      isPotential: isSource ? isPotential.value : program.constant(1),
      source: program.apply('select', isPotential.value, potential.value, flow.value),
    }));
  }

  /** Two nodes have one unnamed branch, whichever way round they are written. */
  private branchOf({ plus, minus, name }: Ends & { readonly name?: string }): { branch: OpenBranch; sign: number } {
    const key = name ?? `${Math.min(plus, minus)} ${Math.max(plus, minus)}`;
    const variable = (): Variable => this.flow.variable(false, 0);
    const branch = this.open.get(key) ?? {
      number: this.open.size,
      name: name ?? `(${[plus, minus].flatMap((node) => (node === GROUND ? [] : this.nodeNames[node])).join(', ')})`,
      ...{ plus, minus, isPotential: variable(), potential: variable(), flow: variable(), isSource: false },
    };
    this.open.set(key, branch);
    return { branch, sign: branch.plus === plus ? 1 : -1 };
  }
}
