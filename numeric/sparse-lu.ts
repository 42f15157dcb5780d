import { planLu, type LuPlan } from './lu-plan.js';
import type { SparsePattern } from './sparse-pattern.js';

/** Old pivots are kept until a row-scaled multiplier of L passes this. */
const LARGEST_MULTIPLIER = 1e4;

/** The LU factors of one matrix. Pivots are reused from earlier matrices of the pattern for as long as they are safe. */
abstract class SparseLu {
  /** After a failed `factor`, the column that has no pivot. */
  singularColumn = -1;
  plan!: LuPlan;
  protected factors = new Float64Array(0);

  constructor(
    readonly pattern: SparsePattern,
    private readonly width: 1 | 2,
  ) {}

  /** The number of entries in L and U together. */
  get entryCount(): number {
    return this.plan.index.length;
  }

  /** Those entries, in the order of the plan. */
  get entries(): Float64Array {
    return this.factors.subarray(0, this.width * this.entryCount);
  }

  /** Returns false if the matrix is singular. */
  factor(values: Float64Array): boolean {
    const own: LuPlan | undefined = this.plan;
    const shared = this.pattern.latestPlan;

    if (own && this.refactor(values, LARGEST_MULTIPLIER)) return true;
    if (shared && shared !== own && this.adopt(shared).refactor(values, LARGEST_MULTIPLIER)) return true;
    const plan = planLu(this.pattern, values, this.width);
    if (typeof plan === 'number') {
      this.singularColumn = plan;
      return false;
    }
    this.pattern.latestPlan = plan;
    return this.adopt(plan).refactor(values, Infinity);
  }

  private adopt(plan: LuPlan): this {
    this.plan = plan;
    const length = this.width * plan.index.length;
    if (this.factors.length < length) this.factors = new Float64Array(length);
    return this;
  }

  /** Factors with the current plan, storing the reciprocal of each pivot. Returns false if a pivot is too small. */
  protected abstract refactor(values: Float64Array, largestMultiplier: number): boolean;

  /** Overwrites the right-hand side, which starts at `offset`, with the solution. */
  abstract solve(vector: Float64Array, offset?: number): void;
}

export class RealLu extends SparseLu {
  constructor(pattern: SparsePattern) {
    super(pattern, 1);
  }

