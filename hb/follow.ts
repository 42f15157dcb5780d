import { addScaled, scale } from '../numeric/linear/vector.js';
import { continuation } from '../numeric/nonlinear/continuation.js';
import { BALANCE, BUDGETS, CONTINUATION } from '../numeric/steady-constants.js';
import type { Task } from '../numeric/task.js';
import { Region, withRegion } from '../numeric/wasm/region.js';
import { Balance, newWorkspace, solveBalance, type Workspace } from './balance.js';
import { blend, distance, swingOf } from './cycles.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { BalanceProblem, Cycle, Effort } from './problem.js';

/** The problem at each position along a sweep, whose points are the whole numbers. Undefined where there is none. */
export type Family = (position: number) => BalanceProblem | undefined;

export interface PathPoint {
  readonly position: number;
  readonly cycle: Cycle;
}

/** The continuation path by which a branch of solutions reached a point of a sweep. */
export interface Path<Point extends PathPoint = PathPoint> {
  /** The last two solutions. */
  readonly points: readonly Point[];
  /** The positions of the folds on the way, and the solutions on other branches at the sweep points that it crossed. */
  readonly folds: readonly number[];
  readonly otherBranches: readonly PathPoint[];
}

/**
 * Follows a branch by a secant predictor and any corrector, in steps short enough to stay on it. Returns the last two
 * solutions, which end short of the target if even the shortest step fails.
 */
export function* followBranch<Point extends PathPoint>(
  correct: (position: number, predicted: Cycle, last: Point) => Task<Point | undefined>,
  known: readonly Point[],
  target: number,
  { nominal, isAutonomous }: { nominal: Float64Array; isAutonomous: boolean },
): Task<Point[]> {
  let points = known.slice(-2);
  function* step(position: number): Task<boolean> {
    const [last, before] = points.toReversed();
    const swing = swingOf(last.cycle, nominal);
    const gap = (a: Cycle, b: Cycle): number =>
      Math.hypot(distance(a, b, nominal), isAutonomous ? swing * Math.log(a.fundamental / b.fundamental) : 0);
    const predicted = before
      ? blend(before.cycle, last.cycle, (position - before.position) / (last.position - before.position))
      : last.cycle;
    // With no prediction, a driven solution may be anywhere: its drive may have been zero.
    const expected = before ? gap(predicted, last.cycle) : isAutonomous ? swing / 2 : Infinity;
    const point = yield* correct(position, predicted, last);
    const allowed = CONTINUATION.predictorTolerance * expected + CONTINUATION.scatter * swing;
    if (!point || !(gap(point.cycle, predicted) <= allowed)) return false;
    points = [last, point];
    return true;
  }
  const from = points[points.length - 1].position;
  yield* continuation(step, from, target, {
    first: points.length > 1 ? target - from : CONTINUATION.firstStep,
    cut: 0.5,
    mostSteps: CONTINUATION.mostSteps,
    shortest: () => CONTINUATION.shortestStep / 2,
    after: (taken) => (taken === CONTINUATION.firstStep && known.length === 1 ? 1 : 2 * taken),
  });
  return points;
}

/** Follows a harmonic-balance solution along a sweep, and a driven one round any fold. */
export class Follower implements Effort {
  newtonIterations = 0;
  linearIterations = 0;
  constructor(
    private readonly family: Family,
    /** Carried from one solve to the next. */
    public linear?: LinearSolveMemory,
  ) {}

  /** Newton alone, from a neighbour's solution. */
  *solveAt(position: number, start: Cycle, finalCorrection: number, known?: Cycle): Task<Cycle | undefined> {
    const workspace = this.workspaceAt(position, start);
    if (!workspace) return undefined;
    const before = { ...workspace.linear };
    const { harmonicCount } = start;
    const cycle = yield* solveBalance(workspace, start, {
      harmonicCount,
      budget: BUDGETS.step,
      finalCorrection,
      known,
    });
    this.newtonIterations += workspace.newtonIterations;
    this.linearIterations += workspace.linear.iterations - before.iterations;
    // A failed solve was far from any solution, so its choice of preconditioner is discarded.
    if (!cycle) this.linear = before;
    return cycle;
  }

  /** From the last one or two solutions to a later position. Returns undefined if the branch ends or is lost. */
  *follow(known: readonly PathPoint[], target: number, finalCorrection: number): Task<Path | undefined> {
    const problem = this.family(target);
    if (!problem) return undefined;
    const { nominal } = problem.equations;
    const isAutonomous = problem.autonomous !== undefined;
    const solveAt = this.solveAt.bind(this);
    function* correct(position: number, predicted: Cycle, last: PathPoint): Task<PathPoint | undefined> {
      const correction = position === target ? finalCorrection : BALANCE.roughCorrection;
      const cycle = yield* solveAt(position, predicted, correction, last.cycle);
      return cycle && { position, cycle };
    }
    const points = yield* followBranch(correct, known, target, { nominal, isAutonomous });
    if (points.at(-1)?.position === target) return { points, folds: [], otherBranches: [] };
    return points.length < 2 || isAutonomous
      ? undefined
      : yield* this.roundFold(points, target, finalCorrection, nominal);
  }

