import { meanings, type Graph } from '../expression/graph.js';

/** A line of a spectrum, as a multiple of each tone. With no numbers it is the carrier. */
export type Line = readonly number[];

/** Something that is read straight from the result of an analysis. */
export type Reading =
  /** A signal along the result's own axis, or along the period of `.hb` and `.pss`. */
  | { readonly of: 'trace'; readonly signal: string; readonly part: 're' | 'im' }
  | { readonly of: 'phasor'; readonly signal: string; readonly part: 're' | 'im'; readonly line: Line }
  /** In watts: what an element absorbs at a line, and what the ports offer there or else at the signal's tone. */
  | { readonly of: 'absorbed'; readonly element: string; readonly line: Line }
  | { readonly of: 'offered'; readonly line: Line }
  /** The sum of the squares of a signal's harmonics from the second up. */
  | { readonly of: 'overtones'; readonly signal: string }
  /** In watts: from the supplies, and into the circuit from the driving ports. */
  | { readonly of: 'supplied' | 'delivered' }
  /** Zero, if there are so many tones. */
  | { readonly of: 'tones'; readonly count: number }
  | { readonly of: 'fundamental' | 'multiplier' };

export type Reducer =
  | 'max'
  | 'min'
  | 'avg'
  | 'rms'
  | 'pp'
  | 'at'
  | 'when'
  | 'slope'
  /** Of a power and Wunsch's A and B: when the energy so far passes A·t^(1−B), and its largest share of that. */
  | 'burnout'
  | 'stress'
  /** `at`, `when` and `slope` for a phase in degrees, which is unwrapped first. */
  | 'atPhase'
  | 'whenPhase'
  | 'slopePhase'
  /** Of input, gain and a third quantity: that one's value at 1 dB of compression, and its slope there as a phase. */
  | 'compressed'
  | 'turning'
  /** Of a positive quantity, the two parts of Γ and a weight: its peak on the Smith chart, and where that is. */
  | 'peak'
  | 'peakRe'
  | 'peakIm';

export type Quantity =
  | (Reading & { readonly kind: 'reading'; readonly analysis: string })
  /** Several values made one: along an analysis's own axis, or along a dimension of the sweep. */
  | {
      readonly kind: 'axis';
      readonly reducer: Reducer;
      readonly operands: readonly Figure[];
      readonly analysis: string;
    }
  | {
      readonly kind: 'sweep';
      readonly reducer: Reducer;
      readonly operands: readonly Figure[];
      readonly dimension: number;
    };

/** A measure's expression. */
export type Figure = Graph<Quantity>;

/** Whether a figure has a value at each point of an axis. */
export function variesAlongAxis(figure: Figure): boolean {
  return [...meanings(figure)].some((leaf) => leaf.kind === 'reading' && leaf.of === 'trace' && leaf.analysis !== 'op');
}

/** Whether it has one only when a sweep is done. */
export function needsSweep(figure: Figure): boolean {
  return [...meanings(figure)].some(({ kind }) => kind === 'sweep');
}
