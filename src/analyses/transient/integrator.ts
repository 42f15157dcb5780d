import { ImplicitStep } from '../../../numeric/system/implicit-step.js';
import { addSource, constantDrive, type Circuit, type Source } from '../../circuit/circuit.js';
import type { TimeSignal } from '../../devices/common/stimulus.js';
import { ConvergenceError, type Location } from '../../errors.js';
import { engineering } from '../../units.js';
import type { Trajectory } from '../periodic/trajectory.js';
import { DelayHistory } from './delay-history.js';
import { RecentPoints } from './recent-points.js';
import { RoundingNoise } from './rounding-noise.js';

export interface IntegratorSettings {
  readonly where: Location;
  /** The sources that vary. The others stay at their DC values. */
  readonly varying: readonly { readonly source: Source; readonly signal: TimeSignal }[];
  /** These two may be changed between steps. */
  maxStep: number;
  reltol: number;
}

export interface StartingState {
  readonly x: Float64Array;
  /** Charge beyond what x implies, by row. */
  readonly extraCharge?: Float64Array;
  /** The cycle that the delays have seen so far. Without one, they have seen only x. */
  readonly before?: Trajectory;
}

/** The start of a circuit that has always gone round this cycle. */
export function startOn(before: Trajectory): StartingState {
  return { x: before.values.slice(0, before.width), before };
}

/** The error allowed in one step, as a fraction of reltol. Summed over a cycle it is still below reltol. */
const LOCAL_FRACTION = 0.01;
/** In coulombs or webers: a microvolt on a picofarad. */
const CHARGE_FLOOR = 1e-18;
/** Below this fraction of the longest step, errors in the unknowns count for less: they may jump, unlike charges. */
const SHORT_STEP = 0.01;
/** If Newton fails this often within one longest step, something chatters, and the run would never end. */
const MOST_FAILURES = 3000;
/** A step that fails at this fraction of the longest may be a jump. */
const JUMP_STEP = 1e-7;
/** A step that is cut below this fraction of the longest is checked for rounding, up to this many times. */
const SWAMPED_STEP = 1e-3;
const MOST_RETREATS = 4;
/** An unknown has a kink if it misses its extrapolation by this many times reltol, of its swing plus its nominal size. */
const KINK = 2;

/** Variable-step integration by the trapezoidal rule or Gear 2, with backward Euler to restart after a breakpoint. */
export class Integrator {
  time = 0;
  steps = 0;
  /** The unknown that last cut a step short. */
  worstUnknown = 0;
  private readonly step: ImplicitStep;
  private readonly values: RecentPoints;
  private readonly charges: RecentPoints;
  private readonly noise: RoundingNoise;
  private readonly delays: DelayHistory;
  private readonly constant: Float64Array;
  private readonly chargeRates: Float64Array;
  /** What the formula adds to weight · (q − q at the start) to make dq/dt. */
  private readonly rateOffsets: Float64Array;
  private readonly startInputs: Float64Array;
  private readonly sourceStep: number;
  /** The last two steps, and the next. */
  private last = 0;
  private beforeLast = 0;
  private proposed: number;
  /** Steps since the last breakpoint. Errors can be estimated from the fourth on. */
  private smoothSteps = 0;
  private breakpoint = 0;
  /** The number of consecutive steps in which the largest error has changed sign. */
  private alternations = 0;
  private lastWorst = 0;
  /** Whether some unknown has moved by much of its range. A parabola through that would lead back over the jump. */
  private hasJumped = false;
  /** The largest error of an unknown in the last estimate, relative to the error allowed. */
  private valueError = 0;
  private failures = 0;
  private failuresSince = 0;

