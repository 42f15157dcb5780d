import { LARGEST_MULTIPLIER, planLu, type LuPlan } from './lu-plan.js';
import type { SparsePattern } from './sparse-pattern.js';

const NO_FACTORS = new Float64Array(0);

/** The LU factors of one complex matrix. Pivots are reused from earlier matrices of the pattern for as long as they are safe. */
export class ComplexLu {
  /** After a failed `factor`, the column that has no pivot. */
  singularColumn = -1;
  plan!: LuPlan;
  private factors: Float64Array = NO_FACTORS;

  constructor(readonly pattern: SparsePattern) {}

  /** Returns false if the matrix is singular. */
  factor(values: Float64Array): boolean {
    const own: LuPlan | undefined = this.plan;
    const shared = this.pattern.plans.at(0);
    if (own && this.refactor(values, LARGEST_MULTIPLIER)) return true;
    if (shared && shared !== own && this.adopt(shared).refactor(values, LARGEST_MULTIPLIER)) return true;
    const plan = planLu(this.pattern, values, 2);
    if (typeof plan === 'number') {
      this.singularColumn = plan;
      return false;
    }
    this.pattern.prefer(plan);
    return this.adopt(plan).refactor(values, Infinity);
  }

  private adopt(plan: LuPlan): this {
    this.plan = plan;
    const length = 2 * plan.index.length;
    if (this.factors.length < length) this.factors = this.pattern.allocate(length);
    return this;
  }

  /** Factors with the current plan, storing the reciprocal of each pivot. Returns false if a pivot is too small. */
  private refactor(values: Float64Array, largestMultiplier: number): boolean {
    const { size, columnStart, columnOrder } = this.pattern;
    const { entryStep, start, diagonal, index, work } = this.plan;
    const factors = this.factors;
    const growth = largestMultiplier ** 2;
    // The last third of the scratch space holds the largest magnitude in each step's row.
    const sizes = 2 * size;
    for (let k = 0; k < size; k++) work[sizes + k] = 1e-300;
    for (let p = 0; p < entryStep.length; p++) {
      const magnitude = Math.abs(values[2 * p]) + Math.abs(values[2 * p + 1]);
      if (magnitude > work[sizes + entryStep[p]]) work[sizes + entryStep[p]] = magnitude;
    }
    for (let k = 0; k < size; k++) {
      const column = columnOrder[k];
      const middle = diagonal[k];
      const end = start[k + 1];
      let safe = true;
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
        if (!(Math.abs(re) + Math.abs(im) <= growth * work[sizes + j])) safe = false;
      }
      const square = work[2 * k] * work[2 * k] + work[2 * k + 1] * work[2 * k + 1];
      const re = (factors[2 * middle] = work[2 * k] / square);
      const im = (factors[2 * middle + 1] = -work[2 * k + 1] / square);
      safe &&= Number.isFinite(re + im) && Math.sqrt(square) <= growth * work[sizes + k];
      const bound = largestMultiplier / work[sizes + k];
      for (let p = middle + 1; p < end; p++) {
        const i = index[p];
        factors[2 * p] = work[2 * i] * re - work[2 * i + 1] * im;
        factors[2 * p + 1] = work[2 * i] * im + work[2 * i + 1] * re;
        if (!(Math.abs(factors[2 * p]) + Math.abs(factors[2 * p + 1]) <= bound * work[sizes + i])) safe = false;
      }
      if (!safe) {
        this.singularColumn = column;
        return false;
      }
    }
    return true;
  }

  /** Overwrites the right-hand side, which starts at `offset`, with the solution. */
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

  /** Solves with one step of iterative refinement, to recover the digits that small pivots lose. */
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

/** work −= (re + j·im) · column, over the complex entries `from` to `to` of a sparse column. */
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
