import { gmres } from '../../../numeric/linear/gmres.js';
import { RegionBasis } from '../../../numeric/linear/krylov-basis.js';
import { addScaled, dot, norm, scale as multiply } from '../../../numeric/linear/vector.js';
import { SHOOTING } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import { Region } from '../../../numeric/wasm/region.js';
import { watchOf } from '../periodic/watch.js';
import { Monodromy } from './monodromy.js';
import type { IntegratedPeriod, PeriodMap, Swings } from './period-map.js';

/** Newton's method on the period map: it looks for the state that one period brings back. */
export class OrbitFinder {
  iterations = 0;
  linearIterations = 0;
  /** The unknown that was furthest from repeating. */
  worstUnknown = 0;
  /** The swings over the latest integrated period. */
  readonly swings: Swings;
  private readonly peaks: Float64Array;
  /** The last answer, which need not be checked again. */
  private solved?: { readonly integration: IntegratedPeriod; readonly error: number };
  /** The memory of one Newton step. */
  private readonly region: Region;
  private readonly watched: readonly number[];

  constructor(private readonly map: PeriodMap) {
    this.region = map.region.child();
    this.swings = map.step.equations.nominal.slice();
    this.peaks = this.swings.slice();
    this.watched = watchOf(map.drive.circuit, 0).signals;
  }

  /**
   * Iterates from `first` until the Newton step is under `accuracy` times each swing, and returns the last period. An
   * oscillator's edges move over the grid, so its time steps are split wherever their error exceeds `localError`.
   */
  *converge(first: IntegratedPeriod, accuracy: number, localError: number): Task<IntegratedPeriod | undefined> {
    const { map, swings } = this;
    if (first === this.solved?.integration && this.solved.error <= accuracy) return first;
    let integration = first;
    let radius = Infinity;
    let lastCorrection: Float64Array | undefined;
    let lastError = Infinity;
    let [leastError, sinceLeast] = [Infinity, 0];
    for (let iteration = 0; iteration < SHOOTING.newtonSteps; iteration++) {
      yield { stage: `${integration.trajectory.stepCount} steps` };
      if (integration.refined && map.carriers.delayed.length > 0) {
        // Its tap offsets were those of the coarser grid.
        const again: IntegratedPeriod | undefined = yield* map.integrate(
          integration.start,
          swings,
          integration.trajectory,
        );
        if (!again) return undefined;
        integration = again;
        if (again.refined) continue;
      }
      this.iterations++;
      this.measure(integration);
      this.region.free();
      const monodromy = new Monodromy(this.region, map, integration);
      const mismatch = monodromy.mismatch();
      const before = this.linearIterations;
      const { step, periodCorrection, residual } = yield* this.newtonStep(monodromy, integration, mismatch);
      const error = Math.max(this.sizeOf(mismatch, swings), this.sizeOf(step, swings), Math.abs(periodCorrection));
      // Steps that are tiny and no longer shrink are rounding noise, as in a circuit with a multiplier near one.
      const atNoise =
        this.sizeOf(step, this.peaks) < 1e-5 && this.sizeOf(mismatch, swings) <= accuracy && error > 0.5 * lastError;
      if (residual < 0.1 && (error <= accuracy || atNoise) && this.chargesClose(integration, accuracy)) {
        this.solved = { integration, error: atNoise ? 0 : error };
        return integration;
      }
      lastError = error;
      const cost = 1 + (this.linearIterations - before) / 100;
      [leastError, sinceLeast] = error < 0.7 * leastError ? [error, 0] : [leastError, sinceLeast + cost];
      if (map.isAutonomous && sinceLeast >= SHOOTING.fruitlessSteps) break;

      // Integrating one more period moves the state by the mismatch. Only the correction beyond that needs a bound.
      const correction = step.map((value, i) => value - mismatch[i]);
      const length = this.sizeOf(correction, this.peaks);
      if (lastCorrection) radius = this.nextRadius(radius, lastCorrection, correction);
      radius = Math.min(radius, 4);
      let next: IntegratedPeriod | undefined;
      for (let failures = 0; !next; failures++) {
        if (failures === 4) return undefined;
        const fraction =
          failures === 3
            ? 0
            : Math.min(1, radius / length, SHOOTING.largestPeriodCorrection / Math.abs(periodCorrection));
        lastCorrection = correction.map((value) => fraction * value);
        next = yield* map.integrate(
          monodromy.moved(
            lastCorrection.map((value, i) => value + mismatch[i]),
            fraction * periodCorrection,
          ),
          swings,
          integration.trajectory,
          map.isAutonomous ? localError : Infinity,
        );
        if (!next) radius = Math.min(radius, length) / 4;
      }
      integration = next;
    }
    return undefined;
  }

  /** Sets the swings and peaks from an integrated period. */
  measure({ trajectory: { values, width, pointCount } }: Pick<IntegratedPeriod, 'trajectory'>): void {
    const { swings, peaks } = this;
    const { nominal } = this.map.step.equations;
    for (let i = 0; i < width; i++) {
      let low = Infinity;
      let high = -Infinity;
      // The first point is only Newton's guess.
      for (let at = width + i; at < pointCount * width; at += width) {
        low = Math.min(low, values[at]);
        high = Math.max(high, values[at]);
      }
      swings[i] = (high - low) / 2;
      peaks[i] = Math.max(high, -low);
    }
    const largest = (sizes: Float64Array): number =>
      this.watched.reduce((most, i) => Math.max(most, sizes[i] / nominal[i]), 0);
    const level = 1e-12 + largest(peaks);
    const floor = 1e-5 * largest(swings) + 1e-7 * level;
    for (let i = 0; i < width; i++) {
      swings[i] += floor * nominal[i];
      peaks[i] += 1e-2 * level * nominal[i];
    }
  }

