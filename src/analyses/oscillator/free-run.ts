import { strongestSignal } from '../../../numeric/spectrum-change.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Location } from '../../errors.js';
import { orbitOfTrajectory, type Orbit } from '../orbit.js';
import { watchOf } from '../periodic-drive.js';
import { Integrator, startOn, type StartingState } from '../transient/integrator.js';
import { findRecurrence, lastCycle, rangeOf, risesOf, type Recording, type Recurrence } from './recurrence.js';

/** A start for a transient, and the shortest time in which it is expected to change. */
export interface Kick extends StartingState {
  readonly timeScale: number;
}

/** Two periods this close are worth a try of Newton's method; and, when the work has run out, these. */
const NEARLY_PERIODIC = 0.01;
const ROUGHLY_PERIODIC = 0.3;
const FIRST_STEPS = 256;

/** The most numbers that are kept of the transient. */
const MOST_RECORDED = 1e7;
/** In seconds. A circuit that has done nothing for this long is at rest. */
const AGES = 1e6;
/** What is left of a swing that has died away to this share of its largest is the integrator's own ringing. */
const DEAD = 1e-4;

/** Only these are watched. A current may be a spike that is as high as the time step is short. */
function voltagesOf({ unknowns }: Circuit): number[] {
  return unknowns.flatMap(({ kind }, i) => (kind === 'node' ? [i] : []));
}

/** A transient with no drive and no known time scale, which is watched until it repeats or comes to rest. */
export class FreeRun {
  private readonly integrator: Integrator;
  private readonly signals: readonly number[];
  private readonly maxSteps: number;
  private readonly recording: Recording = { times: [], points: [] };
  private checkpoint = FIRST_STEPS;
  private largestSwing = 0;
  /** In a period. */
  private fewestSteps = 32;
  /** The time between the latest rises, while there are any. */
  private pace?: number;

  /** `work` is in time steps times terms of the equations. */
  constructor(
    private readonly circuit: Circuit,
    where: Location,
    private readonly kick: Kick,
    work: number,
  ) {
    this.integrator = new Integrator(circuit, { where, varying: [], maxStep: kick.timeScale / 4, reltol: 4e-3 }, kick);
    this.signals = voltagesOf(circuit);
    this.maxSteps = Math.max(8000, work / (20 + circuit.equations.terms.row.length));
  }

  /** Where it has come to rest, if it has. */
  get restingPoint(): Float64Array | undefined {
    return this.integrator.time > AGES ? this.integrator.x : undefined;
  }

  /** Whether it was still swinging when last looked at. */
  get isSwinging(): boolean {
    return this.pace !== undefined;
  }

  /** Runs on until it nearly repeats, and returns its last period. Returns undefined at rest, or once the work is spent. */
  *nextCycle(): Task<Orbit | undefined> {
    const { integrator, recording } = this;
    while (integrator.steps < this.maxSteps && !this.restingPoint) {
      const dropped = Math.max(
        recording.times.length >> 1,
        recording.times.length - MOST_RECORDED / integrator.x.length,
      );
      for (const list of [recording.times, recording.points]) list.splice(0, dropped);
      const kept = MOST_RECORDED / integrator.x.length;
      while (integrator.steps < this.checkpoint && !this.restingPoint) {
        if (integrator.steps % 256 === 0) yield { stage: 'a start-up transient' };
        // Between edges the steps may grow with the time that has passed, since the period may be anything.
        const idle = Math.max(this.kick.timeScale / 4, integrator.time / 64);
        integrator.settings.maxStep = this.pace === undefined ? idle : this.pace / this.fewestSteps;
        integrator.advance(Infinity);
        if (this.checkpoint - integrator.steps > kept) continue;
        recording.times.push(integrator.time);
        recording.points.push(integrator.x.slice());
      }
      this.checkpoint = Math.ceil(1.5 * this.checkpoint);
      const found = this.look();
      const isLast = integrator.steps >= this.maxSteps;
      if (found && found.distance <= (isLast ? ROUGHLY_PERIODIC : NEARLY_PERIODIC))
        return orbitOfTrajectory(lastCycle(recording, found.period));
    }
    return undefined;
  }

  private look(): Recurrence | undefined {
    const { recording, signals } = this;

    const count = recording.points.length;
    const ranges = signals.map((signal) => rangeOf(recording, signal, count >> 1));
    const swings = ranges.map(({ swing }) => swing);
    const level = ranges.reduce((most, { middle }) => Math.max(most, Math.abs(middle)), 0);
    const swing = swings.reduce((most, value) => Math.max(most, value));
    this.largestSwing = Math.max(this.largestSwing, swing);
    this.pace = undefined;
    if (swing <= DEAD * this.largestSwing || swing <= 1e-9 * level) return undefined;

    const marker = signals[swings.indexOf(swing)];
    const rises = risesOf(recording, marker);
    if (rises.length < 2) return undefined;
    const pace = (rises[rises.length - 1] - rises[0]) / (rises.length - 1);
    if (this.integrator.time - rises[rises.length - 1] > 4 * pace) return undefined;
    this.pace = pace;
    const found = findRecurrence(recording, rises, signals, NEARLY_PERIODIC);
    // Long steps hold an edge back by a time that differs in each period. They are cut while that costs little.
    const isUneven = rises.length > 3 && (found?.distance ?? 1) > NEARLY_PERIODIC;
    if (isUneven && count / rises.length > 1.5 * this.fewestSteps) this.fewestSteps *= 2;
    // A slow growth or decay repeats closely from one period to the next, too.
    const earlier = rangeOf({ times: [], points: recording.points.slice(0, count >> 1) }, marker).swing;
    const now = rangeOf(recording, marker, count >> 1).swing;
    return Math.abs(now - earlier) < 0.2 * now ? found : undefined;
  }
}

/** The cycle that a coarse transient has come to, some periods after it began on this one. */
export function* afterSomePeriods(
  circuit: Circuit,
  where: Location,
  orbit: Orbit,
  periods: number,
): Task<Orbit | undefined> {
  const { size } = circuit.equations;
  const period = 1 / orbit.fundamental;
  const start = startOn(orbit.trajectory(period / 32, 1));
  const integrator = new Integrator(circuit, { where, varying: [], maxStep: period / 32, reltol: 0.03 }, start);
  const recording: Recording = { times: [], points: [] };
  while (integrator.time < periods * period) {
    if (integrator.steps % 256 === 0) yield { stage: 'a short transient' };
    if (integrator.steps * size > MOST_RECORDED) return undefined;
    integrator.advance(Infinity);
    recording.times.push(integrator.time);
    recording.points.push(integrator.x.slice());
  }

  const rises = risesOf(
    recording,
    strongestSignal(orbit.spectra(1), { ...watchOf(circuit, 1), signals: voltagesOf(circuit) }, 1),
  );
  const last = rises[rises.length - 1] - rises[rises.length - 2];
  return orbitOfTrajectory(lastCycle(recording, Math.abs(last / period - 1) < 0.02 ? last : period));
}
