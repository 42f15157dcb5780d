// Arithmetic on the entries of a sparse matrix and of its vectors. Every argument but `kind` and `bytes` is an address.
import { subtractPair } from './memory';

/** A real number. */
export const REAL = 0;
/** A 3 × 3 block, column after column, for the stages of a Radau step. A vector's entry is three numbers. */
export const BLOCK = 1;
/** One complex number for each of a run of frequencies, `bytes` long in all. */
export const RUN = 2;
/** A real number, with `WIDTH` vectors side by side. */
export const WIDE = 3;
export const WIDTH = 8;

/** The product of the complex number at `a` and that at `b`. */
// @inline
export function product(a: usize, b: usize): v128 {
  const own = v128.load(a);
  const crossed = f64x2.mul(v128.shuffle<f64>(own, own, 1, 0), v128.load64_splat(b, 8));
  return f64x2.add(f64x2.mul(own, v128.load64_splat(b)), v128.xor(crossed, f64x2(-0.0, 0.0)));
}

/** target = block · vector, or with `subtracts` target −= block · vector. The block is given as its columns' halves. */
// @inline
function applyColumns(
  subtracts: bool,
  target: usize,
  vector: usize,
  a: v128,
  b: v128,
  c: v128,
  p: f64,
  q: f64,
  r: f64,
): void {
  const x = v128.load64_splat(vector);
  const y = v128.load64_splat(vector, 8);
  const z = v128.load64_splat(vector, 16);
  const upper = f64x2.add(f64x2.add(f64x2.mul(a, x), f64x2.mul(b, y)), f64x2.mul(c, z));
  const lower = p * f64x2.extract_lane(x, 0) + q * f64x2.extract_lane(y, 0) + r * f64x2.extract_lane(z, 0);
  v128.store(target, subtracts ? f64x2.sub(v128.load(target), upper) : upper);
  store<f64>(target, subtracts ? load<f64>(target, 16) - lower : lower, 16);
}

/** The same for one vector, or for the three columns of a block. `target` may be `block`. */
// @inline
function applyBlock(subtracts: bool, isMatrix: bool, target: usize, block: usize, source: usize): void {
  const a = v128.load(block);
  const b = v128.load(block, 24);
  const c = v128.load(block, 48);
  const p = load<f64>(block, 16);
  const q = load<f64>(block, 40);
  const r = load<f64>(block, 64);
  applyColumns(subtracts, target, source, a, b, c, p, q, r);
  if (!isMatrix) return;
  applyColumns(subtracts, target + 24, source + 24, a, b, c, p, q, r);
  applyColumns(subtracts, target + 48, source + 48, a, b, c, p, q, r);
}

// @inline
function applyWide(subtracts: bool, target: usize, factor: v128, source: usize): void {
  const values = f64x2.mul(factor, v128.load(source));
  if (subtracts) subtractPair(target, values);
  else v128.store(target, values);
}

/**
 * target = entry · source, or with `subtracts` target −= entry · source. With `isMatrix`, the target and the source are
 * entries of a matrix, and otherwise of a vector.
 */
// @inline
export function apply(
  kind: i32,
  subtracts: bool,
  isMatrix: bool,
  bytes: usize,
  target: usize,
  entry: usize,
  source: usize,
): void {
  if (kind === REAL) {
    const value = load<f64>(entry) * load<f64>(source);
    store<f64>(target, subtracts ? load<f64>(target) - value : value);
  } else if (kind === BLOCK) applyBlock(subtracts, isMatrix, target, entry, source);
  else if (kind === WIDE) applyFactor(kind, subtracts, target, load<f64>(entry), source);
  else
    for (let p: usize = 0; p < bytes; p += 16) {
      const value = product(entry + p, source + p);
      if (subtracts) subtractPair(target + p, value);
      else v128.store(target + p, value);
    }
}

/** The same with a given factor, for the kinds REAL and WIDE. */
// @inline
export function applyFactor(kind: i32, subtracts: bool, target: usize, factor: f64, source: usize): void {
  if (kind === REAL) {
    const value = factor * load<f64>(source);
    store<f64>(target, subtracts ? load<f64>(target) - value : value);
    return;
  }
  const factors = f64x2.splat(factor);
  applyWide(subtracts, target, factors, source);
  applyWide(subtracts, target + 16, factors, source + 16);
  applyWide(subtracts, target + 32, factors, source + 32);
  applyWide(subtracts, target + 48, factors, source + 48);
}

