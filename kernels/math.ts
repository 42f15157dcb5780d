// Elementary functions of two doubles at once, for the devices' generated loops. They have the limits and NaNs of
// JavaScript's Math, and are within a few units in the last place of it.

/** ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact. */
const LN2_HIGH: f64 = 2977044471.0 / 4294967296.0;
const LN2_LOW: f64 = 1.9082149292705877e-10;
/** A sum with 1.5 · 2^52 is rounded to a whole number, which its low bits then hold. */
const ROUNDER: f64 = 6755399441055744.0;

/** 1/n! from n = 2. These series are read from memory, which is quicker than building each constant in a register. */
const EXP_SERIES = memory.data<f64>([
  0.5,
  1.0 / 6,
  1.0 / 24,
  1.0 / 120,
  1.0 / 720,
  1.0 / 5040,
  1.0 / 40320,
  1.0 / 362880,
  1.0 / 3628800,
  1.0 / 39916800,
  1.0 / 479001600,
  1.0 / 6227020800.0,
]);
/** 2/(2n + 1) from n = 1: the series of 2 atanh(s). */
const LOG_SERIES = memory.data<f64>([
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
  2.0 / 21,
]);

/** The part of the last `logarithm` that its rounded result leaves out. */
let logRemainder = f64x2.splat(0);

function both(value: f64): v128 {
  return f64x2.splat(value);
}

/** a + b·c */
function addProduct(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, c));
}

/** series[n] + series[n + 1]·x */
function twoTerms(series: usize, n: usize, x: v128): v128 {
  return addProduct(v128.load64_splat(series + 8 * n), v128.load64_splat(series + 8 * n + 8), x);
}

function fourTerms(series: usize, n: usize, x: v128, square: v128): v128 {
  return addProduct(twoTerms(series, n, x), twoTerms(series, n + 2, x), square);
}

/** exp(r) − 1 for |r| ≤ ln(2)/2, by Estrin's scheme. */
function expm1Reduced(r: v128): v128 {
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const tail = addProduct(fourTerms(EXP_SERIES, 4, r, r2), fourTerms(EXP_SERIES, 8, r, r2), r4);
  return addProduct(r, r2, addProduct(fourTerms(EXP_SERIES, 0, r, r2), tail, r4));
}

/** x − k ln 2 */
function reduced(x: v128, k: v128): v128 {
  return addProduct(addProduct(x, k, both(-LN2_HIGH)), k, both(-LN2_LOW));
}

/** 2^k for a whole k from −1022 to 1023. */
function powerOfTwo(k: v128): v128 {
  return i64x2.shl(f64x2.add(k, both(ROUNDER + 1023)), 52);
}

/** exp(x + small). The power of two is applied in two halves, so that the result overflows and underflows gradually. */
function exponential(x: v128, small: v128): v128 {
  const bounded = f64x2.pmin(f64x2.pmax(x, both(-750)), both(750));
  const k = f64x2.nearest(f64x2.mul(bounded, both(Math.LOG2E)));
  const half = f64x2.floor(f64x2.mul(k, both(0.5)));
  const mantissa = f64x2.add(both(1), expm1Reduced(f64x2.add(reduced(bounded, k), small)));
  // A product that underflows is very slow, so one that would round to zero is given a factor of zero.
  const first = v128.andnot(powerOfTwo(half), f64x2.lt(x, both(-746)));
  return f64x2.mul(f64x2.mul(mantissa, first), powerOfTwo(f64x2.sub(k, half)));
}

