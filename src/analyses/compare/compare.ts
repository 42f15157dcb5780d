import { strongestSignal, type Spectra } from '../../../numeric/fourier/spectrum-change.js';
import { alignedOn } from '../../../numeric/fourier/spectrum-shift.js';
import { BALANCE } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import { refuseTuners } from '../../circuit/circuit.js';
import { printedIn } from '../../circuit/outputs.js';
import { atLine, InputError } from '../../errors.js';
import { DEFAULT_TOLERANCE } from '../../netlist/controls/periodic-syntax.js';
import type { Located, PeriodicCard } from '../../netlist/flat/netlist.js';
import type { Comparison } from '../../results.js';
import type { AnalysisContext, AnalysisResult } from '../common/analysis.js';
import { PeriodicDrive } from '../periodic/periodic-drive.js';
import { watchOf } from '../periodic/watch.js';
import { magnitudeOf } from '../stability/floquet.js';
import { periodicResult, phasorSignals } from '../steady-state/periodic-result.js';
import { periodicSolver } from '../steady-state/periodic.js';
import { alongMode } from '../steady-state/perturbations.js';
import type { PeriodicSolution } from '../steady-state/solution.js';
import { startOn, type StartingState } from '../transient/integrator.js';
import { differences, FLOOR } from './differences.js';
import { settleTransient } from './settled-spectra.js';

/** Two phasors agree if they are this close: 0.09 dB, or 0.6°. An oscillator's frequencies must be ten times closer. */
const AGREEMENT = 0.01;
/** An oscillator that takes more periods than this to start and to settle is not waited for. */
const LONGEST_START = 20_000;

export type Verdict = Omit<Comparison, 'format' | 'title' | 'warnings' | 'shown'> & {
  readonly printed: string[];
  readonly hb: AnalysisResult;
};

/** Runs a task, and returns its result with the time that it took. */
export type Timed = <Result>(method: string, task: Task<Result>) => Promise<[Result, number]>;

/** Solves a circuit by harmonic balance, by shooting and by a settled transient, and measures their differences. */
export async function compareMethods(context: AnalysisContext, timed: Timed): Promise<Verdict> {
  const { analyses, file } = context.circuit.netlist;
  const cards = analyses.filter((card): card is Located<PeriodicCard> => card.kind === 'hb' || card.kind === 'pss');
  const { where = { file, line: 1 }, fundamental, oscillator } = cards.at(0) ?? {};
  if (cards.at(0)?.tones)
    throw new InputError(
      where,
      'compare: several tones have no period to shoot over; give their common fundamental instead',
    );
  atLine(where, 'compare', () => refuseTuners(context.circuit));
  const solve = (kind: PeriodicCard['kind'], more?: Partial<PeriodicCard>): Promise<[PeriodicSolution, number]> => {
    const own = cards.find((card) => card.kind === kind) ?? { kind, where, tolerance: DEFAULT_TOLERANCE };
    const card = { ...own, fundamental, oscillator, checksStability: true, watchesAll: true, ...more };
    return timed(
      kind,
      atLine(where, 'compare', () => periodicSolver(card, { ...context, solutions: new Map() })),
    );
  };
  const driven = oscillator
    ? undefined
    : atLine(where, 'compare', () => new PeriodicDrive(context.inTime(), fundamental));
  const harmonicCount = BALANCE.watchedHarmonics * (driven?.order ?? 1);
  const [hb, hbSeconds] = await solve('hb');
  const [pss, pssSeconds] = await solve('pss', { harmonicCount });

  const { circuit } = pss;
  const watch = watchOf(circuit, harmonicCount);
  // An oscillator's phase is arbitrary, so each method's spectra are aligned on one signal.
  const pivot = oscillator && strongestSignal(hb.spectra, watch, 1);
  const phasorsOf = (spectra: Spectra): AnalysisResult['signals'] =>
    phasorSignals(circuit, pivot === undefined ? spectra : alignedOn(spectra, pivot));
  const found = { hb: phasorsOf(hb.spectra), pss: phasorsOf(pss.spectra) };
  const looksOff = (spectra: Spectra): boolean =>
    differences(circuit, { hb: found.pss, pss: found.pss, tran: phasorsOf(spectra) }, harmonicCount).worst.difference >
    AGREEMENT / 2;
  const stability = [hb, pss].find((solution) => solution.stability?.instability)?.stability ?? pss.stability;
  const start = oscillatorStart(pss);
  const goal = {
    watch,
    floor: FLOOR,
    tolerance: AGREEMENT / 10,
    looksOff,
    isKnownUnstable: stability?.verdict === 'unstable',
    mostPeriods: start?.mostPeriods,
    pivot,
  };
  const drive = driven ?? new PeriodicDrive(circuit, pss.orbit.fundamental);
  const [transient, tranSeconds] = await timed('tran', settleTransient(drive, where, goal, start?.state));
  const { signals, worst } = differences(circuit, { ...found, tran: phasorsOf(transient.spectra) }, harmonicCount);

  const offTune = (other: number): number => Math.abs(other / hb.orbit.fundamental - 1);
  const frequencyDifference = Math.max(offTune(pss.orbit.fundamental), offTune(transient.fundamental));
  const { periods, settled } = transient;
  const failed = hb.info.method ? 'hb' : pss.info.method ? 'pss' : undefined;
  return {
    agree: settled && worst.difference <= AGREEMENT && frequencyDifference <= AGREEMENT / 10 && !stability?.instability,
    tolerance: AGREEMENT,
    worst,
    ...(oscillator && { frequencyDifference }),
    ...(failed && { failed }),
    stability: stability ?? { verdict: 'unknown', multipliers: [] },
    frequencies: Array.from({ length: harmonicCount + 1 }, (_, k) => k * hb.orbit.fundamental),
    signals,
    methods: {
      hb: { seconds: hbSeconds, fundamental: hb.orbit.fundamental, harmonics: hb.spectra.harmonicCount },
      pss: { seconds: pssSeconds, fundamental: pss.orbit.fundamental, steps: pss.info.steps ?? 0 },
      tran: { seconds: tranSeconds, fundamental: transient.fundamental, periods, settled, from: start?.from ?? 'rest' },
    },
    printed: printedIn(circuit, 'hb').map(({ name }) => name),
    hb: periodicResult(hb),
  };
}

/** An oscillator's transient grows from its mode, unless that would take too long or it does not start by itself. */
function oscillatorStart({
  circuit,
  orbit,
  stability,
  guess,
  oscillator,
}: PeriodicSolution): { state: StartingState; from: 'rest' | 'shooting'; mostPeriods: number } | undefined {
  if (!oscillator) return undefined;
  const { bias, mode } = guess.origin ?? {};
  const slowest = stability?.multipliers.map(magnitudeOf).find((magnitude) => magnitude < 1) ?? 0;
  const periods = (oscillator.report.startupTime ?? Infinity) * orbit.fundamental + 7 / -Math.log(slowest);
  if (bias && mode && periods < LONGEST_START)
    return { state: alongMode(circuit, bias, mode), from: 'rest', mostPeriods: Math.max(400, 10 * periods) };
  return { state: startOn(orbit.trajectory(1 / (128 * orbit.fundamental), 1)), from: 'shooting', mostPeriods: 2000 };
}
