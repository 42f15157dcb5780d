import { meanings, type Graph } from '../../expression/graph.js';

/** A mixing product, as a multiple of each tone. With no numbers it is the carrier. */
export type Product = readonly number[];

/** Something that is read straight from the result of an analysis. */
export type Reading =
  /** A signal along the result's own axis, or along the period of `.hb` and `.pss`. */
  | { readonly of: 'trace'; readonly signal: string; readonly part: 're' | 'im' }
  /** That axis itself. */
  | { readonly of: 'axis' }
  /** A value that some `.dc` card sweeps, and what it is under any other card. */
  | { readonly of: 'swept'; readonly name: string; readonly otherwise: number; readonly isInner: boolean }
  | { readonly of: 'phasor'; readonly signal: string; readonly part: 're' | 'im'; readonly product: Product }
  /**
   * In watts: the power that an element absorbs at a mixing product, and the ports' available power at that product or
   * else at the signal's tone.
   */
  | { readonly of: 'absorbed'; readonly element: string; readonly product: Product }
  | { readonly of: 'offered'; readonly product: Product }
  /** The sum of the squares of a signal's harmonics from the second up. */
  | { readonly of: 'overtones'; readonly signal: string }
  /** In watts: from the supplies, and into the circuit from the driving ports. */
  | { readonly of: 'supplied' | 'delivered' }
  /** An assertion: it reads as zero if the circuit has `count` tones. */
  | { readonly of: 'tones'; readonly count: number }
  | { readonly of: 'fundamental' | 'multiplier' | 'carrier' }
  /** The rms noise over the sweep of `.noise`. */
  | { readonly of: 'integrated'; readonly signal: 'onoise' | 'inoise' }
  /** Of a driven oscillator: 1 or 0, and the ends of its locking range. */
  | { readonly of: 'locked' | 'lockLow' | 'lockHigh' };

/** These may have two more operands: the ends of the part of the axis that they are taken over. */
export type RangeReducer = 'max' | 'min' | 'avg' | 'rms' | 'pp' | 'integ' | 'maxAt' | 'minAt';

/** An end of a range that is left open. It is finite, since a shard is JSON. */
export const OPEN_END = Number.MAX_VALUE;

export type Reducer =
  | RangeReducer
  | 'at'
  | 'when'
  | 'slope'
  | 'deriv'
  /** The integral of a curve that is straight between its points on logarithmic axes, and the ends of the range. */
  | 'powerLaw'
  /**
   * A zero crossing. The operands are a curve, a direction (1, −1, or 0 for both), a count (negative from the end, or 0
   * for the first) and a range.
   */
  | 'crossing'
  /**
   * The operands are a power and Wunsch's A and B. Gives the time at which the energy exceeds A·t^(1−B), and the
   * largest fraction of that limit reached.
   */
  | 'burnout'
  | 'stress'
  /** `at`, `when`, `slope`, `deriv` and `crossing` for a phase in degrees, which is unwrapped first. */
  | 'atPhase'
  | 'whenPhase'
  | 'slopePhase'
  | 'derivPhase'
  | 'crossingPhase'
  /**
   * The operands are input, gain and a third quantity. Gives the third at 1 dB of compression, and for a phase its
   * slope there.
   */
  | 'compressed'
  | 'turning'
  /**
   * The operands are a positive quantity, Re Γ, Im Γ and a weight. Gives its peak on the Smith chart, and the Γ of the
   * peak.
   */
  | 'peak'
  | 'peakRe'
  | 'peakIm';

export type Quantity =
  | (Reading & { readonly kind: 'reading'; readonly analysis: string })
  /** A reduction to one value, along an analysis's own axis or along a dimension of the sweep. */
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
  return [...meanings(figure)].some((leaf) => leaf.kind === 'reading' && isCurve(leaf) && leaf.analysis !== 'op');
}

/** The name of the signal, if a figure is nothing but a real one. */
export function signalOf(figure: Figure): string | undefined {
  const quantity = figure.kind === 'leaf' ? figure.meaning : undefined;
  return quantity?.kind === 'reading' && quantity.of === 'trace' ? quantity.signal : undefined;
}

export function isCurve(reading: Reading): boolean {
  return reading.of === 'trace' || reading.of === 'axis' || (reading.of === 'swept' && reading.isInner);
}

/** Whether a figure has a value only once the whole sweep is done. */
export function needsSweep(figure: Figure): boolean {
  return [...meanings(figure)].some(({ kind }) => kind === 'sweep');
}

/** Whether it reads any of these, anywhere within it. */
export function readsAny(figure: Figure, readings: readonly Reading['of'][]): boolean {
  return [...meanings(figure)].some((leaf) =>
    leaf.kind === 'reading' ? readings.includes(leaf.of) : leaf.operands.some((operand) => readsAny(operand, readings)),
  );
}