/** With x = 2^k (1 + f) and s = f/(2 + f), ln x = k ln 2 + f − f²/2 + s (f²/2 + 2s²/3 + 2s⁴/5 + …). */
function logarithm(x: v128): v128 {
  const isSubnormal = f64x2.lt(x, both(f64.MIN_NORMAL_VALUE));
  const normal = f64x2.mul(x, v128.bitselect(both(18014398509481984.0), both(1), isSubnormal));
  // This offset makes the exponent's field step at √2 and not at 2.
  const field = i64x2.shr_u(i64x2.add(normal, i64x2.sub(both(1), both(Math.SQRT1_2))), 52);
  const biased = f64x2.sub(v128.or(field, both(ROUNDER)), both(ROUNDER + 1023));
  const k = f64x2.sub(biased, v128.and(both(54), isSubnormal));
  const f = f64x2.sub(i64x2.add(i64x2.sub(normal, i64x2.shl(field, 52)), both(1)), both(1));

  const s = f64x2.div(f, f64x2.add(f, both(2)));
  const z = f64x2.mul(s, s);
  const z2 = f64x2.mul(z, z);
  const z4 = f64x2.mul(z2, z2);
  const tail = addProduct(fourTerms(LOG_SERIES, 4, z, z2), twoTerms(LOG_SERIES, 8, z), z4);
  const series = addProduct(fourTerms(LOG_SERIES, 0, z, z2), tail, z4);
  const halfSquare = f64x2.mul(f64x2.mul(f, f), both(0.5));
  const rest = addProduct(f64x2.mul(k, both(LN2_LOW)), s, addProduct(halfSquare, z, series));

  const whole = f64x2.mul(k, both(LN2_HIGH));
  const high = f64x2.add(whole, f);
  const low = f64x2.add(f64x2.add(f64x2.sub(whole, high), f), f64x2.sub(rest, halfSquare));
  const sum = f64x2.add(high, low);
  logRemainder = f64x2.add(f64x2.sub(high, sum), low);

  const isOrdinary = v128.and(f64x2.gt(x, both(0)), f64x2.lt(x, both(Infinity)));
  if (i64x2.all_true(isOrdinary)) return sum;
  // The square root has the logarithm's value at infinity, below zero and at NaN.
  return v128.bitselect(sum, v128.bitselect(both(-Infinity), f64x2.sqrt(x), f64x2.eq(x, both(0))), isOrdinary);
}

/** The first 26 bits, so that a product of two such numbers is exact. */
function leadingBits(x: v128): v128 {
  return v128.and(x, i64x2.splat(-1 << 27));
}

export function exp(x: v128): v128 {
  return inline.always(exponential(x, both(0)));
}

export function log(x: v128): v128 {
  return inline.always(logarithm(x));
}

/** exp(y ln|x|), with the rounding errors of the logarithm and of the product carried along. */
export function pow(x: v128, y: v128): v128 {
  const ln = inline.always(logarithm(f64x2.abs(x)));
  const product = f64x2.mul(y, ln);
  const yHigh = leadingBits(y);
  const lnHigh = leadingBits(ln);
  const lnLow = f64x2.add(f64x2.sub(ln, lnHigh), logRemainder);
  const leading = f64x2.sub(f64x2.mul(yHigh, lnHigh), product);
  const error = addProduct(addProduct(leading, f64x2.sub(y, yHigh), lnHigh), y, lnLow);
  const size = inline.always(exponential(product, v128.and(error, f64x2.lt(f64x2.abs(product), both(750)))));
  const result = v128.bitselect(both(1), size, f64x2.eq(y, both(0)));
  if (!i64x2.bitmask(x)) return result;

  const half = f64x2.mul(y, both(0.5));
  const isWhole = f64x2.eq(f64x2.floor(y), y);
  const isOdd = v128.and(isWhole, f64x2.ne(f64x2.floor(half), half));
  const isUndefined = v128.andnot(v128.and(f64x2.lt(x, both(0)), f64x2.gt(x, both(-Infinity))), isWhole);
  return v128.bitselect(both(NaN), v128.or(result, v128.and(v128.and(x, both(-0.0)), isOdd)), isUndefined);
}

/** e/(e + 2) with e = exp(2|x|) − 1, which keeps its digits near zero. */
export function tanh(x: v128): v128 {
  const twice = f64x2.mul(f64x2.pmin(f64x2.abs(x), both(25)), both(2));
  const k = f64x2.nearest(f64x2.mul(twice, both(Math.LOG2E)));
  const scale = powerOfTwo(k);
  const e = addProduct(f64x2.sub(scale, both(1)), scale, expm1Reduced(reduced(twice, k)));
  return v128.or(f64x2.div(e, f64x2.add(e, both(2))), v128.and(x, both(-0.0)));
}
