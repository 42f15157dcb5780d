/** The state of the equations at the point evaluated last. */
export type Evaluation =
  /** Evaluated at the requested point, with no limiting. */
  | 'exact'
  /** A junction voltage was limited, so the residual comes from a linearisation. Such a point is never a solution. */
  | 'limited'
  /** Overflowed, or left a function's domain. */
  | 'undefined';

export interface NewtonProblem {
  /** Evaluates the residual and the Jacobian at x. Junctions are limited against the point of the last `solve`. */
  evaluate(x: Float64Array): Evaluation;
  /** Writes the Newton step from the point evaluated last. Returns false if there is none. */
  solve(step: Float64Array): boolean;
  /** Whether the step from x is too small to matter. */
  isNegligible(x: Float64Array, step: Float64Array): boolean;
  /** The norm of the current residual after a solve with the last LU factors, which makes it independent of units. */
  merit(): number;
}

export type NewtonStatus = 'converged' | 'running' | 'failed';

const MAX_BACKTRACKS = 20;

/** Damped Newton, one iteration per call, so that the caller can count, report and give up. */
export class Newton {
  /** The fraction of the last step that was taken. */
  damping = 1;
  private readonly origin: Float64Array;
  private evaluation: Evaluation = 'undefined';

  constructor(
    private readonly problem: NewtonProblem,
    /** Holds the start, then each iterate. */
    readonly x: Float64Array,
    /** The last step taken or tried, before damping. */
    readonly step: Float64Array,
  ) {
    this.origin = new Float64Array(x.length);
  }

  begin(): NewtonStatus {
    this.evaluation = this.problem.evaluate(this.x);
    return this.evaluation === 'undefined' ? 'failed' : 'running';
  }

  /** With `search`, a step that does not reduce the merit is shortened. Without, only one that overflows is. */
  iterate(search: boolean): NewtonStatus {
    const { problem, x, step, origin } = this;
    if (!problem.solve(step)) return 'failed';
    const exact = this.evaluation === 'exact';
    if (exact && problem.isNegligible(x, step)) {
      for (let i = 0; i < x.length; i++) x[i] += step[i];
      return 'converged';
    }

    // Junction limiting already damps the step, and the merit of a linearised residual says nothing about the true one.
    const merit = search && exact ? problem.merit() : Infinity;
    for (let i = 0; i < x.length; i++) origin[i] = x[i];
    this.damping = 1;
    for (let backtracks = 0; ; backtracks++) {
      for (let i = 0; i < x.length; i++) x[i] = origin[i] + this.damping * step[i];
      this.evaluation = problem.evaluate(x);
      if (this.evaluation === 'limited') return 'running';
      if (this.evaluation === 'exact' && (merit === Infinity || problem.merit() < merit)) return 'running';
      if (backtracks === MAX_BACKTRACKS) return this.evaluation === 'exact' ? 'running' : 'failed';
      this.damping *= backtracks < 2 ? 0.5 : 0.25;
    }
  }
}
