// The strategy that finds an oscillator locked to its drive, starting from its free-running cycle.
import { autonomyOf, growOscillation } from '../../../hb/growth.js';
import { findLocking } from '../../../hb/locking.js';
import type { Cycle } from '../../../hb/problem.js';
import { HarmonicBalance } from '../../../hb/solve.js';
import { Poles } from '../../../numeric/system/poles.js';
import { LOCKING } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import type { Netlist } from '../../netlist/flat/netlist.js';
import { readsAny } from '../../netlist/flat/quantities.js';
import type { Locking } from '../../results.js';
import { engineering } from '../../units.js';
import { BiasPoint } from '../dc/bias-point.js';
import { orbitOfCycle } from '../periodic/orbit.js';
import { meansOf, PeriodicDrive } from '../periodic/periodic-drive.js';
import { autonomyAround, balanceOptions, balanceProblemOf, type PeriodicTask } from './balance-solver.js';
import type { Guess } from './solution.js';

export function measuresLocking({ measures }: Netlist): boolean {
  return measures.some(({ figure }) => readsAny(figure, ['locked', 'lockLow', 'lockHigh']));
}

/** The same circuit with each source at its mean. */
function withoutSignals(drive: PeriodicDrive, fundamental: number): PeriodicDrive {
  const meanOf = meansOf(drive);
  const sources = drive.circuit.sources.map((source) => ({
    ...source,
    stimulus: { dc: meanOf(source), ac: source.stimulus.ac },
  }));
  return new PeriodicDrive({ ...drive.circuit, sources }, fundamental);
}

/** Undefined if no mode near a harmonic of the drive grows to an oscillation. */
export function* findInjectionLocking(
  task: PeriodicTask,
  drive: PeriodicDrive,
): Task<{ locking: Locking; guess?: Guess } | undefined> {
  const { fundamental, order } = drive;
  // Only the time form has poles. The cycle that grows in it is then solved in the form that the card uses.
  const inTime = task.driveInTime();
  const point = new BiasPoint(inTime.circuit);
  if (!(yield* point.attempt(meansOf(inTime)))) return undefined;
  const poles = new Poles(inTime.circuit.equations, point.derivatives());
  const band = [1 - LOCKING.detuning, LOCKING.highestHarmonic + LOCKING.detuning].map((k) => k * fundamental);
  const detuning = ({ frequency }: { frequency: number }): number =>
    Math.abs(frequency / (Math.round(frequency / fundamental) * fundamental) - 1);
  const [pole] = (yield* poles.unstable(true, band[0], band[1])).poles.sort((a, b) => detuning(a) - detuning(b));
  if (!pole || !(detuning(pole) < LOCKING.detuning)) return undefined;
  const mode = poles.mode(pole);
  const grown = yield* growOscillation(balanceProblemOf(withoutSignals(inTime, pole.frequency)), point.x, mode);
  if (!grown || grown === 'unbounded') return undefined;

  const alone = withoutSignals(drive, grown.fundamental);
  const { size } = drive.circuit.equations;
  const start = { ...grown, values: grown.values.slice(0, 2 * size * (grown.harmonicCount + 1)) };
  const autonomous = {
    ...autonomyOf(mode),
    ...(mode.pivot >= size && { pivot: autonomyAround(drive.circuit, start).pivot }),
  };
  const options = balanceOptions({ ...task, drive: alone }, { kind: 'spectrum', orbit: orbitOfCycle(start) }, start);
  const balance = new HarmonicBalance(balanceProblemOf(alone, autonomous), options);
  yield* balance.solve({ kind: 'initial', guess: () => start });
  const freeRunning = balance.solution?.cycle;
  if (!freeRunning) return undefined;

  const harmonic = Math.max(1, Math.round(freeRunning.fundamental / fundamental));
  const { range, locked } = yield* findLocking(
    balanceProblemOf(drive),
    asHarmonic(freeRunning, harmonic),
    { ...autonomous, harmonic },
    LOCKING.phases * Math.min(order, LOCKING.highestHarmonic),
  );
  return {
    locking: {
      locked: locked !== undefined,
      freeRunning: freeRunning.fundamental,
      harmonic,
      ...(range && { range: [...range] }),
    },
    guess: locked && { kind: 'spectrum', orbit: orbitOfCycle(locked) },
  };
}

/** A cycle as the given harmonic of a lower fundamental. */
function asHarmonic({ harmonicCount, values, fundamental }: Cycle, harmonic: number): Cycle {
  const [narrow, wide] = [harmonicCount + 1, harmonic * harmonicCount + 1];
  const spread = new Float64Array((values.length / narrow) * wide);
  for (let at = 0; at < values.length / 2; at++)
    spread.set(values.subarray(2 * at, 2 * at + 2), 2 * (Math.floor(at / narrow) * wide + harmonic * (at % narrow)));
  return { harmonicCount: wide - 1, values: spread, fundamental: fundamental / harmonic };
}

/** For a warning about a solution that is not locked. */
export function describeUnlocked({ freeRunning, harmonic, range }: Locking, fundamental: number): string {
  const offset = (hertz: number): string =>
    `${hertz < freeRunning / harmonic ? '−' : '+'}${engineering(Math.abs(hertz - freeRunning / harmonic), 'Hz', 4)}`;
  const limits = range ? `, and it locks from ${offset(range[0])} to ${offset(range[1])}` : '';
  const from = harmonic > 1 ? `1/${harmonic} of that` : 'that';
  const finding = range
    ? 'the oscillator is unlocked'
    : 'the oscillator seems unlocked, since no locked solution was found';
  return `${finding}. It runs free at ${engineering(freeRunning, 'Hz', 9)}; the fundamental is ${offset(fundamental)} from ${from}${limits}. This solution is unstable, and leaves out the oscillation; .tran shows the beat`;
}
