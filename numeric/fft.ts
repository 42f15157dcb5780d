import FFT from 'fft.js';

const plans = new Map<number, FFT>();

export function planFor(size: number): FFT {
  const plan = plans.get(size) ?? new FFT(size);
  plans.set(size, plan);
  return plan;
}

/** Converts real signals, which lie one after another in an array, between samples and one-sided peak phasors. */
export interface Transform {
  readonly sampleCount: number;
  toSamples(spectra: Float64Array, samples: Float64Array): void;
  toSpectra(samples: Float64Array, spectra: Float64Array): void;
}

/**
 * Converts real periodic signals between samples and one-sided peak phasors: x(t) = Re Σ X[k]·exp(jkωt), k = 0..H.
 *
 * Signals lie one after another in an array, as `sampleCount` samples or as H + 1 interleaved complex numbers.
 * Two signals share each complex FFT.
 */
export class RealTransform implements Transform {
  private readonly plan: FFT;
  private readonly input: Float64Array;
  private readonly output: Float64Array;

  constructor(
    readonly harmonicCount: number,
    /** A power of two above twice the harmonic count. */
    readonly sampleCount: number,
  ) {
    this.plan = planFor(sampleCount);
    this.input = new Float64Array(2 * sampleCount);
    this.output = new Float64Array(2 * sampleCount);
  }

  toSamples(spectra: Float64Array, samples: Float64Array): void {
    const { harmonicCount, sampleCount: n, input, output } = this;
    const width = 2 * (harmonicCount + 1);
    const count = samples.length / n;
    input.fill(0);
    for (let signal = 0; signal < count; signal += 2) {
      const paired = signal + 1 < count;
      const a = signal * width;
      const b = a + width;
      const balance = paired ? balancingFactor(spectra, a, width) : 0;
      // A forward transform of the mirrored spectrum is the inverse transform, without its division.
      input[0] = spectra[a];
      input[1] = paired ? balance * spectra[b] : 0;
      for (let k = 2; k < width; k += 2) {
        const re = paired ? balance * spectra[b + k] : 0;
        const im = paired ? balance * spectra[b + k + 1] : 0;
        input[k] = 0.5 * (spectra[a + k] + im);
        input[k + 1] = 0.5 * (re - spectra[a + k + 1]);
        input[2 * n - k] = 0.5 * (spectra[a + k] - im);
        input[2 * n - k + 1] = 0.5 * (re + spectra[a + k + 1]);
      }
      this.plan.transform(output, input);
      const at = signal * n;
      const restore = balance && 1 / balance;
      for (let i = 0; i < n; i++) samples[at + i] = output[2 * i];
      if (paired) for (let i = 0; i < n; i++) samples[at + n + i] = restore * output[2 * i + 1];
    }
  }

  toSpectra(samples: Float64Array, spectra: Float64Array): void {
    const { harmonicCount, sampleCount: n, input, output } = this;
    const width = 2 * (harmonicCount + 1);
    const count = samples.length / n;
    for (let signal = 0; signal < count; signal += 2) {
      const paired = signal + 1 < count;
      const at = signal * n;
      const balance = paired ? balancingFactor(samples, at, n) : 0;
      for (let i = 0; i < n; i++) {
        input[2 * i] = samples[at + i];
        input[2 * i + 1] = paired ? balance * samples[at + n + i] : 0;
      }
      this.plan.transform(output, input);
      const a = signal * width;
      spectra[a] = output[0] / n;
      spectra[a + 1] = 0;
      for (let k = 2; k < width; k += 2) {
        spectra[a + k] = (output[k] + output[2 * n - k]) / n;
        spectra[a + k + 1] = (output[k + 1] - output[2 * n - k + 1]) / n;
      }
      if (!paired) continue;
      const b = a + width;
      const restore = balance && 1 / (balance * n);
      spectra[b] = restore * output[1];
      spectra[b + 1] = 0;
      for (let k = 2; k < width; k += 2) {
        spectra[b + k] = restore * (output[k + 1] + output[2 * n - k + 1]);
        spectra[b + k + 1] = restore * (output[2 * n - k] - output[k]);
      }
    }
  }
}

/**
 * Brings the second of two adjacent signals to the size of the first. Without it, picocoulombs that share an FFT with
 * amperes would drown in the rounding of the amperes.
 */
export function balancingFactor(values: Float64Array, at: number, length: number): number {
  let first = 1e-100;
  let second = 0;
  for (let i = at; i < at + length; i++) {
    first += Math.abs(values[i]);
    second += Math.abs(values[i + length]);
  }
  return second === 0 ? 0 : first / (second + 1e-100);
}
