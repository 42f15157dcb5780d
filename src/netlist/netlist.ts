import type { Network } from '../../touchstone/index.js';
import type { Location } from '../errors.js';
import type { Graph } from '../expression/graph.js';
import type { NetworkFile } from './network-files.js';
import type { Figure } from './quantities.js';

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
  /** The type on the card, which may be another simulator's name for that. */
  readonly written: string;
  readonly where: Location;
  /** Values are worked out on demand, because some, such as mfg=Acme, are not numbers. */
  readonly values: ReadonlyMap<string, () => number>;
  readonly file?: NetworkFile;
  /** The parameter that a sweep has set, which must be a known one. */
  readonly stepped?: string;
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
  /** For a Touchstone block: its file, and the S-parameters in that. */
  readonly data?: { readonly path: string; readonly network: Network };
  /** Other elements that it acts on. */
  readonly references?: readonly string[];
}

export interface PeriodicCard {
  readonly kind: 'hb' | 'pss';
  readonly fundamental?: number;
  readonly harmonicCount?: number;
  readonly tolerance: number;
  readonly checksStability: boolean;
  /** The harmonics that decide the accuracy, if only a few are read. */
  readonly watched?: number;
  /** With several tones: their frequencies, each one's harmonics if those differ, and the highest order of a mix. */
  readonly tones?: readonly number[];
  readonly harmonicCounts?: readonly number[];
  readonly order?: number;
  /** Moves the fundamental here, and every source with it. */
  readonly retunedTo?: number;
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
  { readonly kind: 'op' } | DcCard | FrequencyCard | TransientCard | PeriodicCard | PhaseNoiseCard | DriveSweepCard;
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
  /** The defaults for `.hb`'s harmonics= and order=. */
  harmonicCounts?: number[];
  order?: number;
}

/** A signal that `.print` or `.save` names. */
export interface Request {
  readonly where: Location;
  /** `v(a)`, `v(a,b)`, `i(r1)`, `s(2,1)` or `field(d1)`. */
  readonly name: string;
  readonly kind: 'v' | 'i' | 's' | 'profile';
  readonly targets: readonly string[];
  /** The analysis that it is for; all of them if absent. */
  readonly analysis?: string;
}

export interface NodeVoltage {
  readonly where: Location;
  readonly node: string;
  readonly volts: number;
}

/** One `.step` or pull. */
export interface Dimension {
  readonly where: Location;
  readonly count: number;
  /** What it sets at a point, by name. Between and beyond the points, it gives a path through them. */
  at(position: number): Record<string, number>;
  readonly isPull?: boolean;
}

export interface Measure {
  readonly where: Location;
  readonly name: string;
  readonly analysis: string;
  readonly figure: Figure;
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

export interface Netlist {
  readonly file: string;
  readonly elements: readonly Element[];
  readonly analyses: readonly AnalysisCard[];
  readonly options: Readonly<Options>;
  /** The quantities along a device that `.print` and `.save` ask for. */
  readonly profiles: readonly Request[];
  readonly parameterNames: readonly string[];
  readonly parameterValue: (name: string) => number;
  readonly printed: readonly Request[];
  readonly saved: readonly Request[];
  /** The signals that measures and analyses read. */
  readonly needed: readonly Request[];
  /** The first varies fastest. */
  readonly sweeps: readonly Dimension[];
  readonly measures: readonly Measure[];
  readonly variables: readonly Variable[];
  readonly goals: readonly Goal[];
  /** Whether the default signals are kept beside those that are named. */
  readonly savesAll: boolean;
  readonly initialConditions: readonly NodeVoltage[];
  readonly nodeSets: readonly NodeVoltage[];
}
