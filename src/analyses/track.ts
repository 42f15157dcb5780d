import { FINAL_STEP } from '../../hb/balance.js';
import { Follower, type Journey, type Waypoint } from '../../hb/follow.js';
import type { LinearSolveMemory } from '../../hb/jacobian.js';
import type { BalanceProblem, Cycle, Effort } from '../../hb/problem.js';
import { predictorAt, type Predictor } from '../../hb/sensitivity.js';
import type { ToneGrid } from '../../hb/tone-grid.js';
import { isLinear } from '../../numeric/equations.js';
import type { Task } from '../../numeric/task.js';
import { Fault, InputError } from '../errors.js';
import type { AnalysisCard, Located, PeriodicCard } from '../netlist/netlist.js';
import type { AnalysisContext } from './analysis.js';
import type { PeriodicSolution } from './periodic-solution.js';

/** One card and its circuit at any position along a sweep. It may throw a Fault or an InputError where there is none. */
export type Path = (position: number) => { card: AnalysisCard; context: AnalysisContext };

/** What one card carries from each point of a sweep to the next, so that it starts from its neighbour's solution. */
export class Track {
  /** Where the point being solved lies, and the way to it from the last. With no path, it is only a neighbour. */
  position = 0;
  path?: Path;
  /** The last operating point, the last periodic solution, and the lines of the last one with several tones. */
  bias?: Float64Array;
  solution?: PeriodicSolution;
  grid?: ToneGrid;
  /** The way by which harmonic balance came to the last point. */
  journey?: Journey;
  /** For a nearby problem: the track whose last solution is to be carried over to first order, and not solved again. */
  base?: Track;
  /** An optimiser's trial skips the check of the harmonic count, and with `solve` that of stability too. */
  effort: 'solve' | 'judge' | 'check' = 'check';
  /** Whether its next solution is to be the very one that it starts from, stable or not. */
  isPinned = false;
  /** Which preconditioner served on the way here. */
  linear?: LinearSolveMemory;
  private waypoints: readonly Waypoint[] = [];
  private solved?: { readonly problem: BalanceProblem; readonly cycle: Cycle; predictor?: Predictor };

  /** A track that starts from this one's last solution, or from another on its curve. */
  branch(from?: Waypoint): Track {
    const waypoints = from ? [from] : this.waypoints.slice(-1).map(({ cycle }) => ({ cycle, position: NaN }));
    return Object.assign(new Track(), {
      ...this,
      waypoints,
      path: undefined,
      journey: undefined,
      position: from?.position ?? 0,
      isPinned: from !== undefined,
    });
  }

  /** The solution of `problem` that continues the last one, if that can be had. `problemOf` makes those on the way. */
  *lead(
    problem: BalanceProblem,
    problemOf: (card: Located<PeriodicCard>, context: AnalysisContext) => BalanceProblem | undefined,
    tolerance: number,
  ): Task<(Effort & { cycle?: Cycle }) | undefined> {
    const { position, path, waypoints } = this;
    const last = waypoints.at(-1);
    this.journey = undefined;
    if (!last || isLinear(problem.equations)) return undefined;
    const follower = new Follower(
      (at) => {
        if (at === position || !path) return problem;
        try {
          const { card, context } = path(at);
          return card.kind === 'hb' ? problemOf(card, context) : undefined;
        } catch (error) {
          if (error instanceof Fault || error instanceof InputError) return undefined;
          throw error;
        }
      },
      this.linear && { ...this.linear, iterations: 0 },
    );
    const finalStep = Math.min(FINAL_STEP, 0.01 * tolerance);
    const isOnPath = path !== undefined && last.position < position;
    this.journey = isOnPath ? yield* follower.follow(waypoints, position, finalStep) : undefined;
    const cycle = isOnPath
      ? this.journey?.waypoints[1].cycle
      : yield* follower.solveAt(position, last.cycle, finalStep);
    this.linear = cycle && follower.linear;
    return { cycle, newtonIterations: follower.newtonIterations, linearIterations: follower.linearIterations };
  }

  /** Notes a point's solution, and the perhaps coarser one that the next is to be followed from. */
  keep(problem: BalanceProblem, cycle: Cycle, followed: Cycle): void {
    const [before, reached] = this.journey?.waypoints ?? [];
    const here = { position: this.position, cycle: followed };
    this.waypoints = reached?.cycle === followed ? [before, here] : [here];
    this.solved = { problem, cycle };
  }

  /** The lines of the base's solution, if it has several tones. */
  get baseGrid(): ToneGrid | undefined {
    return this.base?.solved?.problem.tones;
  }

  predict(nearby: BalanceProblem): Cycle | undefined {
    const solved = this.base?.solved;
    return solved && (solved.predictor ??= predictorAt(solved.problem, solved.cycle))(nearby);
  }
}
