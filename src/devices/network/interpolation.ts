// A table of S-parameters as a function of any frequency.
import { Complex } from 'complex.js';
import { wrapped } from '../../../numeric/complex-roots.js';
import { floorIndex } from '../../../numeric/vector.js';
import { largestGain } from '../../../touchstone/gain.js';
import type { ComplexMatrix, Network } from '../../../touchstone/index.js';
import { withoutGain } from './singular-values.js';

/** A measured passive part often shows a little gain. Up to this much, it is still taken to have none. */
const PASSIVE_GAIN = 1.02;
/** With its delay out, an entry that is on its way to DC lies this near the real axis. */
const OFF_AXIS = 0.3;

export class Interpolation {
  readonly size: number;
  /** Those of the data, with DC put first if it is not among them. */
  readonly frequencies: readonly number[];
  readonly matrices: readonly ComplexMatrix[];
  /** The lowest and the highest frequency of the data. */
  readonly low: number;
  readonly high: number;
  /** The largest singular value. */
  readonly gain: number;
  readonly isPassive: boolean;
  /** False if the data say nothing of DC, where every port is then open. */
  readonly leadsToDc: boolean;
  /** Each entry's mean group delay, in seconds. */
  readonly delays: readonly number[];
  /** The same at the lowest frequencies. */
  private readonly lowDelays: readonly number[];

  constructor({ frequencies, matrices, references }: Network) {
    this.size = references.length;
    [this.low, this.high] = [frequencies[0], frequencies[frequencies.length - 1]];
    this.gain = largestGain(matrices, this.size).value;
    this.isPassive = this.gain <= PASSIVE_GAIN;
    const delaysUpTo = (last: number): number[] =>
      matrices[0].re.map((_, entry) => groupDelay(frequencies, matrices, entry, last));
    const octave = Math.min(frequencies.length - 1, Math.max(1, floorIndex(frequencies, 2 * this.low)));
    [this.delays, this.lowDelays] = [delaysUpTo(frequencies.length - 1), delaysUpTo(octave)];

    // The real part is even in frequency, so a parabola through two points leads to DC. That gives no port a negative resistance.
    const reach =
      frequencies[octave] >= 1.4 * this.low && octave > 0
        ? this.low ** 2 / (frequencies[octave] ** 2 - this.low ** 2)
        : 0;
    const re = this.lowDelays.map((delay, entry) => {
      const [first, second] = [0, octave].map((k) => advanced(matrices[k], entry, frequencies[k] * delay).re);
      const most = entry % (this.size + 1) === 0 ? Math.max(1, Math.abs(first)) : Infinity;
      return Math.max(-most, Math.min(most, first - reach * (second - first)));
    });
    this.leadsToDc =
      this.low === 0 ||
      this.lowDelays.every((delay, entry) => {
        const value = advanced(matrices[0], entry, this.low * delay);
        return Math.abs(value.im) <= OFF_AXIS * Math.max(1, value.abs());
      });
    const open = re.map((_, entry) => Number(entry % (this.size + 1) === 0));
    const dc = {
      re: !this.leadsToDc ? open : this.isPassive && this.low > 0 ? withoutGain(re, this.size) : re,
      im: re.map(() => 0),
    };
    this.frequencies = this.low > 0 ? [0, ...frequencies] : frequencies;
    this.matrices = [dc, ...matrices.slice(this.low > 0 ? 0 : 1)];
  }

  /** A cubic between the points, with each entry's delay taken out. Above the last point, that one holds. */
  at(hertz: number): ComplexMatrix {
    const { frequencies, matrices } = this;
    const k = floorIndex(frequencies, hertz);
    if (k === frequencies.length - 1 || frequencies[k] === hertz) return matrices[k];
    const isBelow = hertz < this.low;
    const around = [k - 1, k, k + 1, k + 2].map((index) =>
      Math.min(frequencies.length - 1, Math.max(this.low > 0 && !isBelow ? 1 : 0, index)),
    );
    const times = around.map((index) => frequencies[index]);
    const values = (isBelow ? this.lowDelays : this.delays).map((delay, entry) => {
      const points = around.map((index) => advanced(matrices[index], entry, (frequencies[index] - hertz) * delay));
      if (!isBelow) return cubic(times, points, hertz);
      const share = hertz / this.low;
      // Even in its real part and odd in its imaginary, about the phase that the delay gives.
      const turn = new Complex({ abs: 1, arg: -2 * Math.PI * hertz * delay });
      const [start, end] = [points[1].div(turn), points[2].div(turn)];
      return new Complex(start.re + share ** 2 * (end.re - start.re), share * end.im).mul(turn);
    });
    return { re: values.map(({ re }) => re), im: values.map(({ im }) => im) };
  }
}

/** An entry with a delay of so many cycles taken out. */
export function advanced({ re, im }: ComplexMatrix, entry: number, cycles: number): Complex {
  const [cos, sin] = [Math.cos(2 * Math.PI * cycles), Math.sin(2 * Math.PI * cycles)];
  return new Complex(re[entry] * cos - im[entry] * sin, re[entry] * sin + im[entry] * cos);
}

/** Weighted by power. A jump of the phase, as at a null, is no delay and counts for little. */
function groupDelay(
  frequencies: readonly number[],
  matrices: readonly ComplexMatrix[],
  entry: number,
  last: number,
): number {
  let [turn, span] = [0, 0];
  for (let k = 0; k < last; k++) {
    const [a, b, c, d] = [
      matrices[k].re[entry],
      matrices[k].im[entry],
      matrices[k + 1].re[entry],
      matrices[k + 1].im[entry],
    ];
    const weight = Math.min(a * a + b * b, c * c + d * d);
    turn += weight * wrapped(Math.atan2(b, a) - Math.atan2(d, c));
    span += weight * (frequencies[k + 1] - frequencies[k]);
  }
  return span > 0 ? Math.max(0, turn / (2 * Math.PI * span)) : 0;
}

/** Hermite's cubic between the middle two of four points, with the slopes of parabolas. At an end, a point stands twice. */
function cubic(xs: readonly number[], ys: readonly Complex[], x: number): Complex {
  const spans = [0, 1, 2].map((k) => xs[k + 1] - xs[k]);
  const rises = [0, 1, 2].map((k) => ys[k + 1].sub(ys[k]));
  // Two close points with noise on them must not throw the curve across a wide gap beside them.
  const most = 3 * Math.max(...rises.map((rise) => rise.abs()));
  const bends = [0, 2].map((k) => {
    if (spans[k] === 0) return undefined;
    const bend = rises[k]
      .mul(spans[1] / spans[k])
      .sub(rises[1])
      .mul(spans[1] / (spans[1] + spans[k]));
    return bend.abs() > most ? bend.mul(most / bend.abs()) : bend;
  });
  const [first, second] = [0, 1].map((k) => bends[k] ?? bends[1 - k]?.neg() ?? Complex.ZERO);
  const share = (x - xs[1]) / spans[1];
  return ys[1].add(rises[1].mul(share)).add(
    first
      .mul(1 - share)
      .sub(second.mul(share))
      .mul(share * (1 - share)),
  );
}
