// The loops of Newton's method on one time step, with one stage or three. See numeric/system/implicit-step.ts.
import { finishOutputs, largestJunctionStep, limitJunctions, recordPeaks, Samples, tangentsHold } from './junctions';
import { Factors, solve } from './lu';
import { at, clear, copy, double, int } from './memory';
import { addLinearTerms, addTerms, flow, Terms } from './terms';

@unmanaged
export class Step {
  stages!: i32;
  size!: i32;
  tapCount!: i32;
  tapUnknowns!: usize;
  tapWeights!: usize;
  tapHistory!: usize;
  inputPlus!: usize;
  inputMinus!: usize;
  outputPlus!: usize;
  outputMinus!: usize;
  outputOperator!: usize;
  devices!: Samples;
  resistive!: Terms;
  reactive!: Terms;
  /** The unknowns and Newton's step. The taps follow each, and time and ground come before it. */
  x!: usize;
  change!: usize;
  known!: usize;
  startCharge!: usize;
  derivative!: usize;
  shunts!: usize;
  tolerance!: usize;
  currents!: usize;
  charges!: usize;
  residual!: usize;
  scratch!: usize;
  inputChanges!: usize;
  /** Where `judgeStep` writes the unknown that is furthest from converging. */
  worst!: usize;
}

/** Appends the taps to a vector. For a change of the unknowns, their history is left out. */
// @inline
function extend(stages: i32, step: Step, x: usize, withHistory: bool): void {
  for (let k = 0, i = 0, end = step.tapCount; k < end; k++) {
    const own = at(x, stages * int(step.tapUnknowns, k));
    for (let s = 0; s < stages; s++, i++) {
      let value = withHistory ? double(step.tapHistory, i) : 0;
      for (let r = 0; r < stages; r++) value += double(step.tapWeights, i * stages + r) * double(own, r);
      store<f64>(at(x, stages * step.size + i), value);
    }
  }
}

// @inline
function gather(stages: i32, step: Step, x: usize, inputs: usize): void {
  for (let k = 0, end = step.devices.inputCount; k < end; k++, inputs = at(inputs, stages)) {
    const plus = at(x, stages * int(step.inputPlus, k));
    const minus = at(x, stages * int(step.inputMinus, k));
    if (stages > 1) v128.store(inputs, f64x2.sub(v128.load(plus), v128.load(minus)));
    store<f64>(at(inputs, stages - 1), double(plus, stages - 1) - double(minus, stages - 1));
  }
}

// @inline
function readInputs(stages: i32, step: Step): void {
  extend(stages, step, step.x, true);
  gather(stages, step, step.x, step.devices.inputs);
}

/** Computes the devices' inputs from x, and limits them. Returns whether any was limited. */
export function limitStep(step: Step): bool {
  if (step.stages === 1) readInputs(1, step);
  else readInputs(3, step);
  return limitJunctions(step.devices, false);
}

// @inline
function sumRows(stages: i32, step: Step): void {
  const size = step.size;
  const currents = step.currents;
  const charges = step.charges;
  clear(currents, stages * size);
  clear(charges, stages * size);
  addLinearTerms(stages, step.resistive, step.x, currents);
  addLinearTerms(stages, step.reactive, step.x, charges);
  for (
    let k = 0, output = step.devices.outputs, end = step.devices.outputCount;
    k < end;
    k++, output = at(output, stages)
  ) {
    const sums = int(step.outputOperator, k) === 0 ? currents : charges;
    flow(
      stages,
      sums,
      int(step.outputPlus, k),
      int(step.outputMinus, k),
      v128.load(output),
      double(output, stages - 1),
    );
  }
  const weights = step.derivative;
  const known = step.known;
  const residual = step.residual;
  const x = step.x;
  for (let row = 0, i = 0; row < size; row++, i += stages) {
    const start = double(step.startCharge, row);
    const shunt = double(step.shunts, row);
    const first = double(charges, i) - start;
    const second = stages > 1 ? double(charges, i + 1) - start : 0;
    const third = stages > 1 ? double(charges, i + 2) - start : 0;
    for (let s = 0; s < stages; s++) {
      let rate = double(weights, s * stages) * first;
      if (stages > 1) rate += double(weights, 3 * s + 1) * second + double(weights, 3 * s + 2) * third;
      store<f64>(at(residual, i + s), double(currents, i + s) + double(known, i + s) + rate + shunt * double(x, i + s));
    }
  }
}

/** Once the devices are evaluated, sums f, q and the residual. Returns what `finishOutputs` does. */
export function sumStep(step: Step, limited: bool, forgiving: bool): i32 {
  const evaluation = finishOutputs(step.devices, limited, forgiving);
  if (step.stages === 1) sumRows(1, step);
  else sumRows(3, step);
  return evaluation;
}

/** Makes the point evaluated last the anchor for limiting, and writes the Newton step from it. */
export function solveStep(step: Step, factors: Factors): void {
  const devices = step.devices;
  copy(devices.anchor, devices.evaluatedAt, step.stages * devices.inputCount);
  const scratch = step.scratch;
  const residual = step.residual;
  for (let i = 0, end = step.stages * step.size; i < end; i++) store<f64>(at(scratch, i), -double(residual, i));
  solve(factors, scratch, step.change);
}

// @inline
function judge(stages: i32, step: Step, junctionTolerance: f64): i32 {
  const change = step.change;
  const x = step.x;
  let worst: f64 = 0;
  for (let unknown = 0, i = 0, size = step.size; unknown < size; unknown++) {
    for (let s = 0; s < stages; s++, i++) {
      const allowed = double(step.tolerance, unknown) + 1e-9 * abs(double(x, i));
      if (abs(double(change, i)) <= worst * allowed) continue;
      worst = abs(double(change, i)) / allowed;
      store<i32>(step.worst, unknown);
      if (!(worst < Infinity)) return 2;
    }
  }
  if (step.devices.outputCount === 0) return 0;
  if (worst > 1) return 1;
  extend(stages, step, change, false);
  gather(stages, step, change, step.inputChanges);
  if (largestJunctionStep(step.devices, step.inputChanges) > junctionTolerance) return 1;
  return tangentsHold(stages, step.devices, step.inputChanges) ? 0 : 1;
}

/** Returns 0 if the Newton step is negligible, 1 if it is not, and 2 if it is not finite. */
export function judgeStep(step: Step, junctionTolerance: f64): i32 {
  return step.stages === 1 ? judge(1, step, junctionTolerance) : judge(3, step, junctionTolerance);
}

// @inline
function extrapolate(stages: i32, step: Step): void {
  recordPeaks(stages, step.devices);
  extend(stages, step, step.change, false);
  addTerms(stages, step.resistive, step.devices.derivatives, step.change, step.currents);
  addTerms(stages, step.reactive, step.devices.derivatives, step.change, step.charges);
}

/** The last Newton step is not evaluated, so f and q are extrapolated along it with their derivatives. */
export function finishStep(step: Step): void {
  if (step.stages === 1) extrapolate(1, step);
  else extrapolate(3, step);
}
