import { InterleavedTransform } from '../../numeric/fourier/interleaved-fft.js';
import { DERIVATIVE, FIRST_TAP, type Equations } from '../../numeric/system/equations.js';
import { operatorResponses } from '../../numeric/system/frequency-matrix.js';
import { transposed } from '../../numeric/system/transposed.js';

/** The weight of the newer sample in a time step. Just past the trapezoidal rule, which is singular at the Nyquist rate. */
export const THETA = 0.52;
/** A sideband within this fraction of the fundamental from 0 Hz is at 0 Hz, but for rounding. */
const ROUNDING = 1e-14;

/** Equations that are linearised along a periodic solution. */
export interface ConversionProblem {
  readonly equations: Equations;
  readonly fundamental: number;
  /** Whether the transposed matrix is solved, which gives the response of one output to every input. */
  readonly isAdjoint: boolean;
  /** The derivatives of the nonlinear part at these times, as `Nonlinearity.evaluate` lays them out. */
  derivativesAt(times: Float64Array): Float64Array;
}

/** Terms of the Jacobian, merged where they share a place and an operator. Entry e at sample n is values[n·count + e]. */
export interface Entries {
  readonly row: Int32Array;
  readonly column: Int32Array;
  readonly operator: Int32Array;
  readonly values: Float64Array;
}

/**
 * N sidebands of a small signal, and the Jacobian at N even samples of the period. A vector holds one complex number for
 * each unknown, sideband after sideband, in the order of the FFT's bins.
 *
 * The bins are fixed in frequency, around the harmonic `centre`, so that the signal's own bin moves along a sweep.
 *
 * The transpose of a conversion matrix is the conversion matrix of the transposed equations with time reversed, where
 * each operator acts on the other side of its derivative. So one grid serves both.
 */
export class SidebandGrid {
  /** Transposed, for an adjoint. */
  readonly equations: Equations;
  readonly fundamental: number;
  readonly isAdjoint: boolean;
  readonly transform: InterleavedTransform;
  /** Within the period, or for an adjoint the period before it. */
  readonly times: Float64Array;
  readonly derivatives: Float64Array;
  /** The signal's frequency is `offset` + `harmonic` · fundamental, with the smallest offset. */
  offset = 0;
  harmonic = 0;
  /** Of each bin. They may be negative. */
  readonly frequencies: Float64Array;
  /** For each bin, what each operator multiplies its phasors by. */
  readonly responses: Float64Array[] = [];

  constructor(
    problem: ConversionProblem,
    readonly count: number,
    readonly centre: number,
  ) {
    const { equations, fundamental, isAdjoint } = problem;
    this.equations = isAdjoint ? transposed(equations) : equations;
    this.fundamental = fundamental;
    this.isAdjoint = isAdjoint;
    this.transform = new InterleavedTransform(count);
    this.times = new Float64Array(count).map((_, n) => (isAdjoint ? -n : n) / count / fundamental);
    this.derivatives = problem.derivativesAt(this.times);
    this.frequencies = new Float64Array(count);
  }

  /** The length of a vector. */
  get length(): number {
    return 2 * this.count * this.equations.size;
  }

  /** The bin of the frequency f + sideband · fundamental. */
  binOf(sideband: number): number {
    return (sideband + this.harmonic - this.centre) & (this.count - 1);
  }

  sidebandOf(bin: number): number {
    return this.fromCentre(bin) + this.centre - this.harmonic;
  }

  tune(frequency: number): void {
    const { equations, fundamental, frequencies, responses } = this;
    this.harmonic = Math.round(frequency / fundamental);
    const offset = frequency - this.harmonic * fundamental;
    this.offset = Math.abs(offset) > ROUNDING * frequency ? offset : 0;
    for (let bin = 0; bin < this.count; bin++) {
      const hertz = (frequencies[bin] = this.offset + (this.centre + this.fromCentre(bin)) * fundamental);
      const own = (responses[bin] = operatorResponses(equations, Math.abs(hertz)));
      if (hertz < 0) for (let at = 1; at < 2 * (FIRST_TAP + equations.taps.length); at += 2) own[at] *= -1;
      this.dampOuter(this.fromCentre(bin), own);
    }
  }

  /** The terms that `includes` picks, at the first `samples` samples. Those that are zero throughout are left out. */
  entries(includes: (term: number) => boolean, samples = this.count): Entries {
    const { row, column, operator, coefficient, jacobianEntry } = this.equations.terms;
    const merged = new Map<string, { term: number; values: Float64Array }>();
    row.forEach((_, term) => {
      if (!includes(term)) return;
      const key = `${row[term]} ${column[term]} ${operator[term]}`;
      const entry = merged.get(key) ?? { term, values: new Float64Array(samples) };
      merged.set(key, entry);
      const first = jacobianEntry[term] * this.count;
      for (let n = 0; n < samples; n++)
        entry.values[n] += coefficient[term] * (first < 0 ? 1 : this.derivatives[first + n]);
    });
    const kept = [...merged.values()].filter(({ values }) => values.some((value) => value !== 0));
    const values = new Float64Array(samples * kept.length);
    kept.forEach((entry, e) => entry.values.forEach((value, n) => (values[n * kept.length + e] = value)));
    const of = (field: Int32Array): Int32Array => Int32Array.from(kept, ({ term }) => field[term]);
    return { row: of(row), column: of(column), operator: of(operator), values };
  }

  private fromCentre(bin: number): number {
    return 2 * bin < this.count ? bin : bin - this.count;
  }

  /**
   * In the inner half of the bins, d/dt is exact. In the outer half it blends into the response of a time step. That
   * damps the ringing of an edge that the samples cannot resolve, and keeps the stepped circuit close to this one.
   */
  private dampOuter(place: number, responses: Float64Array): void {
    const { count, fundamental } = this;
    const depth = Math.min(1, (8 * Math.abs(place)) / count - 2);
    if (depth <= 0) return;
    const weight = Math.sin((Math.PI * depth) / 2) ** 2;
    const angle = (2 * Math.PI * (place + this.offset / fundamental)) / count;
    // A step gives (1 − z)/(θ + (1 − θ)·z) per sample, where z = exp(−j·angle).
    const scale = (count * fundamental) / (1 - 2 * THETA * (1 - THETA) * (1 - Math.cos(angle)));
    responses[2 * DERIVATIVE] = weight * scale * (2 * THETA - 1) * (1 - Math.cos(angle));
    responses[2 * DERIVATIVE + 1] += weight * (scale * Math.sin(angle) - count * fundamental * angle);
  }
}
