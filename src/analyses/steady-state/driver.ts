// The one place that decides what to try next, for driven, autonomous and multi-tone problems alike.
import type { Task } from '../../../numeric/task.js';
import { ConvergenceError, orFailure } from '../../errors.js';
import type { Attempt, Stability } from '../../results.js';

/** Where an initial guess may come from, in the order in which they are tried. */
const STARTS = [
  /** For the optimiser's gradients: a solved design, extrapolated to first order. */
  'sensitivity',
  /** The solution at the sweep's last point, followed along its branch. */
  'sweep continuation',
  /** Driven: the DC solution. */
  'operating point',
  /** Autonomous: each unstable mode of the operating point, grown by harmonic balance or in a transient. */
  'unstable mode',
  /** Autonomous: transients from ever larger initial perturbations, for an oscillation that no pole shows. */
  'small perturbation',
  'supply step',
  'large perturbation',
  /** Driven, with no stable solution so far: the free-running cycle, at the phase that locks it. */
  'injection locking',
  /** Driven, and still with no stable solution: a transient from rest, until it nearly repeats. */
  'settling transient',
] as const;

/** The ways from one guess to a solution, in the order in which they are tried. */
const METHODS = [
  /** Newton from the guess. The attempt has the name of its start. */
  'Newton',
  /** For a large circuit: harmonic balance from a few periods of a coarse transient. */
  'coarse transient',
  /** Harmonic balance with the drive raised from zero, where shooting would be slow. */
  'source stepping',
  /** Harmonic balance from a rough shooting solution. */
  'shooting start',
  /** The same from a few periods of transient, where a fast parasitic defeats shooting. */
  'short transient',
  /** Newton and source stepping again, with no limit on GMRES. */
  'exhaustive Newton',
] as const;

/** What a strategy gives if it does not apply. */
type Unless<Work> = Work | false | undefined;

/** Harmonic balance or shooting, set up for one guess. */
export interface Solver<Solution> {
  /** Each says whether it converged, which ends the list. */
  readonly methods: Partial<Record<(typeof METHODS)[number], () => Unless<Task<boolean>>>>;
  /** The best that the methods reached. */
  outcome(): Solution | ConvergenceError;
}

export interface Search<Guess, Solution> {
  /** The solutions so far, with their stability. */
  readonly found: readonly Solution[];
  /** The first failure, if there was one. */
  readonly failure?: ConvergenceError;
  /** Solves from a guess, checks the solution, and adds it to those found. */
  attempt(guess: Guess): Task<Solution | undefined>;
}

export type Starts<Guess, Solution> = Partial<
  Record<(typeof STARTS)[number], (search: Search<Guess, Solution>) => Unless<Task<unknown>>>
>;

export interface HandOver<Solution> {
  readonly solver: Solver<Solution>;
  /** Chooses between the first solver's outcome and this one's. */
  choose(second: Solution | ConvergenceError): Solution | ConvergenceError;
}

export interface SteadyProblem<Guess, Solution> {
  /** Work that the starts depend on, such as the search for poles. */
  prepare?(): Task<void>;
  readonly starts: Starts<Guess, Solution>;
  solverFor(guess: Guess): Solver<Solution>;
  /** The other method, if the card's own has failed or its solution is in doubt. */
  handOver?(guess: Guess, first: Solution | ConvergenceError): Unless<HandOver<Solution>>;
  /** Adds the stability. Throws a ConvergenceError if the solution is not of the kind that is wanted. */
  check(solution: Solution, guess: Guess): Task<Solution>;
  /** The solution to give. Throws a ConvergenceError if none was found. */
  conclude(search: Search<Guess, Solution>): Task<Solution>;
}

/** Tries a problem's strategies in order. Each sees what has been found, and is skipped if that is enough. */
export function* solveSteadyState<Guess, Solution extends { readonly stability?: Stability }>(
  problem: SteadyProblem<Guess, Solution>,
): Task<{ solution: Solution; attempts: Attempt[] }> {
  const log = new AttemptLog();
  let start = '';

  function* run(solver: Solver<Solution>, name: string): Task<Solution | ConvergenceError> {
    const before = log.attempts.length;
    for (const method of METHODS) {
      const work = solver.methods[method]?.();
      if (!work) continue;
      const converged = yield* work;
      log.add(log.attempts.length === before ? name : method, converged);
      if (converged) break;
    }
    return solver.outcome();
  }

  const search = {
    found: [] as Solution[],
    failure: undefined as ConvergenceError | undefined,
    *attempt(guess: Guess): Task<Solution | undefined> {
      let outcome = yield* run(problem.solverFor(guess), start);
      const other = problem.handOver?.(guess, outcome);
      if (other) outcome = other.choose(yield* run(other.solver, 'hand-over'));
      if (!(outcome instanceof ConvergenceError)) {
        outcome = yield* orFailure(problem.check(outcome, guess));
        log.addCheck(outcome instanceof ConvergenceError ? undefined : outcome);
      }
      if (outcome instanceof ConvergenceError) search.failure ??= outcome;
      else search.found.push(outcome);
      return outcome instanceof ConvergenceError ? undefined : outcome;
    },
  };

  if (problem.prepare) yield* problem.prepare();
  for (const name of STARTS) {
    const work = problem.starts[name]?.(search);
    if (!work) continue;
    const before = log.attempts.length;
    start = name;
    const failure = yield* orFailure(work);
    if (failure instanceof ConvergenceError) search.failure ??= failure;
    if (log.attempts.length === before) log.add(name, false);
  }
  const solution = yield* orFailure(problem.conclude(search));
  if (solution instanceof ConvergenceError) throw solution.after(log.attempts);
  return { solution, attempts: log.attempts };
}

/** Each attempt is charged the time since the last, which includes finding its guess. */
class AttemptLog {
  readonly attempts: Attempt[] = [];
  private since = performance.now();

  add(strategy: string, converged: boolean): void {
    this.attempts.push({ strategy, converged, seconds: this.lap() });
  }

  /** An attempt whose solution the check rejected is logged as not converged. */
  addCheck(solution?: { readonly stability?: Stability }): void {
    const last = this.attempts[this.attempts.length - 1];
    const seconds = this.lap();
    if (solution?.stability) last.stability = { verdict: solution.stability.verdict, seconds };
    else Object.assign(last, { converged: last.converged && solution !== undefined, seconds: last.seconds + seconds });
  }

  private lap(): number {
    const before = this.since;
    this.since = performance.now();
    return (this.since - before) / 1000;
  }
}
