// `.hb osc` and `.pss osc`.
import { largestHarmonic, magnitudeAt, noiseLevel, type Spectra } from '../../../../numeric/fourier/spectrum-change.js';
import { OSCILLATOR } from '../../../../numeric/steady-constants.js';
import type { Pair } from '../../../circuit/circuit.js';
import { ConvergenceError } from '../../../errors.js';
import type { Located, PeriodicCard } from '../../../netlist/flat/netlist.js';
import type { Oscillation } from '../../../results.js';
import { engineering } from '../../../units.js';
import { carrierOf } from '../../periodic/carrier.js';
import { orbitOfCycle, orbitOfTrajectory } from '../../periodic/orbit.js';
import { PeriodicDrive } from '../../periodic/periodic-drive.js';
import { watchOf } from '../../periodic/watch.js';
import { stabilityOf } from '../../stability/stability.js';
import { balanceProblemOf, checkBalanceSize, type PeriodicTask } from '../balance-solver.js';
import type { SteadyContext } from '../continuation-state.js';
import { continued, keepSolution, type DriveMaker } from '../continuing.js';
import type { SteadyProblem } from '../driver.js';
import { handOver, ownSolver } from '../hand-over.js';
import type { Guess, Origin, PeriodicSolution } from '../solution.js';
import { freeRunningCircuit, outputOf } from './autonomous-circuit.js';
import { listFrequencies } from './modes.js';
import { powerBudget } from './power.js';
import { distanceFrom, OscillationSearch } from './search.js';

/** Checks the card at once. */
export function autonomousProblem(
  card: Located<PeriodicCard>,
  { nodes, near }: NonNullable<PeriodicCard['oscillator']>,
  context: SteadyContext,
): SteadyProblem<Guess, PeriodicSolution> {
  const { kind, where } = card;
  const { state } = context;
  const circuit = freeRunningCircuit(context.inTime());
  const output = outputOf(circuit, nodes);
  const name = `v(${nodes.join()})`;
  if (kind === 'hb') checkBalanceSize(card, circuit, 1);

  const last = state?.solution?.circuit.equations.size === circuit.equations.size ? state.solution : undefined;
  const driveOf: DriveMaker = (_, there) =>
    new PeriodicDrive(freeRunningCircuit(there.inTime()), last?.orbit.fundamental);
  const search = new OscillationSearch({
    card,
    circuit,
    output,
    near,
    last,
    isTrial: state?.effort === 'solve' || state?.base?.solved !== undefined,
    predict(origin) {
      const cycle = state?.base && state.predict(balanceProblemOf(driveOf(card, context, 'hb')));
      return cycle && { kind: 'solution', orbit: orbitOfCycle(cycle), origin, isFinal: true };
    },
    *follow(origin) {
      return state && last && (yield* continued(state, last, { card, context }, driveOf, origin));
    },
  });
  function taskFor({ orbit }: Guess): PeriodicTask {
    const drive = new PeriodicDrive(circuit, orbit.fundamental);
    return { card, drive, state, driveInTime: () => drive };
  }

  return {
    prepare: () => search.prepare(),
    starts: search.starts,
    solverFor: (guess) => ownSolver(taskFor(guess), guess),
    handOver: (guess, first) => handOver(taskFor(guess), guess, first),
    *check(found, guess) {
      if (hasDiedAway(found, guess)) throw new ConvergenceError(where, 'the oscillation dies away', name);
      const solution = onShortestPeriod(found);
      return card.checksStability && !(guess.isFinal && state?.effort === 'solve')
        ? { ...solution, stability: yield* stabilityOf(circuit, solution.orbit, true) }
        : solution;
    },
    *conclude(found) {
      const solution = yield* search.best(found);
      const { orbit, spectra, guess } = solution;
      if (carrierOf(spectra, output).magnitude <= noiseLevel(spectra, watchOf(circuit, 0))) {
        const reason = `the circuit oscillates at ${engineering(orbit.fundamental, 'Hz')}, but none of that reaches ${name}. Name another node`;
        throw new ConvergenceError(where, `.${kind} osc: ${reason}`, name);
      }
      const isFollowed = guess === search.followed;
      const hasLeft = last && !isFollowed && state?.circuitAt && state.position > 0;
      const remarks = [
        ...remarksOn(solution, near, isFollowed),
        ...(hasLeft
          ? [`the oscillation jumps, since that of the point before ends or becomes unstable on the way here`]
          : []),
      ];
      if (state) keepSolution(state, solution, isFollowed);
      const warnings = [...remarks.map((remark) => `.${kind} osc: ${remark}`), ...solution.warnings];
      return { ...solution, warnings, oscillator: { output, report: reportOn(solution, output, name) } };
    },
  };
}

