import { Matrix, solve } from 'ml-matrix';

/** One term of the cost: a value that depends on the variables, and its goal. The value is divided by `scale`. */
export interface Term {
  /** Zero for an equality, 1 if it should be high, and −1 if low. */
  readonly sense: -1 | 0 | 1;
  /** Absent if there is no level at which it is good enough. */
  readonly target?: number;
  readonly weight: number;
  readonly scale: number;
}

/** The terms at one place in the unit cube. */
export interface Probe {
  readonly at: readonly number[];
  readonly values: readonly number[];
  /** By term, and then by variable. */
  derivatives(): Promise<number[][]>;
  /** A costlier check that the values are to be believed. It is made only before the place is accepted. */
  isSound?(): Promise<boolean>;
}

/** Returns undefined where the terms have no values. `from` is the best place so far. */
export type Explore<Candidate> = (at: readonly number[], from: Candidate) => Promise<Candidate | undefined>;

/** The search aims this far inside a bound, in units of its scale, so that the bound ends up met. */
const MARGIN = 1e-4;
/** The weight of a missed target relative to an objective. */
const PENALTY = 100;
/** A step is idle if it gains under this fraction of what the missed targets cost. */
const IDLE_GAIN = 2e-3;
/** The targets shift again only if the last shift cut their squared shortfall to this fraction. */
const LEAST_PROGRESS = 0.8;
const LONGEST_STEP = 0.25;
const SHORTEST_STEP = 1e-6;

export function isMet({ sense, target, scale }: Term, value: number): boolean {
  if (target === undefined) return true;
  return sense === 0
    ? Math.abs(value - target) <= Math.max(1e-4 * Math.abs(target), 1e-6 * scale)
    : sense * (value - target) >= 0;
}

/**
 * Levenberg and Marquardt's method in a box. Missed targets add their squares to the cost. Objectives add their values,
 * with their curvature learnt by BFGS, and the targets then shift as in an augmented Lagrangian until they are truly
 * met.
 */
export class Descent<Candidate extends Probe> {
  private readonly shifts: number[];
  private readonly hasObjective: boolean;
  private readonly curvature: Matrix;
  private damping = 1e-2;

  constructor(
    private readonly terms: readonly Term[],
    public best: Candidate,
  ) {
    this.shifts = terms.map(() => 0);
    this.hasObjective = terms.some(({ target }) => target === undefined);
    this.curvature = Matrix.eye(best.at.length).mul(Number(this.hasObjective));
  }

  get isMet(): boolean {
    return this.terms.every((term, k) => isMet(term, this.best.values[k]));
  }

  /** Goes on until nothing more is gained, or for `most` trials. */
  async run(explore: Explore<Candidate>, most: number, stop?: { readonly aborted: boolean }): Promise<void> {
    let derivatives = await this.best.derivatives();
    let earlierShortfall = Infinity;
    for (
      let trials = 0, idle = 0, rounds = 0;
      trials < most && !stop?.aborted && (this.hasObjective || !this.isMet);
      trials++
    ) {
      const { best } = this;
      const step = this.stepFrom(derivatives);
      const length = Math.max(...step.map(Math.abs));
      if (length < SHORTEST_STEP || idle >= 3) {
        // A shift that brings the targets little nearer shows that they are out of reach from here.
        const shortfall = this.shortfallOf(best.values);
        if (this.isMet || !this.hasObjective || ++rounds > 6 || shortfall > LEAST_PROGRESS * earlierShortfall) return;
        earlierShortfall = shortfall;
        this.terms.forEach((_, k) => (this.shifts[k] = this.miss(k, best.values[k])));
        [idle, this.damping] = [0, 1e-2];
        continue;
      }
      const next = await explore(
        best.at.map((place, j) => Math.min(1, Math.max(0, place + step[j]))),
        best,
      );
      const cost = this.costOf(best.values);
      const gain = next?.values.length === best.values.length ? cost - this.costOf(next.values) : -1;
      if (!next || !(gain > 0) || (await next.isSound?.()) === false) {
        this.damping = Math.max(1e-3, 8 * this.damping);
        continue;
      }
      this.damping *= gain > 0.5 * (cost - this.modelCost(derivatives, step)) ? 0.25 : 1.5;
      idle =
        gain < (this.hasObjective ? 1e-6 + IDLE_GAIN * PENALTY * this.shortfallOf(best.values) : IDLE_GAIN * cost)
          ? idle + 1
          : 0;
      this.best = next;
      if (!this.hasObjective && this.isMet) return;
      const earlier = derivatives;
      derivatives = await next.derivatives();
      if (this.hasObjective)
        this.learn(step, this.gradient(earlier, next.values), this.gradient(derivatives, next.values));
    }
  }

