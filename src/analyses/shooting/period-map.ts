import { SHOOTING } from '../../../numeric/steady-constants.js';
import { ImplicitStep } from '../../../numeric/system/implicit-step.js';
import type { Task } from '../../../numeric/task.js';
import { Region } from '../../../numeric/wasm/region.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { BASIS, DIFFERENTIATION, interpolationWeights, NODES, STAGES, WEIGHTS } from '../periodic/radau.js';
import { Trajectory } from '../periodic/trajectory.js';
import { Carriers, type StepFactors } from './sensitivity-propagator.js';
import { TapMeans } from './tap-means.js';

/** All that the next period depends on. */
export interface State {
  readonly charges: Float64Array;
  /** The unknowns at the start. The charges decide the period; these give Newton's steps a size in volts. */
  readonly x: Float64Array;
  /** The delayed unknowns over the period before, which stands for all earlier ones. */
  readonly history: Trajectory;
}

/** One period, integrated from a state. */
export interface IntegratedPeriod {
  /** The state that it began from, on its own grid. */
  readonly start: State;
  readonly trajectory: Trajectory;
  /** The charge that each row gained. It is summed from the currents, so a tiny gain on a large charge is exact. */
  readonly chargeGain: Float64Array;
  /** The charge that flowed in and out, without regard to sign. */
  readonly chargePassed: Float64Array;
  readonly peakCharge: Float64Array;
  /** The rate at which each row gains charge at the end. */
  readonly chargeRates: Float64Array;
  /** The tap means on the grid that it began with. */
  readonly tapMeans: TapMeans;
  /** Whether it split any step. */
  readonly refined: boolean;
  /** The largest cubic term of any step, over an unknown's swing. */
  readonly localError: number;
}

/** The size of each unknown: half of its range over the period, with a floor for those that hardly move. */
export type Swings = Float64Array;

/** Integrates the circuit over one period. Steps are split where they must be, and never joined, so the map stays smooth. */
export class PeriodMap {
  readonly step: ImplicitStep;
  readonly carriers: Carriers;
  /** The unknown that stopped the latest integration, if that failed. */
  stuckOn?: number;
  /** The derivatives at each step of the latest integration. */
  private derivatives: Float64Array;
  private failedSteps = 0;
  private readonly chargeSwings: Float64Array;
  private readonly weights = new Float64Array(STAGES + 1);
  private readonly startInputs: Float64Array;
  private readonly guessStart: Float64Array;
  private readonly tapOffsets: Float64Array;

  constructor(
    readonly region: Region,
    readonly drive: PeriodicDrive,
    longestStep: number,
    private readonly maxSteps: number,
    /** Whether the period is an unknown. */
    readonly isAutonomous: boolean,
  ) {
    const { equations } = drive.circuit;
    this.step = new ImplicitStep(equations, STAGES, longestStep * (1 + 1e-9), region);
    this.derivatives = region.scratch(0);
    this.step.junctionTolerance = 0.005;
    this.chargeSwings = new Float64Array(equations.size);
    this.carriers = new Carriers(equations);
    this.startInputs = new Float64Array(equations.nonlinear.inputPlus.length);
    this.guessStart = new Float64Array(equations.size);
    this.tapOffsets = new Float64Array(equations.taps.length);
  }

  /** Those of the latest integration. */
  get factors(): StepFactors {
    return { lu: this.step.lu, derivatives: this.derivatives };
  }

  /** The state of a circuit that has always gone round this cycle. */
  startOf(cycle: Trajectory): State {
    const { step } = this;
    const { delayed } = this.carriers;
    const { values, width, grid } = cycle;
    const x = values.slice(0, width);
    step.x.forEach((_, i) => (step.x[i] = x[Math.floor(i / STAGES)]));
    step.tapHistory.forEach((_, i) => (step.tapHistory[i] = x[step.equations.taps[Math.floor(i / STAGES)].unknown]));
    step.matrix.tapWeights.fill(0);
    step.evaluateHere();
    this.holdInputs();
    const history = new Trajectory(delayed.length, grid);
    history.values.forEach(
      (_, i) => (history.values[i] = values[Math.floor(i / delayed.length) * width + delayed[i % delayed.length]]),
    );
    return { x, charges: x.map((_, row) => step.charges[row * STAGES]), history };
  }

