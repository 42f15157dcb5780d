import type { Location } from '../../errors.js';
import type { Dialect } from '../text/origin.js';
import type { Element } from './element.js';
import type { Measure, OutputRequests, Request } from './requests.js';

export type * from './element.js';
export type * from './requests.js';

export const GROUND_NAME = '0';

/** Whether the results of an analysis hold voltages and currents. */
export function hasProbes(analysis: string): boolean {
  return !['sp', 'lssp', 'psp', 'hbz', 'noise', 'pnoise', 'hbnoise'].includes(analysis);
}

export interface PeriodicCard {
  readonly kind: 'hb' | 'pss';
  readonly fundamental?: number;
  readonly harmonicCount?: number;
  readonly tolerance: number;
  readonly checksStability: boolean;
  /** The harmonics that decide the accuracy, if only a few are read. */
  readonly watched?: number;
  /** Whether every signal is held to the accuracy of an output. */
  readonly watchesAll?: boolean;
  /** With several tones: their frequencies, each one's harmonics if those differ, and the highest mixing order. */
  readonly tones?: readonly number[];
  readonly harmonicCounts?: readonly number[];
  readonly order?: number;
  /** The same limit for the mixing products alone, which leaves each tone its own harmonics. */
  readonly mixOrder?: number;
  /** Moves the fundamental to this frequency, and every source with it. */
  readonly retunedTo?: number;
  /** With `osc`: the output node or the two of a differential output, and the frequency near which to look. */
  readonly oscillator?: { readonly nodes: readonly string[]; readonly near?: number };
}

export interface PhaseNoiseCard {
  readonly kind: 'pnoise';
  /** One node, or two with the voltage between them. */
  readonly nodes: readonly string[];
  readonly offsets: readonly number[];
  /** The harmonic that is the carrier. Without one, it is the strongest. */
  readonly harmonic?: number;
}

/** Harmonic balance at each of several frequencies of the drive. */
export type DriveSweepCard = { readonly frequencies: readonly number[]; readonly balance: PeriodicCard } & (
  | { readonly kind: 'lssp'; readonly dbm: number }
  /** The voltage's harmonics m, over the current's harmonic p. */
  | { readonly kind: 'hbz'; readonly element: string; readonly m: readonly number[]; readonly p: number }
);

export interface TransientCard {
  readonly kind: 'tran';
  readonly step: number;
  readonly stop: number;
  readonly start: number;
  readonly maxStep?: number;
  readonly useInitialConditions: boolean;
  /** LTspice's `startup`: the DC sources start at zero, and are ramped up. */
  readonly rampsSupplies?: boolean;
}

export interface Sweep {
  readonly name: string;
  readonly values: readonly number[];
}

export interface DcCard {
  readonly kind: 'dc';
  readonly sweep: Sweep;
  readonly outer?: Sweep;
}

export interface FrequencyCard {
  readonly kind: 'ac' | 'sp';
  readonly frequencies: readonly number[];
  /** Whether `.sp` also gives the noise parameters. */
  readonly withNoise?: boolean;
}

export interface NoiseCard {
  readonly kind: 'noise';
  /** One node, or two with the voltage between them. */
  readonly nodes: readonly string[];
  /** The source that the noise is referred to. */
  readonly source: string;
  readonly frequencies: readonly number[];
}

export interface SidebandCard {
  readonly kind: 'pac' | 'psp';
  /** Those of the input. */
  readonly frequencies: readonly number[];
  /** The result holds this many on each side. */
  readonly sidebands: number;
  /** The relative error that decides how many are solved. */
  readonly accuracy: number;
}

export interface ConversionNoiseCard {
  readonly kind: 'hbnoise';
  /** Each is the name of a port or a resistor, or a port's number. */
  readonly output: string;
  readonly input: string;
  /** Those of the output. The signal enters at this sideband of them. */
  readonly frequencies: readonly number[];
  readonly sideband: number;
  readonly accuracy: number;
}

export type AnalysisSettings =
  | { readonly kind: 'op' }
  | NoiseCard
  | SidebandCard
  | ConversionNoiseCard
  | DcCard
  | FrequencyCard
  | TransientCard
  | PeriodicCard
  | PhaseNoiseCard
  | DriveSweepCard;
export type Located<Settings> = Settings & { readonly where: Location };
export type AnalysisCard = Located<AnalysisSettings>;

export interface Options {
  /** In °C. */
  temperature: number;
  nominalTemperature: number;
  /** The conductance across every junction. */
  gmin: number;
  /** The transient's tolerances: relative, in volts and in amperes. */
  reltol: number;
  vntol: number;
  abstol: number;
  method: 'trap' | 'gear';
  /** The factor on a MOSFET's dimensions, and their defaults. */
  readonly geometry: { scale?: number; l?: number; w?: number; ad?: number; as?: number };
  /** From every node to ground, and in series with every inductor. */
  readonly added: { shuntOhms?: number; shuntFarads?: number; seriesOhms?: number };
  /** Xyce's settings for `.hb`. */
  readonly balance: {
    harmonicCounts?: number[];
    order?: number;
    shape?: 'hybrid' | 'box' | 'diamond';
    isOscillator?: boolean;
    nodes?: string[];
  };
}

export interface NodeVoltage {
  readonly where: Location;
  readonly node: string;
  readonly volts: number;
}

/** An inductor's current on an `.ic` card. */
export interface InitialCurrent {
  readonly where: Location;
  readonly element: string;
  readonly amperes: number;
}

/** One `.step` or pull. */
export interface Dimension {
  readonly where: Location;
  readonly count: number;
  /**
   * The values that it sets at a point, by name. A fractional or out-of-range position interpolates or extrapolates.
   */
  at(position: number): Record<string, number>;
  readonly isPull?: boolean;
}

export interface Variable {
  readonly where: Location;
  readonly name: string;
  readonly start: number;
  readonly low: number;
  readonly high: number;
}

export interface Goal {
  readonly where: Location;
  readonly measure: string;
  readonly relation: '<' | '>' | '=' | 'max' | 'min';
  readonly target: number;
  readonly weight: number;
}

export interface Netlist extends OutputRequests {
  readonly file: string;
  /** The simulator that it was written for, if its cards show that. */
  readonly dialect?: Dialect;
  readonly elements: readonly Element[];
  readonly analyses: readonly AnalysisCard[];
  readonly options: Readonly<Options>;
  readonly parameterNames: readonly string[];
  readonly parameterValue: (name: string) => number;
  /** The signals that measures and analyses read. */
  readonly needed: readonly Request[];
  /** The first varies fastest. */
  readonly sweeps: readonly Dimension[];
  readonly measures: readonly Measure[];
  readonly variables: readonly Variable[];
  readonly goals: readonly Goal[];
  readonly initialConditions: readonly NodeVoltage[];
  readonly initialCurrents: readonly InitialCurrent[];
  readonly nodeSets: readonly NodeVoltage[];
}