/** As `apply` to a vector, with the entry transposed. It is REAL or BLOCK. */
// @inline
export function applyTransposed(kind: i32, subtracts: bool, target: usize, entry: usize, source: usize): void {
  if (kind === REAL) return apply(REAL, subtracts, false, 8, target, entry, source);
  const upper = v128.load(source);
  const last = v128.load64_splat(source, 16);
  const a = f64x2.mul(v128.load(entry), upper);
  const b = f64x2.mul(v128.load(entry, 24), upper);
  const c = f64x2.mul(v128.load(entry, 48), upper);
  const lastRow = v128.shuffle<f64>(v128.load(entry, 16), v128.load(entry, 40), 0, 2);
  const pair = f64x2.add(
    f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3)),
    f64x2.mul(lastRow, last),
  );
  const third =
    f64x2.extract_lane(c, 0) + f64x2.extract_lane(c, 1) + load<f64>(entry, 64) * f64x2.extract_lane(last, 0);
  v128.store(target, subtracts ? f64x2.sub(v128.load(target), pair) : pair);
  store<f64>(target, subtracts ? load<f64>(target, 16) - third : third, 16);
}

/** Replaces a pivot by its inverse. */
// @inline
export function invert(kind: i32, bytes: usize, pivot: usize): void {
  if (kind === REAL) store<f64>(pivot, 1 / load<f64>(pivot));
  else if (kind === BLOCK) invertBlock(pivot);
  else
    for (let p = pivot; p < pivot + bytes; p += 16) {
      const re = load<f64>(p);
      const im = load<f64>(p, 8);
      v128.store(p, f64x2.div(v128.xor(v128.load(p), f64x2(0.0, -0.0)), f64x2.splat(re * re + im * im)));
    }
}

/** By cofactors. */
// @inline
function invertBlock(m: usize): void {
  const a = load<f64>(m);
  const b = load<f64>(m, 8);
  const c = load<f64>(m, 16);
  const d = load<f64>(m, 24);
  const e = load<f64>(m, 32);
  const f = load<f64>(m, 40);
  const g = load<f64>(m, 48);
  const h = load<f64>(m, 56);
  const i = load<f64>(m, 64);
  const first = e * i - f * h;
  const second = f * g - d * i;
  const third = d * h - e * g;
  const determinant = a * first + b * second + c * third;
  // A determinant that overflows must not give an inverse of zero.
  const scale = 1 / determinant + (determinant - determinant);
  store<f64>(m, scale * first);
  store<f64>(m, scale * (c * h - b * i), 8);
  store<f64>(m, scale * (b * f - c * e), 16);
  store<f64>(m, scale * second, 24);
  store<f64>(m, scale * (a * i - c * g), 32);
  store<f64>(m, scale * (c * d - a * f), 40);
  store<f64>(m, scale * third, 48);
  store<f64>(m, scale * (b * g - a * h), 56);
  store<f64>(m, scale * (a * e - b * d), 64);
}

/** Whether every number of an entry is within a bound. NaN is not. */
// @inline
export function isWithin(kind: i32, bytes: usize, entry: usize, bound: f64): bool {
  if (kind === REAL) return abs(load<f64>(entry)) <= bound;
  const bounds = f64x2.splat(bound);
  let holds = f64x2.le(f64x2.abs(v128.load(entry + bytes - 16)), bounds);
  if (kind === BLOCK) {
    const first = f64x2.add(f64x2.abs(v128.load(entry)), f64x2.abs(v128.load(entry, 16)));
    const second = f64x2.add(f64x2.abs(v128.load(entry, 32)), f64x2.abs(v128.load(entry, 48)));
    holds = v128.and(holds, f64x2.le(f64x2.add(first, second), bounds));
  } else
    for (let p = entry; p + 16 < entry + bytes; p += 16)
      holds = v128.and(holds, f64x2.le(f64x2.abs(v128.load(p)), bounds));
  return i64x2.all_true(holds);
}
