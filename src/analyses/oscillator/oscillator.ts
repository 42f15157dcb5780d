import { GROUND } from '../../../numeric/equations.js';
import { largestHarmonic, magnitudeAt, noiseLevel, type Spectra } from '../../../numeric/spectrum-change.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import { ConvergenceError } from '../../errors.js';
import type { Located, PeriodicCard } from '../../netlist/netlist.js';
import type { Oscillation } from '../../results.js';
import { engineering } from '../../units.js';
import type { AnalysisContext } from '../analysis.js';
import { carrierOf } from '../carrier.js';
import { checkBalanceSize } from '../harmonic-balance.js';
import { orbitOfTrajectory } from '../orbit.js';
import { watchOf } from '../periodic-drive.js';
import type { PeriodicSolution } from '../periodic-solution.js';

import { stabilityOf } from '../stability/stability.js';
import { outputNode, runningFree } from './free-circuit.js';
import { listFrequencies } from './modes.js';
import { powerBudget } from './power.js';
import { refineOscillation, type Seed } from './refine.js';
import { distanceFrom, OscillationSearch, type Found } from './search.js';

/** In volts: about what thermal noise leaves in a resonator, and what a start-up is timed from. */
const NOISE_VOLTS = 1e-6;
/** A harmonic under this share of its signal's largest is absent. */
const ABSENT = 1e-3;

/** `.hb osc` and `.pss osc`. Like an analysis, it checks its card at once and returns its work. */
export function oscillator(
  card: Located<PeriodicCard>,
  { node, near }: NonNullable<PeriodicCard['oscillator']>,
  context: AnalysisContext,
): Task<PeriodicSolution> {
  const { kind, where } = card;
  const circuit = runningFree(context.inTime());
  const output = outputNode(circuit, node);
  const { name } = circuit.unknowns[output];
  if (kind === 'hb') checkBalanceSize(card, circuit, 1);

  const before = context.track?.solution;
  const neighbour = before?.circuit.equations.size === circuit.equations.size ? before : undefined;

  function* refine(seed: Seed): Task<PeriodicSolution> {
    const solution = yield* refineOscillation(card, circuit, seed);
    const { orbit, spectra } = solution;
    const watch = watchOf(circuit, 0);
    const noise = noiseLevel(spectra, watch);
    const rough = seed.orbit.spectra(8);
    const isAlive = (signal: number): boolean =>
      largestHarmonic(spectra, signal) > Math.max(noise * watch.nominal[signal], 0.01 * largestHarmonic(rough, signal));
    const loudest = watch.signals.reduce((a, b) =>
      largestHarmonic(rough, b) / watch.nominal[b] > largestHarmonic(rough, a) / watch.nominal[a] ? b : a,
    );
    if (!isAlive(loudest)) throw new ConvergenceError(where, 'the oscillation dies away', name);
    const repeats = repeatsIn(circuit, spectra);
    if (repeats > 1) {
      const whole = orbit.trajectory(Infinity, 1);
      return yield* refine({ ...seed, orbit: orbitOfTrajectory(whole.part(0, whole.period / repeats)) });
    }
    return card.checksStability ? { ...solution, stability: yield* stabilityOf(circuit, orbit, true) } : solution;
  }

  return (function* () {
    const found = yield* new OscillationSearch({
      circuit,
      where,
      card: `.${kind} osc`,
      output,
      near,
      refine,
      neighbour,
    }).run();
    const { solution, mode, bias } = found;
    const { orbit, spectra } = solution;
    if (largestHarmonic(spectra, output) <= noiseLevel(spectra, watchOf(circuit, 0))) {
      const reason = `the circuit oscillates at ${engineering(orbit.fundamental, 'Hz')}, but none of that reaches ${name}. Name another node`;
      throw new ConvergenceError(where, `.${kind} osc: ${reason}`, name);
    }
    const { harmonic } = carrierOf(spectra, { plus: output, minus: GROUND });
    const oscillation: Oscillation = {
      signal: name,
      harmonic,
      poles: found.modes.map(({ frequency, growth }) => ({
        frequency,
        growth,
        taken: growth === mode?.growth && frequency === mode.frequency,
      })),
      ...(mode && {
        startupTime: Math.log(Math.max(Math.E, loudestVolts(circuit, spectra) / NOISE_VOLTS)) / mode.growth,
      }),
      needsJolt: found.needsJolt,
      ...powerBudget(circuit, spectra, output, harmonic),
    };
    const warnings = [...remarksOn(found, near).map((remark) => `.${kind} osc: ${remark}`), ...solution.warnings];
    return { ...solution, warnings, free: { output, oscillation, bias, mode } };
  })();
}

function loudestVolts({ unknowns }: Circuit, spectra: Spectra): number {
  return unknowns.reduce(
    (most, { kind }, i) => (kind === 'node' ? Math.max(most, largestHarmonic(spectra, i)) : most),
    0,
  );
}

/** How many times the whole circuit goes round within the period of these spectra. */
function repeatsIn(circuit: Circuit, spectra: Spectra): number {
  const watch = watchOf(circuit, 0);
  const noise = 1e3 * noiseLevel(spectra, watch);
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let repeats = 0;
  for (const signal of watch.signals) {
    const least = Math.max(ABSENT * largestHarmonic(spectra, signal), noise * watch.nominal[signal]);
    for (let k = 1; k <= spectra.harmonicCount && repeats !== 1; k++)
      if (magnitudeAt(spectra, signal, k) > least) repeats = divisor(k, repeats);
  }
  return repeats;
}

function remarksOn(found: Found, near: number | undefined): string[] {
  const { solution, modes, mode, needsJolt } = found;
  const frequency = engineering(solution.orbit.fundamental, 'Hz', 4);
  const ringing = modes.filter((pole) => pole.frequency > 0);
  if (near === undefined && ringing.length > 1) {
    const taken = mode?.frequency
      ? `The one at ${engineering(mode.frequency, 'Hz', 4)} was taken, and grows to`
      : 'This is';
    return [
      `several modes can start, with poles at ${listFrequencies(ringing)}. ${taken} an oscillation at ${frequency}; choose another with freq=`,
    ];
  }
  if (near !== undefined && distanceFrom(found, near) > 1.5)
    return [`no oscillation was found near freq=${engineering(near, 'Hz', 4)}. This one is at ${frequency}`];
  if (needsJolt && modes.length === 0)
    return [
      'the operating point is stable, so the oscillation does not start from noise. It lasts once a jolt, such as switching on, has started it',
    ];
  return [];
}
