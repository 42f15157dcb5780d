// Harmonic balance of a circuit with one fundamental, from a guess.
import type { Autonomy, BalanceProblem, Cycle } from '../../../hb/problem.js';
import { HarmonicBalance, type BalanceOptions } from '../../../hb/solve.js';
import type { Start } from '../../../hb/starts.js';
import { strongestSignal } from '../../../numeric/fourier/spectrum-change.js';
import { nextPowerOfTwo } from '../../../numeric/linear/vector.js';
import { BALANCE, HAND_OVER, OSCILLATOR, SETTLING } from '../../../numeric/steady-constants.js';
import { isLinear, longestDelay } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import { hasTuner, type Circuit } from '../../circuit/circuit.js';
import { ConvergenceError, Fault, InputError, orFailure } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import { harmonicsHolding } from '../periodic/drive-bandwidth.js';
import { cycleOf, orbitOfCycle, type Orbit } from '../periodic/orbit.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { watchOf, watchOfOutputs } from '../periodic/watch.js';
import { truncationWarnings } from './balance-warnings.js';
import type { ContinuationState } from './continuation-state.js';
import type { Solver } from './driver.js';
import { afterSomePeriods, SettlingTransient } from './settling.js';
import { harmonicsOfWaveform, needsMoreHarmonicsThan } from './sharpness.js';
import { startingOrbit } from './shooting-solver.js';
import type { Guess, PeriodicSolution } from './solution.js';

/** A card with its circuit and sources, in the form that each solver takes. */
export interface PeriodicTask {
  readonly card: Located<PeriodicCard>;
  readonly drive: PeriodicDrive;
  driveInTime(): PeriodicDrive;
  readonly state?: ContinuationState;
}

/** Refuses a card whose harmonics cannot hold its sources, or would not fit in memory. */
export function checkBalanceSize(
  { where, harmonicCount }: Located<PeriodicCard>,
  { equations: { size } }: Circuit,
  order: number,
  driven: PeriodicDrive['driven'] = [],
): void {
  const above = driven.find(({ harmonic }) => harmonic > (harmonicCount ?? Infinity));
  if (above)
    throw new InputError(
      where,
      `.hb: ${above.source.name} is at harmonic ${above.harmonic}, above harmonics=${harmonicCount}`,
    );
  if (size * (harmonicCount ?? Math.max(16, 4 * order)) > LIMITS.phasors)
    throw new Fault(`${size} unknowns at this many harmonics pass the limit of ${LIMITS.phasors} phasors`);
}

export function balanceProblemOf(drive: PeriodicDrive, autonomous?: Autonomy): BalanceProblem {
  const { circuit, fundamental } = drive;
  return { equations: circuit.equations, fundamental, autonomous, excitation: (count) => drive.spectra(count) };
}

/** Holds the phase of a cycle's strongest signal. */
export function autonomyAround(circuit: Circuit, cycle: Cycle): Autonomy {
  const bandwidth = OSCILLATOR.frequencyScale * 2 * Math.PI * cycle.fundamental;
  return { pivot: strongestSignal(cycle, watchOf(circuit, 1), 1), bandwidth };
}

