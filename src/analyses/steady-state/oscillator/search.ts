import { growOscillation } from '../../../../hb/growth.js';
import { OSCILLATOR, SETTLING } from '../../../../numeric/steady-constants.js';
import { isLinear } from '../../../../numeric/system/equations.js';
import { Poles, type Mode, type Pole } from '../../../../numeric/system/poles.js';
import type { Task } from '../../../../numeric/task.js';
import type { Circuit, Pair } from '../../../circuit/circuit.js';
import { ConvergenceError, orFailure } from '../../../errors.js';
import type { Located, PeriodicCard } from '../../../netlist/flat/netlist.js';
import { engineering } from '../../../units.js';
import { BiasPoint } from '../../dc/bias-point.js';
import { orbitOfCycle } from '../../periodic/orbit.js';
import { PeriodicDrive } from '../../periodic/periodic-drive.js';
import { startOn } from '../../transient/integrator.js';
import { balanceProblemOf } from '../balance-solver.js';
import type { Search, Starts } from '../driver.js';
import { alongMode, chargePerturbation, supplyStep, type Perturbation } from '../perturbations.js';
import { afterSomePeriods, StartUpTransient } from '../settling.js';
import { isUnstable, mostStable, type Guess, type Origin, type PeriodicSolution } from '../solution.js';
import { describeDampedPole, distanceBetween, rankModes } from './modes.js';

type PeriodicSearch = Search<Guess, PeriodicSolution>;

export interface SearchOptions {
  readonly card: Located<PeriodicCard>;
  readonly circuit: Circuit;
  readonly output: Pair;
  readonly near?: number;
  /** In a sweep: the oscillation at the point before, and how to follow it here. */
  readonly last?: PeriodicSolution;
  follow(origin: Origin): Task<Guess | undefined>;
  /** For an optimiser's gradient: that oscillation, extrapolated to first order. */
  predict(origin: Origin): Guess | undefined;
  /** A preview or an optimiser's trial keeps the last point's poles for as long as its oscillation can be followed. */
  readonly isTrial: boolean;
}

/** The starts of an autonomous circuit: the unstable modes of its operating point, and then perturbations of it. */
export class OscillationSearch {
  /** The guess that continues the sweep's last oscillation. */
  followed?: Guess;
  /** The oscillation that took its place, if that branch has ended. */
  private landed?: PeriodicSolution;
  private biasPoint?: BiasPoint;
  private bias?: Float64Array;
  private modes: Mode[] = [];
  private searchedUpTo?: number;
  /** What has gone wrong, for the message if nothing is found. */
  private failure?: ConvergenceError;
  private unbounded?: Mode;
  private wanders = false;
  private restingPoint?: Float64Array;

  readonly starts: Starts<Guess, PeriodicSolution> = {
    sensitivity: (search) => {
      const origin = this.options.last?.guess.origin;
      this.followed = origin && this.options.predict(origin);
      return this.followed && search.attempt(this.followed);
    },
    'sweep continuation': (search) =>
      this.isNonlinear && search.found.length === 0 && this.options.last && this.fromLast(search, this.options.last),
    'unstable mode': (search) =>
      this.isNonlinear && this.modes.length > 0 && !this.continued(search) && this.fromModes(search),
    // An ideal comparator's gain is infinite at its threshold, which no pole shows.
    'small perturbation': (search) =>
      this.mayPerturb &&
      search.found.length === 0 &&
      (this.options.circuit.switches || this.searchedUpTo !== undefined) &&
      this.bias &&
      this.fromPerturbation(search, chargePerturbation(this.options.circuit, this.bias, 1e-4), this.origin()),
    'supply step': (search) =>
      this.mayPerturb &&
      (this.options.near === undefined || this.options.last ? search.found.length === 0 : !this.isSatisfied(search)) &&
      this.fromPerturbation(search, supplyStep(this.options.circuit), this.origin(undefined, this.bias !== undefined)),
    'large perturbation': (search) =>
      this.mayPerturb &&
      search.found.length === 0 &&
      this.bias &&
      this.fromPerturbation(
        search,
        chargePerturbation(this.options.circuit, this.bias, 1),
        this.origin(undefined, true),
      ),
  };