  constructor(
    private readonly circuit: Circuit,
    readonly settings: IntegratorSettings,
    { x, extraCharge, before }: StartingState,
  ) {
    const { equations, netlist, unknowns } = circuit;
    const step = (this.step = new ImplicitStep(equations, 1));
    this.constant = constantDrive(circuit);
    this.sourceStep = this.settings.varying.reduce((least, { signal }) => Math.min(least, signal.maxStep), Infinity);
    step.x.set(x);
    step.matrix.tapWeights.fill(1);
    step.evaluateHere();
    step.junctionTolerance = 0.02;
    const { vntol, abstol } = netlist.options;
    this.values = new RecentPoints(
      x,
      equations.nominal.map((nominal, i) => 0.1 * vntol * nominal + (unknowns[i].kind === 'branch' ? abstol : 0)),
    );
    this.charges = new RecentPoints(
      step.charges.map((charge, row) => charge + (extraCharge?.[row] ?? 0)),
      x.map(() => CHARGE_FLOOR),
    );
    this.noise = new RoundingNoise(step, this.values, this.charges);
    this.delays = new DelayHistory(equations.taps, x, before);
    this.chargeRates = new Float64Array(equations.size);
    this.rateOffsets = new Float64Array(equations.size);
    this.startInputs = step.devices.inputs.slice();
    this.proposed = 1e-4 * Math.min(settings.maxStep, this.sourceStep);
  }

  get x(): Float64Array {
    return this.values.newest;
  }

  get iterations(): number {
    return this.step.iterations;
  }

  /** The derivatives of the nonlinear part at the last point. */
  get derivatives(): Float64Array {
    return this.step.devices.derivatives;
  }

  /** Moves the circuit by a small change of its unknowns, and goes on with steps well below `timeScale`. */
  displace(change: Float64Array, timeScale: number): void {
    const { newest } = this.values;
    for (let i = 0; i < newest.length; i++) newest[i] += change[i];
    this.step.reactive.addAll(1, this.derivatives, change, this.charges.newest);
    this.delays.displace(change);
    this.proposed = Math.min(this.proposed, 0.01 * timeScale);
    this.smoothSteps = 0;
  }

  /** Writes each unknown over the last step as a + b·u + c·u², u from 0 to 1: a parabola through the last three points. */
  lastPiece(coefficients: Float64Array): void {
    const { newest, middle, oldest } = this.values;
    const ratio = this.last / this.beforeLast;
    for (let i = 0; i < newest.length; i++) {
      const rise = newest[i] - middle[i];
      const bend = this.smoothSteps < 3 ? 0 : ((rise - ratio * (middle[i] - oldest[i])) * ratio) / (1 + ratio);
      coefficients[3 * i] = middle[i];
      coefficients[3 * i + 1] = rise - bend;
      coefficients[3 * i + 2] = bend;
    }
  }

  /** Takes one step, which ends at `limit` or before it. */
  advance(limit: number): void {
    const { settings, time } = this;
    const longest = Math.min(settings.maxStep, this.sourceStep);
    const shortest = Math.max(1e-11 * longest, 1e-14 * time);
    if (this.breakpoint <= time + shortest) this.passBreakpoint(shortest);
    const target = this.breakpoint < limit - shortest ? this.breakpoint : limit;
    for (let rejections = 0, lengthenings = 0, retreats = 0; ; rejections++) {
      const end = this.chooseEnd(Math.max(shortest, Math.min(this.proposed, longest)), target, shortest);
      const length = end - time;
      // Ringing does not shrink with the step, so a step that keeps failing is damped as well.
      const damped = this.circuit.netlist.options.method === 'gear' || this.alternations >= 3 || rejections >= 2;
      const isSolved = this.solveStep(end, damped);
      const mayLengthen = rejections === lengthenings && length < 0.1 * longest && end < target;
      if (mayLengthen && (!isSolved || this.steps === 0) && this.noise.swampsStep(this.circuit.unknowns)) {
        this.proposed = 10 * length;
        this.smoothSteps = 0;
        lengthenings++;
        continue;
      }
      if (!isSolved && !(length <= Math.max(JUMP_STEP * longest, 2 * shortest) && this.jump(end))) {
        if (time > this.failuresSince + longest) [this.failuresSince, this.failures] = [time, 0];
        if (length <= 2 * shortest || ++this.failures > MOST_FAILURES) throw this.failure();
        this.proposed = length / 8;
        this.worstUnknown = this.step.worstUnknown;
        if (rejections >= 2) this.smoothSteps = 0;
        continue;
      }
      // A jump in a coil's current that no capacitance takes up cuts the step without end. Once rounding swamps the
      // solution, a longer backward Euler step passes the jump instead.
      if (
        isSolved &&
        rejections > lengthenings &&
        retreats < MOST_RETREATS &&
        length < SWAMPED_STEP * longest &&
        this.noise.swampsStep(this.circuit.unknowns)
      ) {
        this.proposed = 10 ** ++retreats * length;
        this.smoothSteps = 0;
        continue;
      }
      let error = this.smoothSteps < 3 ? 0.5 : this.errorOf(length, damped, longest);
      if (error > 1 && (rejections === 2 || this.noise.isStale(this.steps))) {
        this.noise.estimate(this.steps, length);
        error = this.errorOf(length, damped, longest);
      }
      const factor = error < 0.064 ? 2 : 0.8 / Math.cbrt(error);
      if (error > 1 && length > 100 * shortest) {
        this.proposed = length * Math.max(0.1, factor);
        continue;
      }
      if (this.hasKink(length)) {
        // A second-order formula carries the current from before the kink past it, and overshoots by up to its size.
        this.smoothSteps = 0;
        this.proposed = length / 2;
        continue;
      }
      const cutShort = end === target && factor > 1;
      this.proposed = Math.max(
        cutShort ? Math.min(this.proposed, 4 * length) : 0,
        length * Math.min(2, Math.max(0.5, factor)),
      );
      this.accept(end, error, damped, shortest);
      return;
    }
  }