  /**
   * Arc-length continuation, with the sweep position as an unknown. In exchange, the phasor that is changing fastest is
   * held fixed (Rheinboldt, 1980).
   */
  private *roundFold(
    [before, last]: readonly PathPoint[],
    target: number,
    finalCorrection: number,
    nominal: Float64Array,
  ): Task<Path | undefined> {
    const folds: number[] = [];
    const otherBranches: PathPoint[] = [];
    let path: Path | undefined;
    const lastArc = (): number => distance(before.cycle, last.cycle, nominal);
    const bounded = (arc: number): number =>
      Math.min(
        arc,
        CONTINUATION.longestArc * swingOf(last.cycle, nominal),
        lastArc() / Math.abs(last.position - before.position),
      );

    function* step(this: Follower, _: number, arc: number): Task<boolean | 'stop'> {
      yield { stage: 'following a fold' };
      const [length, advance] = [lastArc(), last.position - before.position];
      const ratio = arc / length;
      const guess = { position: last.position + ratio * advance, cycle: blend(before.cycle, last.cycle, 1 + ratio) };
      const next = withRegion((region) => this.correct(region, guess, last));
      if (!next || distance(next.cycle, guess.cycle, nominal) > 0.3 * arc) return false;
      const onward = next.position - last.position;
      if (onward * advance < 0) folds.push(turningPoint(last.position, advance, length, onward, arc));
      // A branch that comes back to its first fold is a closed loop, as a locked oscillator's is.
      if (folds.length === 3 && Math.abs(folds[2] - folds[0]) < 0.01 * Math.abs(folds[1] - folds[0])) return 'stop';
      const [low, high] = [last.position, next.position].sort((a, b) => a - b);
      for (let position = Math.floor(low) + 1; position <= high; position++) {
        if (position === last.position) continue;
        const between = blend(last.cycle, next.cycle, (position - last.position) / onward);
        const cycle = yield* this.solveAt(position, between, finalCorrection);
        if (position === target && cycle) path = { points: [last, { position, cycle }], folds, otherBranches };
        if (position === target) return 'stop';
        if (cycle && folds.length > 0) otherBranches.push({ position, cycle });
      }
      [before, last] = [last, next];
      return true;
    }
    yield* continuation(step.bind(this), 0, Infinity, {
      first: bounded(lastArc()),
      cut: 1 / 3,
      mostSteps: CONTINUATION.mostSteps,
      shortest: () => 1e-3 * lastArc(),
      after: () => bounded(1.5 * lastArc()),
    });
    return path;
  }

  /** Newton from a guess, holding fixed the component that differs most from the last solution. */
  private correct(region: Region, guess: PathPoint, last: PathPoint): PathPoint | undefined {
    let { position, cycle } = guess;
    let slot: number | undefined;
    let reach = 0;
    for (let iteration = 0; iteration < 10; iteration++) {
      const [here, beside] = [position, position + CONTINUATION.differenceStep].map((at) =>
        this.workspaceAt(at, cycle),
      );
      if (!here || !beside) return undefined;
      region.free();
      const balance = new Balance(region, here, cycle.harmonicCount);
      const { space } = balance;
      const nominalAt = (at: number): number => space.equations.nominal[Math.floor(at / (2 * space.frequencyCount))];
      const { nominal } = space.equations;
      const x = space.fromSpectra(cycle);
      if (slot === undefined) {
        const moves = space.fromSpectra(last.cycle).map((value, i) => Math.abs(x[i] - value) / nominalAt(i));
        slot = moves.reduce((most, move, i) => (move > moves[most] ? i : most), 0);
        reach = distance(cycle, last.cycle, nominal);
      }
      const column = new Balance(region, beside, cycle.harmonicCount).residualAt(x);
      const step = balance.residualAt(x);
      if (!column || !step) return undefined;
      // The position is scaled so that one sweep point weighs as much as the whole arc.
      const unit = reach * nominalAt(slot);
      addScaled(column, -1, step);
      scale(column, 1 / (CONTINUATION.differenceStep * unit));
      if (!balance.factor({ slots: [slot], columns: [column] }) || !balance.solveHere(step)) return undefined;
      this.newtonIterations++;
      position -= step[slot] / unit;
      step[slot] = 0;
      addScaled(x, -1, step);
      const moved = { ...cycle, ...space.toSpectra(x) };
      const change = distance(moved, cycle, nominal);
      cycle = moved;
      if (change < 1e-3 * reach) return { position, cycle };
      if (change > reach) return undefined;
    }
    return undefined;
  }

  private workspaceAt(position: number, { harmonicCount, values }: Cycle): Workspace | undefined {
    const problem = this.family(position);
    // A resistance that passes through zero changes the unknowns.
    if (problem?.equations.size !== values.length / (2 * (harmonicCount + 1))) return undefined;
    const workspace = newWorkspace(problem);
    return { ...workspace, linear: (this.linear ??= workspace.linear) };
  }
}

/** The vertex of the parabola through three positions, given as two increments, each with its arc length. */
function turningPoint(middle: number, advance: number, length: number, onward: number, nextLength: number): number {
  const bend = (onward / nextLength - advance / length) / (length + nextLength);
  const slope = advance / length + bend * length;
  return middle - slope ** 2 / (4 * bend);
}
