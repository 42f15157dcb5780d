import { Region } from '../numeric/wasm/region.js';

/** One or two extra unknowns that replace others: `columns[j]` replaces the Jacobian's column at `slots[j]`. */
export interface Border {
  readonly slots: readonly number[];
  readonly columns: readonly Float64Array[];
}

/** Writes the solution for a right-hand side, which may be destroyed. Both lie in the kernels' memory. */
export type Solve = (given: Float64Array, solution: Float64Array) => void;

/** Turns a solver for a matrix into one for that matrix with a border's columns. */
export function bordered(region: Region, solve: Solve, border: Border | undefined): Solve {
  if (!border) return solve;
  const { slots } = border;
  const solved = border.columns.map((column) => {
    const solution = region.scratch(column.length);
    solve(region.copy(column), solution);
    return solution;
  });
  const entry = (row: number, column: number): number =>
    Math.max(row, column) < slots.length ? solved[column][slots[row]] : Number(row === column);
  const [a, b, c, d] = [entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1)];
  const determinant = a * d - b * c;
  const weights = [0, 0];
  return (given, solution) => {
    solve(given, solution);
    const first = solution[slots[0]];
    const second = slots.length > 1 ? solution[slots[1]] : 0;
    weights[0] = (d * first - b * second) / determinant;
    weights[1] = (a * second - c * first) / determinant;
    for (let j = 0; j < slots.length; j++)
      region.kernels.addScaled(solution.byteOffset, -weights[j], solved[j].byteOffset, solution.length);
    for (let j = 0; j < slots.length; j++) solution[slots[j]] = weights[j];
  };
}
