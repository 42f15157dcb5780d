import { growOscillation } from '../../../hb/growth.js';
import { isLinear } from '../../../numeric/equations.js';
import { Poles, type Mode, type Pole } from '../../../numeric/poles.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import { ConvergenceError, orFailure, type Location } from '../../errors.js';
import { engineering } from '../../units.js';
import { BiasPoint } from '../bias-point.js';
import { orbitOfCycle } from '../orbit.js';
import { PeriodicDrive } from '../periodic-drive.js';
import type { PeriodicSolution } from '../periodic-solution.js';
import { afterSomePeriods, FreeRun, type Kick } from './free-run.js';
import { alongMode, blow, switchingOn } from './kicks.js';
import { describeDampedPole, distanceBetween, rankModes } from './modes.js';
import type { Seed } from './refine.js';

export interface Quest {
  readonly circuit: Circuit;
  readonly where: Location;
  /** Such as `.hb osc`. */
  readonly card: string;
  readonly output: number;
  readonly near?: number;
  /** In a sweep: the oscillation at the point before. */
  readonly neighbour?: PeriodicSolution;
  /** Solves from a rough cycle and judges the stability. Throws a ConvergenceError if there is no oscillation near it. */
  refine(seed: Seed): Task<PeriodicSolution>;
}

export interface Found {
  readonly solution: PeriodicSolution;
  readonly bias?: Float64Array;
  /** The operating point's unstable modes, by frequency. */
  readonly modes: readonly Mode[];
  /** The one that it grew from. Absent if no pole shows it. */
  readonly mode?: Mode;
  readonly needsJolt: boolean;
}

const MOST_MODES_TRIED = 4;
/** A mode that grows by more than this many nepers a radian has saturated before it has rung, so a transient is quickest. */
const ABRUPT_GROWTH = 0.3;
/** A result within this ratio of `freq=` ends the search. */
const NEAR = 1.15;
/** A pole further off than this ratio is not tried once something has been found. */
const FAR = 4;
/** Time steps times terms of the equations: for a transient that must succeed, and for one that is only worth a try. */
const LONG_RUN = 6e7;
const SHORT_RUN = 3e6;
const MOST_SEEDS = 3;
const SLIDING_PERIODS = 8;
/** A stronger mode this many times higher has time to ring within a cycle. */
const FAR_ABOVE = 6;

/** Looks for a circuit's free oscillation: from the unstable modes of its operating point, and then by kicking it. */
export class OscillationSearch {
  private readonly point: BiasPoint;
  private readonly found: Found[] = [];
  private bias?: Float64Array;
  private modes: Mode[] = [];
  private searchedUpTo?: number;
  /** What has gone wrong, for the message if nothing is found. */
  private failure?: ConvergenceError;
  private unbounded?: Mode;
  private wanders = false;
  private isJolting = false;
  private restingPoint?: Float64Array;

  constructor(private readonly quest: Quest) {
    this.point = new BiasPoint(quest.circuit);
  }

  *run(): Task<Found> {
    const { circuit, near } = this.quest;
    yield* this.fromOperatingPoint();
    if (this.found.length === 0 && this.restingPoint) {
      // The first operating point was the middle of a latch. The one that it fell to may ring.
      this.point.startFrom(this.restingPoint);
      yield* this.fromOperatingPoint();
    }
    const isDone = (): boolean =>
      near === undefined || this.quest.neighbour ? this.found.length > 0 : this.isSatisfied();
    if (circuit.mayAmplify && !isLinear(circuit.equations) && !this.unbounded) {
      const work = this.bias && this.searchedUpTo === undefined ? SHORT_RUN : LONG_RUN;
      // An ideal comparator's gain is infinite at its threshold, which no pole shows.
      if (this.found.length === 0 && this.bias && (circuit.switches || this.searchedUpTo !== undefined))
        yield* this.fromKick(blow(circuit, this.bias, 1e-4), work);
      this.isJolting = this.bias !== undefined;
      if (!isDone()) yield* this.fromKick(switchingOn(circuit), work);
      if (this.found.length === 0 && this.bias) yield* this.fromKick(blow(circuit, this.bias), work);
    }
    const distance = (found: Found): number =>
      near === undefined ? Number(!isSteady(found.solution)) : distanceFrom(found, near);
    if (this.found.length === 0) throw yield* this.explain();
    return this.found.reduce((best, other) => (distance(other) < distance(best) - 1e-6 ? other : best));
  }

