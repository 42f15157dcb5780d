/** The LU factors of a small full matrix, with partial pivoting on scaled rows. */
export class DenseLu {
  /** Row after row. The caller fills it, and `factor` overwrites it. */
  readonly matrix: Float64Array;
  private readonly swaps: Int32Array;
  private readonly scales: Float64Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.swaps = new Int32Array(size);
    this.scales = new Float64Array(size);
  }

  /** Returns false if the matrix is singular. */
  factor(): boolean {
    const { size, matrix, swaps, scales } = this;
    for (let row = 0; row < size; row++) {
      scales[row] = 0;
      for (let at = row * size; at < (row + 1) * size; at++) scales[row] = Math.max(scales[row], Math.abs(matrix[at]));
    }
    for (let k = 0; k < size; k++) {
      let best = k;
      for (let row = k + 1; row < size; row++)
        if (Math.abs(matrix[row * size + k]) * scales[best] > Math.abs(matrix[best * size + k]) * scales[row])
          best = row;
      swaps[k] = best;
      scales[best] = scales[k];
      for (let column = 0; best !== k && column < size; column++) swap(matrix, k * size + column, best * size + column);
      const inverse = 1 / matrix[k * size + k];
      if (!Number.isFinite(inverse)) return false;
      for (let row = k + 1; row < size; row++) {
        const multiplier = (matrix[row * size + k] *= inverse);
        for (let column = k + 1; multiplier !== 0 && column < size; column++)
          matrix[row * size + column] -= multiplier * matrix[k * size + column];
      }
    }
    return true;
  }

  /** Overwrites the right-hand side with the solution. */
  solve(vector: Float64Array): void {
    const { size, matrix, swaps } = this;
    for (let row = 0; row < size; row++) {
      swap(vector, row, swaps[row]);
      let sum = vector[row];
      for (let column = 0; column < row; column++) sum -= matrix[row * size + column] * vector[column];
      vector[row] = sum;
    }
    for (let row = size - 1; row >= 0; row--) {
      let sum = vector[row];
      for (let column = row + 1; column < size; column++) sum -= matrix[row * size + column] * vector[column];
      vector[row] = sum / matrix[row * size + row];
    }
  }
}

function swap(values: Float64Array, a: number, b: number): void {
  const held = values[a];
  values[a] = values[b];
  values[b] = held;
}
