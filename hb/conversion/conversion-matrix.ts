/**
 * Small signals on top of a periodic solution (Maas, Nonlinear Microwave and RF Circuits, chapter 3).
 *
 * A derivative g(t) = Σ g[m]·exp(jmω₀t) converts the sideband at f + k·f₀ to that at f + (k + m)·f₀. The conversion matrix
 * of all those terms is never formed. GMRES multiplies by it with FFTs, and is preconditioned by the stepped circuit,
 * which the averaged circuit joins where there are taps, or where that alone is slow. Along a sweep, the stepped
 * circuit's factors are kept, and each solution starts from an extrapolation of those before.
 */
import { Extrapolator } from '../../numeric/fitting/extrapolator.js';
import { complexGmres } from '../../numeric/linear/complex-gmres.js';
import { PlainBasis } from '../../numeric/linear/krylov-basis.js';
import { addScaled, norm, scale } from '../../numeric/linear/vector.js';
import type { Task } from '../../numeric/task.js';
import { AveragedInverse } from './averaged-inverse.js';
import { ConversionOperator } from './conversion-operator.js';
import type { SidebandGrid } from './sideband-grid.js';
import { SteppedInverse } from './stepped-inverse.js';

/** Rounding may keep the residual above its tolerance. It is accepted up to this, once it has stopped falling. */
const ACCEPTABLE = 1e-5;
/** The GMRES steps between restarts: while there is another preconditioner to try, and with the last one. */
const [TRIAL_STEPS, LAST_STEPS] = [60, 200];
/** A preconditioner is given up if a restart leaves more than this fraction of the residual. */
const STALLED = 0.05;
/** Closing the period takes a dense factorisation of the charges. Up to the first count it is cheap, and up to the second possible. */
const [FEW_CHARGES, MOST_CHARGES] = [100, 1500];

/** Whether the stepped circuit closes its period, and whether the averaged circuit joins it. */
interface Preconditioning {
  readonly closes: boolean;
  readonly averages: boolean;
}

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
  /** The one in use, and those that are left to try. */
  private choices?: Preconditioning[];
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

  /**
   * The solution for each of the drives, with sideband 0 at `frequency`. Undefined if GMRES stalls, as it does if the
   * matrix is singular or the time steps are too coarse for the circuit.
   */
  *solve(frequency: number, drives: readonly Drive[]): Task<Float64Array[] | undefined> {
    const { grid } = this;
    const { harmonic } = grid;
    grid.tune(frequency);
    if (!this.choices) {
      const stepped = new SteppedInverse(grid);
      if (yield* stepped.factor()) this.stepped = stepped;
      this.choices = this.stepped ? choicesFor(grid, stepped.chargeCount) : [{ closes: false, averages: true }];
    }
    yield* this.prepare(this.choices[0]);
    if (grid.harmonic !== harmonic) this.histories = [];
    const solutions: Float64Array[] = [];
    for (const [k, drive] of drives.entries()) {
      const history = (this.histories[k] ??= new Extrapolator());
      const x = new Float64Array(grid.length);
      history.predict(frequency, x);
      if (!(yield* this.converge(drive, x, this.choices))) return undefined;
      history.add(frequency, x);
      solutions.push(x);
    }
    return solutions;
  }

  /** Makes the preconditioners ready for the grid's present frequency. */
  private *prepare({ closes, averages }: Preconditioning): Task<void> {
    if (closes && this.stepped) yield* this.stepped.close();
    this.stepped?.tune();
    this.averaged = averages ? (this.averaged ?? new AveragedInverse(this.grid)) : undefined;
    this.averaged?.tune();
  }

  private *converge({ sideband, phasors }: Drive, x: Float64Array, choices: Preconditioning[]): Task<boolean> {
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
    for (let before = Infinity; ;) {
      operator.apply(x, residual);
      scale(residual, -1);
      addScaled(residual.subarray(grid.binOf(sideband) * phasors.length).subarray(0, phasors.length), 1, phasors);
      const size = norm(weigh(this.precondition(residual), residual));
      const predicted = norm(weigh(x, plain));
      const error = size / (predicted || size);
      const isStalled = !(size < STALLED * before);
      if (size === 0 || error <= (isStalled ? Math.max(tolerance, ACCEPTABLE) : tolerance)) return true;
      before = isStalled ? Infinity : size;
      if (isStalled) {
        if (choices.length === 1) return false;
        choices.shift();
        yield* this.prepare(choices[0]);
        // What a stalled solve has added may be far off.
        if (!(error < 1)) x.fill(0);
        continue;
      }
      const steps = choices.length > 1 ? TRIAL_STEPS : LAST_STEPS;
      const outcome = yield* complexGmres(apply, residual, this.basis, Math.min(STALLED, tolerance / error) / 2, steps);
      this.iterations += outcome.iterations;
      addScaled(x, 1, unweigh(residual));
      // After many steps, GMRES's own estimate of the residual is checked against the true one.
      if (outcome.iterations < TRIAL_STEPS / 2 && outcome.residual * size <= tolerance * norm(weigh(x, plain)))
        return true;
    }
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

/** The cheapest first. */
function choicesFor({ equations }: SidebandGrid, charges: number): Preconditioning[] {
  const canClose = charges <= MOST_CHARGES;
  return [
    ...(charges > FEW_CHARGES ? [{ closes: false, averages: true }] : []),
    ...(canClose && equations.taps.length === 0 ? [{ closes: true, averages: false }] : []),
    ...(canClose ? [{ closes: true, averages: true }] : []),
  ];
}
