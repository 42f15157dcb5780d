import type { BalanceProblem, Cycle, PeriodicProblem } from '../../hb/problem.js';
import { solveHarmonicBalance, type BalanceOutcome } from '../../hb/solve.js';
import type { Spectra } from '../../numeric/spectrum-change.js';
import type { Task } from '../../numeric/task.js';
import { nextPowerOfTwo } from '../../numeric/vector.js';
import { hasTuner, type Circuit } from '../circuit/circuit.js';
import { biasAt } from '../circuit/observe.js';
import { ConvergenceError, Fault, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Located, PeriodicCard } from '../netlist/netlist.js';
import { looseNodeWarnings, truncationWarnings } from './balance-warnings.js';
import { harmonicsHolding } from './drive-bandwidth.js';
import { cycleOf, orbitOfCycle, type Orbit } from './orbit.js';
import { PeriodicDrive, restingState, watchOf, type SteadyDrive } from './periodic-drive.js';
import type { PeriodicSolution } from './periodic-solution.js';
import { shootLocked } from './shooting/locked-orbit.js';
import type { ShootingOutcome } from './shooting/shoot.js';
import type { Trajectory } from './shooting/trajectory.js';
import { stabilityOf } from './stability/stability.js';
import type { Track } from './track.js';
import { roughCycle } from './transient/rough-cycle.js';

/** The harmonics of the highest source that decide the accuracy. */
export const WATCHED_HARMONICS = 10;
/** The automatic count stops at this many harmonics of the highest source, or at this many unknowns times harmonics. */
const AUTOMATIC_HARMONICS = 2048;
const AUTOMATIC_PHASORS = 2_000_000;
/** The tolerance of a time-domain solution that only serves as a start. */
export const ROUGH = 0.02;
/** Up to this many unknowns, with ten for each delay, shooting costs little beside harmonic balance. */
const CHEAP_TO_SHOOT = 80;
/** From this many, a transient that settles soon costs much less than shooting. */
const COSTLY_TO_SHOOT = 300;

/** Refuses a card whose harmonics cannot hold its sources, or would not fit in memory. */
export function checkBalanceSize(
  { where, harmonicCount }: Located<PeriodicCard>,
  { equations: { size } }: Circuit,
  order: number,
  driven: PeriodicDrive['driven'] = [],
): void {
  const above = driven.find(({ harmonic }) => harmonic > (harmonicCount ?? Infinity));
  if (above)
    throw new InputError(
      where,
      `.hb: ${above.source.name} is at harmonic ${above.harmonic}, above harmonics=${harmonicCount}`,
    );
  if (size * (harmonicCount ?? Math.max(16, 4 * order)) > LIMITS.phasors)
    throw new Fault(`${size} unknowns at this many harmonics pass the limit of ${LIMITS.phasors} phasors`);
}

export function* balanceDriven(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  inTime: () => Circuit,
  /** What is known already: the outcome of shooting, whose cycle is then the start; or a sweep's earlier points. */
  { shot, track }: { shot?: ShootingOutcome; track?: Track } = {},
): Task<PeriodicSolution> {
  const { where, harmonicCount, tolerance } = card;
  const { circuit, fundamental, order } = drive;
  const problem = problemOf(drive);
  const predicted = track?.predict(problem);
  const unchecked = (spectra: Cycle): PeriodicSolution => {
    const orbit = orbitOfCycle(spectra);
    return { circuit, drive, orbit, coarse: orbit, spectra, info: {}, warnings: [] };
  };
  if (predicted) return unchecked(predicted);
  const led =
    track && !shot && circuit.abruptEvents.length === 0
      ? yield* track.lead(
          problem,
          (other, there) => problemOf(new PeriodicDrive(there.circuit, other.fundamental, other.retunedTo)),
          tolerance,
        )
      : undefined;
  const solved = harmonicCount && led?.cycle?.harmonicCount !== harmonicCount ? undefined : led?.cycle;
  if (solved && track && track.effort !== 'check') {
    track.keep(problem, solved, solved);
    return unchecked(solved);
  }
  // In time a tuner is only its z0, which will do for a start but not for a check.
  const isTuned = hasTuner(circuit);
  const watch = watchOf(drive.circuit, WATCHED_HARMONICS * order);

  const shootTo = (accuracy: number): Task<ShootingOutcome> =>
    shootLocked(new PeriodicDrive(inTime(), card.fundamental, card.retunedTo), where, watch.harmonicCount, accuracy);
  if (circuit.abruptEvents.length > 0) {
    shot = yield* shootTo(ROUGH);
    const found = shot.converged && abruptEventIn(circuit, shot.trajectory);
    if (found) {
      const reason = `.hb cannot carry ${found.event} in ${found.name}, which is too abrupt for a spectrum. Use .pss`;
      throw new ConvergenceError(where, reason, found.name);
    }
  }
  let run: { orbit?: Orbit } | undefined;
  const outcome = yield* solveBalance(card, drive, {
    start: solved ?? { ...(yield* restOf(drive)), fundamental },
    solved,
    linear: solved && track?.linear,
    likelyError: solved && track?.solution?.info.estimatedError,
    minimumHarmonics: nextPowerOfTwo(Math.max(2 * order, harmonicCount ? 1 : fewestHarmonics(drive))),
    startsInTime: circuit.abruptEvents.length > 0 || shot?.converged,
    *stableCycle() {
      if (isTuned) return undefined;
      if (!shot && inTime().equations.size + 10 * inTime().equations.taps.length > CHEAP_TO_SHOOT) return undefined;
      shot ??= yield* shootTo(ROUGH);
      if (!shot.converged) return undefined;
      const { orbit, spectra } = shot;
      return (yield* stabilityOf(inTime(), orbit, false)).verdict === 'stable' ? spectra : undefined;
    },
    *quickStart(count) {
      if (circuit.equations.size < COSTLY_TO_SHOOT || isTuned) return undefined;
      run ??= { orbit: yield* roughCycle(new PeriodicDrive(inTime(), card.fundamental, card.retunedTo), where) };
      return run.orbit && cycleOf(run.orbit, count);
    },
    *timeDomainStart(count) {
      shot ??= yield* shootTo(ROUGH);
      return shot.converged ? cycleOf(shot.orbit, count) : undefined;
    },
  });
  const effort = {
    newtonIterations: outcome.newtonIterations + (led?.newtonIterations ?? 0),
    linearIterations: outcome.linearIterations + (led?.linearIterations ?? 0),
  };
  const solution = balancedSolution(card, drive, { ...outcome, ...effort });
  if (outcome.converged)
    track?.keep(problem, outcome.spectra, track.effort === 'check' ? outcome.track : outcome.spectra);
  if (circuit.looseNodes.length === 0 || isTuned) return solution;
  const check = yield* shootTo(tolerance);
  const doubts = looseNodeWarnings(circuit, solution.spectra, check.converged ? check.spectra : undefined, tolerance);
  return { ...solution, warnings: [...solution.warnings, ...doubts] };
}