  private isSatisfied(): boolean {
    const { near } = this.quest;
    return this.found.some((found) =>
      near === undefined ? isSteady(found.solution) : distanceFrom(found, near) < NEAR,
    );
  }

  private *fromOperatingPoint(): Task<void> {
    const { circuit, output, near } = this.quest;
    if (!(yield* this.point.attempt(({ stimulus }) => stimulus.dc))) return;
    const bias = (this.bias = this.point.x.slice());
    const poles = new Poles(circuit.equations, this.point.slopes().slice());
    const { poles: growing, stoppedAt } = circuit.mayAmplify ? yield* poles.unstable(true) : { poles: [] };
    if (near !== undefined && stoppedAt !== undefined && stoppedAt < NEAR * near) {
      const isNew = ({ frequency }: Pole): boolean =>
        !growing.some((known) => distanceBetween(known.frequency, frequency) < 1 + 1e-9);
      growing.push(...(yield* poles.around(near)).filter(isNew));
    }
    this.searchedUpTo = stoppedAt;
    this.modes = growing.sort((a, b) => a.frequency - b.frequency).map((pole) => poles.mode(pole));
    if (isLinear(circuit.equations)) {
      this.unbounded = this.modes.at(0);
      return;
    }
    if (yield* this.fromNeighbour()) return;
    const { wanted, faint } = rankModes(circuit, this.modes, output, near);
    for (const mode of [...wanted, ...faint].slice(0, MOST_MODES_TRIED)) {
      const isWorthMore = near === undefined ? !faint.includes(mode) : distanceBetween(mode.frequency, near) < FAR;
      const isEnough = isWorthMore ? this.isSatisfied() : this.found.length > 0;
      if (!isEnough) yield* this.fromMode(bias, mode);
    }
  }

  /** A sweep stays with its oscillation for as long as that lasts, unless it has just become unstable. */
  private *fromNeighbour(): Task<boolean> {
    const { neighbour } = this.quest;
    if (!neighbour || this.found.length > 0) return false;
    const { coarse: orbit, info, free } = neighbour;
    const gap = ({ frequency, growth }: Pole): number =>
      Math.hypot(2 * Math.PI * (frequency - (free?.mode?.frequency ?? 0)), growth - (free?.mode?.growth ?? 0));
    const mode = free?.mode && this.modes.toSorted((a, b) => gap(a) - gap(b)).at(0);
    this.isJolting = !mode && (free?.mode !== undefined || (free?.oscillation.needsJolt ?? false));
    const solution = yield* this.refine({ orbit, inTime: info.steps !== undefined && !mode?.frequency }, mode);
    this.isJolting = false;
    return solution !== undefined && (isSteady(solution) || !isSteady(neighbour));
  }

  private *fromMode(bias: Float64Array, mode: Mode): Task<void> {
    const isAbrupt = mode.growth > ABRUPT_GROWTH * 2 * Math.PI * mode.frequency;
    const before = this.found.length;
    const work = before === 0 && !this.wanders ? LONG_RUN : SHORT_RUN;
    const kick = alongMode(this.quest.circuit, bias, mode);
    const byGrowth = (): Task<void> => this.byGrowth(bias, mode);
    const byTransient = (): Task<void> => this.fromKick(kick, work, mode);
    // A transient goes to whichever mode is strongest, so a mode that was asked for is grown.
    const ways =
      mode.frequency === 0
        ? [byTransient]
        : isAbrupt && this.quest.near === undefined
          ? [byTransient, byGrowth]
          : [byGrowth, byTransient];
    for (const way of ways) if (this.found.length === before && this.unbounded !== mode) yield* way();
  }

