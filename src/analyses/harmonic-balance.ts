import type { PeriodicProblem } from '../../hb/problem.js';
import { solveHarmonicBalance, type BalanceOutcome } from '../../hb/solve.js';
import { strongestSignal } from '../../numeric/spectrum-change.js';
import type { Task } from '../../numeric/task.js';
import { nextPowerOfTwo } from '../../numeric/vector.js';
import type { Circuit } from '../circuit/circuit.js';
import { biasAt } from '../circuit/observe.js';
import { ConvergenceError, Fault, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Located, PeriodicCard } from '../netlist/netlist.js';
import { looseNodeWarnings, truncationWarnings } from './balance-warnings.js';
import { harmonicsHolding } from './drive-bandwidth.js';
import { cycleOf, orbitOfCycle } from './orbit.js';
import { PeriodicDrive, watchOf } from './periodic-drive.js';
import type { PeriodicSolution, Seed } from './periodic-solution.js';
import { shootLocked } from './shooting/locked-orbit.js';
import { shootOscillation } from './shooting/pss.js';
import { shoot, type ShootingOutcome } from './shooting/shoot.js';
import type { Trajectory } from './shooting/trajectory.js';
import { stabilityOf } from './stability/stability.js';

/** The harmonics of the highest source that decide the accuracy. */
export const WATCHED_HARMONICS = 10;
/** The automatic count stops at this many harmonics of the highest source, or at this many unknowns times harmonics. */
const AUTOMATIC_HARMONICS = 2048;
const AUTOMATIC_PHASORS = 2_000_000;
/** The tolerance of a time-domain solution that only serves as a start. */
const ROUGH = 0.02;
/** Up to this many unknowns, with ten for each delay, shooting costs little beside harmonic balance. */
const CHEAP_TO_SHOOT = 80;
/** An oscillation whose edges are shorter than its period by more than this is left to shooting. */
const SHARPEST_EDGE = 256;
/** The share of a free oscillation's frequency that Newton takes as a large step. */
const FREQUENCY_SCALE = 0.1;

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
): Task<PeriodicSolution> {
  const { where, harmonicCount, tolerance } = card;
  const { circuit, fundamental, order } = drive;
  const values = new Float64Array(2 * circuit.equations.size);
  (yield* drive.restingState())?.forEach((value, i) => (values[2 * i] = value));
  const watch = watchOf(drive.circuit, WATCHED_HARMONICS * order);
  let shot: ShootingOutcome | undefined;
  const shootTo = (accuracy: number): Task<ShootingOutcome> =>
    shootLocked(new PeriodicDrive(inTime(), fundamental), where, watch.harmonicCount, accuracy);
  if (circuit.abruptEvents.length > 0) {
    shot = yield* shootTo(ROUGH);
    const found = shot.converged && abruptEventIn(circuit, shot.trajectory);
    if (found) {
      const reason = `.hb cannot carry ${found.event} in ${found.name}, which is too abrupt for a spectrum. Use .pss`;
      throw new ConvergenceError(where, reason, found.name);
    }
  }
  const outcome = yield* solve(card, drive, {
    start: { harmonicCount: 0, values, fundamental },
    minimumHarmonics: nextPowerOfTwo(Math.max(2 * order, harmonicCount ? 1 : fewestHarmonics(drive))),
    startsInTime: shot !== undefined,
    *stableCycle() {
      if (!shot && inTime().equations.size + 10 * inTime().equations.taps.length > CHEAP_TO_SHOOT) return undefined;
      shot ??= yield* shootTo(ROUGH);
      if (!shot.converged) return undefined;
      const { orbit, spectra } = shot;
      return (yield* stabilityOf(inTime(), orbit, false)).verdict === 'stable' ? spectra : undefined;
    },
    *timeDomainStart(count) {
      shot ??= yield* shootTo(ROUGH);
      return shot.converged ? cycleOf(shot.orbit, count) : undefined;
    },
  });
  const solution = solutionOf(card, drive, outcome);
  if (circuit.looseNodes.length === 0) return solution;
  const doubts = looseNodeWarnings(circuit, solution.spectra, yield* shootTo(tolerance), watch, tolerance);
  return { ...solution, warnings: [...solution.warnings, ...doubts] };
}

