// Real Fourier transforms of two signals at a time, one in each SIMD lane. N samples are one complex transform of N/2
// points. `table` holds cos and sin of 2πk/N for k below N/2, then each such k with its bits reversed, then 16·N bytes
// of scratch space.
import { at, double, int } from './memory';

// @inline
function reversed(table: usize, count: i32, k: i32): usize {
  return table + ((<usize>count) << 3) + ((<usize>count) << 1) + ((<usize>int(table + ((<usize>count) << 3), k)) << 5);
}

/** From bit-reversed order to natural, with a positive exponent, two stages at a time. A point is its re and then its im. */
function butterflies(table: usize, count: i32): void {
  const work = reversed(table, count, 0);
  const end = work + ((<usize>count) << 4);
  let span: usize = 32;
  if (ctz(count) % 2 === 0) {
    for (let p = work; p < end; p += 64) {
      const re = v128.load(p, 32);
      const im = v128.load(p, 48);
      v128.store(p, f64x2.sub(v128.load(p), re), 32);
      v128.store(p, f64x2.sub(v128.load(p, 16), im), 48);
      v128.store(p, f64x2.add(v128.load(p), re));
      v128.store(p, f64x2.add(v128.load(p, 16), im), 16);
    }
    span = 64;
  }
  for (; work + span < end; span <<= 2) {
    const stride = ((<usize>count) << 7) / span;
    for (let offset: usize = 0, turn: usize = 0; offset < span; offset += 32, turn += stride) {
      const c1 = v128.load64_splat(table + turn);
      const s1 = v128.load64_splat(table + turn, 8);
      const c2 = v128.load64_splat(table + 2 * turn);
      const s2 = v128.load64_splat(table + 2 * turn, 8);
      const c3 = f64x2.sub(f64x2.mul(c1, c2), f64x2.mul(s1, s2));
      const s3 = f64x2.add(f64x2.mul(c1, s2), f64x2.mul(s1, c2));
      for (let a = work + offset; a < end; a += 4 * span) {
        const b = a + span;
        const c = b + span;
        const d = c + span;
        const bRe = turnedRe(b, c2, s2);
        const bIm = turnedIm(b, c2, s2);
        const cRe = turnedRe(c, c1, s1);
        const cIm = turnedIm(c, c1, s1);
        const dRe = turnedRe(d, c3, s3);
        const dIm = turnedIm(d, c3, s3);
        const sumRe = f64x2.add(v128.load(a), bRe);
        const sumIm = f64x2.add(v128.load(a, 16), bIm);
        const gapRe = f64x2.sub(v128.load(a), bRe);
        const gapIm = f64x2.sub(v128.load(a, 16), bIm);
        v128.store(a, f64x2.add(sumRe, f64x2.add(cRe, dRe)));
        v128.store(a, f64x2.add(sumIm, f64x2.add(cIm, dIm)), 16);
        v128.store(c, f64x2.sub(sumRe, f64x2.add(cRe, dRe)));
        v128.store(c, f64x2.sub(sumIm, f64x2.add(cIm, dIm)), 16);
        v128.store(b, f64x2.sub(gapRe, f64x2.sub(cIm, dIm)));
        v128.store(b, f64x2.add(gapIm, f64x2.sub(cRe, dRe)), 16);
        v128.store(d, f64x2.add(gapRe, f64x2.sub(cIm, dIm)));
        v128.store(d, f64x2.sub(gapIm, f64x2.sub(cRe, dRe)), 16);
      }
    }
  }
}

// @inline
function turnedRe(point: usize, cos: v128, sin: v128): v128 {
  return f64x2.sub(f64x2.mul(v128.load(point), cos), f64x2.mul(v128.load(point, 16), sin));
}

// @inline
function turnedIm(point: usize, cos: v128, sin: v128): v128 {
  return f64x2.add(f64x2.mul(v128.load(point), sin), f64x2.mul(v128.load(point, 16), cos));
}

// @inline
function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

// @inline
function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Adds (re + j·im)·(x + j·y) to a point. */
// @inline
function addProduct(point: usize, re: v128, im: v128, x: f64, y: f64): void {
  const xs = f64x2.splat(x);
  const ys = f64x2.splat(y);
  v128.store(point, f64x2.add(v128.load(point), f64x2.sub(f64x2.mul(re, xs), f64x2.mul(im, ys))));
  v128.store(point, f64x2.add(v128.load(point, 16), f64x2.add(f64x2.mul(re, ys), f64x2.mul(im, xs))), 16);
}

