/** A source's value over a transient. */
export interface TimeSignal {
  at(time: number): number;
  /** The first breakpoint after `time`, where a step must end; Infinity if there is none. */
  nextBreakpoint(time: number): number;
  /** The longest step that cannot jump over a smooth feature. */
  readonly maxStep: number;
}

/** A source's value in the steady state, over one period of the fundamental. */
export interface PeriodicSignal {
  at(time: number): number;
  /** The breakpoints within one period. */
  readonly breakpoints: readonly number[];
  /** The mean square of its distance from its mean. */
  readonly variance: number;
  /** DC and the peak phasors up to `harmonicCount`, as interleaved complex numbers. */
  spectrum(harmonicCount: number): Float64Array;
}

/** A carrier that one sine modulates: `offset`, plus a component at carrier + n·rate for each sideband. */
export interface Modulation {
  /** The modulating frequency. */
  readonly rate: number;
  readonly offset: number;
  sidebands(): readonly Sideband[];
}

/** A peak phasor. Number 0 is the carrier. */
export interface Sideband {
  readonly n: number;
  readonly re: number;
  readonly im: number;
}

export interface Waveform {
  /** The value at time zero. */
  readonly initial: number;
  /** The value at which it comes to rest. Absent if it repeats for ever. */
  readonly final?: number;
  readonly modulation?: Modulation;
  /** How often it, or its carrier, repeats in the steady state. Throws a Fault if it does not. */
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
  /** The waveform's own phase noise at an offset from its frequency: L, as a ratio per hertz. */
  readonly phaseNoise?: (offset: number) => number;
}

/**
 * A constant, plus sidebands whose `n` is a harmonic of the fundamental. A negative one folds onto its mirror image.
 */
export function sumOfSidebands(fundamental: number, offset: number, sidebands: readonly Sideband[]): PeriodicSignal {
  const folded = new Map([[0, { n: 0, re: offset, im: 0 }]]);
  for (const { n, re, im } of sidebands) {
    const sum = folded.get(Math.abs(n)) ?? { n: Math.abs(n), re: 0, im: 0 };
    folded.set(sum.n, { n: sum.n, re: sum.re + re, im: sum.im + Math.sign(n) * im });
  }
  const phasors = [...folded.values()];
  return {
    at(time) {
      let value = 0;
      for (let k = 0; k < phasors.length; k++) {
        const angle = 2 * Math.PI * fundamental * phasors[k].n * time;
        value += phasors[k].re * Math.cos(angle) - phasors[k].im * Math.sin(angle);
      }
      return value;
    },
    breakpoints: [],
    variance: phasors.reduce((sum, { n, re, im }) => sum + (n > 0 ? (re * re + im * im) / 2 : 0), 0),
    spectrum(harmonicCount) {
      const spectrum = new Float64Array(2 * (harmonicCount + 1));
      for (const { n, re, im } of phasors) if (n <= harmonicCount) spectrum.set([re, im], 2 * n);
      return spectrum;
    },
  };
}
