// Chooses how many sidebands are solved.
import { ConversionMatrix, type Drive } from '../../../hb/conversion/conversion-matrix.js';
import { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { nextPowerOfTwo, norm } from '../../../numeric/linear/vector.js';
import { isLinear } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit, Pair } from '../../circuit/circuit.js';
import { LIMITS } from '../../limits.js';
import { harmonicsHolding } from '../periodic/drive-bandwidth.js';
import type { Trajectory } from '../periodic/trajectory.js';
import type { PeriodicSolution } from '../steady-state/solution.js';
import { devicesAlong } from './device-samples.js';
import { unseenControl } from './unseen-edges.js';

/** The bounds on the samples of a period, and on samples times unknowns. */
const [FEWEST_SAMPLES, MOST_SAMPLES, MOST_VALUES] = [16, 16 * LIMITS.sidebands, 2 ** 19];
/** However fine the periodic solution is, the first grid has at most this many samples. */
const MOST_FIRST_SAMPLES = 128;
/** The first grid holds all but this fraction of each source's AC power, so that it cannot miss a narrow pulse. */
const MISSED_POWER = 0.1;
/** Up to this harmonic, the sidebands lie around DC. A signal above it has them around itself. */
const HIGHEST_CENTRED = 64;
/** The doublings of a grid on which GMRES stalls. */
const MOST_RETRIES = 3;
/** GMRES's error, as a fraction of the error that is allowed. */
const SOLVER_SHARE = 1e-4;
/** A coarse grid within this fraction of the allowed error serves alone, for up to so many more frequencies. */
const [AMPLE, MOST_UNCHECKED] = [0.1, 9];

/** What an analysis reads from the solutions at one frequency. */
export interface Reading {
  /** The numbers that decide the accuracy, in groups. Each is compared with the largest of its group, or with `floor`. */
  readonly checked: readonly { readonly values: ArrayLike<number>; readonly floor: number }[];
}

export interface SidebandProblem<Own extends Reading> {
  readonly isAdjoint: boolean;
  readonly drives: readonly Drive[];
  /** Where small signals or noises enter the circuit. */
  readonly entries: readonly Pair[];
  /** The highest sideband that is read. */
  readonly reach: number;
  /** Prepares for a grid, and returns the function that reads its solutions at the frequency that it is tuned to. */
  readerFor(grid: SidebandGrid, trajectory: Trajectory): (solutions: readonly Float64Array[]) => Own;
}

/** The equations on one grid. */
interface Level<Own> {
  readonly matrix: ConversionMatrix;
  readonly read: (solutions: readonly Float64Array[]) => Own;
  /** The unknown that moves an edge which this grid does not resolve. */
  readonly unseen?: number;
}

export interface Solved<Own> {
  readonly grid: SidebandGrid;
  readonly solutions: readonly Float64Array[];
  readonly reading: Own;
  readonly unseen?: number;
}

/**
 * A frequency is solved on two grids, one with twice the sidebands of the other. Their difference estimates the error,
 * and both are doubled until that is small enough. If the coarse grid is far better than is needed, it serves the next few
 * frequencies alone, as long as its outer sidebands stay as weak as they were.
 */
export class Refinement<Own extends Reading> {
  /** GMRES steps so far. */
  iterations = 0;
  /** The samples of the coarse grid, and the most that it may have. */
  private count: number;
  private readonly most: number;
  private levels: Level<Own>[] = [];
  private trusted?: { grid: SidebandGrid; error: number; outerShare: number; left: number };

  constructor(
    private readonly circuit: Circuit,
    private readonly solution: PeriodicSolution,
    private readonly problem: SidebandProblem<Own>,
    private readonly accuracy: number,
    private readonly frequencyCount: number,
  ) {
    this.most = Math.min(MOST_SAMPLES, Math.max(64, nextPowerOfTwo(MOST_VALUES / circuit.equations.size + 1) / 2)) / 2;
    this.count = Math.min(this.most, firstCount(solution, this.most));
  }

  /** Whether a grid can hold the sidebands that are read at a frequency. */
  reaches(frequency: number): boolean {
    return this.placeOf(frequency).fewest <= this.most;
  }

