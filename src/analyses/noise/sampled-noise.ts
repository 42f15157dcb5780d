// The circuit's noises at some instants: at its operating point, or along a cycle.
import type { ComplexMatrix } from '../../../touchstone/index.js';
import { across, type Circuit, type Pair } from '../../circuit/circuit.js';
import type { NoisePath, NoiseSource, NoisyBlock } from '../../circuit/noise.js';
import { evaluateAtPoints, toGraph } from '../../expression/graph.js';
import type { NoiseKind } from '../../results.js';

/** Whose noise it is. */
export interface NoiseLabel {
  readonly name: string;
  readonly kind: NoiseKind;
}

/** A stationary noise, whose density is `spectrum` or else one. The gain of each path is given at each instant. */
export interface SampledSource extends NoiseLabel {
  readonly paths: readonly NoisePath<Float64Array>[];
  readonly spectrum?: (hertz: number) => number;
}

/** A list of powers follows the order of the sources and then the blocks. */
export interface SampledNoise {
  readonly sources: readonly SampledSource[];
  readonly blocks: readonly NoisyBlock[];
}

/** The value, at an instant, of what a device's expression reads. */
export type ControlReader = (control: Pair & { readonly delay: number }, instant: number) => number;

export function sampleNoise({ noises, noisyBlocks }: Circuit, count: number, read: ControlReader): SampledNoise {
  const sampled = (value: NoiseSource['density']): Float64Array => evaluateAtPoints(toGraph(value), count, read);
  const sources = noises.map(({ name, kind, paths, density, polarity = 1, exponent = 0, spectrum }): SampledSource => {
    const signs = sampled(polarity);
    const amplitudes = sampled(density).map((value, n) => Math.sign(signs[n]) * Math.sqrt(Math.abs(value)));
    return {
      name,
      kind,
      paths: paths.map((path) => ({ ...path, gain: sampled(path.gain).map((gain, n) => gain * amplitudes[n]) })),
      spectrum: exponent === 0 ? spectrum : (hertz) => (spectrum?.(hertz) ?? 1) / hertz ** exponent,
    };
  });
  return { sources, blocks: noisyBlocks };
}

/** At the operating point x, where the past is the same as the present. */
export function noiseAtBias(circuit: Circuit, x: Float64Array): SampledNoise {
  return sampleNoise(circuit, 1, (control) => across(x, control));
}

export function followsBias({ noises }: Circuit): boolean {
  return noises.some(({ density, polarity = 1, paths }) =>
    [density, polarity, ...paths.map(({ gain }) => gain)].some((value) => toGraph(value).kind !== 'constant'),
  );
}

/** With the sources that have phase noise, which counts only along a cycle. */
export function noiseCountOf({ noises, noisyBlocks, sources }: Circuit): number {
  return noises.length + noisyBlocks.length + sources.filter(({ stimulus }) => stimulus.phaseNoise).length;
}

/** Every path of every noise, in order. */
export function pathsOf(noise: {
  readonly sources: readonly { readonly paths: readonly Pair[] }[];
  readonly blocks: readonly NoisyBlock[];
}): Pair[] {
  return [...noise.sources.flatMap(({ paths }) => paths), ...noise.blocks.flatMap(({ paths }) => paths.flat())];
}

export function labelsOf({ sources, blocks }: SampledNoise): NoiseLabel[] {
  return [...sources, ...blocks];
}

/**
 * The power at the output from correlated noises, where `transfers` holds the complex gain from each. At a frequency
 * below zero, their correlation is the conjugate of the one given.
 */
export function blockPower({ re, im }: ComplexMatrix, hertz: number, transfers: ArrayLike<number>): number {
  const size = transfers.length / 2;
  let power = 0;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const productRe = transfers[2 * i] * transfers[2 * j] + transfers[2 * i + 1] * transfers[2 * j + 1];
      const productIm = transfers[2 * i + 1] * transfers[2 * j] - transfers[2 * i] * transfers[2 * j + 1];
      power += productRe * re[i * size + j] - Math.sign(hertz) * productIm * im[i * size + j];
    }
  }
  return power;
}
