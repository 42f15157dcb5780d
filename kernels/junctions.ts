// Junction limiting and the tests of a Newton step, on a block of samples. See numeric/system/sampled-nonlinearity.ts.
import { add, at, copy, double, int } from './memory';

@unmanaged
export class Samples {
  count!: i32;
  inputCount!: i32;
  outputCount!: i32;
  derivativeCount!: i32;
  inputs!: usize;
  evaluatedAt!: usize;
  anchor!: usize;
  outputs!: usize;
  derivatives!: usize;
  derivativeInput!: usize;
  derivativeOutput!: usize;
  /** The largest size that each output has had in a solution. */
  peaks!: usize;
  limitCount!: i32;
  /** For each limit: its input, origin, scale and critical exponent. */
  limits!: usize;
}

/** With `cautious`, a junction is limited from this far below its critical exponent, and falls by at most this much. */
const CAUTIOUS_MARGIN: f64 = 12;
const CAUTIOUS_FALL: f64 = 3;
/** The fraction of its own size by which the last Newton step may move an output. The remaining error is about its square. */
const TANGENT_FRACTION: f64 = 1e-3;

/**
 * Junction limiting as in SPICE (Nagel, 1975): the step goes to the current that the linearisation predicts, not to its
 * voltage. Returns whether any input was limited.
 */
export function limitJunctions(samples: Samples, cautious: bool): bool {
  const count = samples.count;
  const evaluatedAt = samples.evaluatedAt;
  const anchor = samples.anchor;
  copy(evaluatedAt, samples.inputs, count * samples.inputCount);
  let limited = false;
  for (let limit = samples.limits, last = at(limit, 4 * samples.limitCount); limit < last; limit += 32) {
    const origin = double(limit, 1);
    const scale = double(limit, 2);
    const rate = 1 / scale;
    const onset = cautious ? max(1, double(limit, 3) - CAUTIOUS_MARGIN) : double(limit, 3);
    for (let i = count * <i32>double(limit, 0), end = i + count; i < end; i++) {
      const exponent = (double(evaluatedAt, i) - origin) * rate;
      if (!(exponent > onset || cautious)) continue;
      const before = (double(anchor, i) - origin) * rate;
      const from = before > 0 ? before : 0;
      let held: f64;
      if (exponent > onset && exponent > from + 2) held = from + Math.log1p(exponent - from);
      else if (cautious && from > onset && exponent < from - CAUTIOUS_FALL) held = from - CAUTIOUS_FALL;
      else continue;
      store<f64>(at(evaluatedAt, i), origin + scale * held);
      limited = true;
    }
  }
  return limited;
}

/**
 * Extrapolates the outputs linearly from the limited inputs. With `forgiving`, an output that is not a number becomes
 * zero. Returns 0 if the outputs are exact, 1 if they are limited, and 2 if they are undefined.
 */
export function finishOutputs(samples: Samples, limited: bool, forgiving: bool): i32 {
  const count = samples.count;
  const outputs = samples.outputs;
  for (let k = 0; limited && k < samples.derivativeCount; k++) {
    const input = int(samples.derivativeInput, k) * count;
    const wanted = at(samples.inputs, input);
    const evaluated = at(samples.evaluatedAt, input);
    const output = at(outputs, int(samples.derivativeOutput, k) * count);
    const derivative = at(samples.derivatives, k * count);
    for (let s = 0; s < count; s++)
      add(at(output, s), double(derivative, s) * (double(wanted, s) - double(evaluated, s)));
  }
  for (let p = outputs, end = at(outputs, count * samples.outputCount); p < end; p += 8) {
    if (abs(load<f64>(p)) < 1e100) continue;
    if (!forgiving) return 2;
    store<f64>(p, 0);
    limited = true;
  }
  return limited ? 1 : 0;
}

/** The largest move of a conducting junction, in units of its exponential's scale, if the inputs change by `steps`. */
export function largestJunctionStep(samples: Samples, steps: usize): f64 {
  const count = samples.count;
  const inputs = samples.inputs;
  let largest: f64 = 0;
  for (let limit = samples.limits, last = at(limit, 4 * samples.limitCount); limit < last; limit += 32) {
    const rate = 1 / double(limit, 2);
    for (let i = count * <i32>double(limit, 0), end = i + count; i < end; i++) {
      const step = abs(double(steps, i) * rate);
      if (step > largest && (double(inputs, i) - double(limit, 1)) * rate + step > 0) largest = step;
    }
  }
  return largest;
}

/** Whether every output changes by only a small fraction of its size. After a high gain, even a microvolt is not small. */
// @inline
export function tangentsHold(count: i32, samples: Samples, steps: usize): bool {
  for (let k = 0, end = samples.derivativeCount; k < end; k++) {
    const output = int(samples.derivativeOutput, k);
    const step = at(steps, int(samples.derivativeInput, k) * count);
    for (let s = 0; s < count; s++) {
      const size = double(samples.peaks, output) + abs(double(samples.outputs, output * count + s));
      if (abs(double(samples.derivatives, k * count + s) * double(step, s)) > TANGENT_FRACTION * size + 1e-14)
        return false;
    }
  }
  return true;
}

// @inline
export function recordPeaks(count: i32, samples: Samples): void {
  for (let k = 0, end = samples.outputCount; k < end; k++) {
    const size = abs(double(samples.outputs, k * count));
    if (size > double(samples.peaks, k)) store<f64>(at(samples.peaks, k), size);
  }
}
