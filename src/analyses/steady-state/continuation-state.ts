import { finalCorrectionFor } from '../../../hb/balance.js';
import { followBranch, Follower, type Path, type PathPoint } from '../../../hb/follow.js';
import type { LinearSolveMemory } from '../../../hb/jacobian.js';
import type { BalanceProblem, Cycle, Effort } from '../../../hb/problem.js';
import { Predictor } from '../../../hb/sensitivity.js';
import type { Task } from '../../../numeric/task.js';
import { Fault, InputError } from '../../errors.js';
import type { AnalysisCard, Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { AnalysisContext } from '../common/analysis.js';
import type { Orbit } from '../periodic/orbit.js';
import type { PeriodicSolution } from './solution.js';

export interface SteadyContext extends AnalysisContext {
  /** In a sweep: what this card found at the points before. */
  readonly state?: ContinuationState;
  /** The periodic solutions of this circuit so far, by their cards. */
  readonly solutions: Map<AnalysisCard, PeriodicSolution>;
}

/** Makes something of one card and its circuit at a position along a sweep. */
type AtPosition<Made> = (card: Located<PeriodicCard>, context: AnalysisContext) => Made;

/** A point on a branch of shooting solutions. Its cycle is the first few harmonics, which identify the branch. */
interface OrbitPoint extends PathPoint {
  readonly orbit: Orbit;
}

/** What one card carries from each point of a sweep to the next, so that it starts from its neighbour's solution. */
export class ContinuationState {
  /** Where the point being solved lies. */
  position = 0;
  /** The card and its circuit at any position; it may throw a Fault or an InputError. Without it, the last point is only a neighbour. */
  circuitAt?: (position: number) => { card: AnalysisCard; context: AnalysisContext };
  /** The last operating point, and the last periodic solution. */
  bias?: Float64Array;
  solution?: PeriodicSolution;
  /** The continuation path to the last solution, if it was reached by continuation. */
  path?: Path;
  /** For a nearby problem: the state whose solution is extrapolated to first order, in place of a new solve. */
  base?: ContinuationState;
  /** An optimiser's trial skips the check of the harmonic count, and with `solve` those of stability and of noise too. */
  effort: 'solve' | 'judge' | 'check' = 'check';
  /** Whether the next solution must be the one that it starts from, stable or not. */
  isPinned = false;
  /** The preconditioner choice from the points before. */
  linear?: LinearSolveMemory;
  /** The last one or two points of the branch, and the last harmonic-balance problem with its solution. */
  points: readonly PathPoint[] = [];
  solved?: { readonly problem: BalanceProblem; readonly cycle: Cycle };
  private predictor?: Predictor;

  /** A state that starts from this one's last solution, or from another on its curve. */
  branch(from?: PathPoint): ContinuationState {
    return Object.assign(new ContinuationState(), {
      ...this,
      points: from ? [from] : this.points.slice(-1).map((point) => ({ ...point, position: NaN })),
      circuitAt: undefined,
      predictor: undefined,
      path: undefined,
      position: from?.position ?? 0,
      isPinned: from !== undefined,
    });
  }

  /** The solution of `problem` on the last one's branch, if that can be had. `problemOf` makes those on the way. */
  *followBalance(
    problem: BalanceProblem,
    problemOf: AtPosition<BalanceProblem | undefined>,
    tolerance: number,
  ): Task<{ cycle: Cycle; effort: Effort } | undefined> {
    const { position, points } = this;
    const family = (at: number): BalanceProblem | undefined => (at === position ? problem : this.at(at, problemOf));
    const follower = new Follower(family, this.linear && { ...this.linear, iterations: 0 });
    const correction = finalCorrectionFor(tolerance);
    this.path = this.isOnPath ? yield* follower.follow(points, position, correction) : undefined;
    const cycle = this.isOnPath
      ? this.path?.points[1].cycle
      : yield* follower.solveAt(position, points[points.length - 1].cycle, correction);
    this.linear = cycle && follower.linear;
    return cycle && { cycle, effort: follower };
  }

  /** The same by shooting. `solve` gives a rough orbit from a neighbour's, and `signature` its identifying cycle. */
  *followOrbit(
    last: Orbit,
    solve: AtPosition<(from: Orbit) => Task<Orbit | undefined>>,
    signature: (orbit: Orbit) => Cycle,
    branch: { nominal: Float64Array; isAutonomous: boolean },
  ): Task<Orbit | undefined> {
    this.path = undefined;
    if (!this.isOnPath) return last;
    const at = this.at.bind(this);
    function* correct(position: number, _: Cycle, from: OrbitPoint): Task<OrbitPoint | undefined> {
      const solving = at(position, solve)?.(from.orbit);
      const orbit = solving && (yield* solving);
      return orbit && { position, orbit, cycle: signature(orbit) };
    }
    const known = this.points.map((point) => ({ ...point, orbit: last }));
    const points = yield* followBranch(correct, known, this.position, branch);
    if (points.at(-1)?.position !== this.position) return undefined;
    this.path = { points, folds: [], otherBranches: [] };
    return points[1].orbit;
  }

  /** Stores the cycle that the next point starts from. The point before is kept only if `cycle` continues from it. */
  keep(cycle: Cycle, isFollowed: boolean): void {
    if (!isFollowed) this.path = undefined;
    const [before] = this.path?.points ?? [];
    const here = { position: this.position, cycle };
    this.points = before?.cycle.values.length === cycle.values.length ? [before, here] : [here];
  }

  /** The base's solution, extrapolated to a nearby problem. */
  predict(nearby: BalanceProblem): Cycle | undefined {
    const { base } = this;
    if (!base?.solved) return undefined;
    return (base.predictor ??= new Predictor(base.solved.problem, base.solved.cycle, base.linear)).predict(nearby);
  }

  /** Call this once the states that have this one as their base are done. */
  endPredictions(): void {
    this.predictor?.free();
    this.predictor = undefined;
  }

  private get isOnPath(): boolean {
    return this.circuitAt !== undefined && this.points[this.points.length - 1].position < this.position;
  }

  private at<Made>(position: number, make: AtPosition<Made>): Made | undefined {
    try {
      const { card, context } = this.circuitAt?.(position) ?? {};
      return context && (card?.kind === 'hb' || card?.kind === 'pss') ? make(card, context) : undefined;
    } catch (error) {
      if (error instanceof Fault || error instanceof InputError) return undefined;
      throw error;
    }
  }
}
