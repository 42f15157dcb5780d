import type { Task } from '../../numeric/task.js';
import { ConvergenceError, orFailure } from '../errors.js';
import type { Located, PeriodicCard } from '../netlist/netlist.js';
import type { Analysis, AnalysisContext } from './analysis.js';
import { balanceDriven, checkBalanceSize } from './harmonic-balance.js';
import { oscillator } from './oscillator/oscillator.js';
import { PeriodicDrive } from './periodic-drive.js';
import { periodicFindings } from './periodic-findings.js';
import { takenOver, type PeriodicSolution } from './periodic-solution.js';
import { shootDriven } from './shooting/pss.js';
import { describeInstability } from './stability/instability.js';
import { stabilityOf } from './stability/stability.js';

/** `.hb` and `.pss`, driven or free. */
export function periodicAnalysis(card: Located<PeriodicCard>, context: AnalysisContext): Analysis {
  const solve = periodicSolver(card, context);
  return (function* () {
    return [periodicFindings(yield* solve)];
  })();
}

/** Checks a card at once, and returns the work of solving it. That is done once, however many analyses ask for it. */
export function periodicSolver(given: Located<PeriodicCard>, context: AnalysisContext): Task<PeriodicSolution> {
  const { kind, where } = given;
  const { solutions, warn, circuit } = context;
  const card =
    kind === 'hb' ? { ...given, harmonicCount: given.harmonicCount ?? circuit.netlist.options.harmonicCount } : given;
  const work = card.oscillator ? oscillator(card, card.oscillator, context) : driven(card, context);
  return (function* () {
    const solution = solutions.get(given) ?? (yield* work);
    solutions.set(given, solution);
    const { warnings, stability, orbit } = solution;
    const name = `.${kind}${card.oscillator ? ' osc' : ''}`;
    for (const warning of warnings) warn(where, warning);
    if (stability?.instability) {
      const cause = describeInstability(stability.instability, orbit.fundamental);
      warn(where, `${name}: this solution is unstable: ${cause}. A real circuit would leave it; .tran shows for what`);
    } else if (stability?.verdict === 'unknown' && circuit.mayAmplify)
      warn(
        where,
        `${name}: the stability of this solution could not be judged; overtone compare checks it by a transient`,
      );
    return solution;
  })();
}

function driven(card: Located<PeriodicCard>, context: AnalysisContext): Task<PeriodicSolution> {
  const drive = new PeriodicDrive(card.kind === 'hb' ? context.circuit : context.inTime(), card.fundamental);
  if (card.kind === 'hb') checkBalanceSize(card, drive.circuit, drive.order, drive.driven);
  return (function* () {
    const solution = yield* orFailure(
      card.kind === 'hb' ? balanceDriven(card, drive, context.inTime) : shootDriven(card, drive),
    );
    if (solution instanceof ConvergenceError) return yield* unstableCycle(card, context, solution);
    if (!card.checksStability) return solution;
    return { ...solution, stability: yield* stabilityOf(context.inTime(), solution.orbit, false) };
  })();
}

/** Shooting cannot follow a cycle from which a disturbance grows many times over in a period. Harmonic balance can. */
function* unstableCycle(
  card: Located<PeriodicCard>,
  context: AnalysisContext,
  failure: ConvergenceError,
): Task<PeriodicSolution> {
  const circuit = context.inTime();
  if (card.kind === 'hb' || !circuit.mayAmplify || circuit.abruptEvents.length > 0) throw failure;
  const drive = new PeriodicDrive(circuit, card.fundamental);
  const solution = yield* orFailure(balanceDriven({ ...card, harmonicCount: undefined }, drive, context.inTime, true));
  if (solution instanceof ConvergenceError) throw failure;
  const stability = yield* stabilityOf(circuit, solution.orbit, false);
  return takenOver({ ...solution, stability }, 'hb');
}