  constructor(private readonly options: SearchOptions) {}

  private get point(): BiasPoint {
    return (this.biasPoint ??= new BiasPoint(this.options.circuit));
  }

  *prepare(): Task<void> {
    if (!this.keepsPoles) yield* this.findModes();
  }

  private get keepsPoles(): boolean {
    return this.options.isTrial && this.options.last !== undefined && this.isNonlinear;
  }

  /** Finds the operating point and its unstable modes. */
  private *findModes(): Task<void> {
    const { circuit, near } = this.options;
    if (!(yield* this.point.attempt(({ stimulus }) => stimulus.dc))) return;
    this.bias = this.point.x.slice();
    const poles = new Poles(circuit.equations, this.point.derivatives());
    const { poles: growing, stoppedAt } = circuit.mayAmplify ? yield* poles.unstable(true) : { poles: [] };
    if (near !== undefined && stoppedAt !== undefined && stoppedAt < OSCILLATOR.nearRatio * near) {
      const isNew = ({ frequency }: Pole): boolean =>
        !growing.some((known) => distanceBetween(known.frequency, frequency) < 1 + 1e-9);
      growing.push(...(yield* poles.around(near)).filter(isNew));
    }
    this.searchedUpTo = stoppedAt;
    this.modes = growing.sort((a, b) => a.frequency - b.frequency).map((pole) => poles.mode(pole));
    if (!this.isNonlinear) this.unbounded = this.modes.at(0);
  }

  /** The solution that a sweep has followed, or else the most stable of those nearest to `freq=`. */
  *best(search: PeriodicSearch): Task<PeriodicSolution> {
    const { near } = this.options;
    const { found } = search;
    const distances = found.map((solution) => (near === undefined ? 1 : distanceFrom(solution, near)));
    const nearest = found.filter((_, k) => distances[k] <= OSCILLATOR.sameRatio * Math.min(...distances));
    const solution = this.continued(search) ?? mostStable(nearest);
    if (!solution) throw yield* this.explain(search.failure ?? this.failure);
    return solution;
  }

  private get isNonlinear(): boolean {
    return !isLinear(this.options.circuit.equations);
  }

  private get mayPerturb(): boolean {
    return this.options.circuit.mayAmplify && this.isNonlinear && !this.unbounded;
  }

  /** A sweep stays with its oscillation for as long as that lasts, unless it has just become unstable. */
  private continued({ found }: PeriodicSearch): PeriodicSolution | undefined {
    const { last } = this.options;
    const own = this.landed ?? found.find(({ guess }) => guess === this.followed);
    return last && own && (!isUnstable(own) || isUnstable(last)) ? own : undefined;
  }

  private isSatisfied({ found }: PeriodicSearch): boolean {
    const { near } = this.options;
    return found.some((solution) =>
      near === undefined ? !isUnstable(solution) : distanceFrom(solution, near) < OSCILLATOR.nearRatio,
    );
  }

  private origin(mode?: Mode, isHardExcited = false): Origin {
    return { bias: this.bias, modes: this.modes, mode, isHardExcited };
  }

  /** Marks as a parasitic any mode that is far above the oscillation and grows faster than the oscillation's own. */
  private withParasitic(guess: Guess): Guess {
    const own = guess.origin?.mode?.growth ?? 0;
    const above = this.modes.findLast(
      ({ frequency, growth }) =>
        frequency > OSCILLATOR.parasiticRatio * guess.orbit.fundamental && growth > 1.001 * own,
    );
    return guess.kind === 'waveform' ? guess : { ...guess, parasitic: above?.frequency };
  }

