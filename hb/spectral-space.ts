import { HarmonicTransform, type Transform } from '../numeric/fourier/fft.js';
import type { Spectra } from '../numeric/fourier/spectrum-change.js';
import { nextPowerOfTwo } from '../numeric/linear/vector.js';
import { FIRST_TAP, TIME, type Equations } from '../numeric/system/equations.js';
import { operatorResponses, responseDerivatives } from '../numeric/system/frequency-matrix.js';
import { LINKS } from '../numeric/wasm/kernels.generated.js';
import { copyOf, Region, type Address, type Kernels } from '../numeric/wasm/region.js';
import type { Links, Ports } from './ports.js';
import { ToneGrid } from './tone-grid.js';

/** The samples of one period. At twice the Nyquist rate, products up to third order do not alias onto the harmonics kept. */
export function sampleCountFor(harmonicCount: number): number {
  return nextPowerOfTwo(Math.max(32, 4 * harmonicCount));
}

/**
 * The frequencies of a solution, and the transforms between phasors of the unknowns and samples of the nonlinear ports.
 *
 * A vector is laid out as the values of a `Spectra`: unknown after unknown, with one interleaved complex number for each
 * frequency. Every array that is passed in must lie in the kernels' memory.
 */
export class SpectralSpace {
  readonly frequencyCount: number;
  readonly sampleCount: number;
  /** The length of a vector, and that of the spectra of all inputs. */
  readonly length: number;
  readonly inputLength: number;
  /** For each operator, what it multiplies the phasor of each frequency by. */
  readonly responses: Float64Array;
  readonly transform: Transform;
  private readonly kernels: Kernels;
  private readonly links: Record<Exclude<keyof Ports, 'nominal'>, Address>;
  private readonly derivativeInput: Address;
  private readonly derivativeOutput: Address;
  private readonly inputSpectra: Address;
  private readonly outputSpectra: Address;
  private readonly inputSamples: Address;
  private readonly outputSamples: Address;
  /** The responses at one frequency, and their changes. */
  private readonly own: Float64Array;
  private readonly ownChanges: Float64Array;
  private growth = 0;

  constructor(
    readonly region: Region,
    readonly equations: Equations,
    readonly ports: Ports,
    public fundamental: number,
    readonly harmonicCount: number,
    /** With several tones, their mixing products take the place of the harmonics. */
    readonly tones?: ToneGrid,
  ) {
    const { inputPlus, outputPlus, derivativeInput, derivativeOutput } = equations.nonlinear;
    const width = 2 * (this.frequencyCount = harmonicCount + 1);
    this.kernels = region.kernels;
    this.transform =
      tones?.transformIn(region) ?? new HarmonicTransform(region, harmonicCount, sampleCountFor(harmonicCount));
    this.sampleCount = this.transform.sampleCount;
    this.length = width * equations.size;
    this.inputLength = width * inputPlus.length;
    this.own = new Float64Array(2 * (FIRST_TAP + equations.taps.length));
    this.ownChanges = this.own.slice();
    this.responses = region.scratch(this.frequencyCount * this.own.length);
    this.tune(fundamental);

    const layOut = ({ indices, gains }: Links): Address =>
      region.record(LINKS, { count: gains.length, indices: region.integers(indices), gains: region.copy(gains) });
    this.links = {
      linear: layOut(ports.linear),
      toInputs: layOut(ports.toInputs),
      toScaledInputs: layOut(ports.toScaledInputs),
      fromOutputs: layOut(ports.fromOutputs),
    };
    this.derivativeInput = region.integers(derivativeInput).byteOffset;
    this.derivativeOutput = region.integers(derivativeOutput).byteOffset;
    this.inputSpectra = region.allocate(this.inputLength);
    this.outputSpectra = region.allocate(width * outputPlus.length);
    this.inputSamples = region.allocate(this.sampleCount * inputPlus.length);
    this.outputSamples = region.allocate(this.sampleCount * outputPlus.length);
  }

  /** Moves to another fundamental. With `growth`, harmonic k is taken to grow as exp(k·growth·t), as it does from noise. */
  tune(fundamental: number, growth = 0): void {
    this.fundamental = fundamental;
    this.growth = growth;
    for (let k = 0; k < this.frequencyCount; k++) this.scatter(this.responsesAt(k), k, this.responses);
  }

  /** Writes the change of the responses, to first order, when the fundamental's s changes by re + j·im. */
  responseChanges(re: number, im: number, changes: Float64Array): void {
    const { equations, own, ownChanges, responses, frequencyCount } = this;
    for (let k = 0; k < frequencyCount; k++) {
      for (let at = 0; at < own.length; at++) own[at] = responses[2 * ((at >> 1) * frequencyCount + k) + (at & 1)];
      const frequency = im === 0 ? 0 : k * this.fundamental;
      this.scatter(responseDerivatives(equations, own, k * re, k * im, frequency, ownChanges), k, changes);
    }
  }