  private *byGrowth(bias: Float64Array, mode: Mode): Task<void> {
    const drive = new PeriodicDrive(this.quest.circuit, mode.frequency);
    const problem = { equations: drive.circuit.equations, excitation: (count: number) => drive.spectra(count) };
    const growth = yield* growOscillation(problem, bias, mode);
    if (growth.outcome === 'unbounded') this.unbounded = mode;
    if (growth.outcome !== 'steady') return;
    const seed = orbitOfCycle(growth.cycle);
    const { stability } = (yield* this.refine({ orbit: seed, inTime: false }, mode)) ?? {};
    if (stability?.verdict !== 'unknown' && stability?.instability?.kind !== 'jump') return;
    // Newton has stopped on a ridge between two waveforms of this period. A transient slides off it.
    const orbit = yield* this.surviving(afterSomePeriods(drive.circuit, this.quest.where, seed, SLIDING_PERIODS));
    const better = orbit && (yield* this.refine({ orbit, inTime: false }, mode));
    if (better) this.found.splice(isSteady(better) ? -2 : -1, 1);
  }

  private *fromKick(kick: Kick, work: number, mode?: Mode): Task<void> {
    const { circuit, where } = this.quest;
    const run = new FreeRun(circuit, where, kick, work);
    for (let seeds = 0; seeds < MOST_SEEDS; seeds++) {
      const orbit = yield* this.surviving(run.nextCycle());
      if (!orbit) break;
      const isKnown = this.found.some(
        ({ solution }) => distanceBetween(solution.orbit.fundamental, orbit.fundamental) < 1.02,
      );
      if (isKnown && seeds === 0) return;
      const solution = yield* this.refine({ orbit, inTime: true }, mode && this.likeliest(orbit.fundamental, mode));
      if (solution && isSteady(solution)) return;
    }
    if (!mode) return;
    this.restingPoint ??= run.restingPoint;
    this.wanders ||= run.isSwinging;
  }

  /** The mode that a transient ended on: one whose pole is close to its frequency, or else the one that it began on. */
  private likeliest(frequency: number, kicked: Mode): Mode {
    const distance = (mode: Mode): number => distanceBetween(mode.frequency, frequency);
    const nearest = this.modes.reduce((best, mode) => (distance(mode) < distance(best) ? mode : best));
    return distance(nearest) < NEAR ? nearest : kicked;
  }

  private *refine(seed: Seed, mode: Mode | undefined): Task<PeriodicSolution | undefined> {
    const above = this.modes.filter(
      ({ frequency, growth }) =>
        frequency > FAR_ABOVE * seed.orbit.fundamental && growth > (mode?.growth ?? 0) * (1 + 1e-3),
    );
    const ringing = seed.inTime ? undefined : above.at(-1)?.frequency;
    const solution = yield* this.surviving(
      this.quest.refine({ ...seed, ringing, pole: seed.inTime ? undefined : mode }),
    );
    if (solution) this.found.push({ solution, mode, bias: this.bias, modes: this.modes, needsJolt: this.isJolting });
    return solution;
  }

  private *surviving<Result>(task: Task<Result>): Task<Result | undefined> {
    const result = yield* orFailure(task);
    if (!(result instanceof ConvergenceError)) return result;
    this.failure ??= result;
    return undefined;
  }

  private *explain(): Task<ConvergenceError> {
    const { circuit, where, card, output } = this.quest;
    const error = (reason: string): ConvergenceError =>
      new ConvergenceError(where, `${card}: ${reason}`, this.failure?.signal ?? circuit.unknowns[output].name);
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
      const pole = yield* new Poles(circuit.equations, this.point.slopes()).leastDamped();

      const rest = this.restingPoint ? 'It latches, and then its' : 'Its';
      return error(
        `the circuit cannot oscillate. ${rest} operating point is stable${pole ? `: ${describeDampedPole(pole)}` : ''}`,
      );
    }
    const start = this.bias ? `${name(this.modes[0])} grows from the operating point` : 'there is no operating point';
    const end = this.wanders
      ? 'a transient does not repeat, so it may be chaotic or squegging'
      : (this.failure?.reason ?? 'a transient does not swing');
    return error(`no steady oscillation was found: ${start}, but ${end}. Run .tran to see what it does`);
  }
}

/** How far an oscillation is from `freq=`, as a ratio. That may also name its pole, which can be far from it. */
export function distanceFrom({ solution, mode }: Found, near: number): number {
  const fromPole = distanceBetween(mode?.frequency ?? 0, near);
  return Math.min(distanceBetween(solution.orbit.fundamental, near), fromPole < 1.03 ? fromPole : Infinity);
}

function isSteady({ stability }: PeriodicSolution): boolean {
  return stability?.verdict !== 'unstable';
}
