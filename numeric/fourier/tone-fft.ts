import { Region, type Address, type Kernels } from '../wasm/region.js';
import { HarmonicTransform, type Transform } from './fft.js';

/**
 * Converts real signals of several tones between one-sided peak phasors and samples on a grid with one axis per tone.
 * Each axis is one period of its own tone, so the tones' frequencies play no part.
 *
 * Along the first axis the transform is real, and has only that tone's harmonics from zero up. So a mixing product with
 * a negative multiple of the first tone is stored as its conjugate.
 */
export class ToneTransform implements Transform {
  readonly sampleCount: number;
  private readonly kernels: Kernels;
  private readonly first: HarmonicTransform;
  /** The number of rows along the first axis, and one signal's harmonics in each of them. */
  private readonly rowCount: number;
  private readonly grid: Float64Array;
  /** The bin of each mixing product, and the factors on its real and imaginary parts each way. */
  private readonly bins: Int32Array;
  private readonly toGrid: Address;
  private readonly fromGrid: Address;
  private readonly axes: { outer: number; count: number; inner: number; turns: Address }[];

  /** Mixing product k is the sum of each tone times mixes[k][tone]. Product 0 is DC. `sizes` are powers of two. */
  constructor(region: Region, mixes: readonly (readonly number[])[], sizes: readonly number[]) {
    const width = 1 + mixes.reduce((most, [multiple]) => Math.max(most, Math.abs(multiple)), 0);
    const signOf = ([multiple]: readonly number[]): number => (multiple < 0 ? -1 : 1);
    this.kernels = region.kernels;
    this.sampleCount = sizes.reduce((product, size) => product * size);
    this.rowCount = this.sampleCount / sizes[0];
    this.first = new HarmonicTransform(region, width - 1, sizes[0]);
    this.grid = region.scratch(2 * width * this.rowCount);
    let length = width;
    this.axes = sizes.slice(1).map((count) => {
      const turns = region.scratch(2 * count);
      for (let k = 0; k < count; k += 2) {
        turns[k] = turns[count + k] = Math.cos((Math.PI * k) / count);
        turns[count + k + 1] = -(turns[k + 1] = Math.sin((Math.PI * k) / count));
      }
      const inner = length;
      length *= count;
      return { outer: (width * this.rowCount) / length, count, inner, turns: turns.byteOffset };
    });
    const binOf = (mix: readonly number[]): number =>
      this.axes.reduce(
        (bin, { count, inner }, k) => bin + inner * reversed(signOf(mix) * mix[k + 1], count),
        Math.abs(mix[0]),
      );
    // The first axis gives one-sided phasors, except at its own DC.
    const gainOf = (mix: readonly number[], k: number): number => (mix[0] === 0 && k > 0 ? 2 : 1) / this.rowCount;
    this.bins = region.integers(mixes.map(binOf));
    this.toGrid = region.copy(mixes.flatMap((mix) => [1, signOf(mix)])).byteOffset;
    this.fromGrid = region.copy(
      mixes.flatMap((mix, k) => [gainOf(mix, k), k === 0 ? 0 : signOf(mix) * gainOf(mix, k)]),
    ).byteOffset;
  }

  toSamples(signals: number, spectra: Address, samples: Address): void {
    const { kernels, bins } = this;
    const grid = this.grid.byteOffset;
    for (let signal = 0; signal < signals; signal++) {
      kernels.clear(grid, this.grid.length);
      kernels.moveBins(bins.length, bins.byteOffset, this.toGrid, spectra + 16 * signal * bins.length, grid, 1);
      for (const { outer, count, inner, turns } of this.axes)
        kernels.transformAxis(grid, outer, count, inner, turns, 1);
      this.first.toSamples(this.rowCount, grid, samples + 8 * signal * this.sampleCount);
    }
  }

  toSpectra(signals: number, samples: Address, spectra: Address): void {
    const { kernels, bins } = this;
    const grid = this.grid.byteOffset;
    for (let signal = 0; signal < signals; signal++) {
      this.first.toSpectra(this.rowCount, samples + 8 * signal * this.sampleCount, grid);
      for (const { outer, count, inner, turns } of this.axes)
        kernels.transformAxis(grid, outer, count, inner, turns, 0);
      kernels.moveBins(bins.length, bins.byteOffset, this.fromGrid, spectra + 16 * signal * bins.length, grid, 0);
    }
  }
}

/** An index modulo `count`, with its bits reversed. */
function reversed(index: number, count: number): number {
  let bits = 0;
  for (let bit = 1; bit < count; bit <<= 1) bits = 2 * bits + Number((index & bit) !== 0);
  return bits;
}
