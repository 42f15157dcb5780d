import { Arena, type Address } from '../wasm/arena.js';

/** Converts real signals, which lie one after another in an array, between samples and one-sided peak phasors. */
export interface Transform {
  readonly sampleCount: number;
  toSamples(spectra: Float64Array, samples: Float64Array): void;
  toSpectra(samples: Float64Array, spectra: Float64Array): void;
}

const tables = new Map<number, readonly [Float64Array, Int32Array]>();
const own = new Arena();

/** Puts the FFT kernels' table for `count` samples into an arena. */
export function putTable(arena: Arena, count: number): Address {
  let table = tables.get(count);
  if (!table) {
    const turns = new Float64Array(count).map((_, at) =>
      (at % 2 ? Math.sin : Math.cos)((2 * Math.PI * (at >> 1)) / count),
    );
    const reversed = new Int32Array(count / 2);
    for (let k = 1; k < reversed.length; k++) reversed[k] = (reversed[k >> 1] >> 1) + (k & 1) * (count >> 2);
    tables.set(count, (table = [turns, reversed]));
  }
  const address = arena.allocate(3.25 * count);
  arena.write(address, table[0]);
  new Int32Array(arena.view(address, 1).buffer, address + 8 * count).set(table[1]);
  return address;
}

/**
 * Converts real periodic signals between samples and one-sided peak phasors: x(t) = Re Σ X[k]·exp(jkωt), k = 0..H.
 * Signals lie one after another in an array, as `sampleCount` samples or as H + 1 interleaved complex numbers.
 */
export class RealTransform implements Transform {
  constructor(
    readonly harmonicCount: number,
    /** A power of two above twice the harmonic count, and at least 8. */
    readonly sampleCount: number,
  ) {}

  toSamples(spectra: Float64Array, samples: Float64Array): void {
    this.run('toSamples', samples.length / this.sampleCount, spectra, samples);
  }

  toSpectra(samples: Float64Array, spectra: Float64Array): void {
    this.run('toSpectra', samples.length / this.sampleCount, samples, spectra);
  }

  private run(way: 'toSamples' | 'toSpectra', signals: number, source: Float64Array, target: Float64Array): void {
    const table = putTable(own.clear(), this.sampleCount);
    const [from, to] = [own.put(source), own.allocate(target.length)];
    own.kernels[way](table, this.harmonicCount + 1, this.sampleCount, signals, from, to);
    target.set(own.view(to, target.length));
  }
}
