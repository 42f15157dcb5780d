import type { Cycle } from '../../../hb/problem.js';
import type { Pole } from '../../../numeric/poles.js';
import { magnitudeAt, strongestSignal } from '../../../numeric/spectrum-change.js';
import type { Task } from '../../../numeric/task.js';
import { nextPowerOfTwo } from '../../../numeric/vector.js';
import type { Circuit } from '../../circuit/circuit.js';
import { ConvergenceError, orFailure } from '../../errors.js';
import type { Located, PeriodicCard } from '../../netlist/netlist.js';
import { engineering } from '../../units.js';
import { looseNodeWarnings } from '../balance-warnings.js';
import { abruptEventIn, balancedSolution, ROUGH, solveBalance, WATCHED_HARMONICS } from '../harmonic-balance.js';
import { cycleOf, orbitOfTrajectory, type Orbit } from '../orbit.js';
import { PeriodicDrive, watchOf } from '../periodic-drive.js';
import { takenOver, type PeriodicSolution } from '../periodic-solution.js';
import { shootOscillation } from '../shooting/pss.js';
import { stepForGrowth } from '../shooting/radau.js';
import { shoot } from '../shooting/shoot.js';
import type { Trajectory } from '../shooting/trajectory.js';
import { afterSomePeriods } from './free-run.js';

/** A rough free oscillation. */
export interface Seed {
  readonly orbit: Orbit;
  /** Whether it came from a transient, and so may have edges that few harmonics cannot hold. */
  readonly inTime: boolean;
  /** The frequency of an unstable mode far above it, which may ring in a part of each cycle. */
  readonly ringing?: number;
  /** The pole that it grew from. */
  readonly pole?: Pole;
}

/** An oscillation whose edges are shorter than its period by more than this is left to shooting. */
const SHARPEST_EDGE = 256;
/** So is one whose sharpness times its unknowns is over this: a long ring, in which each stage has an edge of its own. */
const MOST_EDGES = 8000;
/** A truncated spectrum with a larger error than this is worth a try of shooting. */
const POOR = 0.01;
/** The share of a free oscillation's frequency that Newton takes as a large step. */
const FREQUENCY_SCALE = 0.1;
/** The automatic count stops at about this many times a ringing mode. Each doubling past that takes seconds. */
const RINGING_REACH = 4;
/** The periods of transient that bring a ringing near its steady form. */
const RINGING_PERIODS = 6;
const FEWEST_RINGING_HARMONICS = 128;
/** Newton fails, and slowly, if harmonics of the states above this share of their largest are left out. */
const FAINT_TAIL = 2e-3;

/** Solves an oscillation by the card's method. Where only the other can, that one takes over, and a warning says so. */
export function* refineOscillation(card: Located<PeriodicCard>, circuit: Circuit, seed: Seed): Task<PeriodicSolution> {
  const drive = new PeriodicDrive(circuit, seed.orbit.fundamental);
  const sharpness = seed.inTime ? sharpnessOf(circuit, seed.orbit.trajectory(Infinity, 1)) : 1;
  const isSmooth = sharpness <= Math.min(SHARPEST_EDGE, MOST_EDGES / circuit.equations.size);
  if (card.kind === 'pss') {
    const shot = yield* orFailure(byShooting(card, drive, seed));
    if (!(shot instanceof ConvergenceError)) return shot;
    if (!isSmooth) throw shot;
    const balanced = yield* byBalance({ ...card, harmonicCount: undefined }, drive, seed, sharpness);
    return takenOver(balanced, 'hb');
  }

  const balanced =
    isSmooth || card.harmonicCount ? yield* orFailure(byBalance(card, drive, seed, sharpness)) : undefined;
  const rough = balanced instanceof ConvergenceError ? undefined : balanced;
  if (rough && (card.harmonicCount || seed.ringing)) return rough;
  const isPoor = !rough || (rough.info.estimatedError ?? 1) > POOR;
  if (!isPoor && circuit.looseNodes.length === 0) return rough;
  const shot = yield* orFailure(byShooting(card, drive, { ...seed, orbit: rough?.orbit ?? seed.orbit }));
  if (shot instanceof ConvergenceError) {
    if (!rough) throw shot;
    const doubts =
      circuit.looseNodes.length > 0 ? looseNodeWarnings(circuit, rough.spectra, undefined, card.tolerance) : [];
    return { ...rough, warnings: [...rough.warnings, ...doubts] };
  }
  if (!isPoor && looseNodeWarnings(circuit, rough.spectra, shot.spectra, card.tolerance, true).length === 0)
    return rough;
  return takenOver(shot, 'pss');
}

