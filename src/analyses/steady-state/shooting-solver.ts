// Shooting on a circuit with one fundamental, from a guess.
import { BALANCE, HAND_OVER } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import { inRegion } from '../../../numeric/wasm/region.js';
import { ConvergenceError, orFailure } from '../../errors.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import { percent } from '../../units.js';
import { orbitOfTrajectory, type Orbit } from '../periodic/orbit.js';
import { restingState, type PeriodicDrive } from '../periodic/periodic-drive.js';
import { stepForGrowth } from '../periodic/radau.js';
import { Shooting, type ShootingOptions, type ShootingSolution } from '../shooting/shoot.js';
import { describeChange } from './balance-warnings.js';
import type { Solver } from './driver.js';
import { afterSomePeriods } from './settling.js';
import type { Guess, PeriodicSolution } from './solution.js';

/** Sets up shooting from a guess, and runs one of its methods. */
function* shootFrom<Found>(
  drive: PeriodicDrive,
  { kind, orbit, origin }: Guess,
  options: Omit<ShootingOptions, 'longestStep'>,
  run: (shooting: Shooting) => Task<Found>,
): Task<Found> {
  const { size } = drive.circuit.equations;
  // At a high Q, the steps' own damping would rival the gain.
  const longestStep = origin?.mode?.frequency ? stepForGrowth(origin.mode) : Infinity;
  // A spectrum of the frequency form lacks the inner unknowns of the time form.
  const guess =
    kind === 'operating point' || orbit.width !== size
      ? ((yield* restingState(drive)) ?? new Float64Array(size))
      : orbit;
  const problem = { drive, isAutonomous: origin !== undefined };
  return yield* inRegion((region) => run(new Shooting(region, problem, guess, { ...options, longestStep })));
}

function roughOptions({ order }: PeriodicDrive): ShootingOptions {
  return { harmonicCount: BALANCE.watchedHarmonics * order, tolerance: HAND_OVER.roughTolerance };
}

/** A solution that is only good enough to follow along a sweep. */
export function* roughOrbit(drive: PeriodicDrive, guess: Guess): Task<Orbit | undefined> {
  return (yield* shootFrom(drive, guess, roughOptions(drive), (shooting) => shooting.solve()))?.orbit;
}

/** One that is only good enough to start harmonic balance. */
export function startingOrbit(drive: PeriodicDrive, guess: Guess): Task<Orbit | undefined> {
  return shootFrom(drive, guess, roughOptions(drive), (shooting) => shooting.solveOnce());
}

/** The orbit on its grid from before the last halvings, or each solution would start the next on a finer grid. */
export function coarsened(orbit: Orbit, factor: number): Orbit {
  return orbitOfTrajectory(orbit.trajectory(Infinity, 1).thinned(factor), orbit.fundamental);
}

export function shootingSolver(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  guess: Guess,
): Solver<PeriodicSolution> {
  const { kind, where, tolerance, harmonicCount = 0 } = card;
  const { circuit, order } = drive;
  let outcome: ShootingSolution | undefined;
  let worstUnknown = 0;
  function* newton(): Task<boolean> {
    // Newton cannot reach a fast parasitic that the guess lacks. A few periods of transient add it to the guess.
    const later = guess.parasitic ? yield* orFailure(afterSomePeriods(circuit, where, guess.orbit)) : undefined;
    const orbit = later && !(later instanceof ConvergenceError) ? later : guess.orbit;
    const count = Math.max(HAND_OVER.fewestShotHarmonics, harmonicCount, 4 * order);
    const options = { harmonicCount: count, tolerance, watchesAll: card.watchesAll };
    yield* shootFrom(drive, { ...guess, orbit }, options, function* (shooting) {
      outcome = yield* shooting.solve();
      worstUnknown = shooting.worstUnknown;
    });
    return outcome !== undefined;
  }
  return {
    methods: { Newton: newton },
    outcome() {
      if (!outcome) {
        const { name } = circuit.unknowns[worstUnknown];
        return new ConvergenceError(where, `shooting did not converge; the worst is ${name}`, name);
      }
      const { trajectory, orbit, spectra, change, iterations, linearIterations } = outcome;
      const steps = trajectory.stepCount;
      const tooFew = `.${kind}: ${steps} time steps are too few: the estimated error is ${describeChange(circuit, change)}, above tol = ${percent(tolerance)}`;
      return {
        circuit,
        drive,
        method: 'pss',
        orbit,
        coarse: coarsened(orbit, 4),
        spectra,
        guess,
        info: { iterations, linearIterations, steps, estimatedError: change.error },
        warnings: change.error > tolerance ? [tooFew] : [],
      };
    },
  };
}
