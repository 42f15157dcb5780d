import { strongestSignal } from '../../../numeric/fourier/spectrum-change.js';
import { SETTLING } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Location } from '../../errors.js';
import { orbitOfTrajectory, type Orbit } from '../periodic/orbit.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { watchOf } from '../periodic/watch.js';
import { integrateFromRest } from '../transient/from-rest.js';
import { Integrator, startOn } from '../transient/integrator.js';
import type { Perturbation } from './perturbations.js';
import { cycleFrom, lastCycle, RecurrenceWatch, risesOf, voltagesOf, type Recording } from './recurrence.js';

/** A coarse transient that runs until it repeats. It gives initial guesses, and is the third method in `compare`. */
export class SettlingTransient {
  /** The whole periods of the drive that have passed. */
  periods = 0;
  private readonly mostSteps: number;

  /** `work` is in time steps times terms of the equations. */
  constructor(
    private readonly circuit: Circuit,
    readonly integrator: Integrator,
    work: number,
  ) {
    this.mostSteps = Math.max(8000, work / (20 + circuit.equations.terms.row.length));
  }

  /** A cycle from rest, with steps so coarse that it serves only to start harmonic balance. */
  static *coarseCycle(drive: PeriodicDrive, where: Location): Task<Orbit | undefined> {
    const integrator = yield* integrateFromRest(drive, where);
    // A hundredth of this is allowed in each step.
    integrator.settings.reltol = 2;
    const transient = new SettlingTransient(drive.circuit, integrator, Infinity);
    return yield* transient.nextDrivenCycle(drive, SETTLING.coarseChange, SETTLING.coarsePeriods);
  }

  get isSpent(): boolean {
    return this.integrator.steps >= this.mostSteps;
  }

  /** Steps up to a time, or until the work is spent or `afterStep` returns true. */
  *run(end: number, afterStep?: () => boolean | undefined): Task<void> {
    const { integrator } = this;
    while (integrator.time < end && !this.isSpent) {
      if (integrator.steps % 256 === 0) yield { stage: 'a settling transient' };
      integrator.advance(end);
      if (afterStep?.()) return;
    }
  }

  /** Runs on until a period of the drive changes it by under this fraction of its swing, and returns the next period. */
  *nextDrivenCycle(
    { period, order, fundamental }: PeriodicDrive,
    change: number,
    mostPeriods = Infinity,
  ): Task<Orbit | undefined> {
    const { integrator } = this;
    const { nominal } = this.circuit.equations;
    for (let distance = Infinity, swing = 0; distance > change * swing;) {
      if (this.isSpent || this.periods >= mostPeriods) return undefined;
      const before = integrator.x.slice();
      swing = 0;
      yield* this.run(++this.periods * period, () => {
        distance = 0;
        for (let i = 0; i < before.length; i++)
          distance = Math.max(distance, Math.abs(integrator.x[i] - before[i]) / nominal[i]);
        swing = Math.max(swing, distance);
        return false;
      });
    }
    const recording: Recording = { times: [0], points: [integrator.x.slice()] };
    const start = integrator.time;
    const { maxStep } = integrator.settings;
    integrator.settings.maxStep = Math.min(maxStep, period / (192 * order));
    yield* this.run(++this.periods * period, () => void record(recording, integrator, start));
    integrator.settings.maxStep = maxStep;
    return this.isSpent
      ? undefined
      : orbitOfTrajectory(cycleFrom(recording, 0, recording.times.length - 1, period), fundamental);
  }
}

function record({ times, points }: Recording, { time, x }: Integrator, start = 0): void {
  times.push(time - start);
  points.push(x.slice());
}

/** A settling transient with no drive and no known time scale. It may also come to rest. */
export class StartUpTransient extends SettlingTransient {
  readonly watch: RecurrenceWatch;
  private checkpoint = 256;

  constructor(
    circuit: Circuit,
    where: Location,
    private readonly start: Perturbation,
    work: number,
  ) {
    super(
      circuit,
      new Integrator(circuit, { where, varying: [], maxStep: start.timeScale / 4, reltol: 4e-3 }, start),
      work,
    );
    this.watch = new RecurrenceWatch(voltagesOf(circuit));
  }

  /** Where it has come to rest, if it has. */
  get restingPoint(): Float64Array | undefined {
    return this.integrator.time > SETTLING.restingTime ? this.integrator.x : undefined;
  }

  /** Runs on until it nearly repeats, and returns its last period. Returns undefined at rest, or once the work is spent. */
  *nextCycle(): Task<Orbit | undefined> {
    const { integrator, watch } = this;
    const { recording } = watch;
    const kept = SETTLING.mostRecorded / integrator.x.length;
    // Between edges the steps may grow with the time that has passed, since the period may be anything.
    const limitStep = (): void =>
      void (integrator.settings.maxStep =
        watch.longestStep ?? Math.max(this.start.timeScale / 4, integrator.time / 64));
    while (!this.isSpent && !this.restingPoint) {
      const dropped = Math.max(recording.times.length >> 1, recording.times.length - kept);
      for (const list of [recording.times, recording.points]) list.splice(0, dropped);
      limitStep();
      yield* this.run(Infinity, () => {
        limitStep();
        if (this.checkpoint - integrator.steps <= kept) record(recording, integrator);
        return integrator.steps >= this.checkpoint || this.restingPoint !== undefined;
      });
      this.checkpoint = Math.ceil(1.5 * this.checkpoint);
      const found = recording.times.length > 2 ? watch.look() : undefined;
      if (found && found.distance <= (this.isSpent ? SETTLING.roughlyRecurrent : SETTLING.nearlyRecurrent))
        return orbitOfTrajectory(lastCycle(recording, found.period));
    }
    return undefined;
  }
}

/** The cycle that an autonomous circuit has come to, a few periods after it began on this one. */
export function* afterSomePeriods(circuit: Circuit, where: Location, orbit: Orbit): Task<Orbit | undefined> {
  const period = 1 / orbit.fundamental;
  const start = startOn(orbit.trajectory(period / 32, 1));
  const integrator = new Integrator(circuit, { where, varying: [], maxStep: period / 32, reltol: 0.03 }, start);
  const transient = new SettlingTransient(circuit, integrator, SETTLING.longRun);
  const recording: Recording = { times: [], points: [] };
  yield* transient.run(SETTLING.shortPeriods * period, () => void record(recording, integrator));
  if (transient.isSpent) return undefined;
  const marker = strongestSignal(orbit.spectra(1), { ...watchOf(circuit, 1), signals: voltagesOf(circuit) }, 1);
  const [before, last] = risesOf(recording, marker).slice(-2);
  return orbitOfTrajectory(
    lastCycle(recording, Math.abs((last - before) / period - 1) < 0.02 ? last - before : period),
  );
}
