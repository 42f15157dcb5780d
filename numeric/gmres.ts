import type { Task } from './task.js';
import { addScaled, dot, norm, scale } from './vector.js';

/** Writes A·input to output. */
export type LinearOperator = (input: Float64Array, output: Float64Array) => void;

export interface GmresOutcome {
  readonly iterations: number;
  /** The norm of the residual over that of the right-hand side. */
  readonly residual: number;
}

/** The most numbers that a Krylov basis may hold: 400 MB. */
const BASIS_BUDGET = 5e7;

/** Takes `factor` times `source` from `target`, and returns what is left dotted with `other`, in one pass over memory. */
function subtractThenDot(target: Float64Array, factor: number, source: Float64Array, other: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (const last = target.length - 1; i < last; i += 2) {
    const first = (target[i] -= factor * source[i]);
    const second = (target[i + 1] -= factor * source[i + 1]);
    even += first * other[i];
    odd += second * other[i + 1];
  }
  return even + odd + (i < target.length ? (target[i] -= factor * source[i]) * other[i] : 0);
}

/** GMRES (Saad and Schultz, 1986) from a zero start, without restarts. The basis storage is kept between solves. */
export class Gmres {
  private readonly basis: Float64Array[] = [];

  constructor(private readonly size: number) {}

  /** Overwrites the right-hand side with the best solution found. */
  *solve(apply: LinearOperator, vector: Float64Array, tolerance: number, maxIterations: number): Task<GmresOutcome> {
    const initial = norm(vector);
    if (!(initial > 0)) return { iterations: 0, residual: initial };
    const limit = Math.min(maxIterations, this.size, Math.max(20, Math.floor(BASIS_BUDGET / this.size)));
    const columns: number[][] = [];
    const cosines: number[] = [];
    const sines: number[] = [];
    const target = [initial];
    this.basisVector(0).set(vector);
    scale(this.basis[0], 1 / initial);

    let k = 0;
    while (k < limit && Math.abs(target[k]) > tolerance * initial) {
      if (k % 8 === 7) yield { stage: 'a linear solve' };
      const next = this.basisVector(k + 1);
      apply(this.basis[k], next);
      const column = [dot(next, this.basis[0])];
      for (let j = 0; j < k; j++) column.push(subtractThenDot(next, column[j], this.basis[j], this.basis[j + 1]));
      const length = Math.sqrt(subtractThenDot(next, column[k], this.basis[k], next));
      for (let j = 0; j < k; j++) {
        const upper = cosines[j] * column[j] + sines[j] * column[j + 1];
        column[j + 1] = cosines[j] * column[j + 1] - sines[j] * column[j];
        column[j] = upper;
      }
      const pivot = Math.hypot(column[k], length);
      if (!(pivot > 0 && pivot < Infinity)) break;
      if (length > 0) scale(next, 1 / length);
      cosines.push(column[k] / pivot);
      sines.push(length / pivot);
      column[k] = pivot;
      columns.push(column);
      target.push(-sines[k] * target[k]);
      target[k] *= cosines[k];
      k++;
    }

    const residual = Math.abs(target[k]) / initial;
    vector.fill(0);
    for (let j = k - 1; j >= 0; j--) {
      const weight = target[j] / columns[j][j];
      for (let i = 0; i < j; i++) target[i] -= weight * columns[j][i];
      addScaled(vector, weight, this.basis[j]);
    }
    return { iterations: k, residual };
  }

  private basisVector(index: number): Float64Array {
    return (this.basis[index] ??= new Float64Array(this.size));
  }
}