  /** Undefined if the equations cannot be solved. */
  *solve(frequency: number): Task<(Solved<Own> & { error: number }) | undefined> {
    const { accuracy, trusted } = this;
    this.count = Math.max(this.count, this.placeOf(frequency).fewest);
    let coarse = yield* this.solveOn(this.count, frequency);
    // The preconditioner's time steps come closer to the circuit on a finer grid.
    for (let retry = 0; !coarse && retry < MOST_RETRIES && this.count < this.most; retry++)
      coarse = yield* this.solveOn((this.count *= 2), frequency);
    if (coarse && coarse.grid === trusted?.grid && trusted.left-- > 0 && outerShareOf(coarse) <= 2 * trusted.outerShare)
      return { ...coarse, error: trusted.error };
    for (; coarse; this.count *= 2) {
      const fine: Solved<Own> | undefined = yield* this.solveOn(2 * this.count, frequency);
      if (!fine) break;
      const error = differenceOf(coarse.reading, fine.reading);
      // More samples resolve a steep edge, but never a jump.
      const isBlurred = fine.unseen !== undefined && !this.circuit.switches;
      if ((error <= accuracy && !isBlurred) || this.count === this.most) {
        const isAmple =
          error <= AMPLE * accuracy && this.frequencyCount > MOST_UNCHECKED && coarse.unseen === undefined;
        const { grid } = coarse;
        this.trusted = isAmple ? { grid, error, outerShare: outerShareOf(coarse), left: MOST_UNCHECKED } : undefined;
        return { ...(isAmple ? coarse : fine), error };
      }
      coarse = fine;
    }
    return undefined;
  }

  /** The harmonic at the centre of a frequency's grids, and the fewest samples that they need. */
  private placeOf(frequency: number): { centre: number; fewest: number } {
    const harmonic = Math.round(frequency / this.solution.orbit.fundamental);
    const centre = harmonic > HIGHEST_CENTRED ? harmonic : 0;
    return { centre, fewest: nextPowerOfTwo(2 * (harmonic - centre + this.problem.reach + 1)) };
  }

  private *solveOn(count: number, frequency: number): Task<Solved<Own> | undefined> {
    const { centre } = this.placeOf(frequency);
    this.levels = this.levels.filter(({ matrix: { grid } }) => grid.count >= this.count && grid.centre === centre);
    let level = this.levels.find(({ matrix }) => matrix.grid.count === count);
    if (!level) this.levels.push((level = this.levelOf(count, centre)));
    const { matrix, read, unseen } = level;
    const before = matrix.iterations;
    const solutions = yield* matrix.solve(frequency, this.problem.drives);
    this.iterations += matrix.iterations - before;
    return solutions && { grid: matrix.grid, solutions, reading: read(solutions), unseen };
  }

  private levelOf(count: number, centre: number): Level<Own> {
    const { equations } = this.circuit;
    const { orbit } = this.solution;
    const { isAdjoint, entries, readerFor } = this.problem;
    const { fundamental } = orbit;
    const trajectory = orbit.trajectory(1 / (count * fundamental), 1);
    let unseen: number | undefined;
    const derivativesAt = (times: Float64Array): Float64Array => {
      const samples = devicesAlong(equations, trajectory, times);
      unseen = unseenControl(equations, samples, entries, fundamental / Math.PI);
      return samples.derivatives;
    };
    const grid = new SidebandGrid({ equations, fundamental, isAdjoint, derivativesAt }, count, centre);
    return {
      matrix: new ConversionMatrix(grid, SOLVER_SHARE * this.accuracy),
      read: readerFor(grid, trajectory),
      unseen,
    };
  }
}

function firstCount({ circuit, drive, method, spectra, info }: PeriodicSolution, most: number): number {
  if (isLinear(circuit.equations)) return FEWEST_SAMPLES;
  const resolved = method === 'hb' ? spectra.harmonicCount : (info.steps ?? 0) / 2;
  const ofSources = drive.driven.map(({ signal }) => 2 * harmonicsHolding(signal, MISSED_POWER, most / 2));
  return nextPowerOfTwo(Math.max(FEWEST_SAMPLES, Math.min(MOST_FIRST_SAMPLES, resolved), ...ofSources));
}

/** The size of the outer half of the sidebands, as a fraction of all. Below the solver's own error it counts as that. */
function outerShareOf({ solutions }: Solved<unknown>): number {
  const shares = solutions.map((x) => norm(x.subarray(x.length / 4, (3 * x.length) / 4)) / norm(x) || 0);
  return Math.max(1e-6, ...shares);
}

function differenceOf(coarse: Reading, fine: Reading): number {
  return fine.checked.reduce((worst, { values, floor }, group) => {
    let [change, size] = [0, floor];
    for (let k = 0; k < values.length; k++) {
      change = Math.max(change, Math.abs(values[k] - coarse.checked[group].values[k]));
      size = Math.max(size, Math.abs(values[k]));
    }
    return Math.max(worst, change && change / (size || change));
  }, 0);
}
