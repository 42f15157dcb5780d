// Sweeps a small signal about a periodic solution, with as many sidebands as its results need.
import { ConversionMatrix } from '../../../hb/conversion/conversion-matrix.js';
import { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { nextPowerOfTwo } from '../../../numeric/linear/vector.js';
import { isLinear } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit, Pair } from '../../circuit/circuit.js';
import { ConvergenceError, Fault, InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { ConversionNoiseCard, Located, SidebandCard } from '../../netlist/flat/netlist.js';
import { engineering, percent } from '../../units.js';
import type { AnalysisResult } from '../common/analysis.js';
import { harmonicsHolding } from '../periodic/drive-bandwidth.js';
import type { Trajectory } from '../periodic/trajectory.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import { isUnstable, type PeriodicSolution } from '../steady-state/solution.js';
import { underlyingSolution } from '../steady-state/underlying.js';
import { BandWatch } from './band-watch.js';
import { devicesAlong } from './device-samples.js';
import { unseenControl } from './unseen-edges.js';

type Card = Located<SidebandCard | ConversionNoiseCard>;

/** The bounds on the samples of a period, and on samples times unknowns. */
const [FEWEST_SAMPLES, MOST_SAMPLES, MOST_VALUES] = [16, 16 * LIMITS.sidebands, 2 ** 19];
/** However fine the periodic solution is, the first grid has at most this many samples. */
const MOST_FIRST_SAMPLES = 128;
/** The first grid holds all but this fraction of each source's AC power, so that it cannot miss a narrow pulse. */
const MISSED_POWER = 0.1;
/** Up to this harmonic, the sidebands lie around DC. A signal above it has them around itself. */
const HIGHEST_CENTRED = 64;

/** What an analysis reads from the solutions at one frequency. */
export interface Reading {
  /** The numbers that decide the accuracy, in groups. Each is compared with the largest of its group, or with `floor`. */
  readonly checked: readonly { readonly values: ArrayLike<number>; readonly floor?: number }[];
}

export interface SidebandStudy<Own extends Reading> {
  readonly isAdjoint: boolean;
  /** The right-hand sides, at the swept frequency. */
  readonly drives: readonly Float64Array[];
  /** Where small signals or noises enter the circuit. */
  readonly entries: readonly Pair[];
  /** The highest sideband that is read. */
  readonly reach: number;
  /** Prepares for a grid, and returns the function that reads its solutions at the frequency that it is tuned to. */
  readerFor(grid: SidebandGrid, trajectory: Trajectory): (solutions: readonly Float64Array[]) => Own;
  /** Is given the final reading at each frequency. */
  record(reading: Own, grid: SidebandGrid): void;
}

/** The equations on one grid. */
interface Level<Own> {
  readonly matrix: ConversionMatrix;
  readonly read: (solutions: readonly Float64Array[]) => Own;
  /** The unknown that moves an edge which this grid does not resolve. */
  readonly unseen?: number;
}

/** Checks at once that there is a driven periodic solution, and returns the work of finding it. */
export function drivenSolution(card: Card, context: SteadyContext): Task<PeriodicSolution> {
  const { periodic, solving } = underlyingSolution(card, context, '.hb');
  if (periodic.oscillator)
    throw new Fault("it needs a driven solution, since an oscillator's phase drifts; for its noise, use .pnoise");
  return solving;
}

/**
 * Each frequency is solved on two grids, one with twice the sidebands of the other. Their difference estimates the error,
 * and both are doubled until that is small enough. Lines and blocks are in their exact frequency form, whichever method
 * found the periodic solution.
 */
export function* sweepSidebands<Own extends Reading>(
  card: Card,
  { circuit, warn }: SteadyContext,
  solution: PeriodicSolution,
  study: SidebandStudy<Own>,
): Task<Pick<AnalysisResult, 'axis' | 'info'>> {
  const { kind, where, frequencies, accuracy } = card;
  const { fundamental } = solution.orbit;
  const most = Math.min(MOST_SAMPLES, Math.max(64, nextPowerOfTwo(MOST_VALUES / circuit.equations.size + 1) / 2));
  const note = (text: string): void => warn(where, `.${kind}: ${text}`);
  if (isUnstable(solution)) note('the periodic solution is unstable, so a real circuit would not have this response');
  const bands = new BandWatch(circuit, warn);
  let levels: Level<Own>[] = [];
  let count = Math.min(most / 2, firstCount(solution, most));
  let [iterations, worst] = [0, { error: 0, frequency: 0 }];

  for (const [index, frequency] of frequencies.entries()) {
    const harmonic = Math.round(frequency / fundamental);
    const centre = harmonic > HIGHEST_CENTRED ? harmonic : 0;
    count = Math.max(count, nextPowerOfTwo(2 * (harmonic - centre + study.reach + 1)));
    if (count > most / 2)
      throw new InputError(where, `.${kind}: sideband ${study.reach} is too far out for a circuit of this size`);
    const readings = new Map<Level<Own>, { reading: Own; solutions: Float64Array[] }>();
    for (;;) {
      levels = [count, 2 * count].map(
        (own) =>
          levels.find(({ matrix: { grid } }) => grid.count === own && grid.centre === centre) ??
          levelOf(circuit, solution, study, own, centre),
      );
      for (const level of levels.filter((own) => !readings.has(own))) {
        const { matrix, read } = level;
        yield { stage: `${matrix.grid.count / 2} sidebands`, fraction: index / frequencies.length };
        iterations -= matrix.iterations;
        const solutions = yield* matrix.solve(frequency, study.drives);
        iterations += matrix.iterations;
        if (!solutions) throw unsolved(card, circuit, frequency);
        readings.set(level, { reading: read(solutions), solutions });
      }
      const [coarse, fine] = levels.flatMap((level) => readings.get(level) ?? []);
      const error = differenceOf(coarse.reading, fine.reading);
      // More samples resolve a steep edge, but never a jump.
      const isBlurred = levels[1].unseen !== undefined && !circuit.switches;
      if ((error <= accuracy && !isBlurred) || 4 * count > most) {
        if (!(error <= worst.error)) worst = { error, frequency };
        study.record(fine.reading, levels[1].matrix.grid);
        bands.check(levels[1].matrix.grid, fine.solutions);
        break;
      }
      count *= 2;
    }
  }

  if (worst.error > accuracy)
    note(
      `${count} sidebands each way are too few: the estimated error is ${percent(worst.error)} at ${engineering(worst.frequency, 'Hz')}, above tol = ${percent(accuracy)}. Some capacitance or a softer switch would smooth the edges`,
    );
  const { unseen } = levels[1];
  if (unseen !== undefined)
    note(
      `${circuit.unknowns[unseen].name} switches the circuit too abruptly for its derivatives to show how a small signal there moves the edge, so that is left out. Give the switch a finite slope, as tanh() does`,
    );
  return {
    axis: { name: 'frequency', unit: 'Hz', values: [...frequencies] },
    info: { fundamental, sidebands: count, estimatedError: worst.error, linearIterations: iterations },
  };
}

function firstCount({ circuit, drive, method, spectra, info }: PeriodicSolution, most: number): number {
  if (isLinear(circuit.equations)) return FEWEST_SAMPLES;
  const resolved = method === 'hb' ? spectra.harmonicCount : (info.steps ?? 0) / 2;
  const ofSources = drive.driven.map(({ signal }) => 2 * harmonicsHolding(signal, MISSED_POWER, most / 4));
  return nextPowerOfTwo(Math.max(FEWEST_SAMPLES, Math.min(MOST_FIRST_SAMPLES, resolved), ...ofSources));
}

function levelOf<Own extends Reading>(
  { equations }: Circuit,
  { orbit }: PeriodicSolution,
  { isAdjoint, entries, readerFor }: SidebandStudy<Own>,
  count: number,
  centre: number,
): Level<Own> {
  const { fundamental } = orbit;
  const trajectory = orbit.trajectory(1 / (count * fundamental), 1);
  let unseen: number | undefined;
  const derivativesAt = (times: Float64Array): Float64Array => {
    const samples = devicesAlong(equations, trajectory, times);
    unseen = unseenControl(equations, samples, entries, fundamental / Math.PI);
    return samples.derivatives;
  };
  const grid = new SidebandGrid({ equations, fundamental, isAdjoint, derivativesAt }, count, centre);
  return { matrix: new ConversionMatrix(grid), read: readerFor(grid, trajectory), unseen };
}

function differenceOf(coarse: Reading, fine: Reading): number {
  return fine.checked.reduce((worst, { values, floor = 0 }, group) => {
    let [change, size] = [0, floor];
    for (let k = 0; k < values.length; k++) {
      change = Math.max(change, Math.abs(values[k] - coarse.checked[group].values[k]));
      size = Math.max(size, Math.abs(values[k]));
    }
    return Math.max(worst, change && change / (size || change));
  }, 0);
}

function unsolved({ kind, where }: Card, { unknowns }: Circuit, frequency: number): ConvergenceError {
  const cause = 'a sideband may lie on a mode with no loss. Add some loss, or move off this frequency';
  return new ConvergenceError(
    where,
    `.${kind}: no solution at ${engineering(frequency, 'Hz')}: ${cause}`,
    unknowns[0].name,
  );
}
