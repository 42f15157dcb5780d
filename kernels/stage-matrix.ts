// The Jacobian of an implicit time step. See numeric/system/stage-matrix.ts.
import { add, addPair, at, clear, copy, double, int } from './memory';

@unmanaged
export class StepMatrix {
  stages!: i32;
  size!: i32;
  valueCount!: i32;
  linearCount!: i32;
  termCount!: i32;
  /** For each term: its slot, its operator and its derivative. */
  indices!: usize;
  coefficients!: usize;
  diagonalSlots!: usize;
  /** The weights of d/dt, then those of each tap, then the shunts; and the same as `linearValues` was last summed with. */
  weightCount!: i32;
  weights!: usize;
  prepared!: usize;
  /** A one for each stage: the derivative of a linear term. */
  ones!: usize;
  linearValues!: usize;
  values!: usize;
}

function addRealTerms(matrix: StepMatrix, first: i32, end: i32, derivatives: usize, values: usize): void {
  const coefficients = matrix.coefficients;
  // The weight of the operator DIRECT is a one, which comes just before the others.
  const weights = matrix.weights - 8;
  for (let k = first, term = matrix.indices + 12 * k; k < end; k++, term += 12)
    add(
      at(values, int(term, 0)),
      double(coefficients, k) * double(weights, int(term, 1)) * double(derivatives, int(term, 2)),
    );
}

// @inline
function addColumn(column: usize, upper: v128, lower: f64, factor: f64): void {
  addPair(column, f64x2.mul(upper, f64x2.splat(factor)));
  add(column + 16, lower * factor);
}

// @inline
function upperOfColumn(weights: usize, column: i32): v128 {
  return f64x2.replace_lane(v128.load64_splat(at(weights, column)), 1, double(weights, column + 3));
}

function addBlockTerms(matrix: StepMatrix, first: i32, end: i32, derivatives: usize, values: usize): void {
  const weights = matrix.weights;
  const a = upperOfColumn(weights, 0);
  const b = upperOfColumn(weights, 1);
  const c = upperOfColumn(weights, 2);
  for (let k = first, term = matrix.indices + 12 * k; k < end; k++, term += 12) {
    const block = at(values, 9 * int(term, 0));
    const operator = int(term, 1);
    const derivative = at(derivatives, 3 * int(term, 2));
    const coefficient = double(matrix.coefficients, k);
    if (operator === 0) {
      add(block, coefficient * double(derivative, 0));
      add(block + 32, coefficient * double(derivative, 1));
      add(block + 64, coefficient * double(derivative, 2));
    } else if (operator === 1) {
      // A charge has its derivative at the stage that it is read from, and a tap at the stage that reads it.
      addColumn(block, a, double(weights, 6), coefficient * double(derivative, 0));
      addColumn(block + 24, b, double(weights, 7), coefficient * double(derivative, 1));
      addColumn(block + 48, c, double(weights, 8), coefficient * double(derivative, 2));
    } else
      for (let s = 0, own = at(weights, 9 * (operator - 1)); s < 3; s++)
        for (let r = 0; r < 3; r++)
          add(at(block, 3 * r + s), coefficient * double(derivative, s) * double(own, 3 * s + r));
  }
}

/** Sums the linear terms again if a weight or a shunt has changed. */
export function prepareMatrix(matrix: StepMatrix): void {
  const weights = matrix.weights;
  const count = matrix.weightCount;
  let same = 0;
  while (same < count && double(weights, same) === double(matrix.prepared, same)) same++;
  if (same === count) return;
  copy(matrix.prepared, weights, count);
  const values = matrix.linearValues;
  const stages = matrix.stages;
  clear(values, matrix.valueCount);
  for (let row = 0, size = matrix.size; row < size; row++) {
    const shunt = double(weights, count - size + row);
    for (let s = 0; shunt !== 0 && s < stages; s++)
      store<f64>(at(values, stages * stages * int(matrix.diagonalSlots, row) + 4 * s), shunt);
  }
  if (stages === 1) addRealTerms(matrix, 0, matrix.linearCount, matrix.ones, values);
  else addBlockTerms(matrix, 0, matrix.linearCount, matrix.ones, values);
}

export function assembleMatrix(matrix: StepMatrix, derivatives: usize): void {
  copy(matrix.values, matrix.linearValues, matrix.valueCount);
  if (matrix.stages === 1) addRealTerms(matrix, matrix.linearCount, matrix.termCount, derivatives, matrix.values);
  else addBlockTerms(matrix, matrix.linearCount, matrix.termCount, derivatives, matrix.values);
}
