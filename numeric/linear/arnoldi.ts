import type { Task } from '../task.js';
import { Region } from '../wasm/region.js';
import type { LinearOperator } from './gmres.js';
import { eigenvaluesOf, eigenvectorOf, type Complex } from './hessenberg.js';
import { RegionBasis, type KrylovBasis } from './krylov-basis.js';
import { addScaled, norm } from './vector.js';

/** An approximate eigenvalue. Of a conjugate pair, only the one with `im` above zero is given. */
export interface RitzValue {
  readonly re: number;
  readonly im: number;
  /** The norm of A·x − λ·x for its unit vector x. */
  readonly residual: number;
  /** The fraction of the start vector that lies in this mode, with its conjugate. */
  readonly participation: number;
  vector(): { re: Float64Array; im: Float64Array };
}

const FIRST_DIMENSION = 10;

/**
 * The eigenvalues of a real operator, largest first, by Arnoldi's method. The Krylov space doubles until `suffices`
 * returns true, or it reaches `mostSteps`. Returns undefined if the operator overflows. The values' vectors need the
 * region.
 */
export function* largestEigenvalues(
  region: Region,
  apply: LinearOperator,
  start: Float64Array,
  mostSteps: number,
  suffices: (values: readonly RitzValue[]) => boolean,
): Task<RitzValue[] | undefined> {
  if (norm(start) === 0) return [];
  const basis = new RegionBasis(region, start.length, mostSteps, 2);
  basis.vector(0).set(start);
  basis.orthonormalize(0);
  const columns: number[][] = [];
  for (let check = FIRST_DIMENSION; ;) {
    yield { stage: 'Floquet multipliers' };
    apply(basis.vector(columns.length), basis.vector(columns.length + 1));
    const column = basis.orthonormalize(columns.length + 1);
    const length = Math.hypot(...column);
    if (!(length < 1e100)) return undefined;
    columns.push(column);
    const isLast = column[columns.length] <= 1e-13 * Math.max(1, length) || columns.length === basis.capacity - 1;
    if (isLast || columns.length === check) {
      const values = ritzValues(columns, basis);
      if (isLast || suffices(values)) return values;
      check *= 2;
    }
  }
}

function ritzValues(columns: readonly number[][], basis: KrylovBasis): RitzValue[] {
  const size = columns.length;
  const hessenberg = new Float64Array(size * size);
  columns.forEach((column, k) => {
    for (let row = Math.min(size - 1, k + 1); row >= 0; row--) hessenberg[row * size + k] = column[row];
  });
  const values = eigenvaluesOf(hessenberg.slice(), size);
  const combined = (weights: Float64Array): Float64Array => {
    const vector = new Float64Array(basis.vector(0).length);
    weights.forEach((weight, j) => addScaled(vector, weight, basis.vector(j)));
    return vector;
  };
  return values
    .filter(({ im }) => im >= 0)
    .map((value): RitzValue => {
      const own = eigenvectorOf(hessenberg, size, value);
      return {
        ...value,
        residual: Math.abs(own[size - 1]) * columns[size - 1][size],
        participation: (value.im > 0 ? 2 : 1) * Math.abs(firstComponent(columns, values, value, own)),
        vector: () => ({ re: combined(own.subarray(0, size)), im: combined(own.subarray(size)) }),
      };
    })
    .sort((a, b) => Math.hypot(b.re, b.im) - Math.hypot(a.re, a.im));
}

/**
 * The start vector is the first of the basis. This is the real part of one mode's term in that first component. Along
 * the eigenvector whose last entry is one, its coordinate is Π h[j+1][j] / Π (λ − λ'), over the other eigenvalues λ'.
 */
function firstComponent(
  columns: readonly number[][],
  values: readonly Complex[],
  value: Complex,
  vector: Float64Array,
): number {
  const size = columns.length;
  let re = vector[0] / vector[size - 1];
  let im = vector[size] / vector[size - 1];
  for (let k = 0, j = 0; k < size; k++) {
    if (values[k] === value) continue;
    const gapRe = value.re - values[k].re;
    const gapIm = value.im - values[k].im;
    const factor = columns[j][++j] / (gapRe * gapRe + gapIm * gapIm);
    const turned = factor * (re * gapRe + im * gapIm);
    im = factor * (im * gapRe - re * gapIm);
    re = turned;
  }
  return Number.isFinite(re) ? re : 0;
}
