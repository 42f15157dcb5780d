// Which solver takes a guess first, and when the other takes over.
import { HAND_OVER } from '../../../numeric/steady-constants.js';
import { isLinear } from '../../../numeric/system/equations.js';
import { hasTuner } from '../../circuit/circuit.js';
import { ConvergenceError } from '../../errors.js';
import { balanceSolver, type PeriodicTask } from './balance-solver.js';
import { doubtBeside } from './balance-warnings.js';
import type { HandOver, Solver } from './driver.js';
import { isTooSharp } from './sharpness.js';
import { shootingSolver } from './shooting-solver.js';
import type { Guess, PeriodicSolution } from './solution.js';

type Outcome = PeriodicSolution | ConvergenceError;

function needsShooting({ drive }: PeriodicTask, { kind, orbit }: Guess): boolean {
  return kind === 'waveform' && isTooSharp(drive.circuit, orbit);
}

/** The card's own solver. Harmonic balance with an automatic count does not try a waveform that is too sharp for it. */
export function ownSolver(task: PeriodicTask, guess: Guess): Solver<PeriodicSolution> {
  const { card } = task;
  if (card.kind === 'pss') return shootingSolver(card, task.driveInTime(), guess);
  if (card.harmonicCount || !needsShooting(task, guess)) return balanceSolver(task, guess);
  const reason = 'its edges are too sharp for a spectrum, and shooting did not converge on it';
  return { methods: {}, outcome: () => new ConvergenceError(card.where, reason, task.drive.circuit.unknowns[0].name) };
}

export function handOver(task: PeriodicTask, guess: Guess, first: Outcome): HandOver<PeriodicSolution> | false {
  const { card, drive, state } = task;
  const { circuit } = drive;
  const balanced = first instanceof ConvergenceError ? undefined : first;
  if (guess.isFinal || hasTuner(circuit) || (isLinear(circuit.equations) && !balanced)) return false;
  if (card.kind === 'pss') {
    // Shooting cannot follow a cycle from which a disturbance grows many times over in a period.
    if (balanced || needsShooting(task, guess)) return false;
    const cause = '.pss: shooting does not converge on this cycle, so it was solved by harmonic balance';
    const solver = balanceSolver({ ...task, card: { ...card, harmonicCount: undefined } }, guess);
    return { solver, choose: (second) => (second instanceof ConvergenceError ? first : takenOver(second, cause)) };
  }

  const isPoor =
    !guess.parasitic &&
    !card.harmonicCount &&
    (balanced?.info.estimatedError ?? (guess.origin ? 1 : 0)) > Math.max(HAND_OVER.poorError, card.tolerance);
  const isInDoubt =
    circuit.floatingNodes.length + circuit.approximated.length > 0 &&
    !guess.parasitic &&
    (state?.effort ?? 'check') === 'check';
  if (balanced && !isPoor && !isInDoubt) return false;
  const from = balanced && guess.origin ? { ...guess, orbit: balanced.orbit } : guess;
  function choose(second: Outcome): Outcome {
    const shot = second instanceof ConvergenceError ? undefined : { ...second, guess };
    if (shot && (!balanced || isPoor))
      return takenOver(shot, '.hb: this waveform has edges too sharp for a spectrum, so it was solved by shooting');
    const doubt = balanced && isInDoubt && doubtBeside(balanced, shot?.spectra, card.tolerance);
    if (!doubt) return first;
    if (shot && !card.harmonicCount) return takenOver(shot, `${doubt}, so it was solved by shooting`);
    return {
      ...balanced,
      warnings: [...balanced.warnings, `${doubt}. Use .pss, or leave out harmonics=`],
    };
  }
  return { solver: shootingSolver(card, task.driveInTime(), from), choose };
}

/** Marks a solution of the other method, and gives it the harmonics that `.pss` promises. */
function takenOver(solution: PeriodicSolution, cause: string): PeriodicSolution {
  const { orbit, spectra, info, method, warnings } = solution;
  const count = HAND_OVER.fewestShotHarmonics;
  const padded =
    count > spectra.harmonicCount ? orbit.trajectory(0.25 / (count * orbit.fundamental), 1).spectra(count) : spectra;
  return { ...solution, spectra: padded, info: { ...info, method }, warnings: [cause, ...warnings] };
}
