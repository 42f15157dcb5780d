// The periodic solution that a small-signal or a noise analysis is taken about.
import type { Task } from '../../../numeric/task.js';
import { Fault } from '../../errors.js';
import type { AnalysisCard, Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { SteadyContext } from './continuation-state.js';
import { tonesOf } from './multi-tone.js';
import { periodicSolver } from './periodic.js';
import { isUnstable, type PeriodicSolution } from './solution.js';

/** That of the last `.hb` or `.pss` before a card, or else of the first after it. `example` is a card to suggest. */
export function underlyingSolution(
  card: AnalysisCard,
  context: SteadyContext,
  example: string,
): { periodic: Located<PeriodicCard>; solving: Task<PeriodicSolution> } {
  const { analyses } = context.circuit.netlist;
  const isPeriodic = (other: AnalysisCard): other is Located<PeriodicCard> =>
    other.kind === 'hb' || other.kind === 'pss';
  const periodic = analyses.slice(0, analyses.indexOf(card)).findLast(isPeriodic) ?? analyses.find(isPeriodic);
  if (!periodic) throw new Fault(`it needs a periodic solution; add a card such as ${example}`);
  if (tonesOf(periodic, context))
    throw new Fault(
      'it needs a periodic solution, and several tones have no period; keep only the large tone, or give .hb a fundamental that they share',
    );
  const solver = periodicSolver(periodic, { ...context, state: undefined });
  function* solve(): Task<PeriodicSolution> {
    const solution = yield* solver;
    const outcome = card.kind.endsWith('noise') ? 'noise' : 'response';
    if (isUnstable(solution))
      context.warn(
        card.where,
        `.${card.kind}: the periodic solution is unstable, so a real circuit would not have this ${outcome}`,
      );
    return solution;
  }
  return { periodic, solving: solve() };
}
