// Eigenvalues and eigenvectors of a real upper Hessenberg matrix, stored row after row. See Golub and Van Loan, Matrix
// Computations, sections 7.5 and 7.6.
import { norm, scale } from './vector.js';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A block that has not split after this many QR steps is split where it is. */
const MOST_STEPS = 60;

/** By Francis's double-shift QR steps. Conjugates are both listed. The matrix is destroyed. */
export function eigenvaluesOf(h: Float64Array, size: number): Complex[] {
  const values: Complex[] = [];
  const overall = h.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const isSplitAt = (k: number): boolean =>
    Math.abs(h[k * size + k - 1]) <=
    Number.EPSILON * (Math.abs(h[k * size + k]) + Math.abs(h[(k - 1) * (size + 1)]) || overall);
  for (let last = size - 1, steps = 0; last >= 0;) {
    let first = last;
    while (first > 0 && !isSplitAt(first)) first--;
    const d = h[last * size + last];
    if (first === last) {
      values.push({ re: d, im: 0 });
      [last, steps] = [last - 1, 0];
      continue;
    }
    const a = h[(last - 1) * (size + 1)];
    const crossed = h[last * size + last - 1] * h[(last - 1) * size + last];
    const discriminant = ((a - d) / 2) ** 2 + crossed;
    if (first === last - 1 || steps === MOST_STEPS) {
      const [middle, root] = [(a + d) / 2, Math.sqrt(Math.abs(discriminant))];
      for (const own of [root, -root])
        values.push(discriminant < 0 ? { re: middle, im: own } : { re: middle + own, im: 0 });
      [last, steps] = [last - 2, 0];
      continue;
    }
    // The shifts are the eigenvalues of the last two rows. Now and then others break a cycle.
    const jump = Math.abs(h[last * size + last - 1]) + Math.abs(h[(last - 1) * size + last - 2]);
    if (++steps % 10 === 0) chase(h, size, first, last, d + 0.75 * jump, d + 0.75 * jump, -0.44 * jump * jump);
    else chase(h, size, first, last, a, d, crossed);
  }
  return values;
}

/** One QR step on the rows `first` to `last`. Its shifts are the roots of (λ − a)(λ − d) = crossed. */
function chase(
  h: Float64Array,
  size: number,
  first: number,
  last: number,
  a: number,
  d: number,
  crossed: number,
): void {
  const top = first * (size + 1);
  let x = (h[top] - a) * (h[top] - d) - crossed + h[top + 1] * h[top + size];
  let y = h[top + size] * (h[top] - a + (h[top + size + 1] - d));
  let z = h[top + size] * h[top + 2 * size + 1];
  for (let k = first; k < last; k++) {
    // A Householder reflection of three rows, or at the end of two, whose third is then the second again with no weight.
    const reach = k + 2 <= last ? 2 : 1;
    if (k > first) {
      x = h[k * size + k - 1];
      y = h[(k + 1) * size + k - 1];
      z = reach === 2 ? h[(k + 2) * size + k - 1] : 0;
    }
    const length = (x < 0 ? -1 : 1) * Math.sqrt(x * x + y * y + z * z);
    if (length === 0) continue;
    const v = y / (x + length);
    const w = z / (x + length);
    const weight = (x + length) / length;
    for (let at = k * size + Math.max(first, k - 1), end = k * size + last; at <= end; at++) {
      const sum = weight * (h[at] + v * h[at + size] + w * h[at + reach * size]);
      h[at] -= sum;
      h[at + size] -= sum * v;
      h[at + reach * size] -= sum * w;
    }
    if (k > first) h[(k + 1) * size + k - 1] = h[(k + reach) * size + k - 1] = 0;
    for (let at = first * size + k, end = Math.min(last, k + 3) * size + k; at <= end; at += size) {
      const sum = weight * (h[at] + v * h[at + 1] + w * h[at + reach]);
      h[at] -= sum;
      h[at + 1] -= sum * v;
      h[at + reach] -= sum * w;
    }
  }
}

/**
 * The unit eigenvector of an eigenvalue, as its real parts and then its imaginary parts, by Hyman's recurrence from the
 * last row up. That is one step of inverse iteration from the first unit vector. No subdiagonal entry may be zero.
 */
export function eigenvectorOf(h: Float64Array, size: number, { re, im }: Complex): Float64Array {
  const vector = new Float64Array(2 * size);
  vector[size - 1] = 1;
  for (let row = size - 1; row > 0; row--) {
    let sumRe = re * vector[row] - im * vector[size + row];
    let sumIm = re * vector[size + row] + im * vector[row];
    for (let column = row; column < size; column++) {
      sumRe -= h[row * size + column] * vector[column];
      sumIm -= h[row * size + column] * vector[size + column];
    }
    vector[row - 1] = sumRe / h[row * size + row - 1];
    vector[size + row - 1] = sumIm / h[row * size + row - 1];
    if (Math.abs(vector[row - 1]) + Math.abs(vector[size + row - 1]) > 1e30) scale(vector, 1 / norm(vector));
  }
  scale(vector, 1 / norm(vector));
  return vector;
}