  protected refactor(values: Float64Array, largestMultiplier: number): boolean {
    const { size, columnStart, columnOrder } = this.pattern;
    const { entryStep, rowScale, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    for (let k = 0; k < size; k++) {
      const column = columnOrder[k];
      const middle = diagonal[k];
      const end = start[k + 1];
      for (let p = start[k]; p < end; p++) work[index[p]] = 0;
      for (let p = columnStart[column]; p < columnStart[column + 1]; p++) work[entryStep[p]] = values[p];
      for (let p = start[k]; p < middle; p++) {
        const j = index[p];
        const u = (factors[p] = work[j]);
        for (let q = diagonal[j] + 1, last = start[j + 1]; q < last; q++) work[index[q]] -= factors[q] * u;
      }
      const inverse = (factors[middle] = 1 / work[k]);
      let safe = Number.isFinite(inverse);
      const bound = largestMultiplier * rowScale[k];
      for (let p = middle + 1; p < end; p++) {
        factors[p] = work[index[p]] * inverse;
        if (!(Math.abs(factors[p]) * rowScale[index[p]] <= bound)) safe = false;
      }
      if (!safe) {
        this.singularColumn = column;
        return false;
      }
    }
    return true;
  }

  solve(vector: Float64Array, offset = 0): void {
    const { size, columnOrder } = this.pattern;
    const { pivotRow, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    for (let k = 0; k < size; k++) work[k] = vector[offset + pivotRow[k]];
    for (let k = 0; k < size; k++) {
      const value = work[k];
      for (let p = diagonal[k] + 1, end = start[k + 1]; p < end; p++) work[index[p]] -= factors[p] * value;
    }
    for (let k = size - 1; k >= 0; k--) {
      const middle = diagonal[k];
      const value = (vector[offset + columnOrder[k]] = work[k] * factors[middle]);
      for (let p = start[k]; p < middle; p++) work[index[p]] -= factors[p] * value;
    }
  }

  /** The same for the transposed matrix. */
  solveTransposed(vector: Float64Array): void {
    const { size, columnOrder } = this.pattern;
    const { pivotRow, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    for (let k = 0; k < size; k++) {
      let sum = vector[columnOrder[k]];
      for (let p = start[k]; p < diagonal[k]; p++) sum -= factors[p] * work[index[p]];
      work[k] = sum * factors[diagonal[k]];
    }
    for (let k = size - 1; k >= 0; k--) {
      let sum = work[k];
      for (let p = diagonal[k] + 1, end = start[k + 1]; p < end; p++) sum -= factors[p] * work[index[p]];
      vector[pivotRow[k]] = work[k] = sum;
    }
  }
}

/** Values and vectors interleave real and imaginary parts. */
export class ComplexLu extends SparseLu {
  constructor(pattern: SparsePattern) {
    super(pattern, 2);
  }

  protected refactor(values: Float64Array, largestMultiplier: number): boolean {
    const { size, columnStart, columnOrder } = this.pattern;
    const { entryStep, rowScale, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    for (let k = 0; k < size; k++) {
      const column = columnOrder[k];
      const middle = diagonal[k];
      const end = start[k + 1];
      for (let p = start[k]; p < end; p++) work[2 * index[p]] = work[2 * index[p] + 1] = 0;
      for (let p = columnStart[column]; p < columnStart[column + 1]; p++) {
        work[2 * entryStep[p]] = values[2 * p];
        work[2 * entryStep[p] + 1] = values[2 * p + 1];
      }
      for (let p = start[k]; p < middle; p++) {
        const j = index[p];
        const re = (factors[2 * p] = work[2 * j]);
        const im = (factors[2 * p + 1] = work[2 * j + 1]);
        subtractColumn(work, index, factors, diagonal[j] + 1, start[j + 1], re, im);
      }
      const square = work[2 * k] * work[2 * k] + work[2 * k + 1] * work[2 * k + 1];
      const re = (factors[2 * middle] = work[2 * k] / square);
      const im = (factors[2 * middle + 1] = -work[2 * k + 1] / square);
      let safe = Number.isFinite(re + im);
      const bound = largestMultiplier * rowScale[k];
      for (let p = middle + 1; p < end; p++) {
        const i = index[p];
        factors[2 * p] = work[2 * i] * re - work[2 * i + 1] * im;
        factors[2 * p + 1] = work[2 * i] * im + work[2 * i + 1] * re;
        if (!((Math.abs(factors[2 * p]) + Math.abs(factors[2 * p + 1])) * rowScale[i] <= bound)) safe = false;
      }
      if (!safe) {
        this.singularColumn = column;
        return false;
      }
    }
    return true;
  }

  solve(vector: Float64Array, offset = 0): void {
    const { size, columnOrder } = this.pattern;
    const { pivotRow, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    for (let k = 0; k < size; k++) {
      work[2 * k] = vector[offset + 2 * pivotRow[k]];
      work[2 * k + 1] = vector[offset + 2 * pivotRow[k] + 1];
    }
    for (let k = 0; k < size; k++) {
      subtractColumn(work, index, factors, diagonal[k] + 1, start[k + 1], work[2 * k], work[2 * k + 1]);
    }
    for (let k = size - 1; k >= 0; k--) {
      const middle = diagonal[k];
      const re = work[2 * k] * factors[2 * middle] - work[2 * k + 1] * factors[2 * middle + 1];
      const im = work[2 * k] * factors[2 * middle + 1] + work[2 * k + 1] * factors[2 * middle];
      vector[offset + 2 * columnOrder[k]] = re;
      vector[offset + 2 * columnOrder[k] + 1] = im;
      subtractColumn(work, index, factors, start[k], middle, re, im);
    }
  }

  /** The logarithm of the determinant, on any branch, and up to a sign that is the same for all matrices of the pattern. */
  logDeterminant(): { re: number; im: number } {
    const { factors } = this;
    const { pivotRow, diagonal } = this.plan;
    const { size } = this.pattern;
    let [re, im, logarithm] = [1, 0, 0];
    const seen = new Uint8Array(size);
    for (let k = 0; k < size; k++) {
      // Each cycle of the rows' permutation is one swap fewer than its length.
      const sign = seen[k] ? -1 : 1;
      for (let row = k; !seen[row]; row = pivotRow[row]) seen[row] = 1;
      const [pivotRe, pivotIm] = [sign * factors[2 * diagonal[k]], sign * factors[2 * diagonal[k] + 1]];
      [re, im] = [re * pivotRe - im * pivotIm, re * pivotIm + im * pivotRe];
      const extent = Math.abs(re) + Math.abs(im);
      if (extent < 1e50 && extent > 1e-50) continue;
      [re, im, logarithm] = [re / extent, im / extent, logarithm + Math.log(extent)];
    }
    return { re: -logarithm - Math.log(Math.hypot(re, im)), im: -Math.atan2(im, re) };
  }

  /** Solves, then corrects once against the matrix itself, to win back the digits that small pivots cost. */
  solveRefined(values: Float64Array, vector: Float64Array, scratch: Float64Array): void {
    const { size, columnStart, rowIndex } = this.pattern;
    scratch.set(vector);
    this.solve(vector);
    for (let j = 0; j < size; j++)
      subtractColumn(scratch, rowIndex, values, columnStart[j], columnStart[j + 1], vector[2 * j], vector[2 * j + 1]);
    this.solve(scratch);
    for (let i = 0; i < vector.length; i++) vector[i] += scratch[i];
  }
}

/** Takes re + j·im times the complex entries `from` to `to` of a sparse column from `work`. */
export function subtractColumn(
  work: Float64Array,
  index: Int32Array,
  factors: Float64Array,
  from: number,
  to: number,
  re: number,
  im: number,
): void {
  for (let p = from; p < to; p++) {
    const i = 2 * index[p];
    work[i] -= factors[2 * p] * re - factors[2 * p + 1] * im;
    work[i + 1] -= factors[2 * p] * im + factors[2 * p + 1] * re;
  }
}
