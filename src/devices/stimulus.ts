/** A source's value over a transient. */
export interface TimeSignal {
  at(time: number): number;
  /** The first corner after `time`, where a step must end; Infinity if there is none. */
  nextCorner(time: number): number;
  /** The longest step that cannot jump over a smooth feature. */
  readonly maxStep: number;
}

/** A source's value in the steady state, over one period of the fundamental. */
export interface PeriodicSignal {
  at(time: number): number;
  /** The corners within one period. */
  readonly corners: readonly number[];
  /** The mean square of its distance from its mean. */
  readonly variance: number;
  /** DC and the peak phasors up to `harmonicCount`, as interleaved complex numbers. */
  spectrum(harmonicCount: number): Float64Array;
}

export interface Waveform {
  /** The value at time zero. */
  readonly initial: number;
  /** The value at which it comes to rest. Absent if it repeats for ever. */
  readonly final?: number;
  /** How often it repeats in the steady state. Throws a Fault if it does not. */
  frequency(): number;
  /** The `.tran` card's step and stop time supply SPICE's defaults. */
  transient(step: number, stop: number): TimeSignal;
  /** The steady state, with its frequency set to exactly `harmonic` times `fundamental`. */
  periodic(fundamental: number, harmonic: number): PeriodicSignal;
}

/** Everything that an independent source does, in any analysis. */
export interface Stimulus {
  /** The value at the operating point. */
  readonly dc: number;
  /** The small-signal phasor. */
  readonly ac: readonly [re: number, im: number];
  /** Without one, the value is `dc` at all times. */
  readonly waveform?: Waveform;
}
