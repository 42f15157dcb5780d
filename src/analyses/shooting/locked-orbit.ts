import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import { biasAt } from '../../circuit/observe.js';
import { ConvergenceError, type Location } from '../../errors.js';
import { blow } from '../oscillator/kicks.js';
import { restingState, watchOf, type PeriodicDrive } from '../periodic-drive.js';
import { stabilityOf } from '../stability/stability.js';
import { integrateFromRest } from '../transient/from-rest.js';
import { shoot, type ShootingOutcome } from './shoot.js';

type AbruptEvent = Circuit['abruptEvents'][number];

/** The periods of transient after which Newton is tried. */
const WAITS = [8, 16, 32, 64, 128, 256];
/** The change of any state in a period, over its nominal size, below which Newton is worth a try. */
const NEARLY_PERIODIC = 2e-3;
/** The change above which, at the end, the device is plainly running at a rate of its own. */
const UNLOCKED = 0.02;

function abruptEventAt({ abruptEvents }: Circuit, x: Float64Array): AbruptEvent | undefined {
  const at = biasAt(x);
  return abruptEvents.find(({ when }) => at.value(when) > 0);
}

/**
 * Shooting for a circuit with abrupt events. Such a device runs by itself, and Newton from its operating point finds
 * the unstable cycle on which it never fires. So Newton starts from a transient, and only a stable orbit counts.
 */
export function* shootLocked(
  drive: PeriodicDrive,
  where: Location,
  harmonicCount: number,
  tolerance: number,
): Task<ShootingOutcome> {
  const { circuit, period } = drive;
  if (circuit.abruptEvents.length === 0) return yield* shoot(drive, harmonicCount, tolerance);
  const { nominal } = circuit.equations;
  const states = circuit.unknowns.flatMap(({ kind }, i) => (kind === 'state' ? [i] : []));
  const integrator = yield* integrateFromRest(drive, where);
  let outcome: ShootingOutcome = { converged: false, worstUnknown: 0 };
  let found: AbruptEvent | undefined;
  let periods = 0;
  for (const last of WAITS) {
    let drift = Infinity;
    found = undefined;
    for (; periods < last; periods++) {
      yield { stage: `period ${periods + 1} of a transient` };
      const before = integrator.x.slice();
      while (integrator.time < (periods + 1) * period) {
        integrator.advance((periods + 1) * period);
        found ??= abruptEventAt(circuit, integrator.x);
      }
      drift = Math.max(...states.map((i) => Math.abs(integrator.x[i] - before[i]) / nominal[i]));
    }
    // Newton is slow to fail, so while the cycle still wanders it is tried only at the end.
    if (drift > (last !== WAITS.at(-1) ? NEARLY_PERIODIC : found ? UNLOCKED : Infinity)) continue;
    outcome = yield* shoot(drive, harmonicCount, tolerance, { x: integrator.x.slice() });
    if (outcome.converged && (yield* stabilityOf(circuit, outcome.orbit, false)).verdict !== 'unstable') return outcome;
  }
  if (!found) return outcome;
  throw new ConvergenceError(
    where,
    `${found.event} in ${found.name} does not lock to the drive: neither .hb nor .pss has a stable cycle to find at this period. Run .tran`,
    found.name,
  );
}

/** Time steps times terms of the equations that are spent in the hope of a stable cycle. */
const HOPEFUL_WORK = 6e6;

/**
 * The stable cycle that a transient from rest leads to, if it soon shows one. Newton from rest finds the small cycle on
 * which a locked oscillator has not started.
 */
export function* shootSettled(
  drive: PeriodicDrive,
  where: Location,
  harmonicCount: number,
  tolerance: number,
): Task<ShootingOutcome | undefined> {
  const { circuit, period } = drive;
  const { signals, nominal } = watchOf(circuit, 0);
  const rest = (yield* restingState(drive)) ?? new Float64Array(circuit.equations.size);
  const integrator = yield* integrateFromRest(drive, where, blow(circuit, rest, 1e-3));
  const maxSteps = HOPEFUL_WORK / (20 + circuit.equations.terms.row.length);
  const sizeOf = (x: Float64Array, from: Float64Array): number =>
    signals.reduce((most, i) => Math.max(most, Math.abs(x[i] - from[i]) / nominal[i]), 0);
  for (let periods = 1, nextTry = 4, tries = 0; integrator.steps < maxSteps && tries < 4; periods++) {
    yield { stage: `period ${periods} of a transient` };
    const before = integrator.x.slice();
    let swing = 0;
    while (integrator.time < periods * period && integrator.steps < maxSteps) {
      integrator.advance(periods * period);
      if (periods >= nextTry) swing = Math.max(swing, sizeOf(integrator.x, before));
    }
    if (periods < nextTry || sizeOf(integrator.x, before) > NEARLY_PERIODIC * swing) continue;
    [nextTry, tries] = [4 * periods, tries + 1];
    const outcome = yield* shoot(drive, harmonicCount, tolerance, { x: integrator.x.slice() });
    if (outcome.converged && (yield* stabilityOf(circuit, outcome.orbit, false)).verdict === 'stable') return outcome;
  }
  return undefined;
}
