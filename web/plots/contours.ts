// Contours of a quantity that is known at scattered points of the Smith chart.
import { contours } from 'd3-contour';
import { LuDecomposition, Matrix } from 'ml-matrix';
import { evenly } from '../../src/report/charts/traces.js';

export interface Contour {
  readonly level: number;
  /** Each is a run of points, as real and imaginary parts. */
  readonly lines: readonly (readonly number[])[][];
}

const MOST_KNOTS = 300;
const CELLS = 80;
const MOST_LEVELS = 7;

/** The thin-plate spline through the points (Duchon, 1977). */
function surface(
  re: readonly number[],
  im: readonly number[],
  values: readonly number[],
): (x: number, y: number) => number {
  const knots = evenly([...re.keys()], MOST_KNOTS);
  const basis = (x: number, y: number): number[] => [
    ...knots.map((k) => ((square) => square && square * Math.log(square))((x - re[k]) ** 2 + (y - im[k]) ** 2)),
    1,
    x,
    y,
  ];
  const rows = knots.map((k) => basis(re[k], im[k]));
  const sides = [0, 1, 2].map((term) => [...rows.map((row) => row[knots.length + term]), 0, 0, 0]);
  const system = new LuDecomposition(new Matrix([...rows, ...sides]));
  if (system.isSingular()) return () => NaN;
  const weights = system.solve(Matrix.columnVector([...knots.map((k) => values[k]), 0, 0, 0])).getColumn(0);
  return (x, y) => basis(x, y).reduce((sum, term, k) => sum + term * weights[k], 0);
}

/** Round values down from the highest, over the better two thirds of the points. */
function levelsOf(values: readonly number[]): number[] {
  const sorted = values.toSorted((a, b) => b - a);
  const [high, low] = [sorted[0], sorted[Math.floor((2 * sorted.length) / 3)]];
  if (!(high - low > 1e-6 * Math.abs(high))) return [];
  const decade = 10 ** Math.floor(Math.log10((high - low) / MOST_LEVELS));
  const step = decade * ([1, 2, 5].find((size) => size * decade * MOST_LEVELS >= high - low) ?? 10);
  const top = Math.floor(high / step - 0.02);
  return Array.from({ length: MOST_LEVELS }, (_, k) => (top - k) * step).filter(
    (level) => level > sorted[sorted.length - 1],
  );
}

/** From the highest level down. They stay within the circle that holds the points. */
export function contoursOf(re: readonly number[], im: readonly number[], values: readonly number[]): Contour[] {
  const levels = levelsOf(values);
  if (levels.length === 0) return [];
  const reach = re.reduce((most, part, k) => Math.max(most, Math.hypot(part, im[k])), 0);
  const valueAt = surface(re, im, values);
  const place = (cell: number): number => 1.05 * reach * ((2 * cell) / CELLS - 1);
  const grid = Array.from({ length: CELLS ** 2 }, (_, at) =>
    valueAt(place((at % CELLS) + 0.5), place(Math.floor(at / CELLS) + 0.5)),
  );
  return levels
    .map((level) => {
      const lines: number[][][] = [];
      for (const ring of contours().size([CELLS, CELLS]).contour(grid, level).coordinates.flat()) {
        lines.push([]);
        for (const point of ring.map((cell) => cell.map(place))) {
          if (Math.hypot(...point) <= reach) lines[lines.length - 1].push(point);
          else lines.push([]);
        }
      }
      return { level, lines: lines.filter(({ length }) => length > 1) };
    })
    .filter(({ lines }) => lines.length > 0);
}