  /** Whether the current of a charge, or the voltage of a flux, has stopped abruptly within a second-order step. */
  private hasKink(length: number): boolean {
    const { values, smoothSteps } = this;
    if (smoothSteps < 2 || (smoothSteps > 2 && this.valueError < KINK / LOCAL_FRACTION)) return false;
    if (!this.hasRateReversed()) return false;
    if (smoothSteps === 2) values.predict(-length / this.last, 0);
    const bound = KINK * this.settings.reltol;
    const { nominal } = this.circuit.equations;
    if (!values.strays(this.step.x, bound, bound, nominal)) return false;
    this.noise.estimate(this.steps, length);
    return values.strays(this.step.x, bound, bound, nominal);
  }

  /** A current that stops within a second-order step comes out of it reversed. A fast but smooth edge does not. */
  private hasRateReversed(): boolean {
    const { chargeRates } = this;
    for (let row = 0; row < chargeRates.length; row++) if (this.rateOf(row) * chargeRates[row] < 0) return true;
    return false;
  }

  /** dq/dt at the end of the step just solved. */
  private rateOf(row: number): number {
    const { matrix, charges, startCharge } = this.step;
    return matrix.derivative[0] * (charges[row] - startCharge[row]) + this.rateOffsets[row];
  }

  private jump(end: number): boolean {
    const { newest, oldest } = this.values;
    // The formula must be backward Euler, which uses no earlier points.
    this.smoothSteps = 0;
    this.setUp(end, false);
    return this.step.jump(
      newest,
      newest.map((value, i) => value - oldest[i]),
    );
  }

  /** Starts afresh with a short step, and finds the sources' next breakpoint. */
  private passBreakpoint(shortest: number): void {
    this.breakpoint = this.settings.varying.reduce(
      (first, { signal }) => Math.min(first, signal.nextBreakpoint(this.time + 4 * shortest)),
      Infinity,
    );
    this.proposed = Math.min(
      this.steps === 0 ? this.proposed : 0.02 * this.proposed,
      0.002 * (this.breakpoint - this.time),
    );
    this.smoothSteps = 0;
  }

  private chooseEnd(length: number, target: number, shortest: number): number {
    const { time } = this;
    const remaining = target - time;
    // Two even steps are better than a full one and a sliver.
    const end = remaining <= length * (1 + 1e-6) ? target : time + Math.min(length, remaining / 2);
    if (this.circuit.equations.taps.length === 0) return end;
    const allowance = (unknown: number): number => this.values.allowance(unknown, this.settings.reltol);
    return this.delays.clearUntil(time, end, allowance, shortest);
  }

  private solveStep(end: number, damped: boolean): boolean {
    this.setUp(end, damped);
    return this.step.converge(this.smoothSteps < 3 ? 100 : 40, this.steps === 0);
  }

