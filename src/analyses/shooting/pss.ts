import type { Task } from '../../../numeric/task.js';
import { ConvergenceError } from '../../errors.js';
import type { Located, PeriodicCard } from '../../netlist/netlist.js';
import { percent } from '../../units.js';
import { orbitOfTrajectory, type Orbit } from '../orbit.js';
import type { PeriodicDrive } from '../periodic-drive.js';
import { describeChange } from '../periodic-findings.js';
import { FEWEST_SHOT_HARMONICS, type PeriodicSolution } from '../periodic-solution.js';
import { shootLocked } from './locked-orbit.js';
import { shoot, type ShootingOutcome } from './shoot.js';

function harmonicsFor({ harmonicCount = 0 }: PeriodicCard, { order }: PeriodicDrive): number {
  return Math.max(FEWEST_SHOT_HARMONICS, harmonicCount, 4 * order);
}

/** From rest, or from a state `x` near the solution's start. */
export function* shootDriven(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  x?: Float64Array,
): Task<PeriodicSolution> {
  const harmonics = harmonicsFor(card, drive);
  return solutionOf(
    card,
    drive,
    yield* x
      ? shoot(drive, harmonics, card.tolerance, { x })
      : shootLocked(drive, card.where, harmonics, card.tolerance),
  );
}

export function* shootOscillation(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  seed: Orbit,
): Task<PeriodicSolution> {
  const outcome = yield* shoot(drive, harmonicsFor(card, drive), card.tolerance, { oscillation: seed });
  if (outcome.converged) return solutionOf(card, drive, outcome);
  const { name } = drive.circuit.unknowns[outcome.worstUnknown];
  throw new ConvergenceError(card.where, `shooting does not converge on it; the worst is ${name}`, name);
}

function solutionOf(
  { kind, where, tolerance }: Located<PeriodicCard>,
  drive: PeriodicDrive,
  outcome: ShootingOutcome,
): PeriodicSolution {
  const { circuit } = drive;
  if (!outcome.converged) {
    const { name } = circuit.unknowns[outcome.worstUnknown];
    const advice = 'Try .hb, or run .tran to see whether the circuit settles at all';
    throw new ConvergenceError(where, `.pss did not converge; the worst is ${name}. ${advice}`, name);
  }
  const { trajectory, orbit, spectra, change, iterations, linearIterations } = outcome;
  const steps = trajectory.stepCount;
  const tooFew = `.${kind}: ${steps} time steps are too few: the estimated error is ${describeChange(circuit, change)}, above tol = ${percent(tolerance)}`;
  return {
    circuit,
    drive,
    orbit,
    coarse: orbitOfTrajectory(trajectory.thinned(4)),
    spectra,
    info: { iterations, linearIterations, steps, estimatedError: change.error },
    warnings: change.error > tolerance ? [tooFew] : [],
  };
}
