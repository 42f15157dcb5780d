import { Region, withRegion, type Address, type Kernels } from '../wasm/region.js';

/** Converts real signals, which lie one after another in the kernels' memory, between samples and one-sided peak phasors. */
export interface Transform {
  readonly sampleCount: number;
  toSamples(signals: number, spectra: Address, samples: Address): void;
  toSpectra(signals: number, samples: Address, spectra: Address): void;
}

const tables = new Map<number, readonly [Float64Array, Int32Array]>();

/** Lays out the FFT kernels' table for `count` samples. */
export function layOutTable(region: Region, count: number): Address {
  let table = tables.get(count);
  if (!table) {
    const turns = new Float64Array(count).map((_, at) =>
      (at % 2 ? Math.sin : Math.cos)((2 * Math.PI * (at >> 1)) / count),
    );
    const reversed = new Int32Array(count / 2);
    for (let k = 1; k < reversed.length; k++) reversed[k] = (reversed[k >> 1] >> 1) + (k & 1) * (count >> 2);
    tables.set(count, (table = [turns, reversed]));
  }
  const address = region.allocate(3.25 * count);
  region.view(address, count).set(table[0]);
  new Int32Array(region.heap.buffer, address + 8 * count).set(table[1]);
  return address;
}

/**
 * The transform of one tone: x(t) = Re Σ X[k]·exp(jkωt), k = 0..H. A spectrum is H + 1 interleaved complex numbers.
 * With a `stride`, the samples lie sample after sample, that many numbers apart. It must be even.
 */
export class HarmonicTransform implements Transform {
  private readonly table: Address;
  private readonly kernels: Kernels;

  constructor(
    region: Region,
    readonly harmonicCount: number,
    /** A power of two above twice the harmonic count, and at least 8. */
    readonly sampleCount: number,
    private readonly stride = 0,
  ) {
    this.table = layOutTable(region, sampleCount);
    this.kernels = region.kernels;
  }

  toSamples(signals: number, spectra: Address, samples: Address): void {
    this.kernels.toSamples(
      this.table,
      this.harmonicCount + 1,
      this.sampleCount,
      signals,
      spectra,
      samples,
      this.stride,
    );
  }

  toSpectra(signals: number, samples: Address, spectra: Address): void {
    this.kernels.toSpectra(
      this.table,
      this.harmonicCount + 1,
      this.sampleCount,
      signals,
      samples,
      this.stride,
      spectra,
    );
  }
}

/** The same for plain arrays, in which the signals lie one after another. */
export class RealTransform {
  constructor(
    readonly harmonicCount: number,
    readonly sampleCount: number,
  ) {}

  toSamples(spectra: Float64Array, samples: Float64Array): void {
    this.run('toSamples', samples.length / this.sampleCount, spectra, samples);
  }

  toSpectra(samples: Float64Array, spectra: Float64Array): void {
    this.run('toSpectra', samples.length / this.sampleCount, samples, spectra);
  }

  private run(way: 'toSamples' | 'toSpectra', signals: number, source: Float64Array, target: Float64Array): void {
    withRegion((region) => {
      const [from, to] = [region.copy(source), region.scratch(target.length)];
      new HarmonicTransform(region, this.harmonicCount, this.sampleCount)[way](signals, from.byteOffset, to.byteOffset);
      target.set(to);
    });
  }
}
