import type { Spectra } from '../../../numeric/fourier/spectrum-change.js';
import type { Task } from '../../../numeric/task.js';
import { addSource, constantDrive, type Circuit, type Source } from '../../circuit/circuit.js';
import type { PeriodicSignal, Waveform } from '../../devices/common/stimulus.js';
import { atLine, Fault, InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { engineering } from '../../units.js';
import { BiasPoint, requireDcSolution } from '../dc/bias-point.js';
import { harmonicsHolding } from './drive-bandwidth.js';

/** A source is taken to be on a harmonic if it is this close: a period written as 333.333p is one of 3 GHz. */
export const GRID_TOLERANCE = 2e-6;
/** With no frequency on the card, the fundamental may be this far below the highest source. */
export const HIGHEST_IMPLIED_HARMONIC = 16;

interface DrivenSource {
  readonly source: Source;
  /** The harmonic of the fundamental at which it repeats. */
  readonly harmonic: number;
  readonly signal: PeriodicSignal;
}

/** The circuit's sources in their steady state, on the harmonics of one fundamental. */
export class PeriodicDrive {
  readonly fundamental: number;
  readonly period: number;
  readonly driven: readonly DrivenSource[];
  /** The highest harmonic at which a source repeats. */
  readonly order: number;
  private readonly constant: Float64Array;

  constructor(
    readonly circuit: Circuit,
    fundamental: number | undefined,
    /** Moves the fundamental here, and every source with it. */
    retunedTo?: number,
  ) {
    requireDcSolution(circuit);
    const varying = varyingSources(circuit);
    const frequencies = varying.flatMap(frequenciesOf);
    const isModulated = frequencies.length > varying.length;
    if (fundamental === undefined && varying.length === 0)
      throw new Fault('no source is periodic, so give the frequency on this card');
    const written =
      fundamental ??
      commonFundamental(frequencies, isModulated ? LIMITS.harmonics / 4 : HIGHEST_IMPLIED_HARMONIC) ??
      Math.min(...frequencies);
    this.fundamental = retunedTo ?? written;
    this.period = 1 / this.fundamental;

    const grid = `the fundamental, ${engineering(written, 'Hz', 9)}`;
    const harmonicFor = (source: Source, frequency: number): number => {
      const harmonic = harmonicOf(frequency, written);
      if (harmonic && harmonic <= LIMITS.harmonics / 4) return harmonic;
      const common = commonFundamental([...frequencies, written], 200);
      const advice = common
        ? `; all sources repeat at ${engineering(common, 'Hz', 9)}, which could be the fundamental`
        : '';
      const cause = harmonic ? `is over ${LIMITS.harmonics / 4} times` : 'is not a harmonic of';
      throw new InputError(
        source.where,
        `${source.name}: ${engineering(frequency, 'Hz', 9)} ${cause} ${grid}${advice}`,
      );
    };
    const sources = varying.map((own) => {
      const { source, waveform } = own;
      const [harmonic] = frequenciesOf(own).map((frequency) => harmonicFor(source, frequency));
      return {
        source,
        harmonic,
        signal: atLine(source.where, source.name, () => waveform.periodic(this.fundamental, harmonic)),
      };
    });
    const clocks = circuit.clocked.map(({ source, clock }) => {
      if (!clock.repeatsAfter(this.period))
        throw new InputError(source.where, `${source.name}: its formula of time does not repeat at ${grid}`);
      const signal = clock.periodic(this.period);
      // A smooth formula counts as a source at its highest strong harmonic. One with breakpoints is like a pulse train.
      const harmonic =
        signal.breakpoints.length > 0 ? 1 : Math.max(1, harmonicsHolding(signal, 0.05, LIMITS.harmonics / 4));
      return { source, harmonic, signal };
    });
    this.driven = [...sources, ...clocks];
    this.order = this.driven.reduce((highest, { harmonic }) => Math.max(highest, harmonic), 1);
    this.constant = constantDrive(circuit);
  }

  /** Writes s(time), with row i at s[i·stride + offset]. */
  sample(time: number, s: Float64Array, stride: number, offset: number): void {
    const { constant, driven } = this;
    for (let i = 0; i < constant.length; i++) s[i * stride + offset] = constant[i];
    for (let k = 0; k < driven.length; k++) addSource(s, driven[k].source, driven[k].signal.at(time), stride, offset);
  }

  spectra(harmonicCount: number): Spectra {
    const width = 2 * (harmonicCount + 1);
    const values = new Float64Array(width * this.constant.length);
    this.constant.forEach((value, row) => (values[row * width] = value));
    for (const { source, signal } of this.driven)
      signal.spectrum(harmonicCount).forEach((part, i) => addSource(values, source, part, width, i));
    return { harmonicCount, values };
  }
}

/** Sources in their steady state, with one tone or several. */
export interface SteadyDrive {
  readonly circuit: Circuit;
  readonly driven: readonly Pick<DrivenSource, 'source' | 'signal'>[];
}

export function meansOf({ driven }: SteadyDrive): (source: Source) => number {
  const means = new Map<Source, number>();
  for (const { source, signal } of driven) means.set(source, (means.get(source) ?? 0) + signal.spectrum(0)[0]);
  return (source) => means.get(source) ?? source.stimulus.dc;
}

/** The operating point with each source at its mean. A driven circuit may have a periodic solution without one. */
export function* restingState(drive: SteadyDrive): Task<Float64Array | undefined> {
  const bias = new BiasPoint(drive.circuit);
  return (yield* bias.attempt(meansOf(drive))) ? bias.x : undefined;
}

export interface VaryingSource {
  readonly source: Source;
  readonly waveform: Waveform;
  readonly frequency: number;
}

/** A source's frequency, and then that of its modulation if it has one. */
export function frequenciesOf({ waveform: { modulation }, frequency }: VaryingSource): number[] {
  return modulation ? [frequency, modulation.rate] : [frequency];
}

/** The operating point as DC spectra, which are zero if there is none. */
export function* restingSpectra(drive: SteadyDrive): Task<Spectra> {
  const values = new Float64Array(2 * drive.circuit.equations.size);
  (yield* restingState(drive))?.forEach((value, i) => (values[2 * i] = value));
  return { harmonicCount: 0, values };
}

export function varyingSources({ sources }: Circuit): VaryingSource[] {
  return sources.flatMap((source) => {
    const { waveform } = source.stimulus;
    return waveform
      ? [{ source, waveform, frequency: atLine(source.where, source.name, () => waveform.frequency()) }]
      : [];
  });
}

export function harmonicOf(frequency: number, fundamental: number): number | undefined {
  const harmonic = Math.round(frequency / fundamental);
  return Math.abs(harmonic * fundamental - frequency) <= GRID_TOLERANCE * frequency ? harmonic : undefined;
}

/** The highest frequency of which all are harmonics: the lowest of them, or a fraction that keeps all within `highest`. */
export function commonFundamental(frequencies: readonly number[], highest: number): number | undefined {
  const lowest = Math.min(...frequencies);
  for (let divisor = 1; divisor <= highest; divisor++) {
    const fits = (frequency: number): boolean =>
      (harmonicOf(frequency, lowest / divisor) ?? Infinity) <= (divisor > 1 ? highest : Number.MAX_VALUE);
    if (frequencies.every(fits)) return lowest / divisor;
  }
  return undefined;
}