/** The spectra of the operating point, or of nothing if there is none. */
export function* restOf(drive: SteadyDrive): Task<Spectra> {
  const values = new Float64Array(2 * drive.circuit.equations.size);
  (yield* restingState(drive))?.forEach((value, i) => (values[2 * i] = value));
  return { harmonicCount: 0, values };
}

function problemOf(drive: PeriodicDrive): BalanceProblem {
  return {
    equations: drive.circuit.equations,
    fundamental: drive.fundamental,
    excitation: (count) => drive.spectra(count),
  };
}

export function solveBalance(
  { harmonicCount, tolerance, watched = WATCHED_HARMONICS }: PeriodicCard,
  drive: PeriodicDrive,
  starts: Omit<PeriodicProblem, 'equations' | 'fundamental' | 'excitation' | 'watch'>,
  most = Infinity,
): Task<BalanceOutcome> {
  return solveHarmonicBalance(
    {
      ...problemOf(drive),
      watch: watchOf(drive.circuit, watched * drive.order),
      ...starts,
    },
    { harmonicCount, maxHarmonics: Math.min(most, mostHarmonics(drive)), tolerance },
  );
}

export function balancedSolution(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  outcome: BalanceOutcome,
  remedy?: string,
): PeriodicSolution {
  const { circuit } = drive;
  if (!outcome.converged) {
    const { name } = circuit.unknowns[outcome.worstUnknown];
    const advice = 'Try .pss, which suits sharp edges, or run .tran to see whether the circuit settles at all';
    const reason = `.hb did not converge at ${outcome.harmonicCount} harmonics; the worst is ${name}. ${advice}`;
    throw new ConvergenceError(card.where, reason, name);
  }
  const { spectra, truncation } = outcome;
  const info = {
    iterations: outcome.newtonIterations,
    linearIterations: outcome.linearIterations,
    ...(truncation && { estimatedError: truncation.error }),
  };
  return {
    circuit,
    drive,
    orbit: orbitOfCycle(spectra),
    coarse: orbitOfCycle(outcome.track),
    spectra,
    info,
    warnings: truncationWarnings(card, drive, outcome, remedy),
  };
}

function mostHarmonics({ circuit, order }: PeriodicDrive): number {
  const affordable = Math.min(
    LIMITS.harmonics,
    AUTOMATIC_HARMONICS * order,
    AUTOMATIC_PHASORS / circuit.equations.size,
  );
  return Math.max(16, nextPowerOfTwo(4 * order), nextPowerOfTwo(affordable + 1) / 2);
}

/** Two counts that both miss a narrow pulse would agree, so the first must already hold the sources and see a switch. */
function fewestHarmonics(drive: PeriodicDrive): number {
  const counts = drive.driven.map(({ signal }) => harmonicsHolding(signal, 0.005, mostHarmonics(drive)));
  return Math.max(drive.circuit.switches ? 128 : 1, ...counts);
}

/** An event in a cycle that no number of harmonics could carry. */
export function abruptEventIn(
  { abruptEvents }: Circuit,
  { values, width, pointCount }: Trajectory,
): Circuit['abruptEvents'][number] | undefined {
  const points = Array.from({ length: pointCount }, (_, point) => biasAt(values.subarray(point * width)));
  return abruptEvents.find(({ when }) => points.some((at) => at.value(when) > 0));
}
