// Warns when a solution depends on a block at frequencies where its response is only assumed, or only roughly fitted.
import { magnitudeAt, type Spectra } from '../../../numeric/fourier/spectrum-change.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Warn } from '../../errors.js';
import type { Result } from '../../results.js';
import { engineering, percent } from '../../units.js';
import { checkDcPart } from './dc-checks.js';

/** A wave is significant above this fraction of the block's largest, and at DC above this many volts. */
const SIGNIFICANT_FRACTION = 0.01;
const FAINT = 1e-6;
/** A wave of this many volts at DC is bounded only by the tiny loss that every line and block is given. */
const ABSURD = 1e5;
/** A fit with more error than this gets a warning. */
const ROUGH_FIT = 0.03;

/** `sizeAt` gives the amplitude of an unknown at each of the frequencies. */
export function warnOfBands(
  { bands }: Circuit,
  frequencies: readonly number[],
  sizeAt: (unknown: number, k: number) => number,
  warn: Warn,
): void {
  for (const { name, where, waves, low, high, atDc, below, between, above, absurd } of bands) {
    const sizes = frequencies.map((_, k) => Math.max(...waves.map((wave) => sizeAt(wave, k))));
    const largest = sizes.reduce((most, size, k) => (frequencies[k] > 0 ? Math.max(most, size) : most), 0);
    const firstUsed = (isOutside: (hertz: number) => boolean): number | undefined =>
      frequencies.find(
        (hertz, k) =>
          sizes[k] > Math.max(SIGNIFICANT_FRACTION * largest, hertz === 0 ? FAINT : 1e-15) && isOutside(hertz),
      );
    if (atDc && firstUsed((hertz) => hertz === 0 && low > 0) !== undefined)
      warn(where, `${name} carries DC, but ${atDc}`);
    if (frequencies[0] === 0 && sizes[0] > ABSURD)
      warn(
        where,
        `${name} ${absurd ?? 'carries an absurd DC, as if it shorted a voltage source or blocked a current source'}`,
      );
    const coarse = between && firstUsed((hertz) => between(hertz) !== undefined);
    for (const [hertz, rule] of [
      [coarse, coarse && between(coarse)],
      [firstUsed((hertz) => hertz > 0 && hertz < low * (1 - 1e-9)), below],
      [firstUsed((hertz) => hertz > high * (1 + 1e-9)), above],
    ] as const)
      if (hertz && rule) warn(where, `${name} is used at ${engineering(hertz, 'Hz', 4)}, but ${rule}`);
  }
}

export function warnOfBias(circuit: Circuit, x: Float64Array, warn: Warn): void {
  warnOfBands(circuit, [0], (wave) => Math.abs(x[wave]), warn);
}

export function warnOfSpectra(circuit: Circuit, frequencies: readonly number[], spectra: Spectra, warn: Warn): void {
  checkDcPart(circuit, spectra, warn);
  warnOfBands(circuit, frequencies, (wave, k) => magnitudeAt(spectra, wave, k), warn);
  warnOfFits(circuit, warn);
}

function warnOfFits({ fits, bands }: Circuit, warn: Warn): void {
  // A vendor's part may have several such elements, and a circuit many such parts.
  for (const caveat of new Set(bands.flatMap((band) => band.caveat ?? []))) {
    const alike = bands.filter((band) => band.caveat === caveat);
    const names = [...new Set(alike.map(({ name }) => name))];
    warn(
      alike[0].where,
      `${names.slice(0, 3).join(', ')}${names.length > 3 ? ` and ${names.length - 3} more` : ''}: ${caveat}`,
    );
  }
  for (const { name, where, error } of fits) {
    if (error > ROUGH_FIT)
      warn(
        where,
        `${name}: its rational fit for the time domain is up to ${percent(error)} off. The data may be noisy, coarse or not causal; .hb and .sp do not use the fit`,
      );
  }
}

/** The part of a result that reports the fits. */
export function fitsOf({ fits }: Circuit): Pick<Result, 'fits'> {
  const entries = fits.map(
    ({ name, poles, delay, error, passive }) => [name, { poles, delay, error, passive }] as const,
  );
  return entries.length > 0 ? { fits: Object.fromEntries(entries) } : {};
}

/** Accumulates the mean and swing of each block's waves in a transient. Total variation gives their frequency. */
export class WaveMeter {
  private readonly sums: Map<number, { last: number; value: number; square: number; travel: number }>;
  private time = 0;

  constructor(
    private readonly circuit: Circuit,
    x: Float64Array,
  ) {
    this.sums = new Map(
      circuit.bands.flatMap(({ waves }) =>
        waves.map((wave) => [wave, { last: x[wave], value: 0, square: 0, travel: 0 }]),
      ),
    );
  }

  record(time: number, x: Float64Array): void {
    const step = time - this.time;
    for (const [wave, sums] of this.sums) {
      sums.value += step * x[wave];
      sums.square += step * x[wave] ** 2;
      sums.travel += Math.abs(x[wave] - sums.last);
      sums.last = x[wave];
    }
    this.time = time;
  }

  report(warn: Warn): void {
    const { circuit, time } = this;
    for (const band of circuit.bands) {
      const peaks = band.waves.map((wave) => {
        const { value = 0, square = 0, travel = 0 } = this.sums.get(wave) ?? {};
        const variance = Math.max(0, square / time - (value / time) ** 2);
        return {
          mean: Math.abs(value / time),
          size: Math.sqrt(2 * variance),
          hertz: travel / time / Math.sqrt(32 * variance),
        };
      });
      const { size, hertz } = peaks.reduce((a, b) => (b.size > a.size ? b : a));
      // Part of a cycle leaves a mean, and the start blurs the frequency, so only a clear case counts.
      const mean = Math.max(...peaks.map((peak) => peak.mean));
      const isOutside = size > FAINT && (hertz > 1.1 * band.high || hertz < 0.9 * band.low);
      const sizes = [mean > 0.1 * size ? mean : 0, isOutside ? size : 0];
      warnOfBands({ ...circuit, bands: [band] }, [0, hertz || 0], (_, k) => sizes[k], warn);
    }
    warnOfFits(circuit, warn);
  }
}