function reportOn({ circuit, spectra, guess }: PeriodicSolution, output: Pair, signal: string): Oscillation {
  const { modes = [], mode, isHardExcited = false } = guess.origin ?? ({} as Partial<Origin>);
  const { harmonic } = carrierOf(spectra, output);
  const volts = circuit.unknowns.reduce(
    (most, { kind }, i) => (kind === 'node' ? Math.max(most, largestHarmonic(spectra, i)) : most),
    0,
  );
  return {
    signal,
    harmonic,
    poles: modes.map((pole) => ({ frequency: pole.frequency, growth: pole.growth, taken: pole === mode })),
    ...(mode && { startupTime: Math.log(Math.max(Math.E, volts / OSCILLATOR.noiseVolts)) / mode.growth }),
    needsJolt: isHardExcited,
    ...powerBudget(circuit, spectra, output, harmonic),
  };
}

/** Whether the solution has collapsed to DC, which solves the equations with any period. */
function hasDiedAway({ circuit, spectra }: PeriodicSolution, guess: Guess): boolean {
  const watch = watchOf(circuit, 0);
  const rough = guess.orbit.spectra(8);
  const size = (own: Spectra, signal: number): number => largestHarmonic(own, signal) / watch.nominal[signal];
  const loudest = watch.signals.reduce((a, b) => (size(rough, b) > size(rough, a) ? b : a));
  return size(spectra, loudest) <= Math.max(noiseLevel(spectra, watch), 0.01 * size(rough, loudest));
}

/** If a solution repeats several times within its period, cuts it to one repetition. */
function onShortestPeriod(solution: PeriodicSolution): PeriodicSolution {
  const { circuit, spectra, orbit, method } = solution;
  const watch = watchOf(circuit, 0);
  const noise = 1e3 * noiseLevel(spectra, watch);
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let turns = 0;
  for (const signal of watch.signals) {
    const least = Math.max(OSCILLATOR.absentHarmonic * largestHarmonic(spectra, signal), noise * watch.nominal[signal]);
    for (let k = 1; k <= spectra.harmonicCount && turns !== 1; k++)
      if (magnitudeAt(spectra, signal, k) > least) turns = divisor(k, turns);
  }
  if (turns <= 1) return solution;
  const whole = orbit.trajectory(Infinity, method === 'hb' ? 4 : 1);
  const turn = orbitOfTrajectory(whole.part(0, whole.period / turns));
  const own = turn.spectra(spectra.harmonicCount);
  const shorter = method === 'hb' ? orbitOfCycle({ ...own, fundamental: turn.fundamental }) : turn;
  return {
    ...solution,
    drive: new PeriodicDrive(circuit, turn.fundamental),
    orbit: shorter,
    coarse: shorter,
    spectra: own,
  };
}

function remarksOn(solution: PeriodicSolution, near: number | undefined, isFollowed: boolean): string[] {
  const { modes = [], mode, isHardExcited } = solution.guess.origin ?? ({} as Partial<Origin>);
  const frequency = engineering(solution.orbit.fundamental, 'Hz', 4);
  const resonant = modes.filter((pole) => pole.frequency > 0);
  if (near === undefined && resonant.length > 1) {
    const taken = mode?.frequency
      ? `The one at ${engineering(mode.frequency, 'Hz', 4)} was taken, and grows to`
      : 'This is';
    return [
      `several modes can start, with poles at ${listFrequencies(resonant)}. ${taken} an oscillation at ${frequency}; choose another with freq=`,
    ];
  }
  if (near !== undefined && !isFollowed && distanceFrom(solution, near) > 1.5)
    return [`no oscillation was found near freq=${engineering(near, 'Hz', 4)}. This one is at ${frequency}`];
  if (isHardExcited && (modes.length === 0 || isFollowed))
    return [
      `${modes.length === 0 ? 'the operating point is stable' : "this oscillation's own pole is stable"}, so the oscillation does not start from noise. It lasts once a large disturbance, such as switching on, has started it`,
    ];
  return [];
}
