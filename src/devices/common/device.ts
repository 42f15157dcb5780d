import type { Filter } from '../../../numeric/system/equations.js';
import type { Graph, Operand } from '../../expression/graph.js';
import type { KernelInstance } from '../../expression/kernel/kernel.js';
import { template } from '../../expression/lower.js';
import type { Element, Formula } from '../../netlist/flat/netlist.js';
import type { FitSummary } from '../../results.js';
import type { NoiseMatrix, NoiseOf, NoisePath } from './noise.js';
import type { ParameterTable, Values } from './parameters.js';
import type { Stimulus } from './stimulus.js';

/** A node's voltage, a branch's current or a device's own state. Each has one equation. */
export type Unknown = number;

/** What a device's expressions read: a difference of two unknowns, now or `delay` seconds ago, or time itself. */
export interface Control {
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly delay: number;
  readonly filter?: Filter;
}

/** A term that is added to the equation of `plus` and subtracted from that of `minus`. */
export interface Contribution {
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly isCharge: boolean;
}

export type Expr = Graph<Control>;
export type Value = Operand<Control>;

/** Builds an expression, as in expr`${is} * (exp(${v} / ${vt}) - 1)`. It is differentiated automatically. */
export const expr: (strings: TemplateStringsArray, ...holes: Value[]) => Expr = template;

/** A current of `saturationCurrent` · exp((v − origin) / scale). A negative scale is a breakdown. */
export interface Exponential {
  readonly saturationCurrent: number;
  readonly scale: number;
  readonly origin?: number;
}

/** What fixes the voltage across a branch at DC, so that a loop of such branches can be found and named. */
export type VoltageDefinedKind = { readonly kind: 'source' } | { readonly kind: 'inductor'; readonly henries: number };

export type Noise = NoiseOf<Value>;

/** Evaluates a device's expressions at the operating point. */
export interface Bias {
  value(of: Value): number;
  /** The derivative of an expression with respect to a `voltage` or `value` that it reads, delayed or not. */
  derivative(of: Expr, by: Expr): number;
}

/** A device's `.op` report. Each entry is a word, or a number with its unit. */
export type DeviceReport = Record<string, string | readonly [value: number, unit: string]>;

export interface Port {
  readonly number: number;
  readonly branch: Unknown;
  /** For a tuner, which has no time-domain model: its reflection against its reference impedance. */
  readonly reflection?: Filter;
}

/** The frequencies at which a linear block's response is known, and what is assumed elsewhere, in words. */
export interface Band {
  /** The incident waves of the block. */
  readonly waves: readonly Unknown[];
  readonly low: number;
  readonly high: number;
  readonly atDc?: string;
  readonly below?: string;
  /** The warning for a frequency within the band, if there is one. */
  readonly between?: (hertz: number) => string | undefined;
  readonly above: string;
  /** The warning for a wave that is implausibly large at DC. */
  readonly absurd?: string;
  /** A warning for every solution that uses this form. */
  readonly caveat?: string;
  /** For a model that improves once the circuit's frequency is known: the frequency that it was built for, or 0. */
  readonly tunedTo?: number;
}

/** The frequencies at which the circuit works, as far as its cards show them. */
export interface WorkingBand {
  readonly low: number;
  readonly high: number;
  /** The frequency of its drive or of its oscillation, if it has one. */
  readonly tone?: number;
  /** That tone, or else the likeliest frequency. */
  readonly centre: number;
}

/** The interface through which a device adds its currents and charges to the circuit. It exposes no analysis. */
export interface DeviceContext {
  readonly ground: Unknown;
  /** In kelvin: the circuit's, and the one at which model cards were measured. */
  readonly temperature: number;
  readonly nominalTemperature: number;
  /** kT/q at the circuit's temperature. */
  readonly vt: number;
  /** The netlist's gmin, its factor on dimensions, and whether any of its cards starts from time zero. */
  readonly options: { readonly gmin: number; readonly scale: number; readonly hasStart: boolean };

  /**
   * Warns about the element, or about its model if it has one, so that elements with the same model give one warning.
   */
  warn(text: string): void;

  /** A new inner node. */
  node(label: string): Unknown;
  /** A resistance that is not zero, with its thermal noise. */
  resistor(a: Unknown, b: Unknown, ohms: number, kelvin?: number): void;
  /** A new inner node behind a `resistor` from `outer`, or `outer` itself if the resistance is zero. */
  behindResistor(outer: Unknown, ohms: number, label?: string): Unknown;
  /** An inductance inside the device. */
  inductor(a: Unknown, b: Unknown, henries: number): void;
  /** A new unknown of the device's own, of about the size `nominal`. It needs an `equation`. */
  state(label: string, nominal: number): Unknown;
  /** A current from a to b as an unknown. It needs an `equation`. With `hasBranch`, the first is the element's own. */
  branch(a: Unknown, b: Unknown, voltageDefinedKind?: VoltageDefinedKind): Unknown;
  /** Another element, and its current as an unknown. */
  other(name: string): { readonly element: Element; readonly branch: Unknown };

