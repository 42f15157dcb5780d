import type { Task } from '../numeric/task.js';
import { addScaled, scale } from '../numeric/vector.js';
import { Balance, FINAL_STEP, newWorkspace, type Budget, type Workspace } from './balance.js';
import { blend, distance, swingOf } from './cycles.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { BalanceProblem, Cycle, Effort } from './problem.js';
import { ROUGH_STEP } from './starts.js';

/** The problem at each place along a sweep, whose points are the whole numbers. Undefined where there is none. */
export type Family = (position: number) => BalanceProblem | undefined;

export interface Waypoint {
  readonly position: number;
  readonly cycle: Cycle;
}

export interface Journey {
  /** The last two solutions. The second is at the target. */
  readonly waypoints: readonly Waypoint[];
  /** Where the curve of solutions turned back on the way, and its other solutions at whole positions. */
  readonly folds: readonly number[];
  readonly detours: readonly Waypoint[];
}

const NEAR: Budget = { newtonSteps: 25, linearSteps: 1000 };
/** In points of the sweep: the first step from a lone solution, and the shortest before a fold is suspected. */
const FIRST_STEP = 1 / 8;
const SHORTEST_STEP = 1 / 40;
/** A solution may be off its prediction by this share of the step, plus this share of its own swing. */
const SURPRISE = 0.5;
const SCATTER = 0.03;
/** Round a fold: the longest step as a share of the swing, the most steps, and the step of the differences. */
const LONGEST_ARC = 0.08;
const MOST_ARCS = 400;
const NUDGE = 1e-5;

/** Follows a solution along a sweep, by steps short enough to stay on its branch, and round any fold. */
export class Follower implements Effort {
  newtonIterations = 0;
  linearIterations = 0;
  constructor(
    private readonly family: Family,
    /** Carried from one solve to the next. */
    public linear?: LinearSolveMemory,
  ) {}

  /** Newton alone, from a neighbour's solution. */
  *solveAt(position: number, start: Cycle, finalStep = FINAL_STEP, known?: Cycle): Task<Cycle | undefined> {
    const workspace = this.workspaceAt(position, start);
    if (!workspace) return undefined;
    const before = { ...workspace.linear };
    const cycle = yield* new Balance(workspace, start.harmonicCount).newton(start, 1, NEAR, finalStep, known);
    this.newtonIterations += workspace.newtonIterations;
    this.linearIterations += workspace.linear.iterations - before.iterations;
    // What the linear solves learnt far from any solution does not hold near one.
    if (!cycle) this.linear = before;
    return cycle;
  }

  /** From the last one or two solutions to a later position. Returns undefined if the curve is lost. */
  *follow(known: readonly Waypoint[], target: number, finalStep: number): Task<Journey | undefined> {
    let [before, last]: (Waypoint | undefined)[] = known.length > 1 ? known.slice(-2) : [undefined, known[0]];
    const nominal = this.family(target)?.equations.nominal;
    for (let step = before ? target - known[known.length - 1].position : FIRST_STEP; last && nominal;) {
      const position: number = last.position + step > target - 1e-9 ? target : last.position + step;
      const taken: number = position - last.position;
      const guess: Cycle = before
        ? blend(before.cycle, last.cycle, 1 + taken / (last.position - before.position))
        : last.cycle;
      const cycle: Cycle | undefined = yield* this.solveAt(
        position,
        guess,
        position === target ? finalStep : ROUGH_STEP,
        last.cycle,
      );
      const allowed = before
        ? SURPRISE * distance(guess, last.cycle, nominal) + SCATTER * swingOf(last.cycle, nominal)
        : Infinity;
      if (cycle && distance(cycle, guess, nominal) <= allowed) {
        [before, last] = [last, { position, cycle }];
        if (position === target) return { waypoints: [before, last], folds: [], detours: [] };
        step = taken === FIRST_STEP ? 1 : 2 * taken;
      } else if (taken > SHORTEST_STEP) step = taken / 2;
      else return before && (yield* this.roundFold(before, last, target, finalStep));
    }
    return undefined;
  }

  /**
   * Continuation with the position as an unknown. In its place, the phasor that is changing fastest is held
   * (Rheinboldt, 1980).
   */
  private *roundFold(first: Waypoint, second: Waypoint, target: number, finalStep: number): Task<Journey | undefined> {
    const nominal = this.family(target)?.equations.nominal;
    const folds: number[] = [];
    const detours: Waypoint[] = [];
    let [before, last] = [first, second];
    for (let arcs = 0, ratio = 1; nominal && arcs < MOST_ARCS && ratio > 1e-3; arcs++) {
      yield { stage: 'following a fold' };
      const length = distance(before.cycle, last.cycle, nominal);
      const advance = last.position - before.position;
      ratio = Math.min(ratio, (LONGEST_ARC * swingOf(last.cycle, nominal)) / length, 1 / Math.abs(advance));
      const guess = { position: last.position + ratio * advance, cycle: blend(before.cycle, last.cycle, 1 + ratio) };
      const next = this.correct(guess, last);
      if (!next || distance(next.cycle, guess.cycle, nominal) > 0.3 * ratio * length) {
        ratio /= 3;
        continue;
      }
      const onward = next.position - last.position;
      if (onward * advance < 0) folds.push(turningPoint(last.position, advance, length, onward, ratio * length));
      const [low, high] = [last.position, next.position].sort((a, b) => a - b);
      for (let position = Math.floor(low) + 1; position <= high; position++) {
        if (position === last.position) continue;
        const cycle = yield* this.solveAt(
          position,
          blend(last.cycle, next.cycle, (position - last.position) / onward),
          finalStep,
        );
        if (position === target) return cycle && { waypoints: [last, { position, cycle }], folds, detours };
        if (cycle && folds.length > 0) detours.push({ position, cycle });
      }
      [before, last, ratio] = [last, next, 1.5];
    }
    return undefined;
  }

  /** Newton from a guess, holding the number in which it differs most from the last solution. */
  private correct(guess: Waypoint, last: Waypoint): Waypoint | undefined {
    let { position, cycle } = guess;
    let slot: number | undefined;
    let reach = 0;
    for (let iteration = 0; iteration < 10; iteration++) {
      const [here, beside] = [position, position + NUDGE].map((at) => this.workspaceAt(at, cycle));
      if (!here || !beside) return undefined;
      const balance = new Balance(here, cycle.harmonicCount);
      const { space } = balance;
      const { size, nominal } = space.equations;
      const x = space.fromSpectra(cycle);
      if (slot === undefined) {
        const moves = space
          .fromSpectra(last.cycle)
          .map((value, i) => Math.abs(x[i] - value) / nominal[(i >> 1) % size]);
        slot = moves.reduce((most, move, i) => (move > moves[most] ? i : most), 0);
        reach = distance(cycle, last.cycle, nominal);
      }
      const column = new Balance(beside, cycle.harmonicCount).residualAt(x);
      const step = balance.residualAt(x);
      if (!column || !step) return undefined;
      // A change of one point along the sweep counts as much as the whole arc.
      const unit = reach * nominal[(slot >> 1) % size];
      addScaled(column, -1, step);
      scale(column, 1 / (NUDGE * unit));
      if (!balance.solveHere(step, { slots: [slot], columns: [column] })) return undefined;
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

/** The top of the parabola through three positions, given as two advances, each over its length of arc. */
function turningPoint(middle: number, advance: number, length: number, onward: number, nextLength: number): number {
  const bend = (onward / nextLength - advance / length) / (length + nextLength);
  const slope = advance / length + bend * length;
  return middle - slope ** 2 / (4 * bend);
}
