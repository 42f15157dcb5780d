// A small change carried through Radau steps that are already factored, and its adjoint carried back.
// See src/analyses/shooting/sensitivity-propagator.ts.
import { Factors, solve, solveTransposed } from './lu';
import { add, at, clear, copy, double, int } from './memory';
import { addTerms, addTermsAt, Terms } from './terms';
import { addScaled } from './vectors';

@unmanaged
export class Propagation {
  size!: i32;
  stepCount!: i32;
  /** One over the length of each step, and the weight of its starting charge in each stage's derivative. */
  rates!: usize;
  startWeights!: usize;
  /** Each step's factors, and its derivatives at the three stages. */
  factors!: usize;
  derivativeCount!: i32;
  derivatives!: usize;
  tapTerms!: Terms;
  chargeTerms!: Terms;
  tapCount!: i32;
  /** For each tap at each stage: the first of the four entries of the waves that it blends, and their weights. */
  tapPlaces!: usize;
  tapWeights!: usize;
  /** The delayed unknowns. The waves hold them point by point, and this period begins at `now`. */
  width!: i32;
  delayed!: usize;
  waves!: usize;
  now!: i32;
  charges!: usize;
  /** The unknowns and taps at the stages of a step, and its right-hand side. */
  values!: usize;
  given!: usize;
}

// @inline
function factorsOf(own: Propagation, step: i32): Factors {
  return changetype<Factors>(own.factors + offsetof<Factors>() * step);
}

/**
 * Takes the charges from the start of the period to its end. Each tap reads its entry of `offsets` too, which moves on
 * by `offsetStride` at each point. If `kept` is not zero, it receives the values of every step.
 */
export function propagateForward(own: Propagation, offsets: usize, offsetStride: i32, kept: usize): void {
  const size = own.size;
  const width = own.width;
  const charges = own.charges;
  const values = own.values;
  const given = own.given;
  const weights = own.startWeights;
  let blend = own.tapWeights;
  let wave = at(own.waves, own.now + width);
  for (let step = 0, k = 0; step < own.stepCount; step++) {
    const derivatives = at(own.derivatives, 3 * own.derivativeCount * step);
    const pair = f64x2.mul(v128.load(weights), f64x2.splat(double(own.rates, step)));
    const last = double(weights, 2) * double(own.rates, step);
    for (let row = 0, p = given; row < size; row++, p += 24) {
      v128.store(p, f64x2.mul(pair, v128.load64_splat(at(charges, row))));
      store<f64>(p, last * double(charges, row), 16);
      store<f64>(at(charges, row), 0);
    }
    if (width > 0) {
      for (let s = 0; s < 3; s++, offsets = at(offsets, offsetStride)) {
        for (let tap = 0, end = own.tapCount; tap < end; tap++, k++, blend += 32) {
          const first = at(own.waves, int(own.tapPlaces, k));
          const early = double(blend, 0) * double(first, 0) + double(blend, 1) * double(first, width);
          const late = double(blend, 2) * double(first, 2 * width) + double(blend, 3) * double(first, 3 * width);
          store<f64>(at(values, 3 * (size + tap) + s), -(double(offsets, tap) + early + late));
        }
      }
      addTerms(3, own.tapTerms, derivatives, values, given);
    }
    solve(factorsOf(own, step), given, values);
    if (kept !== 0) copy(at(kept, 3 * size * step), values, 3 * size);
    addTermsAt(false, own.chargeTerms, derivatives + 16, values + 16, 3, charges, 1);
    for (let s = 0; s < 3; s++)
      for (let j = 0; j < width; j++, wave += 8) store<f64>(wave, double(values, 3 * int(own.delayed, j) + s));
  }
}

/**
 * The transpose. If `added` is not zero, it holds a result's derivatives by the unknowns of every step. If `kept` is not
 * zero, it receives the result's derivatives by their right-hand sides. The two may be one array.
 */
export function propagateBackward(own: Propagation, added: usize, kept: usize): void {
  const size = own.size;
  const width = own.width;
  const charges = own.charges;
  const values = own.values;
  const given = own.given;
  const weights = own.startWeights;
  // Ground must read as zero, whatever was discarded there.
  store<f64>(charges - 8, 0);
  for (let step = own.stepCount - 1; step >= 0; step--) {
    const derivatives = at(own.derivatives, 3 * own.derivativeCount * step);
    clear(given, 3 * (size + own.tapCount));
    addTermsAt(true, own.chargeTerms, derivatives + 16, charges, 1, given + 16, 3);
    for (let s = 0, wave = at(own.waves, own.now + (3 * step + 1) * width); s < 3; s++)
      for (let j = 0; j < width; j++, wave += 8) add(at(given, 3 * int(own.delayed, j) + s), load<f64>(wave));
    if (added !== 0) addScaled(given, 1, at(added, 3 * size * step), 3 * size);
    solveTransposed(factorsOf(own, step), given, values);
    if (kept !== 0) copy(at(kept, 3 * size * step), values, 3 * size);
    for (let s = 0, k = 3 * step * own.tapCount; s < 3 && width > 0; s++) {
      addTermsAt(true, own.tapTerms, at(derivatives, s), at(values, s), 3, at(given, s), 3);
      for (let tap = 0; tap < own.tapCount; tap++, k++) {
        const adjoint = double(given, 3 * (size + tap) + s);
        const first = at(own.waves, int(own.tapPlaces, k));
        for (let j = 0; j < 4; j++) add(at(first, j * width), -adjoint * double(own.tapWeights, 4 * k + j));
      }
    }
    for (let row = 0, p = values; row < size; row++, p += 24) {
      const sum =
        double(weights, 0) * double(p, 0) + double(weights, 1) * double(p, 1) + double(weights, 2) * double(p, 2);
      store<f64>(at(charges, row), double(own.rates, step) * sum);
    }
  }
}