  value(unknown: Unknown): Expr;
  voltage(a: Unknown, b: Unknown): Expr;
  /** The voltage of a junction. It is shunted by gmin, and Newton's steps up its exponentials are limited. */
  junctionVoltage(a: Unknown, b: Unknown, ...exponentials: Exponential[]): Expr;
  /** Limits Newton's steps of a `value` that drives an exponential, as `junctionVoltage` does for a voltage. */
  limitSteps(value: Expr, exponential: Exponential): void;
  /** What an expression was some time ago. */
  delayed(value: Expr, seconds: number): Expr;
  /**
   * Builds a linear block in one of two forms: its exact response, or a network that can be integrated in time.
   * Unknowns made before this call are common to both. A nonlinear frequency form is treated as an approximation.
   */
  distributed(forms: { inFrequency(): void; inTime(): void }): void;
  /** For `inFrequency`: an unknown passed through a filter, which approximates a delay of `seconds`. */
  filtered(unknown: Unknown, filter: Filter, seconds: number): Expr;
  /** Declares the band in which the block is valid. A solution that depends on it outside that band gets a warning. */
  trusted(band: Band): void;
  /** For `inTime`: records that this form is a fit, and its error. */
  fitted(summary: FitSummary): void;
  /** The band in which a time-domain model should be accurate. */
  workingBand(): WorkingBand;
  /**
   * Runs work that happens after the build, such as evaluating a filter. A Fault from it is reported at this element's
   * line.
   */
  located<Result>(work: () => Result): Result;
  /** Declares that a current of the device is discontinuous, like a netlist formula with a condition in it. */
  jumps(): void;
  /** A netlist's formula in terms of the unknowns. */
  bind(formula: Formula): Expr;

  /** A current that flows from a to b through the device. */
  current(a: Unknown, b: Unknown, amperes: Value): void;
  /** A charge whose rate of change flows from a to b. Give charges, never capacitances. */
  charge(a: Unknown, b: Unknown, coulombs: Value): void;
  /** Adds f + dq/dt to the equation of a state or a branch, which says that its sum is zero. */
  equation(unknown: Unknown, f: Value, q?: Value): void;
  /** Adds terms that are compiled already, one for each output of the code. They must allow for the element's copies. */
  compiled(code: KernelInstance<Control>, outputs: readonly Contribution[]): void;
  /** An independent current from a to b. */
  driveCurrent(a: Unknown, b: Unknown, stimulus: Stimulus): void;
  /** Subtracts an independent value from a branch's equation. A second one needs a `label` of its own. */
  driveBranch(branch: Unknown, stimulus: Stimulus, label?: string): void;

  /** A noise current between a and b, in A²/Hz. Between a branch and ground it is a voltage in that branch. */
  noise(a: Unknown, b: Unknown, noise: Noise): void;
  /**
   * One noise that enters by several paths, which are thus fully correlated. A partial correlation is one such noise
   * that the paths share, and another of their own.
   */
  correlatedNoise(paths: readonly NoisePath<Value>[], noise: Noise): void;
  /** Noises that do not follow the bias, with any correlation at each frequency. */
  noiseMatrix(noise: NoiseMatrix): void;
  /** Offers a quantity along the device, of about the size `nominal`, to `.print`. It costs nothing unless it is asked for. */
  profile(quantity: string, unit: string, positions: readonly number[], values: readonly Expr[], nominal: number): void;
  /**
   * Compiles what `build` adds as a separate kernel. Parts with the same structure, such as the cells of a mesh, then
   * share one short loop.
   */
  part(build: () => void): void;
  /** Sets the device's `.op` report. */
  report(describe: (at: Bias) => DeviceReport): void;

  /** Declares that a and b are one node at DC, as the two ends of a line are. */
  shortAtDc(a: Unknown, b: Unknown): void;
  /** Declares the element a load whose absorbed power is reported. A port also gives its number and branch. */
  load(a: Unknown, b: Unknown, ohms: number, port?: Port): void;
  /** With `uic`, a transient starts with this value of an unknown, or with this voltage on a capacitance. */
  initialValue(unknown: Unknown, value: number): void;
  initialVoltage(a: Unknown, b: Unknown, volts: number, farads: number): void;
}

export interface DeviceDefinition<Terminal extends string, Table extends ParameterTable> {
  /** The type on its `.model` card, or the name that the netlist's reader gives it. */
  readonly type: string;
  readonly about: string;
  /** How it is written. The first letter is the one that its name must start with. */
  readonly syntax: string;
  /** Whether its parameters stand on a `.model` card. */
  readonly modelled?: boolean;
  /** Whether its first `branch` carries its terminal current. Any other element gets an ammeter when its current is asked for. */
  readonly hasBranch?: boolean;
  /**
   * Whether it has no gain of its own. A circuit of only such devices skips the search for a high-frequency parasitic
   * oscillation.
   */
  readonly passive?: boolean | ((element: Element) => boolean);
  /** Nodes beyond these are passed to `build` by their number. */
  readonly terminals: readonly Terminal[];
  readonly parameters: Table;
  build(terminals: Record<Terminal, Unknown>, p: Values<Table>, circuit: DeviceContext, element: Element): void;
}

export type Device = DeviceDefinition<string, ParameterTable>;

export function defineDevice<const Terminal extends string, const Table extends ParameterTable>(
  definition: DeviceDefinition<Terminal, Table>,
): Device {
  return definition;
}
