import type { KrylovBasis } from './krylov-basis.js';
import type { Task } from '../task.js';

/** Writes A·input to output. */
export type LinearOperator = (input: Float64Array, output: Float64Array) => void;

export interface GmresOutcome {
  readonly iterations: number;
  /** The norm of the residual over that of the right-hand side. */
  readonly residual: number;
  /** The solution, as a weight for each vector that the operator was given. */
  readonly weights: readonly number[];
}

/** GMRES (Saad and Schultz, 1986) from a zero start, without restarts. Overwrites the right-hand side with the best solution found. */
export function* gmres(
  apply: LinearOperator,
  vector: Float64Array,
  basis: KrylovBasis,
  tolerance: number,
  maxIterations: number,
): Task<GmresOutcome> {
  basis.vector(0).set(vector);
  const [initial] = basis.orthonormalize(0);
  if (!(initial > 0)) return { iterations: 0, residual: initial, weights: [] };
  const limit = Math.min(maxIterations, basis.capacity - 1);
  const columns: number[][] = [];
  const cosines: number[] = [];
  const sines: number[] = [];
  const target = [initial];

  let k = 0;
  while (k < limit && Math.abs(target[k]) > tolerance * initial) {
    if (k % 8 === 7) yield { stage: 'a linear solve' };
    apply(basis.vector(k), basis.vector(k + 1));
    const column = basis.orthonormalize(k + 1);
    for (let j = 0; j < k; j++) {
      const upper = cosines[j] * column[j] + sines[j] * column[j + 1];
      column[j + 1] = cosines[j] * column[j + 1] - sines[j] * column[j];
      column[j] = upper;
    }
    const pivot = Math.sqrt(column[k] ** 2 + column[k + 1] ** 2);
    if (!(pivot > 0 && pivot < Infinity)) break;
    cosines.push(column[k] / pivot);
    sines.push(column[k + 1] / pivot);
    column[k] = pivot;
    columns.push(column);
    target.push(-sines[k] * target[k]);
    target[k] *= cosines[k];
    k++;
  }

  const residual = Math.abs(target[k]) / initial;
  // The last basis vector is not part of the solution, so its storage is reused to accumulate the solution.
  basis.vector(k).fill(0);
  for (let j = k - 1; j >= 0; j--) {
    const weight = (target[j] /= columns[j][j]);
    for (let i = 0; i < j; i++) target[i] -= weight * columns[j][i];
    basis.add(k, weight, j);
  }
  vector.set(basis.vector(k));
  return { iterations: k, residual, weights: target.slice(0, k) };
}
