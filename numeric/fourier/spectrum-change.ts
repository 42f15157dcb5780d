/** The spectra of several signals: for each, DC and `harmonicCount` peak phasors as interleaved complex numbers. */
export interface Spectra {
  readonly harmonicCount: number;
  readonly values: Float64Array;
}

/** Which part of the spectra decides whether a periodic solution is accurate. */
export interface Watch {
  readonly signals: readonly number[];
  /** The signals whose weak harmonics count too; by default, all. Any other is judged against its largest harmonic. */
  readonly outputs?: ReadonlySet<number>;
  /** The highest harmonic that counts. */
  readonly harmonicCount: number;
  /** A typical magnitude of every signal, used to recognise a signal that is only rounding noise. */
  readonly nominal: Float64Array;
}

export interface SpectrumChange {
  /** The largest change of a phasor, relative to its magnitude. */
  readonly error: number;
  readonly signal: number;
  readonly harmonic: number;
}

/** Used in place of a harmonic number when the change is in an autonomous circuit's frequency. */
export const FREQUENCY = -1;
/** The tolerance on a frequency is this many times tighter than that on a phasor. */
const FREQUENCY_WEIGHT = 10;

/** Harmonics more than 60 dB below a signal's largest do not count. */
const DYNAMIC_RANGE = 1e-3;
/** Anything below this fraction of the largest signal of all does not count either. */
const NOISE_FLOOR = 1e-8;

export function magnitudeAt({ harmonicCount, values }: Spectra, signal: number, harmonic: number): number {
  if (harmonic > harmonicCount) return 0;
  const at = 2 * (signal * (harmonicCount + 1) + harmonic);
  return Math.sqrt(values[at] ** 2 + values[at + 1] ** 2);
}

export function distanceAt(a: Spectra, b: Spectra, signal: number, harmonic: number): number {
  if (harmonic > a.harmonicCount || harmonic > b.harmonicCount)
    return magnitudeAt(a, signal, harmonic) + magnitudeAt(b, signal, harmonic);
  const first = 2 * (signal * (a.harmonicCount + 1) + harmonic);
  const second = 2 * (signal * (b.harmonicCount + 1) + harmonic);
  return Math.sqrt((a.values[first] - b.values[second]) ** 2 + (a.values[first + 1] - b.values[second + 1]) ** 2);
}

/** The largest magnitude among harmonics 1 and up. */
export function largestHarmonic({ harmonicCount, values }: Spectra, signal: number): number {
  let largest = 0;
  for (let at = 2 * signal * (harmonicCount + 1) + 2, end = at + 2 * harmonicCount; at < end; at += 2)
    largest = Math.max(largest, values[at] * values[at] + values[at + 1] * values[at + 1]);
  return Math.sqrt(largest);
}

/** The watched signal in which a harmonic is largest, relative to the signal's nominal size. */
export function strongestSignal(spectra: Spectra, { signals, nominal }: Watch, harmonic: number): number {
  const strength = (signal: number): number => magnitudeAt(spectra, signal, harmonic) / nominal[signal];
  return signals.reduce((best, signal) => (strength(signal) > strength(best) ? signal : best));
}

/** The level, in units of a signal's nominal size, under which a signal is rounding noise. */
export function noiseLevel(spectra: Spectra, { signals, nominal }: Watch): number {
  let level = 1e-12;
  for (const signal of signals) {
    const largest = Math.max(largestHarmonic(spectra, signal), magnitudeAt(spectra, signal, 0));
    level = Math.max(level, largest / nominal[signal]);
  }
  return NOISE_FLOOR * level;
}

/**
 * How far the watched harmonics moved between a coarser solution and a finer one. A harmonic smaller than `floor`
 * times its signal's largest is measured against that level instead of against itself.
 */
export function spectrumChange(coarse: Spectra, fine: Spectra, watch: Watch, floor = 0): SpectrumChange {
  const noise = noiseLevel(fine, watch);
  let worst: SpectrumChange = { error: 0, signal: watch.signals[0] ?? 0, harmonic: 0 };
  for (const signal of watch.signals) {
    const largest = largestHarmonic(fine, signal);
    const smallest = Math.max(DYNAMIC_RANGE * largest, noise * watch.nominal[signal]);
    const least = (watch.outputs?.has(signal) === false ? 1 : floor) * largest;
    for (let harmonic = 0; harmonic <= watch.harmonicCount; harmonic++) {
      const magnitude = Math.max(magnitudeAt(fine, signal, harmonic), magnitudeAt(coarse, signal, harmonic));
      if (magnitude < smallest) continue;
      const error = distanceAt(coarse, fine, signal, harmonic) / Math.max(magnitude, least);
      if (!(error <= worst.error)) worst = { error, signal, harmonic };
    }
  }
  return worst;
}

/** Whether a coarse solution is close enough to replace the fine one along a sweep. */
export function isLike(coarse: Spectra, fine: Spectra, watch: Watch): boolean {
  return spectrumChange(coarse, fine, watch, 0.1).error < 0.02;
}

/** As `spectrumChange`, where the fundamental may have moved as well. */
export function cycleChange(
  coarse: Spectra & { readonly fundamental: number },
  fine: Spectra & { readonly fundamental: number },
  watch: Watch,
  floor = 0,
): SpectrumChange {
  const change = spectrumChange(coarse, fine, watch, floor);
  const error = FREQUENCY_WEIGHT * Math.abs(coarse.fundamental / fine.fundamental - 1);
  return error > change.error ? { ...change, error, harmonic: FREQUENCY } : change;
}
