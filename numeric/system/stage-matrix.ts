import { SparsePattern } from '../linear/sparse-pattern.js';
import { STEP_MATRIX } from '../wasm/kernels.generated.js';
import type { Address, Kernels, Region } from '../wasm/region.js';
import { DERIVATIVE, FIRST_TAP, type Equations } from './equations.js';

/**
 * A floating capacitor swamps the leakage that sets its common voltage: C/h + g − C/h can round to nothing. Raising the
 * diagonal by this factor keeps the pivot, and changes only the Jacobian, never the equations.
 */
export const DIAGONAL_GUARD = 1 + 1e-14;

/**
 * The Jacobian of an implicit time step with one stage or three. Unknown i of stage s has the index i·stages + s, and
 * each entry of the pattern is a block that joins the stages, column after column.
 */
export class StageMatrix {
  readonly pattern: SparsePattern;
  /** d/dt at stage s is Σ derivative[s·stages + r] · (q at stage r − q at the start). */
  readonly derivative: Float64Array;
  /** Tap k at stage s takes tapWeights[(k·stages + s)·stages + r] of its unknown at stage r. */
  readonly tapWeights: Float64Array;
  /** A conductance from each row to ground, which the caller may set. */
  readonly shunts: Float64Array;
  private readonly values: Float64Array;
  private readonly record: Address;
  private readonly kernels: Kernels;

  /** A delay above `longestStep` never reaches into the step itself, so it needs no place in the matrix. */
  constructor(
    region: Region,
    { size, terms, taps }: Equations,
    private readonly stages: number,
    longestStep: number,
  ) {
    const square = stages * stages;
    const firstShunt = 1 + square * (1 + taps.length);
    // The first weight is that of the operator DIRECT.
    const weights = region.doubles(firstShunt + size).fill(1, 0, 1);
    this.derivative = weights.subarray(1, 1 + square);
    this.tapWeights = weights.subarray(1 + square, firstShunt);
    this.shunts = weights.subarray(firstShunt);

    const rows = Array.from({ length: size }, (_, row) => row);
    const columns = rows.slice();
    const [indices, coefficients]: number[][] = [[], []];
    let linearCount = 0;
    for (let k = 0; k < terms.row.length; k++) {
      const operator = terms.operator[k];
      if (operator >= FIRST_TAP && taps[operator - FIRST_TAP].delay > longestStep) continue;
      const guard = operator === DERIVATIVE && terms.row[k] === terms.column[k] ? DIAGONAL_GUARD : 1;
      rows.push(terms.row[k]);
      columns.push(terms.column[k]);
      indices.push(0, operator, Math.max(0, terms.jacobianEntry[k]));
      coefficients.push(guard * terms.coefficient[k]);
      if (k < terms.linearCount) linearCount++;
    }
    this.pattern = new SparsePattern(size, rows, columns);
    const { slots, entryCount } = this.pattern;
    for (let k = 0; k < coefficients.length; k++) indices[3 * k] = slots[size + k];

    this.kernels = region.kernels;
    this.values = region.doubles(square * entryCount);
    this.record = region.record(STEP_MATRIX, {
      stages,
      size,
      valueCount: this.values.length,
      linearCount,
      termCount: coefficients.length,
      indices: region.integers(indices),
      coefficients: region.copy(coefficients),
      diagonalSlots: region.integers(slots.subarray(0, size)),
      weightCount: weights.length - 1,
      weights: this.derivative,
      prepared: region.scratch(weights.length).fill(NaN),
      ones: region.scratch(stages).fill(1),
      linearValues: region.allocate(this.values.length),
      values: this.values,
    });
  }

  /** Call this after changing the derivative, the tap weights or the shunts. */
  prepare(): void {
    this.kernels.prepareMatrix(this.record);
  }

  /** Returns the values for the pattern. They are overwritten by the next call. */
  assemble(derivatives: Address): Address {
    this.kernels.assembleMatrix(this.record, derivatives);
    return this.values.byteOffset;
  }

  /** Adds |A|·|x| for the matrix assembled last: the size of the terms that each row sums. */
  addMagnitudes(x: Float64Array, sums: Float64Array): void {
    const { stages, values } = this;
    const { size, columnStart, rowIndex } = this.pattern;
    for (let column = 0, at = 0; column < size; column++) {
      for (let p = columnStart[column]; p < columnStart[column + 1]; p++) {
        for (let r = 0; r < stages; r++)
          for (let s = 0; s < stages; s++)
            sums[rowIndex[p] * stages + s] += Math.abs(values[at++] * x[column * stages + r]);
      }
    }
  }
}
