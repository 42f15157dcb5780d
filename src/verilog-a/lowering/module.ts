// A module in single-assignment form, for any values of its parameters.
import type { Value } from '../../expression/kernel/program.js';
import type { Ends } from '../checks/declarations.js';
import type { Attributes, ParameterDeclaration } from '../parser/tree.js';
import type { Token } from '../preprocessor/tokens.js';

/** What the simulator tells an instance. These are the program's first parameters, and the module's own follow. */
export const SETTINGS = ['temperature', 'copies', 'connectedPorts', 'gmin', 'scale', 'tnom'] as const;
export type Settings = Readonly<Record<(typeof SETTINGS)[number], number>>;

/** What an `input` of the program stands for: a probe, or an analog operator on the input's operands. */
export type Signal =
  | ({ readonly kind: 'potential' } & Ends)
  | { readonly kind: 'flow'; readonly branch: number }
  | { readonly kind: 'port'; readonly node: number }
  /** Of a charge. The second operand is whether the call is reached. */
  | { readonly kind: 'ddt' }
  /** Of an integrand, and perhaps an initial value. */
  | { readonly kind: 'idt' }
  /** Of a value and a delay. */
  | { readonly kind: 'absdelay'; readonly at: Token }
  /** Of a value, by the signal of this number. */
  | { readonly kind: 'ddx'; readonly by: number }
  /** Of a density and the exponent of the frequency. */
  | { readonly kind: 'noise'; readonly label: string; readonly isFlicker: boolean; readonly at: Token };

export interface Branch extends Ends {
  readonly name: string;
  /** Whether the last contribution was to its potential. */
  readonly isPotential: Value;
  /** The sum of the contributions of that kind. */
  readonly source: Value;
}

export interface Parameter {
  readonly declaration: ParameterDeclaration;
  readonly aliases: readonly string[];
  readonly value: Value;
  /** The low and high end of each range in turn. */
  readonly bounds: readonly Value[];
}

/** A call of `$strobe`, `$error` or their like. */
export interface Message {
  readonly at: Token;
  readonly isFatal: boolean;
  readonly isReached: Value;
  /** Its strings and its values. A value that changes in a loop is left out. */
  readonly parts: readonly (string | Value | undefined)[];
}

/** A variable that has a description or a unit, and so is reported at the operating point. */
export interface Report {
  readonly name: string;
  readonly attributes: Attributes;
  readonly value: Value;
}

export interface Module {
  readonly at: Token;
  readonly nodeNames: readonly string[];
  readonly portCount: number;
  /** Those that can be given. One that is not given is passed as NaN. */
  readonly parameters: readonly Parameter[];
  /** By the `datum` of an input. */
  readonly signals: readonly Signal[];
  readonly branches: readonly Branch[];
  readonly messages: readonly Message[];
  readonly reports: readonly Report[];
}
