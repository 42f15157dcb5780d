import { InterleavedTransform } from '../../../numeric/fourier/interleaved-fft.js';
import { across } from '../../circuit/circuit.js';
import type { NoisePath } from '../../circuit/noise.js';
import type { Location, Warn } from '../../errors.js';
import { warnOfBlockNoise } from './contributions.js';
import { blockPower, type SampledNoise, type SampledSource } from './sampled-noise.js';

/**
 * The noise at an output, source by source and sideband by sideband, from one adjoint solution (Rohrer and others, 1971;
 * Roychowdhury, Long and Feldmann, 1998). A circuit at rest is the case of one sample and one sideband.
 *
 * The adjoint y[k] is the output's response to a current at sideband k. A source is a stationary noise times a gain
 * a(t), so its own sideband m reaches the output by Σ y[k]·a[k − m]. With a(t) sampled backwards in time, as an adjoint's
 * grid is, that sum is one product of samples. The sidebands of a stationary noise are uncorrelated, so their powers add.
 */
export class OutputNoise {
  private readonly transform: InterleavedTransform;
  /** The sources that follow the bias, with their places among all, and then all of their paths. */
  private readonly modulated: number[];
  private readonly paths: (NoisePath<Float64Array> & { readonly source: number })[];
  private readonly atPaths: Float64Array;
  private readonly atSources: Float64Array;
  /** An element whose noise was infinite at some frequency, as flicker noise is at 0 Hz. */
  private unbounded?: string;

  constructor(
    readonly sampled: SampledNoise,
    private readonly count: number,
  ) {
    const { sources } = sampled;
    const varies = ({ paths }: SampledSource): boolean => paths.some(({ gain }) => gain.some((own) => own !== gain[0]));
    this.transform = new InterleavedTransform(count);
    this.modulated = sources.flatMap((source, k) => (varies(source) ? [k] : []));
    this.paths = this.modulated.flatMap((k, source) => sources[k].paths.map((path) => ({ ...path, source })));
    this.atPaths = new Float64Array(2 * count * this.paths.length);
    this.atSources = new Float64Array(2 * count * this.modulated.length);
  }

  /** For each source and block, the density that it gives at the output from each bin. */
  powers(adjoint: Float64Array, frequencies: ArrayLike<number>): Float64Array[] {
    const { sampled, count, modulated, atSources } = this;
    this.modulate(adjoint, frequencies);
    const transfer = new Float64Array(2);
    let place = 0;
    const ofSources = sampled.sources.map(({ name, paths, spectrum }, k) => {
      const own = modulated[place] === k ? place++ : -1;
      const powers = new Float64Array(count);
      for (let bin = 0; bin < count; bin++) {
        const at = 2 * (bin * modulated.length + own);
        transfer[0] = own < 0 ? 0 : atSources[at];
        transfer[1] = own < 0 ? 0 : atSources[at + 1];
        for (let p = 0; own < 0 && p < paths.length; p++)
          this.addResponse(adjoint, frequencies, bin, paths[p], paths[p].gain[0], transfer, 0);
        const square = transfer[0] ** 2 + transfer[1] ** 2;
        powers[bin] = square && spectrum ? square * spectrum(Math.abs(frequencies[bin])) : square;
        if (powers[bin] < Infinity) continue;
        powers[bin] = 0;
        this.unbounded ??= name;
      }
      return powers;
    });
    const ofBlocks = sampled.blocks.map((block) => {
      const transfers = new Float64Array(2 * block.paths.length);
      return new Float64Array(count).map((_, bin) => {
        transfers.fill(0);
        for (let k = 0; k < block.paths.length; k++)
          for (const path of block.paths[k]) this.addResponse(adjoint, frequencies, bin, path, path.gain, transfers, k);
        return blockPower(block.correlation(Math.abs(frequencies[bin])), frequencies[bin], transfers);
      });
    });
    return [...ofSources, ...ofBlocks];
  }

  /** Warns of the noise that was left out or only assumed, given the frequencies at which each block counts. */
  warn(card: { kind: string; where: Location }, frequenciesOf: (block: number) => readonly number[], warn: Warn): void {
    if (this.unbounded)
      warn(card.where, `.${card.kind}: the noise of ${this.unbounded} is infinite at 0 Hz, so that part is left out`);
    warnOfBlockNoise(this.sampled.blocks, frequenciesOf, warn);
  }

  /** Finds the transfer from each sideband of each modulated source. */
  private modulate(adjoint: Float64Array, frequencies: ArrayLike<number>): void {
    const { count, paths, atPaths, atSources, transform, modulated } = this;
    atPaths.fill(0);
    for (let bin = 0, at = 0; bin < count; bin++)
      for (let p = 0; p < paths.length; p++) this.addResponse(adjoint, frequencies, bin, paths[p], 1, atPaths, at++);
    transform.toSamples(atPaths);
    atSources.fill(0);
    for (let n = 0, at = 0; n < count; n++) {
      for (let p = 0; p < paths.length; p++, at += 2) {
        const to = 2 * (n * modulated.length + paths[p].source);
        atSources[to] += paths[p].gain[n] * atPaths[at];
        atSources[to + 1] += paths[p].gain[n] * atPaths[at + 1];
      }
    }
    transform.toSpectra(atSources);
  }

  /** Adds `gain` times the output's response to a path at one bin to the complex number target[place]. */
  private addResponse(
    adjoint: Float64Array,
    frequencies: ArrayLike<number>,
    bin: number,
    path: NoisePath<unknown>,
    gain: number,
    target: Float64Array,
    place: number,
  ): void {
    const first = bin * ((adjoint.length / this.count) | 0);
    const re = gain * across(adjoint, path, 2, first);
    const im = gain * across(adjoint, path, 2, first + 1);
    const omega = 2 * Math.PI * frequencies[bin];
    target[2 * place] += path.isCharge ? -omega * im : re;
    target[2 * place + 1] += path.isCharge ? omega * re : im;
  }
}
