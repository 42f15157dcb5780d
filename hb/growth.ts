import { magnitudeAt } from '../numeric/fourier/spectrum-change.js';
import { continuation } from '../numeric/nonlinear/continuation.js';
import { BALANCE, BUDGETS, GROWTH } from '../numeric/steady-constants.js';
import type { Mode } from '../numeric/system/poles.js';
import type { Task } from '../numeric/task.js';
import { newWorkspace, solveBalance } from './balance.js';
import { blend, enlarged } from './cycles.js';
import type { Autonomy, BalanceProblem, Cycle } from './problem.js';

/** The phase condition for a mode: its pivot, with its growth rate as the frequency scale. */
export function autonomyOf({ pivot, growth, frequency }: Mode): Autonomy {
  return { pivot, bandwidth: Math.max(growth, 1e-7 * frequency) };
}

/**
 * Follows an unstable mode from the operating point up to its steady amplitude. Gives `unbounded` if it still grows at
 * a size that no circuit reaches.
 *
 * At each step the amplitude is held, and the complex frequency that balances the circuit is solved for. It starts at
 * the pole, and the steady oscillation is where its real part has fallen to zero. Unlike a probe at a node, this needs
 * no node that loads the resonator, and its cost does not depend on Q.
 */
export function* growOscillation(
  problem: BalanceProblem,
  operatingPoint: Float64Array,
  mode: Mode,
): Task<Cycle | 'unbounded' | undefined> {
  const grown = yield* grow(problem, operatingPoint, mode, BALANCE.firstCount, GROWTH.lastCount);
  if (grown) return grown;
  // A resonance at a higher harmonic can fold the path back. Without those harmonics, the path gives a rough guess.
  const rough = yield* grow(problem, operatingPoint, mode, GROWTH.fewestHarmonics, GROWTH.fewestHarmonics);
  return rough === 'unbounded' ? undefined : rough;
}

function* grow(
  problem: BalanceProblem,
  operatingPoint: Float64Array,
  mode: Mode,
  firstCount: number,
  lastCount: number,
): Task<Cycle | 'unbounded' | undefined> {
  const workspace = newWorkspace({ ...problem, fundamental: mode.frequency, autonomous: autonomyOf(mode) });
  let harmonicCount = firstCount;
  const solve = (guess: Cycle): Task<Cycle | undefined> =>
    solveBalance(workspace, guess, { harmonicCount, budget: BUDGETS.step, finalCorrection: BALANCE.roughCorrection });
  const isLinear = (cycle: Cycle): boolean => Math.abs(growthOf(cycle) / mode.growth - 1) < GROWTH.linear;

  // Behind a comparator, even a millivolt may be past the steady amplitude.
  const small = cycleOfMode(problem.equations.nominal, operatingPoint, mode);
  const points: { level: number; cycle: Cycle }[] = [];
  for (let level: number = GROWTH.firstLevel; points.length === 0; level /= 100) {
    if (level < 1e-10) return undefined;
    const cycle = yield* solve(enlarged(small, level));
    if (cycle && growthOf(cycle) > 0.5 * mode.growth) points.push({ level, cycle });
  }

  let steady: Cycle | undefined;
  let steps = 0;
  function* correct(logLevel: number, step: number): Task<boolean | 'stop'> {
    const [last, before] = points;
    const level = Math.exp(logLevel);
    if (++steps > GROWTH.mostSteps) return 'stop';
    // Linear extrapolation from the last two steps keeps a junction that clamps the swing at its clamping voltage.
    const cycle = yield* solve(
      before
        ? blend(before.cycle, last.cycle, (level - before.level) / (last.level - before.level))
        : enlarged(last.cycle, level / last.level),
    );
    if (cycle && growthOf(cycle) > 0) return points.unshift({ level, cycle }) > 0;
    if (!cycle || step > Math.log(2.01)) return false;
    const zero = growthOf(last.cycle) / (growthOf(last.cycle) - growthOf(cycle));
    const found = yield* solve({ ...blend(last.cycle, cycle, zero), growth: undefined });
    if (found && magnitudeAt(found, mode.pivot, 1) > 0.9 * magnitudeAt(last.cycle, mode.pivot, 1)) steady = found;
    return steady ? 'stop' : false;
  }
  // The first nonlinearity is often a junction that begins to conduct, and a long step would drive it far forward.
  const after = (taken: number): number =>
    isLinear(points[0].cycle)
      ? Math.min(Math.log(4), 1.5 * taken)
      : Math.min(isLinear(points[1].cycle) ? Math.min(taken, Math.log(1.3)) : Math.log(2), 1.5 * taken);

  const top = Math.log(GROWTH.lastLevel);
  for (let first = Math.log(4); ; first = Math.log(1.1)) {
    const control = { first, after, cut: 0.5, mostSteps: Infinity, shortest: () => Math.log(1.02) };
    if ((yield* continuation(correct, Math.log(points[0].level), top, control)) === top) return 'unbounded';
    // A path that ends early is mostly an artefact of too few harmonics.
    if (steady || harmonicCount >= lastCount) return steady;
    harmonicCount *= 4;
  }
}

/** The operating point plus the mode, at an amplitude of one nominal unit. */
function cycleOfMode(nominal: Float64Array, operatingPoint: Float64Array, { shape, frequency, growth }: Mode): Cycle {
  const largest = nominal.reduce(
    (most, size, i) => Math.max(most, Math.hypot(shape[2 * i], shape[2 * i + 1]) / size),
    0,
  );
  const values = new Float64Array(4 * nominal.length);
  operatingPoint.forEach((bias, i) => values.set([bias, 0, shape[2 * i] / largest, shape[2 * i + 1] / largest], 4 * i));
  return { harmonicCount: 1, values, fundamental: frequency, growth };
}

function growthOf({ growth = 0 }: Cycle): number {
  return growth;
}
