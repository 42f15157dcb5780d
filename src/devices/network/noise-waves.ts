// The noise of a linear block, as waves that leave its ports (Wedge and Rutledge, 1992). Their densities are in W/Hz.
import { Complex } from 'complex.js';
import { floorIndex } from '../../../numeric/linear/vector.js';
import { isAboveGain } from '../../../touchstone/gain.js';
import type { ComplexMatrix, NoisePoint } from '../../../touchstone/index.js';
import { BOLTZMANN, NOISE_KELVIN } from '../../units.js';
import type { DeviceContext } from '../common/device.js';
import type { NoisePath } from '../common/noise.js';
import type { End } from '../common/waves.js';
import { withoutGain } from './singular-values.js';

/** The paths of a noise wave that is added to the wave leaving an end that `terminate` has tied. */
export function wavePaths({ plus, minus, wave }: End, z0: number, { ground }: DeviceContext): NoisePath[] {
  return [
    { plus: wave, minus: ground, gain: Math.sqrt(z0) },
    { plus, minus, gain: -2 / Math.sqrt(z0) },
  ];
}

/** Gives a lossy two-port, whose ends have the reference `z0`, the thermal noise of its loss. */
export function addLineNoise(
  ends: readonly End[],
  z0: number,
  scatteringAt: (hertz: number) => ComplexMatrix,
  circuit: DeviceContext,
): void {
  circuit.noiseMatrix({
    kind: 'thermal',
    paths: ends.map((end) => wavePaths(end, z0, circuit)),
    correlation: (hertz) => passiveNoise(scatteringAt(hertz), circuit.temperature),
  });
}

/** The whole matrix of a symmetrical two-port, from its S11 and S21. */
export function symmetrical({ re, im }: ComplexMatrix): ComplexMatrix {
  return { re: [re[0], re[1], re[1], re[0]], im: [im[0], im[1], im[1], im[0]] };
}

/** Bosma's theorem (1967): kT·(I − S·Sᴴ). The slight gain of measured data would be negative noise, and is removed. */
export function passiveNoise(given: ComplexMatrix, kelvin: number): ComplexMatrix {
  const size = Math.sqrt(given.re.length);
  const { re, im } = isAboveGain(1, given, size) ? given : clipped(given, size);
  const noise = { re: re.map(() => 0), im: re.map(() => 0) };
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let [x, y] = [Number(i === j), 0];
      for (let a = i * size, b = j * size; a < (i + 1) * size; a++, b++) {
        x -= re[a] * re[b] + im[a] * im[b];
        y -= im[a] * re[b] - re[a] * im[b];
      }
      noise.re[i * size + j] = BOLTZMANN * kelvin * x;
      noise.im[i * size + j] = BOLTZMANN * kelvin * y;
    }
  }
  return noise;
}

/** With no singular value above 1. The work is done on the real matrix [re −im; im re]. */
function clipped({ re, im }: ComplexMatrix, size: number): ComplexMatrix {
  const wide = 2 * size;
  const placeOf = (at: number): number => Math.floor(at / size) * wide + (at % size);
  const real = new Array<number>(wide * wide).fill(0);
  re.forEach((part, at) => {
    const [top, bottom] = [placeOf(at), placeOf(at) + size * wide];
    [real[top], real[top + size], real[bottom], real[bottom + size]] = [part, -im[at], im[at], part];
  });
  const passive = withoutGain(real, wide);
  return { re: re.map((_, at) => passive[placeOf(at)]), im: re.map((_, at) => passive[placeOf(at) + size * wide]) };
}

/**
 * The noise waves of a two-port with these noise parameters, against `z0` at its input.
 *
 * Referred to the input, its noise is a wave a that enters and a wave b that leaves. In units of kT₀, with
 * N = 4·Rn/(z0·|1 + Γopt|²) and t = Fmin − 1, their densities are t + N·|Γopt|² and N − t, and a·b̄ is −N·Γopt.
 * The waves that leave the ports are b + S11·a and S21·a.
 */
export function measuredNoise(point: NoisePoint, { re, im }: ComplexMatrix, z0: number): ComplexMatrix {
  const [s11, s21, optimum] = [new Complex(re[0], im[0]), new Complex(re[2], im[2]), new Complex(point.optimum)];
  const excess = 10 ** (point.minimumFigure / 10) - 1;
  const spread = (4 * point.resistance) / z0 / Math.max(1e-12, optimum.add(1).abs() ** 2);
  const [entering, leaving, cross] = [excess + spread * optimum.abs() ** 2, spread - excess, optimum.mul(-spread)];
  const input = leaving + s11.abs() ** 2 * entering + 2 * s11.mul(cross).re;
  const both = cross.conjugate().add(s11.mul(entering)).mul(s21.conjugate());
  const inWatts = (value: number): number => BOLTZMANN * NOISE_KELVIN * value;
  return {
    re: [input, both.re, both.re, s21.abs() ** 2 * entering].map(inWatts),
    im: [0, both.im, -both.im, 0].map(inWatts),
  };
}

/** Interpolates linearly, with Γopt in magnitude and angle. Outside the rows, the nearest one holds. */
export function noiseInterpolation(rows: readonly NoisePoint[]): (hertz: number) => NoisePoint {
  const frequencies = rows.map(({ frequency }) => frequency);
  return (hertz) => {
    const k = floorIndex(frequencies, hertz);
    if (hertz <= frequencies[k] || k === rows.length - 1) return rows[k];
    const [low, high] = [rows[k], rows[k + 1]];
    const fraction = (hertz - low.frequency) / (high.frequency - low.frequency);
    const between = (from: number, to: number): number => from + fraction * (to - from);
    const [from, to] = [new Complex(low.optimum), new Complex(high.optimum)];
    // Past the centre of the chart, an angle jumps and a straight line is better.
    const turn = to.mul(from.conjugate());
    const optimum =
      turn.re > 0
        ? new Complex({ abs: between(from.abs(), to.abs()), arg: from.arg() + fraction * turn.arg() })
        : new Complex(between(from.re, to.re), between(from.im, to.im));
    return {
      frequency: hertz,
      minimumFigure: between(low.minimumFigure, high.minimumFigure),
      optimum,
      resistance: between(low.resistance, high.resistance),
    };
  };
}
