import type { Task } from '../../numeric/task.js';
import { ConvergenceError, orFailure } from '../errors.js';
import type { Located, PeriodicCard } from '../netlist/netlist.js';
import type { AnalysisContext } from './analysis.js';
import { balanceDriven, checkBalanceSize, ROUGH, WATCHED_HARMONICS } from './harmonic-balance.js';
import { PeriodicDrive } from './periodic-drive.js';
import { takenOver, type PeriodicSolution } from './periodic-solution.js';
import { shootSettled } from './shooting/locked-orbit.js';
import { shootDriven } from './shooting/pss.js';
import { stabilityOf } from './stability/stability.js';

/** A parasitic above this harmonic has no stable cycle to lock to that is worth looking for. */
const HIGHEST_LOCK = 4;

/** `.hb` and `.pss` with a drive. Like an analysis, it checks its card at once and returns its work. */
export function driven(card: Located<PeriodicCard>, context: AnalysisContext): Task<PeriodicSolution> {
  const { kind, where } = card;
  const { inTime } = context;
  const drive = new PeriodicDrive(kind === 'hb' ? context.circuit : inTime(), card.fundamental);
  const { mayAmplify, abruptEvents } = drive.circuit;
  if (kind === 'hb') checkBalanceSize(card, drive.circuit, drive.order, drive.driven);

  function* judged(task: Task<PeriodicSolution>): Task<PeriodicSolution> {
    const solution = yield* task;
    return card.checksStability
      ? { ...solution, stability: yield* stabilityOf(inTime(), solution.orbit, false) }
      : solution;
  }

  /** Whether a transient might settle on a cycle that Newton has missed. */
  function mayHaveAnother(first: PeriodicSolution | ConvergenceError): boolean {
    if (abruptEvents.length > 0) return false;
    if (first instanceof ConvergenceError) return mayAmplify;
    const { kind, frequency = Infinity } = first.stability?.instability ?? {};
    return kind === 'jump' || (mayAmplify && frequency < HIGHEST_LOCK * drive.fundamental);
  }

  function* fromTransient(): Task<PeriodicSolution | undefined> {
    const shot = yield* shootSettled(
      new PeriodicDrive(inTime(), drive.fundamental),
      where,
      WATCHED_HARMONICS * drive.order,
      ROUGH,
    );
    if (!shot?.converged) return undefined;
    const x = shot.trajectory.values.slice(0, shot.trajectory.width);
    return yield* judged(kind === 'hb' ? balanceDriven(card, drive, inTime, shot) : shootDriven(card, drive, x));
  }

  return (function* () {
    const first = yield* orFailure(
      judged(kind === 'hb' ? balanceDriven(card, drive, inTime) : shootDriven(card, drive)),
    );
    const other = mayHaveAnother(first) ? yield* orFailure(fromTransient()) : undefined;
    if (other && !(other instanceof ConvergenceError) && !other.stability?.instability) return other;
    if (!(first instanceof ConvergenceError)) return first;
    if (kind === 'hb' || !mayAmplify || abruptEvents.length > 0) throw first;
    // Shooting cannot follow a cycle from which a disturbance grows many times over in a period. Harmonic balance can.
    const failedShot = { converged: false, worstUnknown: 0 } as const;
    const balanced = yield* orFailure(
      judged(balanceDriven({ ...card, harmonicCount: undefined }, drive, inTime, failedShot)),
    );
    if (balanced instanceof ConvergenceError) throw first;
    return takenOver(balanced, 'hb');
  })();
}
