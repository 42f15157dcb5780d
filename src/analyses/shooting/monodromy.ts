import { Region } from '../../../numeric/wasm/region.js';
import { STAGES } from '../periodic/radau.js';
import { Trajectory } from '../periodic/trajectory.js';
import type { IntegratedPeriod, PeriodMap, State } from './period-map.js';
import { SensitivityPropagator } from './sensitivity-propagator.js';

/**
 * The period map linearised about one integrated period, applied through the LU factors of that period's steps.
 * A vector is a change of state: the charges, then the unknowns, then the history point by point.
 * Its core is the part that the next period depends on: behind a short delay, most of the history is never read.
 */
export class Monodromy {
  readonly length: number;
  readonly coreLength: number;
  private readonly linear: SensitivityPropagator;
  /** The indices in the history that some tap reads. */
  private readonly read: Int32Array;
  private readonly tapOffsets: Float64Array;

  constructor(
    private readonly region: Region,
    private readonly map: PeriodMap,
    private readonly integration: IntegratedPeriod,
  ) {
    const { size, taps } = map.carriers.equations;
    this.linear = new SensitivityPropagator(region, map.carriers, map.factors, integration.trajectory, 1);
    const { isRead } = this.linear;
    this.length = 2 * size + isRead.length;
    this.tapOffsets = region.doubles(taps.length);
    this.read = new Int32Array(isRead.length).map((_, at) => at).filter((at) => isRead[at]);
    this.coreLength = 2 * size + taps.length + this.read.length;
  }

  /** Writes the core of a vector: its charges and unknowns, each tap's offset, and the history that is read. */
  coreOf(vector: Float64Array, core: Float64Array): Float64Array {
    const { read, tapOffsets } = this;
    const head = 2 * this.integration.trajectory.width;
    this.integration.tapMeans.offsets(vector.subarray(head), this.map.carriers.delayed.length, tapOffsets);
    core.set(vector.subarray(0, head));
    core.set(tapOffsets, head);
    for (let k = 0, at = head + tapOffsets.length; k < read.length; k++) core[at++] = vector[head + read[k]];
    return core;
  }

  /** A size for each entry of a core, given those of the charges and of the unknowns. */
  coreSizes(charges: Float64Array, unknowns: Float64Array): Float64Array {
    const { delayed, equations } = this.map.carriers;
    // All the points of a wave together weigh as much as one unknown.
    const spread = Math.sqrt(this.integration.trajectory.pointCount);
    const offsets = equations.taps.map(({ unknown }) => unknowns[unknown]);
    return Float64Array.from([
      ...charges,
      ...unknowns,
      ...offsets,
      ...Array.from(this.read, (at) => spread * unknowns[delayed[at % delayed.length]]),
    ]);
  }

  /** The state at the end of the period, less the state at its start. */
  mismatch(): Float64Array {
    const { start, trajectory, chargeGain } = this.integration;
    const { delayed } = this.map.carriers;
    const { values, width: size, pointCount } = trajectory;
    const mismatch = new Float64Array(this.length);
    mismatch.set(chargeGain);
    for (let i = 0; i < size; i++) mismatch[size + i] = values[(pointCount - 1) * size + i] - start.x[i];
    for (let point = 0, at = 0; point < pointCount; point++) {
      for (let j = 0; j < delayed.length; j++, at++)
        mismatch[2 * size + at] = values[point * size + delayed[j]] - start.history.values[at];
    }
    return mismatch;
  }

  /** The initial state plus `change`, with the period longer by the fraction `periodCorrection`. */
  moved(change: Float64Array, periodCorrection: number): State {
    const { charges, x, history } = this.integration.start;
    const add = (values: Float64Array, offset: number): Float64Array =>
      values.map((value, i) => value + change[offset + i]);
    const grid = history.grid.map((time) => time * (1 + periodCorrection));
    return {
      charges: add(charges, 0),
      x: add(x, x.length),
      history: new Trajectory(history.width, grid, add(history.values, 2 * x.length)),
    };
  }

  /** Given the core of a change at the start of the period, writes the whole change at its end. */
  apply(input: Float64Array, output: Float64Array): void {
    const head = 2 * this.integration.trajectory.width;
    for (let tap = 0; tap < this.tapOffsets.length; tap++) this.tapOffsets[tap] = input[head + tap];
    this.advance(input, output, this.tapOffsets);
  }

  /** The time derivative of the state, dx/dt, times the period. */
  tangent(): Float64Array {
    return this.motion(() => this.integration.trajectory.period);
  }

  /**
   * The derivative of the final state with respect to a relative change of the period, which also scales the grid and
   * the history. Each point is delayed in proportion to its time, and each tap reads the scaled history.
   */
  periodDerivative(): Float64Array {
    const { trajectory } = this.integration;
    const { taps } = this.map.carriers.equations;
    const change = new Float64Array(this.length);
    const offsets = this.region.scratch((trajectory.pointCount - 1) * taps.length);
    for (let at = 0; at < offsets.length; at++) {
      const { delay, unknown } = taps[at % taps.length];
      const past = trajectory.timeOf(1 + Math.floor(at / taps.length)) - delay;
      offsets[at] = past > 0 ? 0 : -past * trajectory.derivativeAt(past, unknown);
    }
    this.advance(new Float64Array(this.coreLength), change, offsets);
    return this.motion((point) => trajectory.timeOf(point)).map((value, i) => value + change[i]);
  }

  /** The change of the final state if each point of the period comes later by its `lead`. */
  private motion(lead: (point: number) => number): Float64Array {
    const { trajectory, chargeRates } = this.integration;
    const { delayed } = this.map.carriers;
    const { width: size, pointCount, period } = trajectory;
    const change = new Float64Array(this.length);
    for (let i = 0; i < size; i++) {
      change[i] = period * chargeRates[i];
      change[size + i] = period * trajectory.derivativeAt(period, i);
    }
    for (let point = 0, at = 2 * size; point < pointCount; point++) {
      for (const unknown of delayed)
        change[at++] = lead(point) * trajectory.derivativeAt(trajectory.timeOf(point), unknown);
    }
    return change;
  }

  private advance(input: Float64Array, output: Float64Array, tapOffsets: Float64Array): void {
    const { linear, read } = this;
    const { waves, now, stageValues, charges } = linear;
    const { delayed, equations } = this.map.carriers;
    const { size, taps } = equations;
    waves.fill(0, now);
    for (let k = 0, at = 2 * size + taps.length; k < read.length; k++) waves[read[k]] = input[at++];
    for (let j = 0; j < delayed.length; j++) waves[now + j] = input[size + delayed[j]];
    for (let i = 0; i < size; i++) charges[i] = input[i];
    linear.forward(tapOffsets);
    output.set(charges);
    for (let i = 0; i < size; i++) output[size + i] = stageValues[i * STAGES + 2];
    output.set(waves.subarray(now), 2 * size);
  }
}