  /**
   * A large capacitor that passes little charge per cycle is a slow mode. It hardly shows in the mismatch, so the GMRES
   * tolerance is tightened to match.
   */
  private linearTolerance({ chargePassed }: IntegratedPeriod): number {
    const capacity = new Float64Array(chargePassed.length);
    const { nominal } = this.map.step.equations;
    const signal = this.swings.reduce((most, swing, i) => Math.max(most, swing / nominal[i]), 0);
    this.map.step.reactive.addMagnitudes(
      nominal.map((size) => signal * size),
      capacity,
    );
    const slowest = capacity.reduce(
      (least, held, row) => (held > 0 ? Math.min(least, chargePassed[row] / held) : least),
      1,
    );
    // A junction's load can be far lighter than its ripple current suggests. Without delays a tight solve costs little.
    if (this.map.carriers.delayed.length === 0) return Math.max(1e-14, 1e-7 * slowest ** 2);
    // The amplitude of a resonator with a high Q is a slow mode, too.
    return Math.max(1e-10, (this.map.isAutonomous ? 1e-7 : 1e-3) * slowest);
  }

  /** Whether no charge builds up from one period to the next, however little that moves its voltage. */
  private chargesClose({ chargeGain, chargePassed }: IntegratedPeriod, accuracy: number): boolean {
    const { nominal } = this.map.step.equations;
    const level = this.peaks.reduce((most, peak, i) => Math.max(most, peak / nominal[i]), 0);
    const floor =
      1e-9 * chargePassed.reduce((most, charge) => Math.max(most, charge)) + 1e-13 * level * this.map.drive.period;
    const open = chargeGain.findIndex((gain, row) => Math.abs(gain) > accuracy * chargePassed[row] + floor);
    if (open >= 0) this.worstUnknown = open;
    return open < 0;
  }

  /**
   * Solves (I − M)·step = mismatch. For an oscillator, the step is kept orthogonal to dx/dt, and the relative period
   * correction replaces its component along dx/dt.
   */
  private *newtonStep(
    monodromy: Monodromy,
    integration: IntegratedPeriod,
    mismatch: Float64Array,
  ): Task<{ step: Float64Array; periodCorrection: number; residual: number }> {
    const { peaks } = this;
    const { peakCharge } = integration;
    const floor = 1e-30 + 1e-9 * peakCharge.reduce((most, charge) => Math.max(most, charge));
    const scale = monodromy.coreSizes(
      peakCharge.map((charge) => charge + floor),
      peaks,
    );
    const core = new Float64Array(scale.length);
    const later = new Float64Array(mismatch.length);
    const scaledCore = (vector: Float64Array): Float64Array =>
      monodromy.coreOf(vector, core).map((value, i) => value / scale[i]);
    const autonomous = this.map.isAutonomous
      ? { along: scaledCore(monodromy.tangent()), periodDerivative: monodromy.periodDerivative() }
      : undefined;
    // The unknowns only follow the charges, and their time derivatives are inaccurate, so they are left out.
    const speed = autonomous ? norm(autonomous.along.fill(0, peaks.length, 2 * peaks.length)) : 0;
    if (autonomous) multiply(autonomous.along, 1 / speed);
    const orthogonal = new Float64Array(scale.length);
    /** Returns the period correction. */
    const advance = (scaled: Float64Array): number => {
      const along = autonomous ? dot(autonomous.along, scaled) : 0;
      orthogonal.set(scaled);
      if (autonomous) addScaled(orthogonal, -along, autonomous.along);
      for (let i = 0; i < scale.length; i++) core[i] = orthogonal[i] * scale[i];
      monodromy.apply(core, later);
      if (autonomous) addScaled(later, -along / speed, autonomous.periodDerivative);
      return autonomous ? -along / speed : 0;
    };
    const apply = (input: Float64Array, output: Float64Array): void => {
      advance(input);
      monodromy.coreOf(later, output);
      for (let i = 0; i < scale.length; i++) output[i] = orthogonal[i] - output[i] / scale[i];
    };
    const solution = scaledCore(mismatch);

    const { iterations, residual } = yield* gmres(
      apply,
      solution,
      new RegionBasis(this.region, scale.length, SHOOTING.linearSteps),
      this.linearTolerance(integration),
      SHOOTING.linearSteps,
    );
    this.linearIterations += iterations;
    const periodCorrection = advance(solution);
    return { step: later.map((value, i) => value + mismatch[i]), periodCorrection, residual };
  }

  /** The next trust radius. A correction that would undo much of the last one means that the last went too far. */
  private nextRadius(radius: number, last: Float64Array, next: Float64Array): number {
    const { peaks } = this;
    const product = (a: Float64Array, b: Float64Array): number =>
      this.watched.reduce((sum, i) => sum + (a[peaks.length + i] * b[peaks.length + i]) / peaks[i] ** 2, 0);
    const overshot = product(last, next) < -0.5 * product(last, last);
    return overshot ? 0.5 * this.sizeOf(last, peaks) : 1.5 * radius;
  }

  /** The largest entry of a change of state, each unknown divided by its size. Sets `worstUnknown` to that unknown. */
  private sizeOf(change: Float64Array, sizes: Float64Array): number {
    const { delayed } = this.map.carriers;
    let largest = 0;
    const consider = (unknown: number, value: number): void => {
      if (Math.abs(value) / sizes[unknown] <= largest) return;
      largest = Math.abs(value) / sizes[unknown];
      this.worstUnknown = unknown;
    };
    for (let i = 0; i < sizes.length; i++) consider(i, change[sizes.length + i]);
    for (let at = 0; at < change.length - 2 * sizes.length; at++)
      consider(delayed[at % delayed.length], change[2 * sizes.length + at]);
    return largest;
  }
}
