import { add, addPair, at, double, int } from './memory';

// @inline
function total(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

// @inline
function pointer(table: usize, index: i32): usize {
  return <usize>int(table, index);
}

/** The sum of four vectors' entries at the offset p, each times its factor. */
// @inline
function blend(p: usize, a: usize, b: usize, c: usize, d: usize, fa: v128, fb: v128, fc: v128, fd: v128): v128 {
  const first = f64x2.add(f64x2.mul(fa, v128.load(a + p)), f64x2.mul(fb, v128.load(b + p)));
  return f64x2.add(first, f64x2.add(f64x2.mul(fc, v128.load(c + p)), f64x2.mul(fd, v128.load(d + p))));
}

/** Subtracts from `next` its projections on four orthonormal vectors, and adds those projections to `column`. */
function projectOutFour(next: usize, vectors: usize, bytes: usize, column: usize): void {
  const a = pointer(vectors, 0);
  const b = pointer(vectors, 1);
  const c = pointer(vectors, 2);
  const d = pointer(vectors, 3);
  let fa = f64x2.splat(0);
  let fb = fa;
  let fc = fa;
  let fd = fa;
  for (let p: usize = 0; p < bytes; p += 16) {
    const own = v128.load(next + p);
    fa = f64x2.add(fa, f64x2.mul(own, v128.load(a + p)));
    fb = f64x2.add(fb, f64x2.mul(own, v128.load(b + p)));
    fc = f64x2.add(fc, f64x2.mul(own, v128.load(c + p)));
    fd = f64x2.add(fd, f64x2.mul(own, v128.load(d + p)));
  }
  add(column, total(fa));
  add(column + 8, total(fb));
  add(column + 16, total(fc));
  add(column + 24, total(fd));
  fa = f64x2.splat(total(fa));
  fb = f64x2.splat(total(fb));
  fc = f64x2.splat(total(fc));
  fd = f64x2.splat(total(fd));
  for (let p: usize = 0; p < bytes; p += 16)
    v128.store(next + p, f64x2.sub(v128.load(next + p), blend(p, a, b, c, d, fa, fb, fc, fd)));
}

/**
 * Makes vector `count` orthogonal to those before it, by modified Gram-Schmidt on four at a time, and adds the
 * projections to `column`. `vectors` lists their addresses. The length must be even. Returns the remaining norm.
 */
export function orthogonalize(vectors: usize, length: i32, count: i32, column: usize): f64 {
  const next = pointer(vectors, count);
  let j = 0;
  for (; j + 4 <= count; j += 4) projectOutFour(next, vectors + 4 * j, (<usize>length) << 3, at(column, j));
  for (; j < count; j++) {
    const part = dot(next, pointer(vectors, j), length);
    add(at(column, j), part);
    addScaled(next, -part, pointer(vectors, j), length);
  }
  return sqrt(dot(next, next, length));
}

/** The length must be even. */
export function dot(a: usize, b: usize, length: i32): f64 {
  const bytes = (<usize>length) << 3;
  let even = f64x2.splat(0);
  let odd = even;
  let p: usize = 0;
  for (; p + 32 <= bytes; p += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + p), v128.load(b + p)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + p, 16), v128.load(b + p, 16)));
  }
  if (p < bytes) even = f64x2.add(even, f64x2.mul(v128.load(a + p), v128.load(b + p)));
  return total(f64x2.add(even, odd));
}

/** target += factor · source */
// @inline
export function addScaled(target: usize, factor: f64, source: usize, length: i32): void {
  const factors = f64x2.splat(factor);
  const bytes = (<usize>length) << 3;
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) addPair(target + p, f64x2.mul(factors, v128.load(source + p)));
  if (p < bytes) add(target + p, factor * load<f64>(source + p));
}

/** target = factor · source + offset. The length must be even. */
export function scaleInto(target: usize, factor: f64, source: usize, offset: f64, length: i32): void {
  const factors = f64x2.splat(factor);
  const offsets = f64x2.splat(offset);
  for (let p: usize = 0; p < (<usize>length) << 3; p += 16)
    v128.store(target + p, f64x2.add(f64x2.mul(factors, v128.load(source + p)), offsets));
}

/** The length must be even. */
export function mean(values: usize, length: i32): f64 {
  let sums = f64x2.splat(0);
  for (let p = values; p < at(values, length); p += 16) sums = f64x2.add(sums, v128.load(p));
  return total(sums) / <f64>length;
}

/** The largest |re| + |im| of some complex numbers. It is NaN if any of them is. */
export function largestPhasor(values: usize, count: i32): f64 {
  let largest: f64 = 0;
  for (let p = values; p < at(values, 2 * count); p += 16) {
    const size = abs(double(p, 0)) + abs(double(p, 1));
    if (isNaN(size)) return size;
    if (size > largest) largest = size;
  }
  return largest;
}

/** For each derivative, adds derivative · input to its output, sample by sample. The sample count must be even. */
export function throughDerivatives(
  derivativeCount: i32,
  count: i32,
  from: usize,
  to: usize,
  derivatives: usize,
  inputs: usize,
  outputs: usize,
): void {
  for (let k = 0; k < derivativeCount; k++) {
    const derivative = at(derivatives, k * count);
    const input = at(inputs, int(from, k) * count);
    const output = at(outputs, int(to, k) * count);
    for (let p: usize = 0; p < (<usize>count) << 3; p += 16)
      addPair(output + p, f64x2.mul(v128.load(derivative + p), v128.load(input + p)));
  }
}
