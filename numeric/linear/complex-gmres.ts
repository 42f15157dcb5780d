import type { Task } from '../task.js';
import type { GmresOutcome, LinearOperator } from './gmres.js';
import type { KrylovBasis } from './krylov-basis.js';
import { norm, scale } from './vector.js';

/**
 * GMRES for vectors of interleaved complex numbers. Overwrites the right-hand side with the best solution found.
 *
 * Taken as real, the same system would have the conjugate of each eigenvalue too, and could need many times the steps.
 */
export function* complexGmres(
  apply: LinearOperator,
  vector: Float64Array,
  basis: Pick<KrylovBasis, 'capacity' | 'vector'>,
  tolerance: number,
  maxIterations: number,
): Task<Omit<GmresOutcome, 'weights'>> {
  const initial = norm(vector);
  if (!(initial > 0)) return { iterations: 0, residual: initial };
  basis.vector(0).set(vector);
  scale(basis.vector(0), 1 / initial);
  const limit = Math.min(maxIterations, basis.capacity - 1);
  const columns: Float64Array[] = [];
  const rotations: Rotation[] = [];
  const target = new Float64Array(2 * limit + 2);
  target[0] = initial;
  const residual = (k: number): number => Math.hypot(target[2 * k], target[2 * k + 1]) / initial;

  let k = 0;
  for (; k < limit && residual(k) > tolerance; k++) {
    if (k % 8 === 7) yield { stage: 'a linear solve' };
    const next = basis.vector(k + 1);
    apply(basis.vector(k), next);
    const column = new Float64Array(2 * k + 4);
    for (let j = 0; j <= k; j++) project(next, basis.vector(j), column, j);
    const rest = (column[2 * k + 2] = norm(next));
    if (rest > 0) scale(next, 1 / rest);
    rotations.forEach((rotation, j) => rotate(column, j, rotation));
    const pivot = Math.hypot(column[2 * k], column[2 * k + 1], rest);
    if (!(pivot > 0 && pivot < Infinity)) break;
    rotations.push({ re: column[2 * k] / pivot, im: column[2 * k + 1] / pivot, sine: rest / pivot });
    for (const pair of [column, target]) rotate(pair, k, rotations[k]);
    columns.push(column);
  }

  const outcome = { iterations: k, residual: residual(k) };
  vector.fill(0);
  for (let j = k - 1; j >= 0; j--) {
    const [re, im] = [target[2 * j] / columns[j][2 * j], target[2 * j + 1] / columns[j][2 * j]];
    addMultiple(target.subarray(0, 2 * j), -re, -im, columns[j]);
    addMultiple(vector, re, im, basis.vector(j));
  }
  return outcome;
}

/** A Givens rotation with the complex cosine re + j·im. It leaves a real pivot. */
type Rotation = Readonly<Record<'re' | 'im' | 'sine', number>>;

/** Turns the complex numbers at `place` and after it. */
function rotate(values: Float64Array, place: number, { re, im, sine }: Rotation): void {
  const at = 2 * place;
  const upperRe = values[at];
  const upperIm = values[at + 1];
  values[at] = re * upperRe + im * upperIm + sine * values[at + 2];
  values[at + 1] = re * upperIm - im * upperRe + sine * values[at + 3];
  const lowerRe = re * values[at + 2] - im * values[at + 3] - sine * upperRe;
  values[at + 3] = re * values[at + 3] + im * values[at + 2] - sine * upperIm;
  values[at + 2] = lowerRe;
}

/** Removes a vector's part along a unit vector, and writes that part to `parts` at `place`. */
function project(vector: Float64Array, unit: Float64Array, parts: Float64Array, place: number): void {
  let re = 0;
  let im = 0;
  for (let i = 0; i < vector.length; i += 2) {
    re += unit[i] * vector[i] + unit[i + 1] * vector[i + 1];
    im += unit[i] * vector[i + 1] - unit[i + 1] * vector[i];
  }
  addMultiple(vector, -re, -im, unit);
  parts[2 * place] = re;
  parts[2 * place + 1] = im;
}

/** target += (re + j·im) · source */
function addMultiple(target: Float64Array, re: number, im: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i += 2) {
    target[i] += re * source[i] - im * source[i + 1];
    target[i + 1] += re * source[i + 1] + im * source[i];
  }
}