  private *fromLast(
    search: PeriodicSearch,
    { guess: { origin: before, parasitic }, orbit }: PeriodicSolution,
  ): Task<void> {
    if (this.keepsPoles && before) {
      const kept = yield* this.options.follow(before);
      if (kept && (yield* search.attempt((this.followed = { ...kept, parasitic })))) return;
      yield* this.findModes();
    }
    const gap = ({ frequency, growth }: Pole): number =>
      Math.hypot(2 * Math.PI * (frequency - (before?.mode?.frequency ?? 0)), growth - (before?.mode?.growth ?? 0));
    const [nearest] = before?.mode ? this.modes.toSorted((a, b) => gap(a) - gap(b)) : [];
    // Its own pole may have become stable, and left only another mode's.
    const isOwn =
      nearest &&
      (!nearest.frequency || !before?.mode?.frequency || distanceBetween(nearest.frequency, before.mode.frequency) < 2);
    const mode = isOwn ? nearest : undefined;
    const origin = this.origin(mode, !mode && (!!before?.mode || !!before?.isHardExcited));
    const guess = this.keepsPoles ? undefined : yield* this.options.follow(origin);
    if (guess && (yield* search.attempt((this.followed = this.withParasitic(guess))))) return;
    // Past the end of a branch, the same mode is grown again, which does not depend on the step of the sweep.
    if (mode?.frequency && this.bias) yield* this.byGrowth(search, this.bias, mode);
    this.landed = search.found.at(-1);
    if (this.continued(search)) return;
    // That mode has no cycle left to stay on, so a transient from the last cycle shows where the circuit goes.
    const timeScale = 1 / (8 * orbit.fundamental);
    yield* this.fromPerturbation(
      search,
      { ...startOn(orbit.trajectory(timeScale / 4, 1)), timeScale },
      origin,
      SETTLING.shortRun,
    );
    this.landed = search.found.at(-1);
  }

  private *fromModes(search: PeriodicSearch, isFirst = true): Task<void> {
    const { circuit, output, near } = this.options;
    const { wanted, faint } = rankModes(circuit, this.modes, output, near);
    for (const mode of [...wanted, ...faint].slice(0, OSCILLATOR.mostModes)) {
      const needsMoreSearch =
        near === undefined ? !faint.includes(mode) : distanceBetween(mode.frequency, near) < OSCILLATOR.farRatio;
      const isEnough = needsMoreSearch ? this.isSatisfied(search) : search.found.length > 0;
      if (!isEnough && this.bias) yield* this.fromMode(search, this.bias, mode);
    }
    if (!isFirst || search.found.length > 0 || !this.restingPoint) return;
    // The first operating point was a latch's metastable point. The one that the transient fell to may oscillate.
    this.point.startFrom(this.restingPoint);
    yield* this.findModes();
    yield* this.fromModes(search, false);
  }

  private *fromMode(search: PeriodicSearch, bias: Float64Array, mode: Mode): Task<void> {
    const before = search.found.length;
    const work = before === 0 && !this.wanders ? SETTLING.longRun : SETTLING.shortRun;
    const byGrowth = (): Task<void> => this.byGrowth(search, bias, mode);
    const byTransient = (): Task<void> =>
      this.fromPerturbation(search, alongMode(this.options.circuit, bias, mode), this.origin(mode), work);
    // A transient ends on the strongest mode, so a mode that was asked for is grown by harmonic balance first.
    const isFast =
      mode.growth > OSCILLATOR.fastGrowth * 2 * Math.PI * mode.frequency && this.options.near === undefined;
    const ways = mode.frequency === 0 ? [byTransient] : isFast ? [byTransient, byGrowth] : [byGrowth, byTransient];
    for (const way of ways) if (search.found.length === before && this.unbounded !== mode) yield* way();
  }

  private *byGrowth(search: PeriodicSearch, bias: Float64Array, mode: Mode): Task<void> {
    const { circuit, card } = this.options;
    const cycle = yield* growOscillation(balanceProblemOf(new PeriodicDrive(circuit, mode.frequency)), bias, mode);
    if (cycle === 'unbounded') this.unbounded = mode;
    if (!cycle || cycle === 'unbounded') return;
    const guess = this.withParasitic({ kind: 'spectrum', orbit: orbitOfCycle(cycle), origin: this.origin(mode) });
    const { stability } = (yield* search.attempt(guess)) ?? {};
    if (stability?.verdict !== 'unknown' && stability?.instability?.kind !== 'jump') return;
    // Newton has stopped on the unstable cycle between two stable ones. A transient moves off it.
    const orbit = yield* this.surviving(afterSomePeriods(circuit, card.where, guess.orbit));
    if (orbit) yield* search.attempt({ ...guess, orbit });
  }

