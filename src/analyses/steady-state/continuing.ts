// The strategy that follows a periodic solution from one point of a sweep to the next.
import type { Autonomy, Cycle } from '../../../hb/problem.js';
import { alignedOn } from '../../../numeric/fourier/spectrum-shift.js';
import { CONTINUATION } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { AnalysisContext } from '../common/analysis.js';
import { cycleOf, orbitOfCycle, type Orbit } from '../periodic/orbit.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { autonomyAround, balanceProblemOf } from './balance-solver.js';
import type { ContinuationState } from './continuation-state.js';
import { coarsened, roughOrbit } from './shooting-solver.js';
import type { Guess, Origin, PeriodicSolution } from './solution.js';

/** The drive of a card anywhere along the sweep, in the form that a method takes. */
export type DriveMaker = (card: Located<PeriodicCard>, context: AnalysisContext, method: 'hb' | 'pss') => PeriodicDrive;

function autonomyOf({ circuit, coarse, guess }: PeriodicSolution): Autonomy | undefined {
  return guess.origin && autonomyAround(circuit, cycleOf(coarse, 1));
}

/** The cycle that identifies a branch. An oscillator's is rotated to meet its solver's phase condition. */
function signatureOf(orbit: Orbit, { drive }: PeriodicSolution, autonomous?: Autonomy): Cycle {
  const cycle = cycleOf(orbit, CONTINUATION.comparedHarmonics * drive.order);
  return autonomous ? { ...cycle, ...alignedOn(cycle, autonomous.pivot) } : cycle;
}

/** A guess on the branch of the last point's solution, by the method that found that. Undefined if the branch ends. */
export function* continued(
  state: ContinuationState,
  last: PeriodicSolution,
  here: { card: Located<PeriodicCard>; context: AnalysisContext },
  driveOf: DriveMaker,
  origin?: Origin,
): Task<Guess | undefined> {
  const autonomous = autonomyOf(last);
  if (autonomous)
    state.points = state.points.map(({ position, cycle }) => ({
      position,
      cycle: { ...cycle, ...alignedOn(cycle, autonomous.pivot) },
    }));
  const drive = driveOf(here.card, here.context, last.method);
  const { size, nominal } = drive.circuit.equations;
  if (size !== last.orbit.width) return undefined;
  if (last.method === 'hb') {
    const followed = yield* state.followBalance(
      balanceProblemOf(drive, autonomous),
      (card, context) => balanceProblemOf(driveOf(card, context, 'hb'), autonomous),
      here.card.tolerance,
    );
    // An oscillator's multipliers need all of its harmonics.
    const isFinal = state.effort === 'solve' || (state.effort === 'judge' && !origin);
    return (
      followed && { kind: 'solution', orbit: orbitOfCycle(followed.cycle), effort: followed.effort, origin, isFinal }
    );
  }
  const kind = 'waveform';
  const solve = (card: Located<PeriodicCard>, context: AnalysisContext) => {
    const there = driveOf(card, context, 'pss');
    return function* (orbit: Orbit): Task<Orbit | undefined> {
      const found =
        there.circuit.equations.size === size ? yield* roughOrbit(there, { kind, orbit, origin }) : undefined;
      return found && coarsened(found, 2);
    };
  };
  const branch = { nominal, isAutonomous: origin !== undefined };
  const orbit = yield* state.followOrbit(last.coarse, solve, (own) => signatureOf(own, last, autonomous), branch);
  return orbit && { kind, orbit, origin };
}

/** Stores a point's solution as the start for the next. */
export function keepSolution(state: ContinuationState, solution: PeriodicSolution, isFollowed: boolean): void {
  const { method, drive, orbit, coarse, guess } = solution;
  state.solution = solution;
  state.keep(signatureOf(coarse, solution, autonomyOf(state.solution)), isFollowed);
  const cycle = method === 'hb' ? cycleOf(orbit, 0) : undefined;
  const autonomous = cycle && guess.origin && autonomyAround(solution.circuit, cycle);
  state.solved = cycle && {
    problem: { ...balanceProblemOf(drive, autonomous), fundamental: cycle.fundamental },
    cycle,
  };
}
