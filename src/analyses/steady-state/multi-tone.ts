import type { BalanceProblem } from '../../../hb/problem.js';
import type { BalanceSolution } from '../../../hb/solve.js';
import type { Start } from '../../../hb/starts.js';
import { orderOf, samplesFor, ToneGrid, type Truncation } from '../../../hb/tone-grid.js';
import { ToneBalance, type ToneCycle } from '../../../hb/tones.js';
import type { Spectra } from '../../../numeric/fourier/spectrum-change.js';
import { TONES } from '../../../numeric/steady-constants.js';
import { isLinear } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import { ConvergenceError, Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { Stability } from '../../results.js';
import { engineering, percent } from '../../units.js';
import type { Analysis, AnalysisContext, AnalysisResult } from '../common/analysis.js';
import { warnOfSpectra } from '../common/band-warnings.js';
import { harmonicsHolding, powerAbove } from '../periodic/drive-bandwidth.js';
import { meansOf, restingSpectra } from '../periodic/periodic-drive.js';
import { impliedTones, ToneDrive } from '../periodic/tone-drive.js';
import { watchOfOutputs } from '../periodic/watch.js';
import { describeStability } from '../stability/instability.js';
import { stabilityOfTones } from '../stability/several-tones.js';
import { skippedCheck } from '../stability/verdicts.js';
import { succeed } from './balance-solver.js';
import type { SteadyContext } from './continuation-state.js';
import { solveSteadyState, type Solver, type SteadyProblem } from './driver.js';
import { spectralResult } from './periodic-result.js';
import type { Guess } from './solution.js';

interface ToneGuess extends Pick<Guess, 'effort'> {
  /** A solution on its own grid, which needs no more solving if `isFinal`. Without one, the operating point is used. */
  readonly solved?: ToneCycle;
  readonly isFinal?: boolean;
}

interface ToneSolution extends BalanceSolution<ToneCycle> {
  readonly guess: ToneGuess;
  readonly info: AnalysisResult['info'];
  readonly stability?: Stability;
}

/** The tones of an `.hb` card, if it has several. */
export function tonesOf(card: PeriodicCard, { circuit }: AnalysisContext): readonly number[] | undefined {
  return card.kind === 'hb' && !card.oscillator && !card.fundamental
    ? (card.tones ?? impliedTones(circuit))
    : undefined;
}

/** `.hb` with several tones. */
export function multiTone(card: Located<PeriodicCard>, tones: readonly number[], context: SteadyContext): Analysis {
  const { where, tolerance } = card;
  const { circuit, warn } = context;
  const drive = new ToneDrive(circuit, tones);
  const { truncation, isFixed } = truncationOf(card, drive);
  const samples = samplesFor(truncation);
  if (
    samples > LIMITS.toneSamples ||
    samples * (circuit.equations.size + circuit.equations.nonlinear.derivativeInput.length) > 10 * LIMITS.phasors
  )
    throw new Fault(
      `these harmonics need ${samples} time samples, which is over the limit for this circuit; lower harmonics= or order=`,
    );
  const grid = new ToneGrid(tones, truncation);
  const beyond = drive.driven.find(({ mix }) => ToneDrive.reach(mix, truncation) < 1);
  if (beyond) throw new Fault(`${beyond.source.name} lies above the frequencies that harmonics= and order= keep`);

  return (function* () {
    const { solution, attempts } = yield* solveSteadyState(toneProblem(card, drive, grid, isFixed, context));
    const { cycle, guess, stability = skippedCheck(card) } = solution;
    warnOfSpectra(circuit, cycle.grid.frequencies, cycle, warn);
    const doubt = !guess.isFinal && doubtAbout(solution, drive, tolerance);
    const remedy = isFixed
      ? 'Raise harmonics= or order=, or leave them out'
      : 'Giving more in harmonics= may help, and takes longer';
    if (doubt) warn(where, `.hb: ${describeGrid(cycle.grid)} ${doubt}. ${remedy}`);
    const remark = describeStability(stability, tones[0]);
    if (remark) warn(where, `.hb: ${remark}`);
    return [{ ...toneResult(drive, cycle.grid, cycle, { ...solution.info, attempts }), stability }];
  })();
}

function toneProblem(
  card: Located<PeriodicCard>,
  drive: ToneDrive,
  first: ToneGrid,
  isFixed: boolean,
  { state, inTime }: SteadyContext,
): SteadyProblem<ToneGuess, ToneSolution> {
  const { where, tolerance } = card;
  const { circuit, tones } = drive;
  /** On the same mixing products as before, unless the tones have passed each other. */
  const problemLike = (before: ToneGrid | undefined, own: ToneDrive): BalanceProblem | undefined => {
    if (before?.tones.length !== own.tones.length) return undefined;
    const grid = new ToneGrid(own.tones, isFixed ? first.truncation : before.truncation);
    return grid.mixes.join() === before.mixes.join() ? own.problemOn(grid) : undefined;
  };
  const lastGrid = (state?.points.at(-1)?.cycle as Partial<ToneCycle> | undefined)?.grid;
  const followed = isLinear(circuit.equations) ? undefined : problemLike(lastGrid, drive);
  let rest: Spectra;

  function solverFor(guess: ToneGuess): Solver<ToneSolution> {
    const { solved, isFinal, effort } = guess;
    if (solved && isFinal)
      return { methods: { Newton: succeed }, outcome: () => ({ cycle: solved, coarse: solved, guess, info: {} }) };
    const balance = new ToneBalance((grid) => drive.problemOn(grid), {
      grid: first,
      isFixed,
      tolerance,
      watch: watchOfOutputs(circuit, 0),
      solved,
    });
    const from = (kind: Start['kind']): Task<boolean> =>
      balance.solve({ kind, guess: () => ({ ...rest, fundamental: tones[0] }) });
    return {
      methods: {
        Newton: () => from('initial'),
        'source stepping': () => !balance.hasStarted && from('source stepping'),
        'exhaustive Newton': () => from('exhaustive'),
      },
      outcome() {
        const { solution, failure } = balance;
        const info = {
          iterations: balance.effort.newtonIterations + (effort?.newtonIterations ?? 0),
          linearIterations: balance.effort.linearIterations + (effort?.linearIterations ?? 0),
          ...(solution?.truncation && { estimatedError: solution.truncation.error }),
        };
        if (solution) return { ...solution, guess, info };
        const { name } = circuit.unknowns[failure?.worstUnknown ?? 0];
        const advice =
          'Lower the drive, give the junctions their capacitance, or move the tones onto a common fundamental';
        const reason = `.hb did not converge at ${describeGrid(failure?.grid ?? first)}; the worst is ${name}. ${advice}`;
        return new ConvergenceError(where, reason, name);
      },
    };
  }

  return {
    *prepare() {
      rest = yield* restingSpectra(drive);
    },
    starts: {
      sensitivity(search) {
        const nearby = problemLike(state?.base?.solved?.problem.tones, drive);
        const cycle = nearby && state?.predict(nearby);
        return cycle && nearby.tones && search.attempt({ solved: { ...cycle, grid: nearby.tones }, isFinal: true });
      },
      'sweep continuation': (search) =>
        state &&
        followed &&
        search.found.length === 0 &&
        (function* () {
          const { cycle, effort } =
            (yield* state.followBalance(
              followed,
              (other, there) => problemLike(lastGrid, new ToneDrive(there.circuit, tonesOf(other, there) ?? [])),
              tolerance,
            )) ?? {};
          if (cycle && followed.tones) yield* search.attempt({ solved: { ...cycle, grid: followed.tones }, effort });
        })(),
      'operating point': (search) => search.found.length === 0 && search.attempt({}),
    },
    solverFor,
    *check(solution) {
      if (!card.checksStability || state?.effort === 'solve') return solution;
      return { ...solution, stability: yield* stabilityOfTones(drive, solution.cycle, inTime) };
    },
    // eslint-disable-next-line require-yield
    *conclude({ found: [solution], failure }) {
      if (!solution) throw failure;
      state?.keep(solution.coarse, solution.guess.solved !== undefined);
      if (state) state.solved = { problem: drive.problemOn(solution.cycle.grid), cycle: solution.cycle };
      return solution;
    },
  };
}

function truncationOf(
  { harmonicCount, harmonicCounts, order, mixOrder }: PeriodicCard,
  { tones, driven }: ToneDrive,
): { truncation: Truncation; isFixed: boolean } {
  if (harmonicCounts && harmonicCounts.length !== tones.length)
    throw new Fault(`harmonics= has ${harmonicCounts.length} numbers for ${tones.length} tones`);
  const count = harmonicCount ?? order;
  if (count)
    return {
      truncation: { harmonics: harmonicCounts ?? tones.map(() => count), order: order ?? Infinity, mixOrder },
      isFixed: true,
    };
  const harmonics = tones.map((_, tone) =>
    Math.max(
      TONES.firstCount,
      ...driven.map(({ mix, signal }) => Math.abs(mix[tone]) * harmonicsHolding(signal, 0.02, 42)),
    ),
  );
  // With three tones or more, nearly all of a box is mixing products of a high order.
  const highest = tones.length > 2 ? Math.max(...harmonics, ...driven.map(({ mix }) => orderOf(mix))) : Infinity;
  return { truncation: { harmonics, order: highest }, isFixed: false };
}

function describeGrid({ truncation: { harmonics, order, mixOrder } }: ToneGrid): string {
  return `harmonics=${harmonics.join()}${order < Infinity ? ` order=${order}` : ''}${mixOrder ? ` intmodmax=${mixOrder}` : ''}`;
}

function doubtAbout(
  { cycle: { grid }, truncation }: ToneSolution,
  { circuit, driven }: ToneDrive,
  tolerance: number,
): string | undefined {
  for (const { source, mix, signal } of driven) {
    const reach = ToneDrive.reach(mix, grid.truncation);
    const lost = powerAbove(signal, reach)[reach];
    if (lost > 0.1) return `are too few: they leave out ${percent(lost)} of the AC power of ${source.name}`;
  }
  if (!truncation) return 'may be too few: there is no finer solution to check them against';
  const { error, signal, harmonic } = truncation;
  const place = `${circuit.unknowns[signal].name} at ${engineering(grid.frequencies[harmonic], 'Hz', 9)}`;
  return error > tolerance
    ? `are too few: the estimated error is ${percent(error)} in ${place}, above tol = ${percent(tolerance)}`
    : undefined;
}

/** With the mixing products in order of frequency. Those that coincide, as they can for commensurate tones, are summed. */
function toneResult(drive: ToneDrive, grid: ToneGrid, spectra: Spectra, info: AnalysisResult['info']): AnalysisResult {
  const { mixes, frequencies, tones } = grid;
  const groups: number[][] = [];
  for (const product of mixes.map((_, k) => k).sort((a, b) => frequencies[a] - frequencies[b])) {
    const last = groups.at(-1);
    if (last && frequencies[product] - frequencies[last[0]] <= TONES.coincident * Math.max(...tones))
      last.push(product);
    else groups.push([product]);
  }
  const sorted = ({ values }: Spectra): Spectra => {
    const merged = new Float64Array((values.length / mixes.length) * groups.length);
    for (let from = 0, at = 0; from < values.length; from += 2 * mixes.length) {
      for (const [k, group] of groups.entries()) {
        for (const product of group) {
          merged[at] += values[from + 2 * product];
          if (k > 0) merged[at + 1] += values[from + 2 * product + 1];
        }
        at += 2;
      }
    }
    return { harmonicCount: groups.length - 1, values: merged };
  };
  const lowest = groups.map((group) => Math.min(...group));
  const spectrum = {
    frequencies: lowest.map((product) => frequencies[product]),
    spectra: sorted(spectra),
    excitation: sorted(drive.spectra(grid)),
  };
  const found = spectralResult(drive.circuit, spectrum, meansOf(drive));
  const harmonics = Math.max(...grid.truncation.harmonics.map((count) => Math.min(count, grid.truncation.order)));
  return {
    ...found,
    mixes: lowest.map((product) => mixes[product]),
    info: { fundamental: tones[0], tones: [...tones], harmonics, ...found.info, ...info },
  };
}
