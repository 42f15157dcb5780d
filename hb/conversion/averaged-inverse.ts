import { ComplexLu } from '../../numeric/linear/sparse-lu.js';
import { FrequencyMatrix } from '../../numeric/system/frequency-matrix.js';
import type { SidebandGrid } from './sideband-grid.js';

/** A preconditioner: the circuit with each derivative at its mean. It is exact for lines, blocks and sharp resonances. */
export class AveragedInverse {
  private readonly matrix: FrequencyMatrix;
  private readonly means: Float64Array;
  private readonly factors: ComplexLu[];
  private readonly isRegular: boolean[] = [];

  constructor(private readonly grid: SidebandGrid) {
    const { equations, derivatives, count } = grid;
    this.matrix = new FrequencyMatrix(equations);
    this.means = new Float64Array(derivatives.length / count).map(
      (_, k) => derivatives.subarray(k * count, (k + 1) * count).reduce((sum, value) => sum + value) / count,
    );
    this.factors = Array.from({ length: count }, () => new ComplexLu(this.matrix.pattern));
  }

  /** Follows the grid to its present frequency. */
  tune(): void {
    const { grid, matrix, means, isRegular } = this;
    this.factors.forEach((lu, bin) => (isRegular[bin] = lu.factor(matrix.assemble(means, grid.responses[bin]))));
  }

  /** Overwrites a residual with its correction. A sideband at which the averaged circuit is singular gets none. */
  apply(vector: Float64Array): void {
    const stride = 2 * this.grid.equations.size;
    for (let bin = 0; bin < this.factors.length; bin++) {
      if (this.isRegular[bin]) this.factors[bin].solve(vector, bin * stride);
      else vector.fill(0, bin * stride, (bin + 1) * stride);
    }
  }
}