  /**
   * Integrates on the grid of the state's history. A step is split if Newton fails on it, or if its cubic term is over
   * `localError` times an unknown's swing. `guess` is an earlier period to start Newton from. Returns undefined on
   * failure.
   */
  *integrate(
    start: State,
    swings: Swings,
    guess?: Trajectory,
    localError = Infinity,
  ): Task<IntegratedPeriod | undefined> {
    const { step } = this;
    const { size } = step.equations;
    const { period } = start.history;
    const trajectory = new Trajectory(size, [0], new Float64Array(start.history.pointCount * size));
    trajectory.values.set(start.x);
    this.stuckOn = undefined;
    const chargeGain = new Float64Array(size);
    const chargePassed = new Float64Array(size);
    const peakCharge = start.charges.map(Math.abs);
    step.startCharge.set(start.charges);
    for (let i = 0; i < size; i++) step.tolerance[i] = 1e-5 * swings[i];

    const tapMeans = new TapMeans(
      start.history,
      step.equations.taps.map(({ delay }) => delay),
      this.carriers.tapSignals,
    );
    tapMeans.offsets(start.history.values, start.history.width, this.tapOffsets);

    let largestLocalError = 0;
    const ends = start.history.grid.slice(1).reverse();
    for (let time = 0; ends.length > 0;) {
      const index = trajectory.stepCount;
      if (index % 512 === 511) yield { stage: `${index + ends.length} steps` };
      const end = ends[ends.length - 1];
      const length = end - time;
      step.slot = index;
      this.setUp(time, length, start.history, trajectory);
      // An oscillator's edge has moved since the guess. Inside the hysteresis, the guess would lead Newton to the wrong
      // state.
      const isGuided = guess !== undefined && !(this.isAutonomous && length < SHOOTING.shortStep * period);
      const isSmooth = (isGuided && this.solveStep(trajectory, guess)) || this.solveStep(trajectory);
      const solved = isSmooth || (length <= SHOOTING.jumpStep * period && this.jump(trajectory));
      if (!isSmooth) this.failedSteps++;
      const divisible =
        this.failedSteps < SHOOTING.mostFailedSteps &&
        length > SHOOTING.shortestStep * period &&
        index + ends.length < this.maxSteps;

      const own = isSmooth && divisible ? this.localErrorOf(trajectory, swings, length / period) : 0;
      if (!solved || own > localError) {
        if (!divisible) {
          this.stuckOn = step.worstUnknown;
          return undefined;
        }
        ends.push(time + length / 2);
        continue;
      }

      largestLocalError = Math.max(largestLocalError, own);
      this.keepDerivatives(index, ends.length);
      trajectory.append(end, step.x);
      this.holdInputs();
      for (let row = 0, i = 0; row < size; row++, i += STAGES) {
        if (!step.reactive.hasRow[row]) continue;
        for (let s = 0; s < STAGES; s++) {
          const lost = length * WEIGHTS[s] * (step.currents[i + s] + step.known[i + s]);
          chargeGain[row] -= lost;
          chargePassed[row] += Math.abs(lost);
        }
        step.startCharge[row] = start.charges[row] + chargeGain[row];
        peakCharge[row] = Math.max(peakCharge[row], Math.abs(step.startCharge[row]));
      }
      time = end;
      ends.pop();
    }
    const history = start.history.onGrid(trajectory.grid);
    return {
      start: { ...start, history },
      trajectory,
      chargeGain,
      chargePassed,
      peakCharge,
      chargeRates: chargeGain.map(
        (_, row) =>
          step.reactive.hasRow[row] * -(step.currents[(row + 1) * STAGES - 1] + step.known[(row + 1) * STAGES - 1]),
      ),
      tapMeans,
      refined: history !== start.history,
      localError: largestLocalError,
    };
  }

  private keepDerivatives(index: number, stepsLeft: number): void {
    const { region } = this;
    const { byteOffset, length } = this.step.devices.derivatives;
    if (this.derivatives.length < (index + 1) * length) {
      const larger = region.scratch(2 * (index + stepsLeft) * length);
      region.kernels.copy(larger.byteOffset, this.derivatives.byteOffset, index * length);
      this.derivatives = larger;
    }
    region.kernels.copy(this.derivatives.byteOffset + 8 * index * length, byteOffset, length);
  }

