// An element of the flat circuit, and what its card may hold.
import type { Network } from '../../../touchstone/index.js';
import type { Location } from '../../errors.js';
import type { Graph } from '../../expression/graph.js';
import type { Model } from '../../verilog-a/compile.js';
import type { NetworkFile } from '../text/cards.js';

/** What a behavioural formula can read. Names are full ones, with the path of their subcircuit. */
export type Probe =
  | { readonly kind: 'voltage'; readonly plus: string; readonly minus: string }
  | { readonly kind: 'current'; readonly element: string }
  | { readonly kind: 'time' }
  | { readonly kind: 'frequency' }
  | { readonly kind: 'derivative'; readonly of: Formula }
  | { readonly kind: 'integral'; readonly of: Formula }
  | { readonly kind: 'filtered'; readonly of: Formula; readonly transfer: Transfer }
  | { readonly kind: 'delayed'; readonly of: Formula; readonly seconds: number };

export type Formula = Graph<Probe>;

/** A formula of Laplace's s, of the frequency and of the imaginary unit. It is evaluated in complex numbers. */
export type ComplexFormula = Graph<'s' | 'hertz' | 'j'>;

/** The rows of a FREQ source, and a delay in seconds that is added to them. */
export interface FrequencyTable {
  readonly kind: 'table';
  readonly frequencies: readonly number[];
  readonly magnitudes: readonly number[];
  readonly radians: readonly number[];
  readonly delay: number;
}

/** A linear transfer function. */
export type Transfer = ComplexFormula | FrequencyTable;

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

export type WaveformShape = 'sin' | 'pulse' | 'pwl' | 'exp' | 'sffm' | 'am';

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
  /** In dBc/Hz, at rising offsets. */
  readonly phaseNoise?: { readonly offsets: readonly number[]; readonly decibels: readonly number[] };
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
  /** For an N element. */
  readonly module?: Model;
  readonly formula?: Formula;
  /** For a two-terminal element that follows frequency: its current over its voltage. */
  readonly admittance?: Transfer;
  readonly source?: SourceValue;
  /** For a Touchstone block: its file, and the S-parameters in that. */
  readonly data?: { readonly path: string; readonly network: Network };
  /** Other elements that it acts on. */
  readonly references?: readonly string[];
}