  /** The cost that the search minimises. */
  costOf(values: readonly number[]): number {
    return this.terms.reduce(
      (sum, { sense, target, weight, scale }, k) =>
        sum + weight * (target === undefined ? (-sense * values[k]) / scale : PENALTY * this.miss(k, values[k]) ** 2),
      0,
    );
  }

  /** The weighted sum of the squares by which the true targets are missed. */
  private shortfallOf(values: readonly number[]): number {
    return this.terms.reduce((sum, { weight }, k) => sum + weight * this.miss(k, values[k], 0) ** 2, 0);
  }

  /** How far a term is short of its shifted target. */
  private miss(k: number, value: number, shift = this.shifts[k]): number {
    const { sense, target, scale } = this.terms[k];
    if (target === undefined) return 0;
    const short = ((sense || 1) * (target - value)) / scale + shift;
    return sense === 0 ? short : Math.max(0, short + MARGIN);
  }

  private gradient(derivatives: readonly number[][], values: readonly number[]): number[] {
    const rates = this.terms.map(
      ({ sense, target, weight, scale }, k) =>
        (weight / scale) * (target === undefined ? -sense : -2 * PENALTY * (sense || 1) * this.miss(k, values[k])),
    );
    return this.best.at.map((_, j) => rates.reduce((sum, rate, k) => sum + rate * derivatives[k][j], 0));
  }

  private predicted(derivatives: readonly number[][], step: readonly number[]): number[] {
    return this.best.values.map((value, k) => value + step.reduce((sum, move, j) => sum + move * derivatives[k][j], 0));
  }

  private modelCost(derivatives: readonly number[][], step: readonly number[], damping = 0): number {
    const move = Matrix.columnVector([...step]);
    return (
      this.costOf(this.predicted(derivatives, step)) +
      (move.dot(this.curvature.mmul(move)) + damping * move.dot(move)) / 2
    );
  }

  /** Minimises the damped model within the box, iterating on the active set of missed targets and reached bounds. */
  private stepFrom(derivatives: readonly number[][]): number[] {
    const { at } = this.best;
    const damping = this.damping * (this.hasObjective ? 1 : PENALTY);
    const clip = (move: number, j: number): number =>
      Math.min(1 - at[j], LONGEST_STEP, Math.max(-at[j], -LONGEST_STEP, move));
    let step = at.map(() => 0);
    for (let pass = 0; pass < 30; pass++) {
      const values = this.predicted(derivatives, step);
      const hessian = Matrix.eye(at.length).mul(damping).add(this.curvature);
      const held = hessian.mmul(Matrix.columnVector(step)).getColumn(0);
      const gradient = this.gradient(derivatives, values).map((derivative, j) => derivative + held[j]);
      this.terms.forEach(({ sense, weight, scale }, k) => {
        const row = Matrix.rowVector(derivatives[k]);
        if (sense === 0 || this.miss(k, values[k]) > 0)
          hessian.add(
            row
              .transpose()
              .mmul(row)
              .mul((2 * PENALTY * weight) / scale ** 2),
          );
      });
      const movable = at.flatMap((_, j) => (clip(step[j] - Math.sign(gradient[j]) * 1e-9, j) === step[j] ? [] : [j]));
      if (movable.length === 0) break;
      const newton = solve(
        hessian.selection(movable, movable),
        Matrix.columnVector(movable.map((j) => -gradient[j])),
        true,
      ).getColumn(0);
      const cost = this.modelCost(derivatives, step, damping);
      const tried = Array.from({ length: 12 }, (_, halvings) =>
        step.map((move, j) => clip(move + (newton[movable.indexOf(j)] ?? 0) / 2 ** halvings, j)),
      );
      const better = tried.find((other) => this.modelCost(derivatives, other, damping) < cost - 1e-14 * Math.abs(cost));
      if (!better) break;
      step = better;
    }
    return step;
  }

  /** The BFGS update, damped as Powell (1978) does so that the curvature stays positive. */
  private learn(step: readonly number[], before: readonly number[], after: readonly number[]): void {
    const move = Matrix.columnVector([...step]);
    const expected = this.curvature.mmul(move);
    const bend = move.dot(expected);
    const change = Matrix.columnVector(after.map((derivative, j) => derivative - before[j]));
    const fraction = move.dot(change) >= 0.2 * bend ? 1 : (0.8 * bend) / (bend - move.dot(change));
    change.mul(fraction).add(Matrix.mul(expected, 1 - fraction));
    if (!(bend > 0)) return;
    this.curvature
      .add(change.mmul(change.transpose()).div(move.dot(change)))
      .sub(expected.mmul(expected.transpose()).div(bend));
  }
}
