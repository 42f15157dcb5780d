import { DenseLu } from '../numeric/linear/dense-lu.js';
import { BALANCE_GMRES } from '../numeric/steady-constants.js';

/** The starts that one march takes side by side. */
export const LANES = 8;

/** Entries of the carry, `stride` apart, that are solved for as their mean. */
interface Piece {
  readonly first: number;
  readonly end: number;
  readonly stride: number;
}

/**
 * Imposes the periodic boundary condition on a march, which is a pass of time steps over one period.
 *
 * The first samples of a march need values from the end of the period: the carry. A march turns one carry into the
 * next, A·carry + b, and the periodic solution is where the two are equal. Each charge is one number of the carry, and
 * is solved for exactly. A delay's samples are solved for as the means of a few pieces, and the rest by iteration.
 */
export class CycleClosure {
  /** The carry is the charges' companion currents, and then the delayed unknowns, sample after sample. */
  readonly length: number;
  /** Whether every piece is a single sample, so that one correction is enough. */
  readonly isExact: boolean;
  private readonly pieces: Piece[] = [];
  private readonly lu: DenseLu;
  private readonly means: Float64Array;

  /** `reaches` says, for each delayed unknown, how many samples back it is read. */
  constructor(chargeCount: number, reaches: readonly number[]) {
    const width = reaches.length;
    const mostPieces = Math.max(2, Math.floor(BALANCE_GMRES.delayedPieces / width));
    const longest = reaches.reduce((most, reach) => Math.max(most, reach), 0);
    for (let first = 0; first < chargeCount; first++) this.pieces.push({ first, end: first + 1, stride: 1 });
    reaches.forEach((reach, signal) => {
      const count = Math.min(reach, mostPieces);
      const bound = (k: number): number =>
        chargeCount + (longest - reach + Math.round((k * reach) / count)) * width + signal;
      for (let k = 0; k < count; k++) this.pieces.push({ first: bound(k), end: bound(k + 1), stride: width });
    });
    this.length = chargeCount + longest * width;
    this.isExact = longest <= mostPieces;
    this.lu = new DenseLu(this.pieces.length);
    this.means = new Float64Array(this.pieces.length);
  }

  /**
   * `march` must return A times the carries, whose entries hold `LANES` numbers each. Returns false if the cycle has no
   * unique solution.
   */
  factor(carries: Float64Array, march: () => Float64Array): boolean {
    const { pieces, means, lu } = this;
    for (let from = 0; from < pieces.length; from += LANES) {
      const batch = pieces.slice(from, from + LANES);
      carries.fill(0);
      batch.forEach(({ first, end, stride }, lane) => {
        for (let i = first; i < end; i += stride) carries[i * LANES + lane] = 1;
      });
      const next = march();
      for (let lane = 0; lane < batch.length; lane++) {
        this.average(next, LANES, lane);
        for (let row = 0; row < means.length; row++)
          lu.matrix[row * means.length + from + lane] = Number(row === from + lane) - means[row];
      }
    }
    return lu.factor();
  }

  /** Corrects `carry`, given the carry `next` that a march from it produced. Overwrites `next`. */
  correct(carry: Float64Array, next: Float64Array): void {
    const { means } = this;
    for (let i = 0; i < next.length; i++) next[i] -= carry[i];
    this.average(next, 1, 0);
    this.pieces.forEach(({ first, end, stride }, k) => {
      for (let i = first; i < end; i += stride) carry[i] += next[i] - means[k];
    });
    this.lu.solve(means);
    this.pieces.forEach(({ first, end, stride }, k) => {
      for (let i = first; i < end; i += stride) carry[i] += means[k];
    });
  }

  private average(values: Float64Array, lanes: number, lane: number): void {
    const { pieces, means } = this;
    for (let k = 0; k < pieces.length; k++) {
      const { first, end, stride } = pieces[k];
      let sum = 0;
      for (let i = first; i < end; i += stride) sum += values[i * lanes + lane];
      means[k] = (sum * stride) / (end - first);
    }
  }
}
