import type { Location } from '../errors.js';
import type { Graph } from '../expression/graph.js';

/** What a behavioural formula can read. Names are full ones, with the path of their subcircuit. */
export type Probe =
  | { readonly kind: 'voltage'; readonly plus: string; readonly minus: string }
  | { readonly kind: 'current'; readonly element: string }
  | { readonly kind: 'time' }
  | { readonly kind: 'derivative'; readonly of: Formula }
  | { readonly kind: 'delayed'; readonly of: Formula; readonly seconds: number };

export type Formula = Graph<Probe>;

export const GROUND_NAME = '0';

export interface ModelCard {
  readonly name: string;
  readonly type: string;
  readonly where: Location;
  /** Values are worked out on demand, because some, such as mfg=Acme, are not numbers. */
  readonly values: ReadonlyMap<string, () => number>;
}

export type WaveformShape = 'sin' | 'pulse' | 'pwl' | 'exp';

export interface SourceValue {
  readonly dc?: number;
  readonly ac?: { readonly magnitude: number; readonly degrees: number };
  readonly waveform?: {
    readonly shape: WaveformShape;
    readonly values: readonly number[];
    /** For pwl: the time to repeat from, and a delay. */
    readonly repeatFrom?: number;
    readonly delay?: number;
  };
}

/** An element of the flat circuit, with its values worked out. */
export interface Element {
  readonly name: string;
  readonly where: Location;
  /** The first letter of its card. */
  readonly letter: string;
  /** The kind of device: its model's type, or one that the card's letter implies. */
  readonly type: string;
  readonly nodes: readonly string[];
  readonly values: ReadonlyMap<string, number>;
  /** How many copies stand in parallel. */
  readonly multiplier: number;
  readonly model?: ModelCard;
  readonly formula?: Formula;
  readonly source?: SourceValue;
  /** Other elements that it acts on. */
  readonly references?: readonly string[];
}

export interface PeriodicCard {
  readonly kind: 'hb' | 'pss';
  readonly fundamental?: number;
  readonly harmonicCount?: number;
  readonly tolerance: number;
  readonly checksStability: boolean;
  /** With `osc`: the output node, and the frequency near which to look. */
  readonly oscillator?: { readonly node: string; readonly near?: number };
}

export interface PhaseNoiseCard {
  readonly kind: 'pnoise';
  /** One node, or two with the voltage between them. */
  readonly nodes: readonly string[];
  readonly offsets: readonly number[];
  /** The harmonic that is the carrier. Without one, it is the strongest. */
  readonly harmonic?: number;
}

export interface TransientCard {
  readonly kind: 'tran';
  readonly step: number;
  readonly stop: number;
  readonly start: number;
  readonly maxStep?: number;
  readonly useInitialConditions: boolean;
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
}

export type AnalysisSettings =
  { readonly kind: 'op' } | DcCard | FrequencyCard | TransientCard | PeriodicCard | PhaseNoiseCard;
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
  /** The default for `.hb`'s harmonics=. */
  harmonicCount?: number;
}

/** A signal that `.print` or `.save` names. */
export interface Request {
  readonly where: Location;
  /** `v(a)`, `v(a,b)`, `i(r1)` or `s(2,1)`. */
  readonly name: string;
  readonly kind: 'v' | 'i' | 's';
  readonly targets: readonly string[];
  /** The analysis that it is for; all of them if absent. */
  readonly analysis?: string;
}

export interface NodeVoltage {
  readonly where: Location;
  readonly node: string;
  readonly volts: number;
}

export interface Netlist {
  readonly file: string;
  readonly elements: readonly Element[];
  readonly analyses: readonly AnalysisCard[];
  readonly options: Readonly<Options>;
  readonly parameterNames: readonly string[];
  readonly printed: readonly Request[];
  readonly saved: readonly Request[];
  /** Whether the default signals are kept beside those that are named. */
  readonly savesAll: boolean;
  readonly initialConditions: readonly NodeVoltage[];
  readonly nodeSets: readonly NodeVoltage[];
}