/**
 * Each signal has `frequencyCount` peak phasors from DC up, and `count` samples. An unpaired last signal fills both
 * lanes. The samples lie signal after signal, or with a `stride` sample after sample, that many numbers apart.
 */
export function toSamples(
  table: usize,
  frequencyCount: i32,
  count: i32,
  signals: i32,
  spectra: usize,
  samples: usize,
  stride: i32,
): void {
  const work = reversed(table, count, 0);
  for (let signal = 0; signal < signals; signal += 2) {
    const other = min(signal + 1, signals - 1);
    const a = at(spectra, 2 * frequencyCount * signal);
    const b = at(spectra, 2 * frequencyCount * other);
    for (let p = work; p < work + ((<usize>count) << 4); p += 16) v128.store(p, f64x2.splat(0));
    const mean = firsts(v128.load(a), v128.load(b));
    v128.store(work, mean);
    v128.store(work, mean, 16);
    for (let k = 1; k < frequencyCount; k++) {
      const re = firsts(v128.load(at(a, 2 * k)), v128.load(at(b, 2 * k)));
      const im = seconds(v128.load(at(a, 2 * k)), v128.load(at(b, 2 * k)));
      const cos = 0.5 * double(table, 2 * k);
      const sin = 0.5 * double(table, 2 * k + 1);
      addProduct(reversed(table, count, k), re, im, 0.5 - sin, cos);
      addProduct(reversed(table, count, (count >> 1) - k), re, f64x2.neg(im), 0.5 + sin, cos);
    }
    butterflies(table, count);
    for (let n = 0; stride > 0 && n < count; n++)
      v128.store(at(samples, n * stride + signal), v128.load(at(work, 2 * n)));
    for (let n = 0, p = work; stride === 0 && n < count; n += 2, p += 32) {
      v128.store(at(samples, signal * count + n), firsts(v128.load(p), v128.load(p, 16)));
      v128.store(at(samples, other * count + n), seconds(v128.load(p), v128.load(p, 16)));
    }
  }
}

export function toSpectra(
  table: usize,
  frequencyCount: i32,
  count: i32,
  signals: i32,
  samples: usize,
  stride: i32,
  spectra: usize,
): void {
  const work = reversed(table, count, 0);
  const half = count >> 1;
  const scale = f64x2.splat(1.0 / <f64>count);
  for (let signal = 0; signal < signals; signal += 2) {
    const other = min(signal + 1, signals - 1);
    for (let m = 0; stride > 0 && m < half; m++) {
      const point = reversed(table, count, m);
      v128.store(point, v128.load(at(samples, 2 * m * stride + signal)));
      v128.store(point, v128.load(at(samples, (2 * m + 1) * stride + signal)), 16);
    }
    for (let m = 0; stride === 0 && m < half; m++) {
      const a = v128.load(at(samples, signal * count + 2 * m));
      const b = v128.load(at(samples, other * count + 2 * m));
      const point = reversed(table, count, m);
      v128.store(point, firsts(a, b));
      v128.store(point, seconds(a, b), 16);
    }
    butterflies(table, count);
    for (let k = 0; k < frequencyCount; k++) {
      // With a positive exponent, harmonic k comes out in bin −k. The even and the odd samples are then separated.
      const own = work + ((<usize>((half - k) & (half - 1))) << 5);
      const mirror = work + ((<usize>k) << 5);
      const oddRe = f64x2.add(v128.load(own, 16), v128.load(mirror, 16));
      const oddIm = f64x2.sub(v128.load(mirror), v128.load(own));
      const cos = v128.load64_splat(at(table, 2 * k));
      const sin = v128.load64_splat(at(table, 2 * k), 8);
      const evenRe = f64x2.add(v128.load(own), v128.load(mirror));
      const evenIm = f64x2.sub(v128.load(own, 16), v128.load(mirror, 16));
      const size = k === 0 ? f64x2.mul(scale, f64x2.splat(0.5)) : scale;
      const re = f64x2.mul(size, f64x2.add(evenRe, f64x2.add(f64x2.mul(oddRe, cos), f64x2.mul(oddIm, sin))));
      const im = f64x2.mul(size, f64x2.add(evenIm, f64x2.sub(f64x2.mul(oddIm, cos), f64x2.mul(oddRe, sin))));
      v128.store(at(spectra, 2 * (frequencyCount * other + k)), seconds(re, im));
      v128.store(at(spectra, 2 * (frequencyCount * signal + k)), firsts(re, im));
    }
  }
}
