import type { Task } from '../../../numeric/task.js';
import { ConvergenceError, orFailure, type Location } from '../../errors.js';
import { orbitOfTrajectory, type Orbit } from '../orbit.js';
import { watchOf, type PeriodicDrive } from '../periodic-drive.js';
import { Trajectory } from '../shooting/trajectory.js';
import { integrateFromRest } from './from-rest.js';

const MOST_PERIODS = 40;
const STEPS_PER_CYCLE = 64;
/** The change in a period, over the largest swing, at which the run counts as settled. */
const SETTLED = 0.02;

/** The last period of a coarse transient from rest, if that soon settles. It serves only as a start. */
export function* roughCycle(drive: PeriodicDrive, where: Location): Task<Orbit | undefined> {
  const orbit = yield* orFailure(run(drive, where));
  return orbit instanceof ConvergenceError ? undefined : orbit;
}

function* run(drive: PeriodicDrive, where: Location): Task<Orbit | undefined> {
  const { circuit, period, order } = drive;
  const { signals, nominal } = watchOf(circuit, 0);
  const integrator = yield* integrateFromRest(drive, where);
  // A hundredth of this is allowed in each step.
  integrator.settings.reltol = 2;
  const runTo = (time: number): void => {
    while (integrator.time < time) integrator.advance(time);
  };
  for (let periods = 1; periods <= MOST_PERIODS; periods++) {
    yield { stage: `period ${periods} of a transient` };
    const before = integrator.x.slice();
    const distance = (): number =>
      signals.reduce((most, i) => Math.max(most, Math.abs(integrator.x[i] - before[i]) / nominal[i]), 0);
    let swing = 0;
    for (let quarter = 3; quarter >= 0; quarter--) {
      runTo((periods - quarter / 4) * period);
      swing = Math.max(swing, distance());
    }
    if (distance() > SETTLED * swing) continue;
    const count = STEPS_PER_CYCLE * order;
    const grid = Array.from({ length: count + 1 }, (_, k) => (k * period) / count);
    const trajectory = Trajectory.sampling(before.length, grid, (time, values, offset) => {
      runTo(periods * period + time);
      values.set(integrator.x, offset);
    });
    return orbitOfTrajectory(trajectory, drive.fundamental);
  }
  return undefined;
}