export function balanceSolver(task: PeriodicTask, guess: Guess): Solver<PeriodicSolution> {
  const { card, drive, driveInTime, state } = task;
  const { circuit } = drive;
  const { kind, orbit, origin, parasitic } = guess;
  const cycle = cycleOf(orbit, card.harmonicCount ?? HAND_OVER.sharpestEdge);
  const solved = kind === 'solution' ? cycle : undefined;
  if (solved && guess.isFinal)
    return { methods: { Newton: succeed }, outcome: () => solutionOf(drive, guess, cycle, cycle) };

  const options = balanceOptions(task, guess, cycle);
  const balance = new HarmonicBalance(balanceProblemOf(drive, origin && autonomyAround(circuit, cycle)), {
    ...options,
    ...(solved && { solved, linear: state?.linear, likelyError: state?.solution?.info.estimatedError }),
  });
  const startOf = (as: Start['kind']): Start => ({ kind: as, guess: () => cycle });
  let hasWaveform = false;
  /** Solves from the waveform that `finding` gives. Without `persists`, it stops at the first count that fails. */
  function* fromWaveform(finding: Task<Orbit | undefined>, persists: boolean, fewest = 0): Task<boolean> {
    const found = yield* orFailure(finding);
    const waveform =
      (found instanceof ConvergenceError ? undefined : found) ?? (kind === 'waveform' ? orbit : undefined);
    if (!waveform) return false;
    hasWaveform = persists;
    // No count that is allowed would resolve so sharp an edge, so the hand-over to shooting follows at once.
    if (
      persists &&
      !card.harmonicCount &&
      !hasTuner(circuit) &&
      needsMoreHarmonicsThan(circuit, waveform, options.mostHarmonics)
    )
      return false;
    const trajectory = waveform.trajectory(Infinity, 1);
    // Far fewer harmonics than its edges need are slow to solve, and lead nowhere.
    const least = Math.max(
      fewest,
      card.harmonicCount ? 0 : harmonicsOfWaveform(circuit, waveform, cycleOf(waveform, 0)),
    );
    const cycles = new Map<number, Cycle>();
    const at = (count: number): Cycle | undefined =>
      count < least ? undefined : (cycles.get(count) ?? cycles.set(count, cycleOf(waveform, count)).get(count));
    const sample = (fraction: number, x: Float64Array): void =>
      trajectory.sample(fraction * trajectory.period, x, 1, 0);
    return yield* balance.solve(
      { kind: 'waveform', guess: at, waveform: sample, isSolved: persists && !parasitic && waveform === found },
      persists,
    );
  }
  // With a linear circuit, Newton fails only if there is no solution.
  const mayRetry = !isLinear(circuit.equations);
  // An approximated element needs a start from its true form.
  const isDirect = kind !== 'waveform' && !(kind === 'operating point' && circuit.approximated.length > 0);
  const isAtRest = (): boolean => mayRetry && isDirect && kind === 'operating point' && !balance.hasStarted;
  // Shooting is the quicker start, unless it needs a rational fit or many periods of history, or cannot follow a tuner.
  const isQuickInTime = circuit.runsInTime && !hasTuner(circuit) && longestDelay(circuit.equations) < drive.period;
  return {
    methods: {
      Newton: () => isDirect && balance.solve(startOf('initial')),
      'coarse transient': () =>
        mayRetry &&
        kind === 'operating point' &&
        circuit.equations.size >= SETTLING.coarseFromSize &&
        !hasTuner(circuit) &&
        fromWaveform(SettlingTransient.coarseCycle(driveInTime(), card.where), false),
      'source stepping': () => isAtRest() && !isQuickInTime && balance.solve(startOf('source stepping')),
      // In the time domain a tuner is only its z0, which is good enough for a guess.
      'shooting start': () => mayRetry && !parasitic && fromWaveform(startingOrbit(driveInTime(), guess), true),
      'short transient': () =>
        parasitic !== undefined &&
        fromWaveform(afterSomePeriods(circuit, card.where, orbit), true, (2 * parasitic) / cycle.fundamental),
      'exhaustive Newton': () => mayRetry && !hasWaveform && balance.solve(startOf('exhaustive'), true),
    },
    outcome() {
      const { solution, failure, effort } = balance;
      if (!solution) {
        const { name } = circuit.unknowns[failure?.worstUnknown ?? 0];
        const reason = `harmonic balance did not converge at ${failure?.harmonicCount} harmonics; the worst is ${name}`;
        return new ConvergenceError(card.where, reason, name);
      }
      const { cycle: finest, coarse, truncation } = solution;
      const found = solutionOf(drive, guess, finest, coarse, effort);
      const info = { ...found.info, ...(truncation && { estimatedError: truncation.error }) };
      return { ...found, info, warnings: truncationWarnings(card, drive, solution, failure !== undefined, parasitic) };
    },
  };
}

/** The method for a guess that needs no more solving. */
export function* succeed(): Task<boolean> {
  yield { stage: 'done' };
  return true;
}

function solutionOf(
  drive: PeriodicDrive,
  guess: Guess,
  cycle: Cycle,
  coarse: Cycle,
  effort?: Guess['effort'],
): PeriodicSolution {
  const sum = (key: 'newtonIterations' | 'linearIterations'): number =>
    (effort?.[key] ?? 0) + (guess.effort?.[key] ?? 0);
  return {
    circuit: drive.circuit,
    drive,
    method: 'hb',
    orbit: orbitOfCycle(cycle),
    coarse: orbitOfCycle(coarse),
    spectra: cycle,
    guess,
    info: { iterations: sum('newtonIterations'), linearIterations: sum('linearIterations') },
    warnings: [],
  };
}

export function balanceOptions(
  { card, drive }: PeriodicTask,
  { kind, orbit, origin, parasitic }: Guess,
  cycle: Cycle,
): BalanceOptions {
  const { harmonicCount, tolerance, watched = BALANCE.watchedHarmonics } = card;
  const { circuit, order, driven } = drive;
  const affordable = Math.min(
    LIMITS.harmonics,
    BALANCE.mostHarmonics * order,
    BALANCE.mostPhasors / circuit.equations.size,
  );
  const most = Math.max(16, nextPowerOfTwo(4 * order), nextPowerOfTwo(affordable + 1) / 2);
  const reach = parasitic ? nextPowerOfTwo((OSCILLATOR.parasiticReach * parasitic) / cycle.fundamental) : Infinity;
  const ofSources = (): number[] => [
    circuit.switches ? BALANCE.switchedCount : 1,
    ...driven.map(({ signal }) => harmonicsHolding(signal, BALANCE.missedPower, most)),
  ];
  const needed = [
    2 * order,
    kind === 'waveform' ? harmonicsOfWaveform(circuit, orbit, cycle) : cycle.harmonicCount,
    ...(harmonicCount || origin ? [] : ofSources()),
  ];
  return {
    harmonicCount,
    tolerance,
    watch: (card.watchesAll ? watchOf : watchOfOutputs)(circuit, watched * order),
    fewestHarmonics: nextPowerOfTwo(Math.max(...needed)),
    mostHarmonics: Math.min(most, Math.max(OSCILLATOR.parasiticCount, reach)),
    isBrief: parasitic !== undefined,
  };
}
