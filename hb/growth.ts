import type { Mode } from '../numeric/poles.js';
import { magnitudeAt } from '../numeric/spectrum-change.js';
import type { Task } from '../numeric/task.js';
import { Balance, newWorkspace, type Budget } from './balance.js';
import { blend, enlarged } from './cycles.js';
import type { Cycle, SteadyProblem } from './problem.js';
import { ROUGH_STEP } from './starts.js';

export type Growth =
  | { readonly outcome: 'steady'; readonly cycle: Cycle }
  /** It was still growing at a size that no circuit reaches. */
  | { readonly outcome: 'unbounded' }
  | { readonly outcome: 'failed' };

/** The largest part of the mode, in nominal units: where it is first solved, and where it is taken to have no limit. */
const FIRST_LEVEL = 1e-3;
const LAST_LEVEL = 1e7;
const FIRST_COUNT = 8;
const LAST_COUNT = 128;
const STEP: Budget = { newtonSteps: 30, linearSteps: 600 };
const MOST_STEPS = 120;
/** The circuit counts as linear while the growth is within this share of the pole's. */
const LINEAR = 0.003;

/**
 * Follows an unstable mode from the operating point up to its steady amplitude.
 *
 * At each step the amplitude is held, and the fundamental is given the complex frequency that balances the circuit.
 * That starts as the pole, and the oscillation is where its real part has come down to zero. Unlike a probe at a node,
 * this needs no node that loads the resonator, and its cost does not depend on Q.
 */
export function* growOscillation(problem: SteadyProblem, operatingPoint: Float64Array, mode: Mode): Task<Growth> {
  const { nominal } = problem.equations;
  const { pivot, shape, growth, frequency } = mode;
  const free = { pivot, bandwidth: Math.max(growth, 1e-7 * frequency) };
  const workspace = newWorkspace({ ...problem, fundamental: frequency, free });
  let balance = new Balance(workspace, FIRST_COUNT);

  const largest = nominal.reduce(
    (most, size, i) => Math.max(most, Math.hypot(shape[2 * i], shape[2 * i + 1]) / size),
    0,
  );
  const values = new Float64Array(4 * nominal.length);
  operatingPoint.forEach((bias, i) => values.set([bias, 0, shape[2 * i] / largest, shape[2 * i + 1] / largest], 4 * i));
  const pole: Cycle = { harmonicCount: 1, values, fundamental: frequency, growth };

  // Behind a comparator, even a millivolt may be past the steady amplitude.
  let level = FIRST_LEVEL;
  let below: Cycle | undefined;
  for (; !below && level > 1e-10; level /= below ? 1 : 100) {
    const solved = yield* balance.newton(enlarged(pole, level), 1, STEP, ROUGH_STEP);
    if (solved && growthOf(solved) > 0.5 * growth) below = solved;
  }

  let earlier: Cycle | undefined;
  let lastRatio = 1;
  for (let steps = 0, ratio = 4; below && steps < MOST_STEPS; steps++) {
    if (level > LAST_LEVEL) return { outcome: 'unbounded' };
    // A straight line through the last two steps keeps a junction that clamps the swing where it is.
    const guess: Cycle = earlier
      ? blend(earlier, below, (ratio * lastRatio - 1) / (lastRatio - 1))
      : enlarged(below, ratio);
    const next: Cycle | undefined = yield* balance.newton(guess, 1, STEP, ROUGH_STEP);
    if (next && growthOf(next) > 0) {
      const [wasLinear, isLinear] = [below, next].map((cycle) => Math.abs(growthOf(cycle) / growth - 1) < LINEAR);
      [earlier, below, level, lastRatio] = [below, next, level * ratio, ratio];
      // The first bend is often a junction that has begun to conduct, and a long step would drive it far forward.
      ratio = isLinear ? Math.min(4, ratio ** 1.5) : wasLinear ? Math.min(ratio, 1.3) : Math.min(2, ratio ** 1.5);
      continue;
    }
    if (next && ratio < 2.01) {
      const start = blend(below, next, growthOf(below) / (growthOf(below) - growthOf(next)));
      const cycle = yield* balance.newton({ ...start, growth: undefined }, 1, STEP, ROUGH_STEP);
      if (cycle && magnitudeAt(cycle, pivot, 1) > 0.9 * magnitudeAt(below, pivot, 1))
        return { outcome: 'steady', cycle };
    }
    ratio = Math.sqrt(ratio);
    if (ratio > 1.02) continue;
    // A path that ends here is mostly an artefact of too few harmonics.
    if (balance.harmonicCount >= LAST_COUNT) break;
    balance = new Balance(workspace, 4 * balance.harmonicCount);
    ratio = 1.1;
  }
  return { outcome: 'failed' };
}

function growthOf({ growth = 0 }: Cycle): number {
  return growth;
}