  private setUp(end: number, damped: boolean): void {
    const { step, values, charges, rateOffsets, chargeRates, last, smoothSteps } = this;
    const h = end - this.time;
    const euler = smoothSteps < 2;
    const ratio = h / last;
    // A step that differs from the last only by the rounding of the time keeps its matrix.
    const weight = euler ? 1 / h : damped ? (1 + 2 * ratio) / (1 + ratio) / h : 2 / h;
    if (!(Math.abs(weight - step.matrix.derivative[0]) < 1e-9 * weight)) step.matrix.derivative[0] = weight;
    const gear = (ratio * ratio) / (1 + ratio) / h;
    for (let row = 0; row < rateOffsets.length; row++) {
      rateOffsets[row] = euler ? 0 : damped ? gear * (charges.middle[row] - charges.newest[row]) : -chargeRates[row];
      step.known[row] = this.constant[row] + rateOffsets[row];
      step.startCharge[row] = charges.newest[row];
      step.tolerance[row] = values.allowance(row, 0.1 * this.settings.reltol);
    }
    for (const { source, signal } of this.settings.varying) addSource(step.known, source, signal.at(end));
    step.times[0] = end;
    this.delays.fill(end, step);

    const span = last + this.beforeLast;
    const middleWeight = smoothSteps < 3 ? 0 : (-h * (h + span)) / (last * this.beforeLast);
    const oldestWeight = smoothSteps < 3 ? 0 : (h * (h + last)) / (span * this.beforeLast);
    values.predict(middleWeight, oldestWeight);
    charges.predict(middleWeight, oldestWeight);
    for (let i = 0; i < step.x.length; i++) step.x[i] = values.predicted[i];
    for (let i = 0; i < this.startInputs.length; i++) step.devices.anchor[i] = this.startInputs[i];
  }

  /** The local error over the error allowed, by Milne's device: a known fraction of the distance from the predictor. */
  private errorOf(h: number, damped: boolean, longest: number): number {
    const { last, step } = this;
    const relative = LOCAL_FRACTION * this.settings.reltol;
    const formulaError = damped ? (h * h * (h + last) ** 2) / (6 * (2 * h + last)) : (h * h * h) / 12;
    const fraction = formulaError / ((h * (h + last) * (h + last + this.beforeLast)) / 6);
    const weight = Math.min(1, h / (SHORT_STEP * longest)) ** 2;
    this.noise.scaleTo(h);
    const valueError = (this.valueError = this.values.errorOf(step.x, relative));
    this.hasJumped = valueError * relative > 0.3;
    const chargeError = this.charges.errorOf(step.charges, relative);
    const error = fraction * Math.max(chargeError, weight * valueError, 1e-9);
    if (error > 0.5) this.worstUnknown = (chargeError > weight * valueError ? this.charges : this.values).worstSignal;
    return error;
  }

  private accept(end: number, error: number, damped: boolean, shortest: number): void {
    const { step, values, chargeRates } = this;
    for (let row = 0; row < chargeRates.length; row++) chargeRates[row] = this.rateOf(row);
    const worst = (values.worstSignal + 1) * values.worstSign;
    this.alternations = !damped && this.smoothSteps >= 3 && worst === -this.lastWorst ? this.alternations + 1 : 0;
    this.lastWorst = worst;
    values.push(step.x);
    this.charges.push(step.charges);
    for (let i = 0; i < this.startInputs.length; i++) this.startInputs[i] = step.devices.evaluatedAt[i];
    // An error that remains at the shortest step is a jump, so the earlier points are no use for predicting later ones.
    const isJump = error > 1 || (this.hasJumped && this.smoothSteps >= 3);
    this.smoothSteps = isJump ? 0 : this.smoothSteps + 1;
    this.delays.record(end, step.x, isJump || this.smoothSteps === 1 || this.breakpoint <= end + shortest);
    this.beforeLast = this.last;
    this.last = end - this.time;
    this.time = end;
    this.steps++;
  }

  private failure(): ConvergenceError {
    const { name } = this.circuit.unknowns[this.step.worstUnknown];
    const cause = this.step.singular
      ? `the equations do not determine ${name}`
      : `${name} does not converge at any step size`;
    const suspect = this.circuit.switches ? ' or a formula that jumps' : '';
    const advice = `Look for a value that grows without bound${suspect}, and add some capacitance or loss there`;
    return new ConvergenceError(
      this.settings.where,
      `the transient stopped at ${engineering(this.time, 's')}: ${cause}. ${advice}`,
      name,
    );
  }
}