function* byShooting(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  { orbit, ringing, pole }: Seed,
): Task<PeriodicSolution> {
  // A ringing that the seed knows nothing of is too large a step for Newton, and a few periods of waiting bring it in.
  const later = ringing ? yield* afterSomePeriods(drive.circuit, card.where, orbit, RINGING_PERIODS) : undefined;
  // At a high Q, the steps' own damping would rival the gain.
  const longestStep = pole?.frequency ? stepForGrowth(pole) : Infinity;
  return yield* shootOscillation(
    card,
    drive,
    orbitOfTrajectory((later ?? orbit).trajectory(Math.min(longestStep, drive.period / 32), 1)),
  );
}

function* byBalance(
  card: Located<PeriodicCard>,
  drive: PeriodicDrive,
  seed: Seed,
  sharpness: number,
): Task<PeriodicSolution> {
  const { circuit, fundamental } = drive;
  const { orbit, inTime, ringing } = seed;
  const start = cycleOf(orbit, card.harmonicCount ?? SHARPEST_EDGE);
  let inTimeDomain: { orbit?: Orbit } | undefined;
  function* timeDomainOrbit(): Task<Orbit | undefined> {
    if (ringing) return yield* afterSomePeriods(circuit, card.where, orbit, RINGING_PERIODS);
    const shot = yield* shoot(drive, WATCHED_HARMONICS, ROUGH, { oscillation: orbit });
    return shot.converged ? shot.orbit : inTime ? orbit : undefined;
  }
  const outcome = yield* solveBalance(
    card,
    drive,
    {
      start,
      free: {
        pivot: strongestSignal(start, watchOf(circuit, 1), 1),
        bandwidth: FREQUENCY_SCALE * 2 * Math.PI * fundamental,
      },
      minimumHarmonics: inTime
        ? nextPowerOfTwo(Math.max(sharpness / 2, innerHarmonics(circuit, start)))
        : start.harmonicCount,
      startsInTime: inTime,
      ringing: ringing && ringing / fundamental,
      *timeDomainStart(count) {
        inTimeDomain ??= { orbit: yield* timeDomainOrbit() };
        return inTimeDomain.orbit && cycleOf(inTimeDomain.orbit, count);
      },
    },
    ringing && Math.max(FEWEST_RINGING_HARMONICS, nextPowerOfTwo((RINGING_REACH * ringing) / fundamental)),
  );
  const remedy =
    ringing && `A mode near ${engineering(ringing, 'Hz', 2)} rings among them; try .pss osc, or raise harmonics=`;
  return balancedSolution(card, drive, outcome, remedy || undefined);
}

/** The harmonics that a device's own states need. A front that crosses a mesh is far sharper than its terminals show. */
function innerHarmonics({ unknowns }: Circuit, cycle: Cycle): number {
  const states = unknowns.flatMap(({ kind }, i) => (kind === 'state' ? [i] : []));
  const sizes = Array.from({ length: cycle.harmonicCount + 1 }, (_, k) =>
    states.reduce((most, i) => Math.max(most, k && magnitudeAt(cycle, i, k) / unknowns[i].nominal), 0),
  );
  const largest = Math.max(...sizes);
  return Math.max(
    1,
    sizes.findLastIndex((size) => size > FAINT_TAIL * largest),
  );
}

/** The period over the shortest time in which a node's voltage would cover its range. */
function sharpnessOf(circuit: Circuit, trajectory: Trajectory): number {
  if (abruptEventIn(circuit, trajectory)) return Infinity;
  const { values, width, pointCount, period } = trajectory;
  const nodes = circuit.unknowns.flatMap(({ kind }, node) => {
    if (kind !== 'node') return [];
    let [low, high, slew] = [Infinity, -Infinity, 0];
    for (let point = 1; point < pointCount; point++) {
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
