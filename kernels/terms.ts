// Products with a list of terms. A term adds coefficient · derivative · (x[plus] − x[minus]) to one row, and subtracts it
// from another. Every array has room before its start, where the index −1 reads as zero and discards what is added.
import { add, addPair, at, double, int, subtractPair } from './memory';

@unmanaged
export class Terms {
  /** The linear terms come first, and have no derivative. */
  linearCount!: i32;
  count!: i32;
  /** For each term: the two rows, the two columns and the derivative. */
  indices!: usize;
  coefficients!: usize;
}

const TERM_BYTES = 20;

/** Adds `value` to each stage of one row of the sums, and subtracts it from another. `pair` holds the first two stages. */
// @inline
export function flow(stages: i32, sums: usize, from: i32, to: i32, pair: v128, last: f64): void {
  const plus = at(sums, stages * from);
  const minus = at(sums, stages * to);
  if (stages > 1) addPair(plus, pair);
  add(at(plus, stages - 1), last);
  if (to < 0) return;
  if (stages > 1) subtractPair(minus, pair);
  add(at(minus, stages - 1), -last);
}

// @inline
function addRange(stages: i32, isLinear: bool, terms: Terms, derivatives: usize, x: usize, sums: usize): void {
  const coefficients = terms.coefficients;
  const end = isLinear ? terms.linearCount : terms.count;
  let k = isLinear ? 0 : terms.linearCount;
  for (let term = terms.indices + TERM_BYTES * k; k < end; k++, term += TERM_BYTES) {
    const plus = at(x, stages * int(term, 2));
    const minus = at(x, stages * int(term, 3));
    let pair = f64x2.splat(double(coefficients, k));
    let last = double(coefficients, k) * (double(plus, stages - 1) - double(minus, stages - 1));
    if (stages > 1) pair = f64x2.mul(pair, f64x2.sub(v128.load(plus), v128.load(minus)));
    if (!isLinear) {
      const derivative = at(derivatives, stages * int(term, 4));
      if (stages > 1) pair = f64x2.mul(pair, v128.load(derivative));
      last *= double(derivative, stages - 1);
    }
    flow(stages, sums, int(term, 0), int(term, 1), pair, last);
  }
}

// @inline
export function addLinearTerms(stages: i32, terms: Terms, x: usize, sums: usize): void {
  addRange(stages, true, terms, 0, x, sums);
}

// @inline
export function addTerms(stages: i32, terms: Terms, derivatives: usize, x: usize, sums: usize): void {
  addRange(stages, true, terms, 0, x, sums);
  addRange(stages, false, terms, derivatives, x, sums);
}

/**
 * The same at one stage of three, or with `isTransposed` its transpose. The entries of x and of the sums are `xStride`
 * and `sumStride` numbers apart.
 */
// @inline
export function addTermsAt(
  isTransposed: bool,
  terms: Terms,
  derivatives: usize,
  x: usize,
  xStride: i32,
  sums: usize,
  sumStride: i32,
): void {
  const coefficients = terms.coefficients;
  const read = isTransposed ? 0 : 2;
  const written = 2 - read;
  for (
    let k = 0, term = terms.indices, linearCount = terms.linearCount, end = terms.count;
    k < end;
    k++, term += TERM_BYTES
  ) {
    let value =
      double(coefficients, k) * (double(x, xStride * int(term, read)) - double(x, xStride * int(term, read + 1)));
    if (k >= linearCount) value *= double(derivatives, 3 * int(term, 4));
    add(at(sums, sumStride * int(term, written)), value);
    if (int(term, written + 1) >= 0) add(at(sums, sumStride * int(term, written + 1)), -value);
  }
}
