// See numeric/fourier/fourier-integral.ts.
import { product } from './entries';
import { addPair, at, double } from './memory';

/**
 * Adds one piece to the spectra. Each signal has four coefficients, and each frequency four complex moments. `phasor`
 * holds the complex weight of the first frequency, then its ratio to the next, and then room for four moments each.
 */
export function addPiece(
  frequencyCount: i32,
  signalCount: i32,
  moments: usize,
  phasor: usize,
  coefficients: usize,
  spectra: usize,
): void {
  const turned = phasor + 32;
  for (let p: usize = 0; p < (<usize>frequencyCount) << 6; p += 64) {
    for (let m: usize = 0; m < 64; m += 16) v128.store(turned + p + m, product(moments + p + m, phasor));
    v128.store(phasor, product(phasor, phasor + 16));
  }
  for (let signal = 0; signal < signalCount; signal++, coefficients = at(coefficients, 4)) {
    const a = f64x2.splat(double(coefficients, 0));
    const b = f64x2.splat(double(coefficients, 1));
    const c = f64x2.splat(double(coefficients, 2));
    const d = f64x2.splat(double(coefficients, 3));
    for (let p = turned, end = at(turned, 8 * frequencyCount); p < end; p += 64, spectra += 16) {
      const low = f64x2.add(f64x2.mul(a, v128.load(p)), f64x2.mul(b, v128.load(p, 16)));
      addPair(spectra, f64x2.add(low, f64x2.add(f64x2.mul(c, v128.load(p, 32)), f64x2.mul(d, v128.load(p, 48)))));
    }
  }
}
