import type { Spectra } from '../numeric/fourier/spectrum-change.js';
import { ToneTransform } from '../numeric/fourier/tone-fft.js';
import { nextPowerOfTwo } from '../numeric/linear/vector.js';
import { TONES } from '../numeric/steady-constants.js';
import { Region } from '../numeric/wasm/region.js';

/** The mixing products kept: each tone up to its own harmonic (a box), and their sum up to an order (a diamond). */
export interface Truncation {
  readonly harmonics: readonly number[];
  readonly order: number;
  /** A further limit on the order, only for products that mix several tones. */
  readonly mixOrder?: number;
}

export function orderOf(mix: readonly number[]): number {
  return mix.reduce((sum, multiple) => sum + Math.abs(multiple), 0);
}

function isKept(mix: readonly number[], { order, mixOrder = Infinity }: Truncation): boolean {
  const own = orderOf(mix);
  return own <= order && (own <= mixOrder || mix.some((multiple) => Math.abs(multiple) === own));
}

/** Sizes the FFTs so that products up to the third order of the highest frequency alias only beyond the first. */
function sizesFor({ harmonics, order }: Truncation): number[] {
  return harmonics.map((count) => nextPowerOfTwo(Math.max(8, 3 * Math.min(count, order) + 2)));
}

export function samplesFor(truncation: Truncation): number {
  return sizesFor(truncation).reduce((product, size) => product * size);
}

/**
 * A sample grid whose first axis follows a carrier, with each other tone held at its phase against the nearest harmonic
 * of that carrier. A row along that axis is then nearly one period of the circuit, at one instant of its envelope.
 */
export interface Carrier {
  readonly frequency: number;
  /** The mixing products as a harmonic of the carrier, and then the multiples of the other tones. */
  readonly mixes: readonly (readonly number[])[];
  readonly sizes: readonly number[];
}

function carrierOf(
  tones: readonly number[],
  mixes: readonly number[][],
  sizes: readonly number[],
): Carrier | undefined {
  const candidates = tones.flatMap((frequency, own): Carrier[] => {
    const harmonics = tones.map((tone) => Math.round(tone / frequency));
    if (tones.some((tone, k) => Math.abs(tone / frequency - harmonics[k]) > TONES.carrierOffset)) return [];
    const others = <Item>(items: readonly Item[]): Item[] => items.filter((_, k) => k !== own);
    const sheared = mixes.map((mix) => [
      mix.reduce((sum, multiple, k) => sum + multiple * harmonics[k], 0),
      ...others(mix),
    ]);
    const highest = sheared.reduce((most, [harmonic]) => Math.max(most, Math.abs(harmonic)), 0);
    const size = Math.max(sizes[own], nextPowerOfTwo(2 * highest + 2));
    return size > 2 * sizes[own] ? [] : [{ frequency, mixes: sheared, sizes: [size, ...others(sizes)] }];
  });
  const samplesOf = (carrier: Carrier): number => carrier.sizes.reduce((product, size) => product * size);
  return candidates
    .filter((carrier) => samplesOf(carrier) <= TONES.mostSamples)
    .sort((a, b) => samplesOf(a) - samplesOf(b) || b.sizes[0] - a.sizes[0])
    .at(0);
}

/** The mixing products of several tones, from the lowest order up. In a `Spectra`, they replace the harmonics. */
export class ToneGrid {
  /** Each has the sign that makes its frequency zero or more. */
  readonly mixes: number[][];
  readonly frequencies: number[];
  private readonly places = new Map<string, number>();
  private sheared?: { readonly carrier?: Carrier };

  constructor(
    readonly tones: readonly number[],
    readonly truncation: Truncation,
  ) {
    let mixes: number[][] = [[]];
    for (const count of truncation.harmonics) {
      const multiples = Array.from({ length: 2 * count + 1 }, (_, k) => k - count);
      mixes = mixes
        .flatMap((mix) => multiples.map((multiple) => [...mix, multiple]))
        .filter((mix) => isKept(mix, truncation));
    }
    // The list is its own mirror image, with DC in the middle.
    this.mixes = mixes
      .slice(mixes.length >> 1)
      .sort((a, b) => orderOf(a) - orderOf(b))
      .map((mix) => (this.frequencyOf(mix) < 0 ? mix.map((multiple) => 0 - multiple) : mix));
    this.frequencies = this.mixes.map((mix) => this.frequencyOf(mix));
    this.mixes.forEach((mix, place) => this.places.set(mix.join(), place));
  }

  /** Undefined if the tones are not all near harmonics of one of them. */
  get carrier(): Carrier | undefined {
    return (this.sheared ??= { carrier: carrierOf(this.tones, this.mixes, sizesFor(this.truncation)) }).carrier;
  }

  transformIn(region: Region): ToneTransform {
    const { mixes = this.mixes, sizes = sizesFor(this.truncation) } = this.carrier ?? {};
    return new ToneTransform(region, mixes, sizes);
  }

  /** A mixing product's index, and a sign of −1 if it is stored as its mirror image (the conjugate). */
  find(mix: readonly number[]): { place: number; sign: number } | undefined {
    const [same, mirrored] = [mix, mix.map((multiple) => 0 - multiple)].map((each) => this.places.get(each.join()));
    return same !== undefined
      ? { place: same, sign: 1 }
      : mirrored !== undefined
        ? { place: mirrored, sign: -1 }
        : undefined;
  }

  /** The same signals on this grid, with the mixing products that `from` lacks at zero. */
  adopt({ harmonicCount, values }: Spectra, from: ToneGrid): Spectra {
    const [narrow, wide] = [2 * (harmonicCount + 1), 2 * this.mixes.length];
    const adopted = new Float64Array((values.length / narrow) * wide);
    from.mixes.slice(0, harmonicCount + 1).forEach((mix, k) => {
      const { place = -1, sign = 0 } = this.find(mix) ?? {};
      for (let source = 2 * k, at = 2 * place; place >= 0 && source < values.length; source += narrow, at += wide) {
        adopted[at] = values[source];
        adopted[at + 1] = sign * values[source + 1];
      }
    });
    return { harmonicCount: this.mixes.length - 1, values: adopted };
  }

  private frequencyOf(mix: readonly number[]): number {
    return mix.reduce((sum, multiple, tone) => sum + multiple * this.tones[tone], 0);
  }
}
