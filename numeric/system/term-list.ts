import { TERMS } from '../wasm/kernels.generated.js';
import { Region, type Address } from '../wasm/region.js';
import { DERIVATIVE, FIRST_TAP, GROUND, type Equations } from './equations.js';

/**
 * Some of the Jacobian's terms, packed for products with blocks of samples. Columns index the extended vector.
 *
 * The two terms g·xa and −g·xb of one element are taken as g·(xa − xb). Summed separately, their rounding error would
 * be a current larger than the leakage that holds a floating node.
 */
export class TermList {
  /** 1 for each row that has a term. */
  readonly hasRow: Uint8Array;
  private readonly row: Int32Array;
  private readonly plus: Int32Array;
  private readonly minus: Int32Array;
  private readonly jacobianEntry: Int32Array;
  private readonly coefficient: Float64Array;
  private readonly linearCount: number;

  constructor({ size, terms }: Equations, includes: (operator: number) => boolean, diagonalFactor = 1) {
    const { row, column, operator, jacobianEntry } = terms;
    const columnOf = (k: number): number => (operator[k] > DERIVATIVE ? size + operator[k] - FIRST_TAP : column[k]);
    const coefficientOf = (k: number): number => terms.coefficient[k] * (row[k] === column[k] ? diagonalFactor : 1);
    const firsts: number[] = [];
    const minus: number[] = [];
    for (let k = 0; k < row.length; k++) {
      if (!includes(operator[k])) continue;
      const paired =
        row[k + 1] === row[k] &&
        operator[k + 1] === operator[k] &&
        jacobianEntry[k + 1] === jacobianEntry[k] &&
        coefficientOf(k + 1) === -coefficientOf(k);
      firsts.push(k);
      minus.push(paired ? columnOf(++k) : GROUND);
    }
    const chosen = new Int32Array(firsts);
    this.row = chosen.map((k) => row[k]);
    this.plus = chosen.map(columnOf);
    this.minus = new Int32Array(minus);
    this.jacobianEntry = chosen.map((k) => jacobianEntry[k]);
    this.coefficient = new Float64Array(firsts.map(coefficientOf));
    this.linearCount = firsts.filter((k) => k < terms.linearCount).length;
    this.hasRow = new Uint8Array(size);
    for (const touched of this.row) this.hasRow[touched] = 1;
  }

  /** Adds the linear terms times x to `sums`, on each of `samples` samples from number `first` on. */
  addLinear(samples: number, x: Float64Array, sums: Float64Array, first = 0): void {
    const { row, plus, minus, coefficient, linearCount } = this;
    for (let s = first; s < samples; s++) {
      for (let k = 0; k < linearCount; k++) {
        const across = x[plus[k] * samples + s] - (minus[k] < 0 ? 0 : x[minus[k] * samples + s]);
        sums[row[k] * samples + s] += coefficient[k] * across;
      }
    }
  }

  /** The same for all the terms, with the nonlinear ones at the given derivatives. */
  addAll(samples: number, derivatives: Float64Array, x: Float64Array, sums: Float64Array, first = 0): void {
    const { row, plus, minus, coefficient, jacobianEntry, linearCount } = this;
    this.addLinear(samples, x, sums, first);
    for (let s = first; s < samples; s++) {
      for (let k = linearCount; k < row.length; k++) {
        const across = x[plus[k] * samples + s] - (minus[k] < 0 ? 0 : x[minus[k] * samples + s]);
        sums[row[k] * samples + s] += coefficient[k] * derivatives[jacobianEntry[k] * samples + s] * across;
      }
    }
  }

  /** Lays the terms out for the kernels. The two rows that one element joins become one term. */
  layOut(region: Region): Address {
    const { row, plus, minus, coefficient, jacobianEntry } = this;
    const indices: number[] = [];
    const coefficients: number[] = [];
    let linearCount = 0;
    for (let k = 0; k < row.length; k++) {
      const isPaired =
        plus[k + 1] === plus[k] &&
        minus[k + 1] === minus[k] &&
        jacobianEntry[k + 1] === jacobianEntry[k] &&
        coefficient[k + 1] === -coefficient[k];
      indices.push(row[k], isPaired ? row[k + 1] : GROUND, plus[k], minus[k], jacobianEntry[k]);
      coefficients.push(coefficient[k]);
      if (k < this.linearCount) linearCount++;
      if (isPaired) k++;
    }
    return region.record(TERMS, {
      linearCount,
      count: coefficients.length,
      indices: region.integers(indices),
      coefficients: region.copy(coefficients),
    });
  }

  /**
   * Adds, for each row, the sizes of all its terms, at the derivatives of the first sample and these sizes of the
   * unknowns.
   */
  addSizes(samples: number, derivatives: Float64Array, sizes: Float64Array, sums: Float64Array): void {
    const { row, plus, minus, coefficient, jacobianEntry } = this;
    for (let k = 0; k < row.length; k++)
      sums[row[k]] +=
        Math.max(sizes[plus[k]], minus[k] < 0 ? 0 : sizes[minus[k]]) *
        Math.abs(coefficient[k] * (jacobianEntry[k] < 0 ? 1 : derivatives[jacobianEntry[k] * samples]));
  }

  /** Adds, for each row, the sizes of its linear terms at these sizes of the unknowns. */
  addMagnitudes(sizes: Float64Array, sums: Float64Array): void {
    for (let k = 0; k < this.linearCount; k++) sums[this.row[k]] += Math.abs(this.coefficient[k]) * sizes[this.plus[k]];
  }
}