  /** Samples every input of the nonlinear part. An input that is time itself is left zero. */
  sampleInputs(vector: Float64Array, samples: Address): void {
    this.kernels.clear(this.inputSpectra, this.inputLength);
    this.addLinks(this.links.toInputs, vector.byteOffset, this.inputSpectra);
    this.transform.toSamples(this.equations.nonlinear.inputPlus.length, this.inputSpectra, samples);
  }

  /** Fills the inputs that are time itself. */
  sampleTime(samples: Float64Array): void {
    const { sampleCount, fundamental } = this;
    this.equations.nonlinear.inputPlus.forEach((index, input) => {
      if (index !== TIME) return;
      for (let s = 0; s < sampleCount; s++) samples[input * sampleCount + s] = s / (sampleCount * fundamental);
    });
  }

  /** Adds sampled outputs of the nonlinear part to their rows, differentiating the charges. */
  addOutputs(samples: Address, rows: Float64Array, changes?: Float64Array): void {
    this.transform.toSpectra(this.equations.nonlinear.outputPlus.length, samples, this.outputSpectra);
    this.addLinks(this.links.fromOutputs, this.outputSpectra, rows.byteOffset, changes);
  }

  /** Adds the linear part of the equations, applied to `x`. With `changes`, those take the place of the responses. */
  addLinearPart(x: Float64Array, rows: Float64Array, changes?: Float64Array): void {
    this.addLinks(this.links.linear, x.byteOffset, rows.byteOffset, changes);
  }

  /** Adds the spectra of the inputs, in their nominal units. */
  addScaledInputs(x: Float64Array, inputs: Float64Array): void {
    this.addLinks(this.links.toScaledInputs, x.byteOffset, inputs.byteOffset);
  }

  /** Adds to the rows what the spectra of the inputs give through sampled derivatives. */
  addThrough(derivatives: Address, inputs: Address, rows: Float64Array): void {
    const { kernels, inputSamples, outputSamples, sampleCount } = this;
    const { inputPlus, outputPlus, derivativeInput } = this.equations.nonlinear;
    this.transform.toSamples(inputPlus.length, inputs, inputSamples);
    kernels.clear(outputSamples, sampleCount * outputPlus.length);
    kernels.throughDerivatives(
      derivativeInput.length,
      sampleCount,
      this.derivativeInput,
      this.derivativeOutput,
      derivatives,
      inputSamples,
      outputSamples,
    );
    this.addOutputs(outputSamples, rows);
  }

  /** The same for the change of the delayed inputs that goes with a change of the responses. */
  addThroughDelays(derivatives: Address, x: Float64Array, changes: Float64Array, rows: Float64Array): void {
    this.kernels.clear(this.inputSpectra, this.inputLength);
    this.addLinks(this.links.toInputs, x.byteOffset, this.inputSpectra, changes);
    this.addThrough(derivatives, this.inputSpectra, rows);
  }

  /** A plain copy of a vector. */
  toSpectra(vector: Float64Array): Spectra {
    return { harmonicCount: this.harmonicCount, values: copyOf(vector) };
  }

  /** A new vector, with the spectra cut or padded to this space's harmonics and unknowns. */
  fromSpectra({ harmonicCount, values }: Spectra): Float64Array {
    const vector = this.region.doubles(this.length);
    const [own, given] = [2 * this.frequencyCount, 2 * (harmonicCount + 1)];
    const kept = Math.min(own, given);
    for (let to = 0, from = 0; to < vector.length && from < values.length; to += own, from += given)
      for (let k = 0; k < kept; k++) vector[to + k] = values[from + k];
    return vector;
  }

  private addLinks(links: Address, source: Address, target: Address, changes?: Float64Array): void {
    this.kernels.addLinks(
      links,
      this.frequencyCount,
      (changes ?? this.responses).byteOffset,
      changes ? 1 : 0,
      source,
      target,
    );
  }

  private responsesAt(k: number): Float64Array {
    return operatorResponses(
      this.equations,
      this.tones?.frequencies[k] ?? k * this.fundamental,
      k * this.growth,
      this.own,
    );
  }

  /** Writes one complex number for each operator into the rows' entries for frequency k. */
  private scatter(values: Float64Array, k: number, rows: Float64Array): void {
    for (let at = 0, to = 2 * k; at < values.length; at += 2, to += 2 * this.frequencyCount) {
      rows[to] = values[at];
      rows[to + 1] = values[at + 1];
    }
  }
}
