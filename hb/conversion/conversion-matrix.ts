/**
 * Small signals on top of a periodic solution (Maas, Nonlinear Microwave and RF Circuits, chapter 3).
 *
 * A derivative g(t) = Σ g[m]·exp(jmω₀t) converts the sideband at f + k·f₀ to that at f + (k + m)·f₀. The conversion matrix
 * of all those terms is never formed. GMRES multiplies by it with FFTs, and is preconditioned by the stepped circuit,
 * which the averaged circuit joins where that alone is slow. Along a sweep, the stepped circuit's factors are kept,
 * and each solution starts from an extrapolation of those before.
 */
import { Extrapolator } from '../../numeric/fitting/extrapolator.js';
import { gmres } from '../../numeric/linear/gmres.js';
import { PlainBasis } from '../../numeric/linear/krylov-basis.js';
import { addScaled, norm, scale } from '../../numeric/linear/vector.js';
import type { Task } from '../../numeric/task.js';
import { AveragedInverse } from './averaged-inverse.js';
import { ConversionOperator } from './conversion-operator.js';
import type { SidebandGrid } from './sideband-grid.js';
import { SteppedInverse } from './stepped-inverse.js';

/** Rounding may keep the residual above its tolerance. It is accepted up to this, once it has stopped falling. */
const ACCEPTABLE = 1e-5;
/** The GMRES steps before the averaged circuit joins in, and then the steps between restarts. */
const FIRST_STEPS = 24;
const LATER_STEPS = 300;
const MOST_RESTARTS = 6;

/** A right-hand side: a phasor for each row, at one sideband. */
export interface Drive {
  readonly sideband: number;
  readonly phasors: Float64Array;
}

export class ConversionMatrix {
  /** GMRES steps so far. */
  iterations = 0;
  private readonly operator: ConversionOperator;
  private stepped?: SteppedInverse;
  private averaged?: AveragedInverse;
  private isFactored = false;
  private readonly basis: PlainBasis;
  /** For each element of a vector, the reciprocal of its usual size. */
  private readonly weights: Float64Array;
  private readonly work: Float64Array[];
  private histories: Extrapolator[] = [];

  constructor(
    readonly grid: SidebandGrid,
    /** For the preconditioned residual, which is roughly the error, as a fraction of the solution. */
    private readonly tolerance: number,
  ) {
    const { length, equations, isAdjoint } = grid;
    this.operator = new ConversionOperator(grid);
    this.basis = new PlainBasis(length);
    this.weights = new Float64Array(length).map((_, at) =>
      isAdjoint ? 1 : 1 / equations.nominal[(at >> 1) % equations.size],
    );
    this.work = Array.from({ length: 4 }, () => new Float64Array(length));
  }

  /** The solution for each of the drives, with sideband 0 at `frequency`. Undefined if the matrix is singular. */
  *solve(frequency: number, drives: readonly Drive[]): Task<Float64Array[] | undefined> {
    const { grid } = this;
    if (!this.isFactored) {
      const stepped = new SteppedInverse(grid);
      if (yield* stepped.factor()) this.stepped = stepped;
      if (!this.stepped || grid.equations.taps.length > 0) this.averaged = new AveragedInverse(grid);
      this.isFactored = true;
    }
    const { harmonic } = grid;
    grid.tune(frequency);
    this.stepped?.tune();
    this.averaged?.tune();
    if (grid.harmonic !== harmonic) this.histories = [];
    const solutions: Float64Array[] = [];
    for (const [k, drive] of drives.entries()) {
      const history = (this.histories[k] ??= new Extrapolator());
      const x = new Float64Array(grid.length);
      history.predict(frequency, x);
      if (!(yield* this.converge(drive, x))) return undefined;
      history.add(frequency, x);
      solutions.push(x);
    }
    return solutions;
  }

  private *converge({ sideband, phasors }: Drive, x: Float64Array): Task<boolean> {
    const { grid, operator, weights, tolerance } = this;
    const [residual, plain] = this.work;
    const weigh = (from: Float64Array, to: Float64Array): Float64Array => {
      for (let i = 0; i < to.length; i++) to[i] = from[i] * weights[i];
      return to;
    };
    const unweigh = (from: Float64Array): Float64Array => {
      for (let i = 0; i < plain.length; i++) plain[i] = from[i] / weights[i];
      return plain;
    };
    const apply = (input: Float64Array, output: Float64Array): void => {
      operator.apply(unweigh(input), output);
      weigh(this.precondition(output), output);
    };
    for (let round = 0, before = Infinity; round <= MOST_RESTARTS; round++) {
      operator.apply(x, residual);
      scale(residual, -1);
      addScaled(residual.subarray(grid.binOf(sideband) * phasors.length).subarray(0, phasors.length), 1, phasors);
      const size = norm(weigh(this.precondition(residual), residual));
      const predicted = norm(weigh(x, plain));
      const error = size / (predicted || size);
      if (size === 0 || error <= tolerance || (error <= ACCEPTABLE && error > before / 2)) return true;
      if (!Number.isFinite(size)) return false;
      before = error;
      const steps = this.averaged ? LATER_STEPS : FIRST_STEPS;
      const outcome = yield* gmres(apply, residual, this.basis, Math.min(0.1, tolerance / error / 2), steps);
      this.iterations += outcome.iterations;
      addScaled(x, 1, unweigh(residual));
      // After many steps, GMRES's own estimate of the residual is checked against the true one.
      if (outcome.iterations < FIRST_STEPS && outcome.residual * size <= tolerance * norm(weigh(x, plain))) return true;
      if (!this.averaged && outcome.iterations === steps) (this.averaged = new AveragedInverse(grid)).tune();
    }
    return false;
  }

  /** The averaged circuit corrects the residual, and the stepped circuit corrects what that leaves. */
  private precondition(vector: Float64Array): Float64Array {
    const { stepped, averaged } = this;
    const [, , correction, product] = this.work;
    if (!stepped || !averaged) {
      (stepped ?? averaged)?.apply(vector);
      return vector;
    }
    correction.set(vector);
    averaged.apply(correction);
    this.operator.apply(correction, product);
    addScaled(vector, -1, product);
    stepped.apply(vector);
    addScaled(vector, 1, correction);
    return vector;
  }
}
