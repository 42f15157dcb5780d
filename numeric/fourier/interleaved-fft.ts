/**
 * Complex Fourier transforms of many signals at once, in place: x[n] = Σ X[k]·exp(2πj·kn/N).
 *
 * Signal i at point n is the complex number at n·width + i. So each point is a whole vector of unknowns, as a sparse
 * solve needs it, and nothing is transposed.
 */
export class InterleavedTransform {
  private readonly turns: Float64Array;
  private readonly reversed: Int32Array;

  /** `count` is a power of two. */
  constructor(readonly count: number) {
    this.turns = new Float64Array(count).map((_, at) =>
      (at % 2 ? Math.sin : Math.cos)((2 * Math.PI * (at >> 1)) / count),
    );
    this.reversed = new Int32Array(count);
    for (let k = 1; k < count; k++) this.reversed[k] = (this.reversed[k >> 1] >> 1) + (k & 1) * (count >> 1);
  }

  toSamples(data: Float64Array): void {
    this.run(data, 1);
  }

  toSpectra(data: Float64Array): void {
    this.run(data, -1);
    for (let i = 0, scale = 1 / this.count; i < data.length; i++) data[i] *= scale;
  }

  private run(data: Float64Array, sign: number): void {
    const { count, turns, reversed } = this;
    const stride = (data.length / count) | 0;
    for (let k = 0; k < count; k++) {
      if (reversed[k] <= k) continue;
      for (let a = k * stride, b = reversed[k] * stride, end = a + stride; a < end; a++, b++) {
        const kept = data[a];
        data[a] = data[b];
        data[b] = kept;
      }
    }
    for (let half = 1; half < count; half *= 2) {
      for (let k = 0, gap = half * stride, step = (count / half) | 0; k < half; k++) {
        const cos = turns[k * step];
        const sin = sign * turns[k * step + 1];
        for (let first = k * stride; first < data.length; first += 2 * gap) {
          for (let a = first, b = first + gap, end = first + stride; a < end; a += 2, b += 2) {
            const re = data[b] * cos - data[b + 1] * sin;
            const im = data[b] * sin + data[b + 1] * cos;
            const ownRe = data[a];
            const ownIm = data[a + 1];
            data[a] = ownRe + re;
            data[a + 1] = ownIm + im;
            data[b] = ownRe - re;
            data[b + 1] = ownIm - im;
          }
        }
      }
    }
  }
}