/** A free oscillation. Where its edges are beyond any spectrum, shooting takes over, and a warning says so. */
export function* balanceOscillation(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  seed: Seed,
): Task<PeriodicSolution> {
  const { circuit } = drive;
  const watch = watchOf(drive.circuit, WATCHED_HARMONICS);
  const roughShot = (): Task<ShootingOutcome> => shoot(drive, WATCHED_HARMONICS, ROUGH, { oscillation: seed.orbit });
  let shot = seed.inTime ? yield* roughShot() : undefined;
  const orbit = shot?.converged ? shot.orbit : seed.orbit;
  const sharpness = shot?.converged ? sharpnessOf(circuit, shot.trajectory) : 1;
  if (card.harmonicCount || sharpness <= SHARPEST_EDGE) {
    const start = cycleOf(orbit, card.harmonicCount ?? SHARPEST_EDGE);
    const outcome = yield* solve(card, drive, {
      start,
      free: { pivot: strongestSignal(start, watch, 1), bandwidth: FREQUENCY_SCALE * 2 * Math.PI * orbit.fundamental },
      minimumHarmonics: seed.inTime ? nextPowerOfTwo(sharpness / 2) : start.harmonicCount,
      startsInTime: shot?.converged,
      *timeDomainStart(count) {
        shot ??= yield* roughShot();
        return shot.converged ? cycleOf(shot.orbit, count) : undefined;
      },
    });
    if (outcome.converged) {
      const solution = solutionOf(card, drive, outcome);
      const isSound = solution.warnings.length === 0 && circuit.looseNodes.length === 0;
      if (isSound || card.harmonicCount) return solution;
      const check = yield* shoot(drive, WATCHED_HARMONICS, card.tolerance, { oscillation: solution.orbit });
      const agrees = looseNodeWarnings(circuit, solution.spectra, check, watch, card.tolerance).length === 0;
      if (!check.converged || (agrees && solution.warnings.length === 0)) return solution;
    }
  }
  const solution = yield* shootOscillation(card, drive, { ...seed, orbit });
  const note =
    '.hb osc: this waveform has edges too sharp for a spectrum, so it was solved by shooting, as .pss osc does';
  return { ...solution, info: { ...solution.info, method: 'shooting' }, warnings: [note, ...solution.warnings] };
}

function solve(
  { harmonicCount, tolerance }: PeriodicCard,
  drive: PeriodicDrive,
  starts: Omit<PeriodicProblem, 'equations' | 'fundamental' | 'excitation' | 'watch'>,
): Task<BalanceOutcome> {
  const { circuit, fundamental, order } = drive;
  return solveHarmonicBalance(
    {
      equations: circuit.equations,
      fundamental,
      excitation: (count) => drive.spectra(count),
      watch: watchOf(drive.circuit, WATCHED_HARMONICS * order),
      ...starts,
    },
    { harmonicCount, maxHarmonics: mostHarmonics(drive), tolerance },
  );
}

function solutionOf(card: Located<PeriodicCard>, drive: PeriodicDrive, outcome: BalanceOutcome): PeriodicSolution {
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
  return { circuit, orbit: orbitOfCycle(spectra), spectra, info, warnings: truncationWarnings(card, drive, outcome) };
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
function abruptEventIn(
  { abruptEvents }: Circuit,
  { values, width, pointCount }: Trajectory,
): Circuit['abruptEvents'][number] | undefined {
  const points = Array.from({ length: pointCount }, (_, point) => biasAt(values.subarray(point * width)));
  return abruptEvents.find(({ when }) => points.some((at) => at.value(when) > 0));
}

/** The period over the shortest time in which a node's voltage would cover its range. */
function sharpnessOf(circuit: Circuit, trajectory: Trajectory): number {
  if (abruptEventIn(circuit, trajectory)) return Infinity;
  const { values, width, pointCount, period } = trajectory;
  const nodes = circuit.unknowns.flatMap(({ kind }, node) => {
    if (kind !== 'node') return [];
    let [low, high, slew] = [Infinity, -Infinity, 0];
    for (let point = 2; point < pointCount; point++) {
      const value = values[point * width + node];
      const time = trajectory.timeOf(point) - trajectory.timeOf(point - 1);
      [low, high] = [Math.min(low, value), Math.max(high, value)];
      slew = Math.max(slew, Math.abs(value - values[(point - 1) * width + node]) / time);
    }
    return [{ range: high - low, slew }];
  });
  const floor = 0.01 * nodes.reduce((most, { range }) => Math.max(most, range), 0);
  return nodes.reduce((most, { range, slew }) => Math.max(most, (period * slew) / (range + floor)), 1);
}
