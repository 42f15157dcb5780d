// A Verilog-A file as it was written. `at` is the token that names a node, and at which its errors are reported.
import type { Token } from '../preprocessor/tokens.js';

export type Expression = { readonly at: Token } & (
  | { readonly kind: 'number'; readonly value: number; readonly isInteger: boolean }
  /** A `port` is the `<a>` of `I(<a>)`. */
  | { readonly kind: 'name' | 'string' | 'port' }
  /** An `operator` has one, two or three operands. */
  | { readonly kind: 'call' | 'operator'; readonly operands: readonly Expression[] }
);
export type Call = Expression & { readonly operands: readonly Expression[] };

export type Statement = { readonly at: Token } & (
  | { readonly kind: 'block'; readonly variables: readonly Declaration[]; readonly body: readonly Statement[] }
  | { readonly kind: 'assignment'; readonly value: Expression }
  | { readonly kind: 'contribution'; readonly target: Call; readonly value: Expression }
  | { readonly kind: 'if'; readonly condition: Expression; readonly then: Statement; readonly otherwise?: Statement }
  | { readonly kind: 'case'; readonly subject: Expression; readonly arms: readonly Arm[] }
  | { readonly kind: 'while'; readonly condition: Expression; readonly body: Statement }
  | { readonly kind: 'repeat'; readonly count: Expression; readonly body: Statement }
  /** The body of `@(initial_step)` or of `analog initial`. */
  | { readonly kind: 'initial'; readonly body: Statement }
  | { readonly kind: 'task'; readonly operands: readonly Expression[] }
);

/** The default arm has no labels. */
export interface Arm {
  readonly labels: readonly Expression[];
  readonly body: Statement;
}

/** The values of `(* name = "text" *)` that are strings. */
export type Attributes = Readonly<Partial<Record<string, string>>>;

export interface Declaration {
  readonly at: Token;
  /** A parameter with no type has that of its value. */
  readonly type?: 'real' | 'integer';
  readonly value?: Expression;
  readonly attributes: Attributes;
}

export interface Range {
  readonly isExcluded: boolean;
  readonly low: Expression;
  readonly high: Expression;
  readonly hasLow: boolean;
  readonly hasHigh: boolean;
}

export interface ParameterDeclaration extends Declaration {
  readonly value: Expression;
  readonly isLocal: boolean;
  readonly ranges: readonly Range[];
}

export interface FunctionDeclaration extends Declaration {
  readonly arguments: readonly { readonly at: Token; readonly direction: string }[];
  readonly variables: readonly Declaration[];
  readonly body: Statement;
}

export interface ModuleSyntax {
  readonly at: Token;
  readonly ports: Token[];
  /** The discipline of a ground node may be the word `ground`. */
  readonly nodes: { readonly at: Token; readonly discipline: Token }[];
  readonly branches: { readonly at: Token; readonly ends: readonly Expression[] }[];
  readonly parameters: ParameterDeclaration[];
  readonly aliases: { readonly at: Token; readonly target: Token }[];
  readonly variables: Declaration[];
  readonly functions: FunctionDeclaration[];
  readonly analog: Statement[];
}

/** The names of its access functions, such as V and I. */
export interface Discipline {
  readonly potential?: string;
  readonly flow?: string;
}

export interface FileSyntax {
  readonly disciplines: ReadonlyMap<string, Discipline>;
  readonly modules: readonly ModuleSyntax[];
}
