// Sweeps a small signal about a periodic solution.
import type { Task } from '../../../numeric/task.js';
import { ConvergenceError, Fault, InputError } from '../../errors.js';
import type { AnalysisCard, Located, SidebandCard } from '../../netlist/flat/netlist.js';
import { engineering, percent } from '../../units.js';
import type { AnalysisContext, AnalysisResult } from '../common/analysis.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import type { PeriodicSolution } from '../steady-state/solution.js';
import { underlyingSolution } from '../steady-state/underlying.js';
import { BandWatch } from './band-watch.js';
import { Refinement, type Reading, type SidebandProblem, type Solved } from './refinement.js';

/** Checks at once that there is a driven periodic solution, and returns the work of finding it. */
export function drivenSolution(card: AnalysisCard, context: SteadyContext): Task<PeriodicSolution> {
  const { periodic, solving } = underlyingSolution(card, context, '.hb');
  if (periodic.oscillator)
    throw new Fault("it needs a driven solution, since an oscillator's phase drifts; for its noise, use .pnoise");
  return solving;
}

/**
 * Gives `record` the reading at each frequency. Lines and blocks are in their exact frequency form, whichever method found
 * the periodic solution.
 */
export function* sweepSidebands<Own extends Reading>(
  { kind, where, frequencies, accuracy }: Located<Pick<SidebandCard, 'frequencies' | 'accuracy'> & { kind: string }>,
  { circuit, warn }: AnalysisContext,
  solution: PeriodicSolution,
  problem: SidebandProblem<Own>,
  record: (solved: Solved<Own>) => void,
): Task<Pick<AnalysisResult, 'axis' | 'info'>> {
  const note = (text: string): void => warn(where, `.${kind}: ${text}`);
  const refinement = new Refinement(circuit, solution, problem, accuracy, frequencies.length);
  if (!frequencies.every((frequency) => refinement.reaches(frequency)))
    throw new InputError(where, `.${kind}: these sidebands lie too far out for a circuit of this size`);
  const bands = new BandWatch(circuit, warn);
  let [sidebands, error, worstAt] = [0, 0, 0];
  let unseen: number | undefined;

  for (const [index, frequency] of frequencies.entries()) {
    yield { stage: 'sweeping frequency', fraction: index / frequencies.length };
    const solved = yield* refinement.solve(frequency);
    if (!solved) {
      const cause =
        'the conversion matrix did not converge. A sideband may lie on a mode with no loss; add some loss, or move off this frequency';
      const reason = `.${kind}: no solution at ${engineering(frequency, 'Hz')}: ${cause}`;
      throw new ConvergenceError(where, reason, circuit.unknowns[0].name);
    }
    record(solved);
    bands.check(solved.grid, solved.solutions);
    sidebands = Math.max(sidebands, solved.grid.count / 2);
    unseen ??= solved.unseen;
    if (solved.error > error) [error, worstAt] = [solved.error, frequency];
  }

  if (error > accuracy)
    note(
      `${sidebands} sidebands each way are too few: the estimated error is ${percent(error)} at ${engineering(worstAt, 'Hz')}, above ${percent(accuracy)}. Some capacitance or a softer switch would smooth the edges`,
    );
  if (unseen !== undefined)
    note(
      `${circuit.unknowns[unseen].name} switches the circuit too abruptly for its derivatives to show how a small signal there moves the edge, so that is left out. Give the switch a finite slope, as tanh() does`,
    );
  const { fundamental } = solution.orbit;
  return {
    axis: { name: 'frequency', unit: 'Hz', values: [...frequencies] },
    info: { fundamental, sidebands, estimatedError: error, linearIterations: refinement.iterations },
  };
}
