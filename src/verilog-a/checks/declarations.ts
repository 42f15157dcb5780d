// Checks a module's declarations, and says what each name stands for.
import { didYouMean } from '../../errors.js';
import type {
  Call,
  Discipline,
  Expression,
  FunctionDeclaration,
  ModuleSyntax,
  ParameterDeclaration,
} from '../parser/tree.js';
import { errorAt, type Token } from '../preprocessor/tokens.js';

/** The number of the ground node. The ports come first among the others. */
export const GROUND = -1;

export interface Ends {
  readonly plus: number;
  readonly minus: number;
}

/** What an access function such as `V(a, b)` refers to. */
export type Access = { readonly quantity: 'potential' | 'flow' } & (
  | { readonly port: number }
  /** `name` is that of a named branch. */
  | (Ends & { readonly name?: string })
);

export function refuseRepeats(names: readonly Token[]): void {
  const seen = new Map<string, Token>();
  for (const name of names) {
    const earlier = seen.get(name.text)?.where;
    if (earlier) throw errorAt(name, `${name.text} is already declared at ${earlier.file}:${earlier.line}`);
    seen.set(name.text, name);
  }
}

export class Declarations {
  readonly nodeNames: string[] = [];
  /** By their names and their aliases. */
  readonly parameters = new Map<string, ParameterDeclaration>();
  readonly functions = new Map<string, FunctionDeclaration>();
  private readonly nodes = new Map<string, { readonly number: number; readonly discipline?: Discipline }>();
  private readonly branches = new Map<string, readonly Expression[]>();
  private readonly accessNames = new Set(['potential', 'flow']);

  constructor(module: ModuleSyntax, disciplines: ReadonlyMap<string, Discipline>) {
    const { ports, branches, parameters, aliases, variables, functions } = module;
    const nodes = module.nodes.filter(({ discipline }) => discipline.text !== 'ground');
    refuseRepeats(ports);
    refuseRepeats([...nodes, ...branches].map(({ at }) => at));
    refuseRepeats([...parameters, ...aliases, ...variables].map(({ at }) => at));
    refuseRepeats(functions.map(({ at }) => at));

    const numbers = new Map(ports.map(({ text }) => [text, this.nodeNames.push(text) - 1]));
    for (const { at, discipline } of module.nodes) {
      if (discipline.text !== 'ground') continue;
      if (numbers.has(at.text)) throw errorAt(at, `${at.text} cannot be both a port and ground`);
      numbers.set(at.text, GROUND);
      this.nodes.set(at.text, { number: GROUND });
    }
    for (const { at, discipline: name } of nodes) {
      const discipline = disciplines.get(name.text);
      const advice =
        disciplines.size > 0 ? didYouMean(name.text, disciplines.keys()) : '; add `include "disciplines.vams"';
      if (!discipline) throw errorAt(name, `${name.text} is not a discipline${advice}`);
      this.nodes.set(at.text, { number: numbers.get(at.text) ?? this.nodeNames.push(at.text) - 1, discipline });
    }
    for (const port of ports)
      if (!this.nodes.has(port.text)) throw errorAt(port, `port ${port.text} needs a discipline, such as electrical`);
    for (const { potential, flow } of disciplines.values())
      for (const name of [potential, flow]) if (name) this.accessNames.add(name);

    for (const { at, ends } of branches) {
      this.endsOf(at, ends);
      this.branches.set(at.text, ends);
    }
    for (const parameter of parameters) this.parameters.set(parameter.at.text, parameter);
    for (const { at, target } of aliases) {
      const parameter = this.parameters.get(target.text);
      if (!parameter) throw errorAt(target, `there is no parameter ${target.text} for ${at.text} to stand for`);
      this.parameters.set(at.text, parameter);
    }
    for (const declaration of functions) {
      refuseRepeats(declaration.arguments.map(({ at }) => at));
      this.functions.set(declaration.at.text, declaration);
    }
  }

  /** Undefined if the call is not of an access function. */
  access({ at, operands }: Call): Access | undefined {
    if (!this.accessNames.has(at.text) || this.functions.has(at.text)) return undefined;
    const name = operands.length === 1 && this.branches.has(operands[0].at.text) ? operands[0].at.text : undefined;
    const ends = this.branches.get(name ?? '') ?? operands;
    const { plus, minus } = this.endsOf(at, ends);
    const { potential = 'potential', flow = 'flow' } = ends.map((end) => this.node(end).discipline).find(Boolean) ?? {};
    const quantity = [potential, 'potential'].includes(at.text) ? 'potential' : 'flow';
    if (quantity === 'flow' && ![flow, 'flow'].includes(at.text))
      throw errorAt(
        at,
        `${at.text}() does not suit the discipline of ${ends[0].at.text}, which has ${potential}() and ${flow}()`,
      );
    if (ends[0].kind !== 'port') return { quantity, plus, minus, name };
    if (quantity === 'potential')
      throw errorAt(at, `only the flow of a port can be read, as in ${flow}(<${ends[0].at.text}>)`);
    return { quantity, port: plus };
  }

  private endsOf(at: Token, ends: readonly Expression[]): Ends {
    if (ends.length < 1 || ends.length > (ends.some(({ kind }) => kind === 'port') ? 1 : 2))
      throw errorAt(at, `${at.text} takes one node or two`);
    const [plus, minus = GROUND] = ends.map((end) => this.node(end).number);
    return { plus, minus };
  }

  private node({ kind, at }: Expression): { readonly number: number; readonly discipline?: Discipline } {
    const node = kind === 'name' || kind === 'port' ? this.nodes.get(at.text) : undefined;
    if (node) return node;
    throw errorAt(
      at,
      `${at.text} is not a node or a branch${didYouMean(at.text, [...this.nodes.keys(), ...this.branches.keys()])}`,
    );
  }
}
