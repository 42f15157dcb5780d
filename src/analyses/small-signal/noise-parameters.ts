/**
 * The noise parameters from port 1 to port 2, by noise waves (Meys, 1978).
 *
 * The network's noise is referred to its input as a wave a that enters and a wave b that leaves. From a source of
 * reflection Γ, the noise factor is F = 1 + |a + Γ·b|² / (kT₀·(1 − |Γ|²)). That equals
 * Fmin + N·|Γ − Γopt|² / (1 − |Γ|²), where N = 4·Rn / (z0·|1 + Γopt|²).
 */
import { Complex } from 'complex.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit, Load } from '../../circuit/circuit.js';
import type { Warn } from '../../errors.js';
import type { FrequencyCard, Located } from '../../netlist/flat/netlist.js';
import { BOLTZMANN, engineering, NOISE_KELVIN } from '../../units.js';
import type { AnalysisResult } from '../common/analysis.js';
import { contributionsOf, powerDecibels, sumOf } from '../noise/contributions.js';
import { OutputNoise } from '../noise/output-noise.js';
import { labelsOf, noiseAtBias } from '../noise/sampled-noise.js';
import { combined, voltageProbe } from './excitations.js';
import type { LinearSweep } from './linear-sweep.js';

/** A smaller S21 is taken to be this, which keeps the figures finite. */
const LEAST_TRANSMISSION = 1e-30;
/** A network whose noise is below this fraction of kT₀ is lossless but for rounding. */
const SILENT = 1e-13;

export function* noiseParameters(
  card: Located<FrequencyCard>,
  circuit: Circuit,
  [input, output]: readonly Required<Load>[],
  sweep: LinearSweep,
  warn: Warn,
): Task<Pick<AnalysisResult, 'signals' | 'contributions'>> {
  const { sources, blocks } = noiseAtBias(circuit, sweep.bias);
  const inner = sources.filter(({ name }) => name !== input.name && name !== output.name);
  const noise = new OutputNoise({ sources: inner, blocks }, 1);
  const unit = BOLTZMANN * NOISE_KELVIN * input.ohms;
  const [nf, nfmin, rn, re, im]: number[][] = [[], [], [], [], []];
  const parts: number[][] = [];
  let blocked: number | undefined;
  yield* sweep.run('adjoint', (solve, frequency) => {
    const [atInput, atOutput] = [input, output].map((port) => voltageProbe(circuit, port));
    solve(atInput);
    solve(atOutput);
    // The voltages that a wave of 1 V into port 1 gives.
    const [reflected, passed] = [atInput, atOutput].map(
      (adjoint) => new Complex(2 * adjoint[2 * input.port.branch], 2 * adjoint[2 * input.port.branch + 1]),
    );
    const isBlocked = passed.abs() < LEAST_TRANSMISSION;
    if (isBlocked) blocked ??= frequency;
    const entering = combined(undefined, isBlocked ? new Complex(1 / LEAST_TRANSMISSION) : passed.inverse(), atOutput);
    const leaving = combined(atInput, Complex.ONE.sub(reflected), entering);
    const powersOf = (adjoint: Float64Array): number[] =>
      noise.powers(adjoint, [frequency]).map(([power]) => power / unit);
    const own = powersOf(entering);
    const [a, b] = [sumOf(own), sumOf(powersOf(leaving))];
    // |a + Γ·b|² at Γ = 1 and at Γ = j gives the correlation of the two waves.
    const [crossRe, crossIm] = [Complex.ONE, Complex.I].map(
      (gamma) => (sumOf(powersOf(combined(entering, gamma, leaving))) - a - b) / 2,
    );
    const spread = (a + b + Math.sqrt(Math.max(0, (a + b) ** 2 - 4 * (crossRe ** 2 + crossIm ** 2)))) / 2;
    const optimum = spread > SILENT ? new Complex(-crossRe / spread, -crossIm / spread) : Complex.ZERO;
    parts.push(own);
    nf.push(powerDecibels(1 + a));
    nfmin.push(powerDecibels(1 + Math.max(0, spread - b)));
    rn.push((input.ohms * spread * optimum.add(1).abs() ** 2) / 4);
    re.push(optimum.re + 0);
    im.push(optimum.im + 0);
  });
  noise.warn(card, () => card.frequencies, warn);
  if (blocked !== undefined)
    warn(card.where, `.sp: S21 is zero at ${engineering(blocked, 'Hz')}, so the noise figure means nothing there`);
  return {
    signals: {
      nf: { unit: 'dB', re: nf },
      nfmin: { unit: 'dB', re: nfmin },
      rn: { unit: 'Ω', re: rn },
      gammaopt: { unit: '', re, im },
    },
    contributions: contributionsOf(labelsOf(noise.sampled), parts),
  };
}
