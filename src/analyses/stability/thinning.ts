// A grid for the stability check. A solution's own grid is as fine as its weakest harmonics need, and harmonic balance's
// is that fine everywhere.
import { STABILITY } from '../../../numeric/steady-constants.js';
import type { Equations } from '../../../numeric/system/equations.js';
import { interpolationWeights, NODES, STAGES } from '../periodic/radau.js';
import { Trajectory } from '../periodic/trajectory.js';
import { derivativesAlong } from './linearised-orbit.js';

/** The same cycle with steps joined, up to `longestStep`, wherever one cubic holds its unknowns and its derivatives. */
export function thinnedForStability(equations: Equations, trajectory: Trajectory, longestStep: number): Trajectory {
  const { grid, stepCount, period } = trajectory;
  const isCheap = stepCount * equations.terms.row.length < STABILITY.leastThinnedWork;
  if (isCheap || stepCount * longestStep < 1.5 * period) return trajectory;
  const tests = [
    fitTest(
      trajectory,
      swingsOf(trajectory, equations.nominal).map((swing) => STABILITY.thinnedUnknowns * swing),
    ),
    derivativeTest(trajectory, derivativesAlong(equations, trajectory)),
  ];
  const kept = [0];
  const cover = (first: number, end: number): void => {
    const isShort = grid[end] - grid[first] <= longestStep * (1 + 1e-9);
    if (end === first + 1 || (isShort && tests.every((fits) => fits(first, end)))) return void kept.push(grid[end]);
    cover(first, (first + end) >> 1);
    cover((first + end) >> 1, end);
  };
  cover(0, stepCount);
  return trajectory.onGrid(kept);
}

/** Half the range of each signal, with a floor for those that hardly move. */
function swingsOf({ values, width, pointCount }: Trajectory, nominal: Float64Array): Float64Array {
  const [low, high] = [values.slice(0, width), values.slice(0, width)];
  for (let at = 0; at < pointCount * width;) {
    for (let i = 0; i < width; i++, at++) {
      if (values[at] < low[i]) low[i] = values[at];
      if (values[at] > high[i]) high[i] = values[at];
    }
  }
  const swings = high.map((top, i) => (top - low[i]) / 2);
  const largest = swings.reduce((most, swing, i) => Math.max(most, swing / nominal[i]), 0);
  return swings.map((swing, i) => swing + STABILITY.quietUnknown * largest * nominal[i]);
}

function derivativeTest({ grid, stepCount }: Trajectory, derivatives: Float64Array): ReturnType<typeof fitTest> {
  const width = derivatives.length / (STAGES * stepCount);
  const along = new Trajectory(width, grid);
  const { values } = along;
  const largest = new Float64Array(width);
  for (let step = 0, at = 0; step < stepCount; step++) {
    for (let k = 0; k < width; k++) {
      for (let s = 1; s <= STAGES; s++, at++) {
        values[(STAGES * step + s) * width + k] = derivatives[at];
        largest[k] = Math.max(largest[k], Math.abs(derivatives[at]));
      }
    }
  }
  values.copyWithin(0, values.length - width);
  return fitTest(
    along,
    largest.map((size) => STABILITY.thinnedDerivatives * size),
  );
}

/** Tells whether one cubic over the steps from `first` to `end` keeps every signal within its bound. */
function fitTest(trajectory: Trajectory, bounds: Float64Array): (first: number, end: number) => boolean {
  const { grid, values, width } = trajectory;
  const points = new Float64Array((STAGES + 1) * width);
  const weights = new Float64Array(STAGES + 1);
  return (first, end) => {
    const length = grid[end] - grid[first];
    for (let j = 0; j <= STAGES; j++)
      trajectory.sample(grid[first] + (j && NODES[j - 1]) * length, points, STAGES + 1, j);
    for (let point = STAGES * first + 2; point < STAGES * end; point += point % STAGES === 0 ? 2 : 1) {
      interpolationWeights((trajectory.timeOf(point) - grid[first]) / length, weights);
      for (let i = 0, at = 0; i < width; i++, at += STAGES + 1) {
        const cubic =
          weights[0] * points[at] +
          weights[1] * points[at + 1] +
          weights[2] * points[at + 2] +
          weights[3] * points[at + 3];
        if (Math.abs(cubic - values[point * width + i]) > bounds[i]) return false;
      }
    }
    return true;
  };
}