  private setUp(time: number, length: number, history: Trajectory, trajectory: Trajectory): void {
    const { step, drive, weights } = this;
    const { taps, size } = step.equations;
    const { derivative, tapWeights } = step.matrix;
    for (let k = 0; k < derivative.length; k++) derivative[k] = DIFFERENTIATION[k] / length;
    tapWeights.fill(0);
    for (let s = 0; s < STAGES; s++) {
      step.times[s] = time + NODES[s] * length;
      drive.sample(step.times[s], step.known, STAGES, s);
      for (let tap = 0, i = s; tap < taps.length; tap++, i += STAGES) {
        const past = step.times[s] - taps[tap].delay;
        if (past <= 0) step.tapHistory[i] = history.valueAt(history.wrap(past), this.carriers.tapSignals[tap]);
        else if (past <= time) step.tapHistory[i] = trajectory.valueAt(past, taps[tap].unknown);
        else {
          interpolationWeights((past - time) / length, weights);
          step.tapHistory[i] = weights[0] * trajectory.values[(trajectory.pointCount - 1) * size + taps[tap].unknown];
          for (let r = 0; r < STAGES; r++) tapWeights[i * STAGES + r] = weights[r + 1];
        }
        step.tapHistory[i] += this.tapOffsets[tap];
      }
    }
  }

  /** Newton from the end of the trajectory so far, moving as `guess` did over the same times. */
  private solveStep(trajectory: Trajectory, guess?: Trajectory): boolean {
    const { step, startInputs, guessStart } = this;
    const { size } = step.equations;
    const last = (trajectory.pointCount - 1) * size;
    if (guess) {
      guess.sample(trajectory.grid[trajectory.stepCount], guessStart, 1, 0);
      for (let s = 0; s < STAGES; s++) guess.sample(step.times[s], step.x, STAGES, s);
    }
    for (let i = 0; i < size; i++) {
      for (let k = i * STAGES; k < (i + 1) * STAGES; k++)
        step.x[k] = trajectory.values[last + i] + (guess ? step.x[k] - guessStart[i] : 0);
    }
    for (let i = 0; i < startInputs.length; i++)
      for (let s = 0; s < STAGES; s++) step.devices.anchor[i * STAGES + s] = startInputs[i];
    return step.converge(guess ? 12 : 40, trajectory.stepCount === 0);
  }

  private jump({ values, width, pointCount }: Trajectory): boolean {
    const [earlier, last] = [Math.max(0, pointCount - 1 - 2 * STAGES), pointCount - 1].map((point) =>
      values.subarray(point * width, (point + 1) * width),
    );
    return this.step.jump(
      last,
      last.map((value, i) => value - earlier[i]),
    );
  }

  /** Remembers the junctions at the end of the step just solved, to limit the next one against. */
  private holdInputs(): void {
    for (let i = 0; i < this.startInputs.length; i++)
      this.startInputs[i] = this.step.devices.evaluatedAt[(i + 1) * STAGES - 1];
  }

  /** How far the step just solved, a `fraction` of the period, is from a parabola, as the largest part of any swing. */
  private localErrorOf(trajectory: Trajectory, swings: Swings, fraction: number): number {
    // An oscillator's period starts far from any edge, so an error in the first step shows only an inconsistent guess.
    if (this.isAutonomous && trajectory.stepCount === 0) return 0;
    const { chargeSwings } = this;
    const { x, charges, startCharge, reactive, devices } = this.step;
    const departure = (start: number, stages: Float64Array, i: number): number => {
      let cubic = BASIS[0][STAGES] * start;
      for (let s = 0; s < STAGES; s++) cubic += BASIS[s + 1][STAGES] * stages[i * STAGES + s];
      // The best parabola misses u³ on 0..1 by 1/32.
      return Math.abs(cubic) / 32;
    };
    const last = (trajectory.pointCount - 1) * swings.length;
    let worst = 0;
    for (let i = 0; i < swings.length; i++)
      worst = Math.max(worst, departure(trajectory.values[last + i], x, i) / swings[i]);
    worst *= Math.min(1, fraction / SHOOTING.shortStep);
    if (!this.isAutonomous || fraction >= SHOOTING.shortStep) return worst;
    reactive.addSizes(STAGES, devices.derivatives, swings, chargeSwings.fill(0));
    const weight = Math.min(1, fraction / SHOOTING.shortAutonomousStep);
    for (let i = 0; i < swings.length; i++)
      if (chargeSwings[i] > 0)
        worst = Math.max(worst, (weight * departure(startCharge[i], charges, i)) / chargeSwings[i]);
    return worst;
  }
}
