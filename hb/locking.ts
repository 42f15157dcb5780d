import { advanced } from '../numeric/fourier/spectrum-shift.js';
import { continuation } from '../numeric/nonlinear/continuation.js';
import { BALANCE, BUDGETS, CONTINUATION } from '../numeric/steady-constants.js';
import type { Task } from '../numeric/task.js';
import { newWorkspace, solveBalance } from './balance.js';
import { blend } from './cycles.js';
import type { Autonomy, BalanceProblem, Cycle } from './problem.js';

/** The oscillator with its phase held `lead` radians of the fundamental ahead of the drive's time origin. */
interface LockedPoint {
  readonly lead: number;
  readonly cycle: Cycle;
}

export interface Locking {
  /** The fundamentals between which the oscillator locks. Absent for a drive so strong that some phase has no solution. */
  readonly range?: readonly [low: number, high: number];
  /** A guess for the locked solution at the problem's own fundamental, if there is one. */
  readonly locked?: Cycle;
}

/**
 * Finds how a free-running cycle locks to a drive.
 *
 * Newton on the driven equations is nearly singular here, since a weak drive hardly holds the phase. So the phase θ is
 * held instead, and the frequency f(θ) is the unknown. That is Adler's curve, f0 − Δf·sin θ for a weak drive. Its
 * extremes are the locking range. The locked solution is where it passes the drive's frequency going down, since an
 * oscillator that has run ahead must slow down.
 */
export function* findLocking(
  problem: BalanceProblem,
  freeRunning: Cycle,
  autonomous: Autonomy,
  phases: number,
): Task<Locking> {
  const turn = (2 * Math.PI) / (autonomous.harmonic ?? 1);
  const workspace = newWorkspace(problem);
  function* solveAt(lead: number, guess: Cycle): Task<LockedPoint | undefined> {
    const excitation: BalanceProblem['excitation'] = (count) => advanced(problem.excitation(count), -lead);
    const cycle = yield* solveBalance({ ...workspace, problem: { ...problem, excitation, autonomous } }, guess, {
      harmonicCount: guess.harmonicCount,
      budget: BUDGETS.step,
      finalCorrection: BALANCE.finalCorrection,
    });
    return cycle && { lead, cycle };
  }

  const points: LockedPoint[] = [];
  const longest = turn / phases;
  for (let lead = 0; points.length === 0; lead += turn / 4) {
    if (lead >= turn) return {};
    const first = yield* solveAt(lead, freeRunning);
    if (first) points.push(first);
  }
  function* correct(lead: number): Task<boolean> {
    const point = yield* solveAt(lead, points[points.length - 1].cycle);
    return point !== undefined && points.push(point) > 0;
  }
  // One step past a whole turn gives every phase a neighbour on each side.
  const end = points[0].lead + turn + longest;
  const control = {
    first: longest,
    cut: 0.5,
    mostSteps: CONTINUATION.mostSteps,
    shortest: () => longest / 4,
    after: (taken: number) => Math.min(longest, 2 * taken),
  };
  const isClosed = (yield* continuation(correct, points[0].lead, end, control)) === end;

  const frequencyAt = (k: number): number => points[k].cycle.fundamental;
  /** Solves at a fraction of the way from point k to the next, and puts that point between them. */
  function* split(k: number, fraction: number): Task<boolean> {
    const [a, b] = [points[k], points[k + 1]];
    const point = yield* solveAt(a.lead + fraction * (b.lead - a.lead), blend(a.cycle, b.cycle, fraction));
    if (point) points.splice(k + 1, 0, point);
    return point !== undefined;
  }
  for (const sign of isClosed ? [1, -1, 1, -1] : []) {
    let top = 1;
    for (let k = 2; k < points.length - 1; k++) if (sign * (frequencyAt(k) - frequencyAt(top)) > 0) top = k;
    const vertex = vertexOf(points.slice(top - 1, top + 2));
    const k = vertex < points[top].lead ? top - 1 : top;
    const fraction = (vertex - points[k].lead) / (points[k + 1].lead - points[k].lead);
    if (fraction > 0.01 && fraction < 0.99) yield* split(k, fraction);
  }
  const frequencies = points.map(({ cycle }) => cycle.fundamental);
  const range = isClosed ? ([Math.min(...frequencies), Math.max(...frequencies)] as const) : undefined;

  const { fundamental } = problem;
  for (let pass = 0; ; pass++) {
    const k = points.findIndex(
      (_, j) => j + 1 < points.length && frequencyAt(j) >= fundamental && frequencyAt(j + 1) < fundamental,
    );
    if (k < 0) return { range };
    const fraction = (frequencyAt(k) - fundamental) / (frequencyAt(k) - frequencyAt(k + 1));
    if (pass < 3 && (yield* split(k, fraction))) continue;
    const lead = points[k].lead + fraction * (points[k + 1].lead - points[k].lead);
    return { range, locked: { ...advanced(blend(points[k].cycle, points[k + 1].cycle, fraction), lead), fundamental } };
  }
}

/** The phase at the top of the parabola through three points. */
function vertexOf([a, b, c]: readonly LockedPoint[]): number {
  const slope = (from: LockedPoint, to: LockedPoint): number =>
    (to.cycle.fundamental - from.cycle.fundamental) / (to.lead - from.lead);
  const [left, right] = [slope(a, b), slope(b, c)];
  return (a.lead + b.lead) / 2 + ((c.lead - a.lead) / 2) * (left / (left - right));
}
