import { Region, withRegion } from '../wasm/region.js';

/** The numbers in a piece of one signal: a cubic's. */
const TERMS = 4;
/** Pieces wait for the kernels until they hold this many numbers. */
const BATCH = 1 << 13;
/** However many signals there are, a batch has room for this many pieces. */
const FEWEST_PIECES = 64;
/** The most numbers that are kept as the moments of earlier pieces. */
const MOST_MOMENTS = 1 << 20;

/**
 * Exact Fourier coefficients of piecewise polynomials on any time grid, so that nothing is resampled and no narrow
 * pulse can slip between samples. Spectra are one-sided peak phasors, H + 1 interleaved complex numbers per signal.
 */
export class FourierIntegral {
  private readonly sums: Float64Array;
  /** The pieces that wait: the start, the duration and the coefficients of each. */
  private readonly pieces: Float64Array;
  private used = 0;

  /** The degree is at most three. */
  constructor(
    private readonly period: number,
    private readonly harmonicCount: number,
    private readonly signalCount: number,
    private readonly degree: number,
  ) {
    this.sums = new Float64Array(2 * (harmonicCount + 1) * signalCount);
    this.pieces = new Float64Array(Math.max(BATCH, FEWEST_PIECES * (2 + TERMS * signalCount)));
  }

  get spectra(): Float64Array {
    if (this.used > 0) withRegion((region) => this.sumPieces(region));
    return this.sums;
  }

  /** Adds a piece. Signal i is Σ coefficients[i·(degree + 1) + m]·u^m, where u runs from 0 to 1 over the piece. */
  add(start: number, duration: number, coefficients: ArrayLike<number>): void {
    const { pieces, degree, signalCount } = this;
    if (this.used + 2 + TERMS * signalCount > pieces.length) withRegion((region) => this.sumPieces(region));
    let to = this.used;
    pieces[to++] = start;
    pieces[to++] = duration;
    for (let i = 0, at = 0; i < signalCount; i++)
      for (let m = 0; m < TERMS; m++) pieces[to++] = m <= degree ? coefficients[at++] : 0;
    this.used = to;
  }

  private sumPieces(region: Region): void {
    const { period, harmonicCount, signalCount } = this;
    const [sums, pieces] = [region.copy(this.sums), region.copy(this.pieces.subarray(0, this.used))];
    const length = 2 * TERMS * (harmonicCount + 1);
    const phasor = region.scratch(4 + length);
    // Most pieces are as long as some earlier one, to within rounding.
    const known = new Map<number, Float64Array>();
    const momentRegion = region.child();
    for (let at = 0; at < pieces.length; at += 2 + TERMS * signalCount) {
      const duration = pieces[at + 1];
      const key = Math.round(1e12 * Math.log(duration));
      let moments = known.get(key);
      if (!moments) {
        if (known.size * length > MOST_MOMENTS) {
          known.clear();
          momentRegion.free();
        }
        known.set(key, (moments = momentRegion.scratch(length)));
        for (let k = 0; k <= harmonicCount; k++)
          writeMoments((2 * Math.PI * k * duration) / period, moments, 2 * TERMS * k);
        for (let m = 0; m < 2 * TERMS; m++) moments[m] /= 2;
      }
      const angle = (2 * Math.PI * (pieces[at] % period)) / period;
      phasor[0] = (2 * duration) / period;
      phasor[1] = 0;
      phasor[2] = Math.cos(angle);
      phasor[3] = -Math.sin(angle);
      const coefficients = pieces.byteOffset + 8 * (at + 2);
      region.kernels.addPiece(
        harmonicCount + 1,
        signalCount,
        moments.byteOffset,
        phasor.byteOffset,
        coefficients,
        sums.byteOffset,
      );
    }
    this.sums.set(sums);
    this.used = 0;
  }
}

/** The integrals of u^m·exp(-jθu) from 0 to 1. */
function writeMoments(theta: number, moments: Float64Array, at: number): void {
  if (theta < 1) {
    // Integration by parts cancels at small angles, so sum the series of the exponential.
    for (let m = 0; m < 2 * TERMS; m++) moments[at + m] = 0;
    for (let j = 0, term = 1; term > 1e-17; term *= theta / ++j) {
      const signed = j % 4 === 0 || j % 4 === 3 ? term : -term;
      for (let m = 0; m < TERMS; m++) moments[at + 2 * m + (j & 1)] += signed / (m + j + 1);
    }
    return;
  }
  const cos = Math.cos(theta);
  const sin = Math.sin(theta);
  for (let m = 0; m < TERMS; m++) {
    const re = m === 0 ? 1 : m * moments[at + 2 * m - 2];
    const im = m === 0 ? 0 : m * moments[at + 2 * m - 1];
    moments[at + 2 * m] = (im + sin) / theta;
    moments[at + 2 * m + 1] = (cos - re) / theta;
  }
}
