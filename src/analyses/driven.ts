import type { Task } from '../../numeric/task.js';
import { hasTuner, refuseTuners } from '../circuit/circuit.js';
import { ConvergenceError, orFailure } from '../errors.js';
import type { Located, PeriodicCard } from '../netlist/netlist.js';
import type { AnalysisContext } from './analysis.js';
import { balanceDriven, checkBalanceSize, ROUGH, WATCHED_HARMONICS } from './harmonic-balance.js';
import { PeriodicDrive } from './periodic-drive.js';
import { takenOver, type PeriodicSolution } from './periodic-solution.js';
import { shootSettled } from './shooting/locked-orbit.js';
import { shootDriven } from './shooting/pss.js';
import { stabilityOfDriven } from './stability/stability.js';

/** A parasitic above this harmonic has no stable cycle to lock to that is worth looking for. */
const HIGHEST_LOCK = 4;
const WELL_DAMPED = 0.9;

/** `.hb` and `.pss` with a drive. Like an analysis, it checks its card at once and returns its work. */
export function driven(card: Located<PeriodicCard>, context: AnalysisContext): Task<PeriodicSolution> {
  const { kind, where } = card;
  const { inTime, track } = context;
  const drive = new PeriodicDrive(kind === 'hb' ? context.circuit : inTime(), card.fundamental, card.retunedTo);
  const { mayAmplify, abruptEvents } = drive.circuit;
  if (kind === 'hb') checkBalanceSize(card, drive.circuit, drive.order, drive.driven);

  if (kind === 'pss') refuseTuners(drive.circuit);
  const isJudged = card.checksStability && track?.effort !== 'solve' && !hasTuner(drive.circuit);

  function* judged(task: Task<PeriodicSolution>): Task<PeriodicSolution> {
    const solution = yield* task;
    if (!isJudged) return solution;
    // Shooting's steps are far shorter than it takes to see that a passive circuit is well damped.
    const quick =
      kind === 'pss' && !mayAmplify && abruptEvents.length === 0
        ? yield* stabilityOfDriven(drive.circuit, inTime, solution.coarse)
        : undefined;
    const isPlain =
      quick?.verdict === 'stable' && quick.multipliers.every(({ re, im }) => Math.hypot(re, im) < WELL_DAMPED);
    return {
      ...solution,
      stability: isPlain ? quick : yield* stabilityOfDriven(drive.circuit, inTime, solution.orbit),
    };
  }

  /** Whether a transient might settle on a cycle that Newton has missed. */
  function mayHaveAnother(first: PeriodicSolution | ConvergenceError): boolean {
    // A sweep stays on the branch that it is following.
    if (abruptEvents.length > 0 || hasTuner(drive.circuit) || track?.journey || track?.base || track?.isPinned)
      return false;
    if (first instanceof ConvergenceError) return mayAmplify;
    const { kind, frequency = Infinity } = first.stability?.instability ?? {};
    return kind === 'jump' || (mayAmplify && frequency < HIGHEST_LOCK * drive.fundamental);
  }

  function* fromTransient(): Task<PeriodicSolution | undefined> {
    const shot = yield* shootSettled(
      new PeriodicDrive(inTime(), card.fundamental, card.retunedTo),
      where,
      WATCHED_HARMONICS * drive.order,
      ROUGH,
    );
    if (!shot?.converged) return undefined;
    const x = shot.trajectory.values.slice(0, shot.trajectory.width);
    return yield* judged(
      kind === 'hb' ? balanceDriven(card, drive, inTime, { shot, track }) : shootDriven(card, drive, x),
    );
  }

  function* shot(): Task<PeriodicSolution> {
    const before = abruptEvents.length === 0 ? track?.solution?.coarse.trajectory(Infinity, 1) : undefined;
    const warm =
      before?.width === drive.circuit.equations.size
        ? yield* orFailure(shootDriven(card, drive, before.values.slice(0, before.width)))
        : undefined;
    return warm && !(warm instanceof ConvergenceError) ? warm : yield* shootDriven(card, drive);
  }

  return (function* () {
    const first = yield* orFailure(judged(kind === 'hb' ? balanceDriven(card, drive, inTime, { track }) : shot()));
    const other = mayHaveAnother(first) ? yield* orFailure(fromTransient()) : undefined;
    if (other && !(other instanceof ConvergenceError) && !other.stability?.instability) return other;
    if (!(first instanceof ConvergenceError)) return first;
    if (kind === 'hb' || !mayAmplify || abruptEvents.length > 0) throw first;
    // Shooting cannot follow a cycle from which a disturbance grows many times over in a period. Harmonic balance can.
    const failedShot = { converged: false, worstUnknown: 0 } as const;
    const balanced = yield* orFailure(
      judged(balanceDriven({ ...card, harmonicCount: undefined }, drive, inTime, { shot: failedShot })),
    );
    if (balanced instanceof ConvergenceError) throw first;
    return takenOver(balanced, 'hb');
  })();
}