  private *fromPerturbation(search: PeriodicSearch, start: Perturbation, origin: Origin, given?: number): Task<void> {
    const { circuit, card } = this.options;
    const work = given ?? (this.bias && this.searchedUpTo === undefined ? SETTLING.shortRun : SETTLING.longRun);
    const transient = new StartUpTransient(circuit, card.where, start, work);
    for (let guesses = 0; guesses < SETTLING.mostGuesses; guesses++) {
      const orbit = yield* this.surviving(transient.nextCycle());
      if (!orbit) break;
      const distance = (frequency: number): number => distanceBetween(frequency, orbit.fundamental);
      if (guesses === 0 && search.found.some((known) => distance(known.orbit.fundamental) < OSCILLATOR.sameRatio))
        return;
      // It may have ended on another mode than the one that it began on.
      const [nearest] = origin.mode ? this.modes.toSorted((a, b) => distance(a.frequency) - distance(b.frequency)) : [];
      const mode = nearest && distance(nearest.frequency) < OSCILLATOR.nearRatio ? nearest : origin.mode;
      const solution = yield* search.attempt({ kind: 'waveform', orbit, origin: { ...origin, mode } });
      if (solution && !isUnstable(solution)) return;
    }
    if (!origin.mode) return;
    this.restingPoint ??= transient.restingPoint;
    this.wanders ||= transient.watch.longestStep !== undefined;
  }

  private *surviving<Result>(task: Task<Result>): Task<Result | undefined> {
    const result = yield* orFailure(task);
    if (!(result instanceof ConvergenceError)) return result;
    this.failure ??= result;
    return undefined;
  }

  private *explain(failure?: ConvergenceError): Task<ConvergenceError> {
    const { circuit, card, output } = this.options;
    const error = (reason: string): ConvergenceError =>
      new ConvergenceError(
        card.where,
        `.${card.kind} osc: ${reason}`,
        failure?.signal ?? circuit.unknowns[output.plus].name,
      );
    const name = ({ frequency }: Mode): string =>
      frequency > 0 ? `the mode at ${engineering(frequency, 'Hz', 5)}` : 'a real pole';
    if (this.unbounded)
      return error(`there is no steady oscillation: ${name(this.unbounded)} grows, and nothing limits its amplitude`);
    if (this.modes.length === 0 && this.searchedUpTo !== undefined) {
      const band = engineering(this.searchedUpTo, 'Hz', 2);
      return error(
        `no oscillation was found. No pole grows up to ${band}, and above that they are too many to search; give freq= to look there`,
      );
    }
    if (this.bias && this.modes.length === 0) {
      const pole = yield* new Poles(circuit.equations, this.point.derivatives()).leastDamped();
      const rest = this.restingPoint ? 'It latches, and then its' : 'Its';
      return error(
        `the circuit cannot oscillate. ${rest} operating point is stable${pole ? `: ${describeDampedPole(pole)}` : ''}`,
      );
    }
    const start = this.bias ? `${name(this.modes[0])} grows from the operating point` : 'there is no operating point';
    const end = this.wanders
      ? 'a transient does not repeat, so it may be chaotic or squegging'
      : (failure?.reason ?? 'a transient does not swing');
    return error(`no steady oscillation was found: ${start}, but ${end}. Run .tran to see what it does`);
  }
}

/** How far an oscillation is from `freq=`, as a ratio. `freq=` may also match its pole, which can be far from it. */
export function distanceFrom({ orbit, guess }: PeriodicSolution, near: number): number {
  const fromPole = distanceBetween(guess.origin?.mode?.frequency ?? 0, near);
  return Math.min(distanceBetween(orbit.fundamental, near), fromPole < OSCILLATOR.sameRatio ? fromPole : Infinity);
}
