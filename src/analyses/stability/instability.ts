import { STABILITY } from '../../../numeric/steady-constants.js';
import { copyOf } from '../../../numeric/wasm/region.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Instability, Stability } from '../../results.js';
import { engineering, percent } from '../../units.js';
import { STAGES, WEIGHTS } from '../periodic/radau.js';
import type { FloquetMode } from './floquet.js';
import type { LinearisedOrbit } from './linearised-orbit.js';
import { magnitudeOf } from './verdicts.js';

/**
 * Classifies the first of the growing modes. Its multiplier gives its frequency only to within a multiple of the
 * fundamental, so the rest is read from the spectrum of its eigenvector.
 */
export function identify(circuit: Circuit, orbit: LinearisedOrbit, [mode, other]: readonly FloquetMode[]): Instability {
  const { period } = orbit.trajectory;
  const turn = Math.atan2(mode.im, mode.re) / (2 * Math.PI);
  const powers = sidebandPowers(circuit, orbit, mode);
  const middle = (powers.length - 1) / 2;
  const strongest = powers.reduce((best, power, k) => (power > powers[best] ? k : best), 0) - middle;
  const harmonic = Math.abs(strongest + turn);
  const growth = Math.log(magnitudeOf(mode)) / period;
  if (circuit.mayAmplify && harmonic > STABILITY.parasiticHarmonic)
    return { kind: 'parasitic', frequency: harmonic / period, growth };
  // One real multiplier above +1 marks the boundary between two stable states. Two are an overdamped, growing slow oscillation.
  if (mode.im === 0 && mode.re > 0 && other?.im === 0 && other.re > 0) {
    const frequency = Math.sqrt(growth * (Math.log(other.re) / period)) / (2 * Math.PI);
    if (frequency * period < STABILITY.squeggingRate) return { kind: 'squegging', frequency, growth };
  }
  if (mode.im === 0) return { kind: mode.re < 0 ? 'period doubling' : 'jump', frequency: turn / period, growth };
  // A parasitic close to the carrier has one sideband. Squegging has both, and also moves the bias.
  const [, second] = [-1, 0, 1].map((k) => powers[middle + k]).sort((a, b) => b - a);
  const pulses =
    Math.abs(strongest) <= 1 &&
    second > (strongest === 0 ? STABILITY.besideBaseband : STABILITY.besideCarrier) * powers[middle + strongest];
  return pulses && turn < STABILITY.squeggingRate
    ? { kind: 'squegging', frequency: turn / period, growth }
    : { kind: 'parasitic', frequency: harmonic / period, growth };
}

/** The warning that a solution's stability deserves, if any. */
export function describeStability(stability: Stability | undefined, fundamental: number): string | undefined {
  const { instability, suspected, isDoubtful, note } = stability ?? {};
  if (instability) {
    const found = describeInstability(instability, fundamental);
    return `this solution is unstable: ${found}${note ? ` (${note})` : ''}. A real circuit would not stay on it; .tran${note?.includes('tuner') ? ' with a real matching network' : ''} shows what it does`;
  }
  if (suspected)
    return `this solution may be unstable: ${describeInstability(suspected, fundamental)}. Its stability is ${note}; .tran shows whether the drive suppresses that`;
  return isDoubtful
    ? `the stability of this solution is ${note}; overtone compare checks it by a transient`
    : undefined;
}

/** For a warning, after "the solution is unstable: ". */
export function describeInstability({ kind, frequency, growth }: Instability, fundamental: number): string {
  const perPeriod = Math.expm1(growth / fundamental);
  const rate = perPeriod < 1 ? `by ${percent(perPeriod)} a period` : `e-fold in ${engineering(1 / growth, 's', 2)}`;
  const near = engineering(frequency, 'Hz', 3);
  switch (kind) {
    case 'period doubling':
      return `period doubling. Odd multiples of ${near} grow ${rate}`;
    case 'squegging':
      return `squegging. A slow oscillation of its bias and amplitude, at about ${near}, grows ${rate}`;
    case 'parasitic':
      return `a parasitic oscillation at about ${near} grows ${rate}`;
    case 'jump':
      return `it jumps to another state. A disturbance with the same period grows ${rate}`;
  }
}

/** A mode is exp(λt) times a periodic function. This gives that function's power at harmonics −K to K. */
function sidebandPowers({ unknowns }: Circuit, orbit: LinearisedOrbit, mode: FloquetMode): Float64Array {
  const { trajectory } = orbit;
  const { grid, period, stepCount } = trajectory;
  const nodes = unknowns.flatMap(({ kind }, i) => (kind === 'node' || kind === 'inner node' ? [i] : []));
  const { re, im } = mode.perturbation();
  const [real, imaginary] = [re, im].map((part) => {
    const steps: Float64Array[] = [];
    orbit.apply(part, part, (_, values) => steps.push(copyOf(values)));
    return steps;
  });
  const decay = -Math.log(magnitudeOf(mode));
  const turn = Math.atan2(mode.im, mode.re);
  const overPeriod = (node: number, add: (fraction: number, weight: number, re: number, im: number) => void): void => {
    for (let step = 0; step < stepCount; step++) {
      for (let s = 0; s < STAGES; s++) {
        const fraction = trajectory.timeOf(STAGES * step + s + 1) / period;
        const size = Math.exp(decay * fraction);
        const at = node * STAGES + s;
        add(
          fraction,
          (WEIGHTS[s] * (grid[step + 1] - grid[step])) / period,
          size * real[step][at],
          size * imaginary[step][at],
        );
      }
    }
  };
  const energies = new Float64Array(unknowns.length);
  for (const node of nodes) overPeriod(node, (_, weight, a, b) => (energies[node] += weight * (a * a + b * b)));

  const reach = Math.min(STABILITY.mostSidebands, Math.ceil(period / trajectory.longestStep / 2));
  const powers = new Float64Array(2 * reach + 1);
  for (const node of nodes.sort((a, b) => energies[b] - energies[a]).slice(0, STABILITY.nodesExamined)) {
    const sums = new Float64Array(2 * powers.length);
    overPeriod(node, (fraction, weight, a, b) => {
      const angle = (2 * Math.PI * reach - turn) * fraction;
      const [cos, sin] = [Math.cos(2 * Math.PI * fraction), Math.sin(2 * Math.PI * fraction)];
      let x = weight * (a * Math.cos(angle) - b * Math.sin(angle));
      let y = weight * (a * Math.sin(angle) + b * Math.cos(angle));
      for (let at = 0; at < sums.length; at += 2) {
        sums[at] += x;
        sums[at + 1] += y;
        [x, y] = [x * cos + y * sin, y * cos - x * sin];
      }
    });
    powers.forEach((_, k) => (powers[k] += sums[2 * k] ** 2 + sums[2 * k + 1] ** 2));
  }
  return powers;
}
