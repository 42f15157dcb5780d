// `.hb` and `.pss` with a drive on one fundamental.
import { spectrumChange } from '../../../numeric/fourier/spectrum-change.js';
import { BALANCE, LOCKING, SETTLING } from '../../../numeric/steady-constants.js';
import { isLinear } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import { hasTuner, refuseTuners } from '../../circuit/circuit.js';
import { ConvergenceError } from '../../errors.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { Locking } from '../../results.js';
import { orbitOfCycle } from '../periodic/orbit.js';
import { PeriodicDrive, restingSpectra, restingState } from '../periodic/periodic-drive.js';
import { watchOf } from '../periodic/watch.js';
import { stabilityOfDriven } from '../stability/stability.js';
import { integrateFromRest } from '../transient/from-rest.js';
import { balanceProblemOf, checkBalanceSize, type PeriodicTask } from './balance-solver.js';
import type { SteadyContext } from './continuation-state.js';
import { continued, keepSolution, type DriveMaker } from './continuing.js';
import type { Search, SteadyProblem } from './driver.js';
import { handOver, ownSolver } from './hand-over.js';
import { findInjectionLocking, measuresLocking } from './injection.js';
import { chargePerturbation } from './perturbations.js';
import { SettlingTransient } from './settling.js';
import { isUnstable, mostStable, type Guess, type PeriodicSolution } from './solution.js';

type DrivenSearch = Search<Guess, PeriodicSolution>;

const driveOf: DriveMaker = ({ fundamental, retunedTo }, { circuit, inTime }, method) =>
  new PeriodicDrive(method === 'hb' ? circuit : inTime(), fundamental, retunedTo);

/** Checks the card at once. */
export function drivenProblem(
  card: Located<PeriodicCard>,
  context: SteadyContext,
): SteadyProblem<Guess, PeriodicSolution> {
  const { kind, where } = card;
  const { state, inTime } = context;
  const drive = driveOf(card, context, kind);
  const { circuit, fundamental } = drive;
  if (kind === 'hb') checkBalanceSize(card, circuit, drive.order, drive.driven);
  else refuseTuners(circuit);
  let timeDrive = circuit.runsInTime ? drive : undefined;
  const task: PeriodicTask = { card, drive, state, driveInTime: () => (timeDrive ??= driveOf(card, context, 'pss')) };
  const last = isLinear(circuit.equations) ? undefined : state?.solution;
  let followed: Guess | undefined;
  let locking: Locking | undefined;

  function seeksStable({ found }: DrivenSearch): boolean {
    return (
      !state?.base && !state?.isPinned && !hasTuner(circuit) && !isLinear(circuit.equations) && found.every(isUnstable)
    );
  }

  /** A sweep does not search again at each point of a range made unstable by period doubling or a fast parasitic. */
  function needsSettling({ found: [first] }: DrivenSearch): boolean {
    const { kind: cause, frequency = 0 } = first?.stability?.instability ?? {};
    const mayLock = circuit.mayAmplify && frequency < LOCKING.highestHarmonic * fundamental;
    // Outside a known locking range, a transient only beats.
    if (locking?.range && !locking.locked) return false;
    return mayLock || cause === 'jump' || !last || !isUnstable(last);
  }

  function* lock(search: DrivenSearch, needsGuess: boolean): Task<void> {
    const found = yield* findInjectionLocking(task, card.kind === 'hb' ? drive : task.driveInTime());
    locking = found?.locking;
    if (found?.guess && needsGuess) yield* search.attempt(found.guess);
  }

  function* settle(search: DrivenSearch): Task<void> {
    const own = task.driveInTime();
    const rest = (yield* restingState(own)) ?? new Float64Array(own.circuit.equations.size);
    const integrator = yield* integrateFromRest(own, where, chargePerturbation(own.circuit, rest, 1e-3));
    const transient = new SettlingTransient(own.circuit, integrator, SETTLING.shortRun);
    const watch = watchOf(circuit, drive.order);
    for (let guesses = 0; guesses < SETTLING.mostGuesses && search.found.every(isUnstable);) {
      const orbit = yield* transient.nextDrivenCycle(own, SETTLING.nearlyPeriodic);
      if (!orbit) return;
      const spectra = orbit.spectra(drive.order);
      const isKnown = (solution: PeriodicSolution): boolean =>
        spectrumChange(spectra, solution.spectra, watch, 0.3).error < BALANCE.poorGuess;
      if (!search.found.some(isKnown) && ++guesses) yield* search.attempt({ kind: 'waveform', orbit });
      yield* transient.run((transient.periods *= 2) * own.period);
    }
  }

  return {
    starts: {
      sensitivity(search) {
        const cycle = state?.predict(balanceProblemOf(drive));
        return cycle && search.attempt({ kind: 'solution', orbit: orbitOfCycle(cycle), isFinal: true });
      },
      'sweep continuation': (search) =>
        state &&
        last &&
        search.found.length === 0 &&
        (function* () {
          followed = yield* continued(state, last, { card, context }, driveOf);
          if (followed) yield* search.attempt(followed);
        })(),
      'operating point': (search) =>
        search.found.length === 0 &&
        (function* () {
          const orbit = orbitOfCycle({ ...(yield* restingSpectra(drive)), fundamental });
          yield* search.attempt({ kind: 'operating point', orbit });
        })(),
      'injection locking': (search) =>
        circuit.mayAmplify &&
        circuit.clocked.length === 0 &&
        (seeksStable(search) || (measuresLocking(circuit.netlist) && !hasTuner(circuit))) &&
        lock(search, seeksStable(search)),
      'settling transient': (search) => seeksStable(search) && needsSettling(search) && settle(search),
    },
    solverFor: (guess) => ownSolver(task, guess),
    handOver: (guess, first) => handOver(task, guess, first),
    *check(solution) {
      if (!card.checksStability || state?.effort === 'solve') return solution;
      return { ...solution, stability: yield* stabilityOfDriven(solution, inTime) };
    },
    // eslint-disable-next-line require-yield
    *conclude({ found, failure }) {
      const solution = mostStable(found);
      const advice = 'Run .tran to see whether the circuit settles at all';
      if (!solution)
        throw new ConvergenceError(where, `.${kind}: ${failure?.reason}. ${advice}`, failure?.signal ?? '');
      if (state) keepSolution(state, solution, solution.guess === followed);
      const isJudged = (solution.stability?.verdict ?? 'unknown') !== 'unknown';
      const locked = isJudged ? !isUnstable(solution) : locking?.locked;
      return locking ? { ...solution, locking: { ...locking, locked: locked ?? false } } : solution;
    },
  };
}
