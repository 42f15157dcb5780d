import type { Circuit, Pair } from '../../circuit/circuit.js';
import type { NoisePath, NoisyBlock } from '../../circuit/noise.js';
import { blockPower, pathsOf, type SampledNoise } from '../noise/sampled-noise.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { DIFFERENTIATION, STAGES } from '../periodic/radau.js';
import type { Trajectory } from '../periodic/trajectory.js';
import { noiseAlong } from './cycle-noise.js';

/** A complex value at each stage of each time step. */
export interface Response {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** A coloured noise is summed over its sidebands until the rest would add under this fraction. */
const REMAINDER = 1e-4;
const MOST_SIDEBANDS = 256;

/** The circuit's noise along a cycle: stationary noises, times gains that follow the bias. */
export class ModulatedNoise {
  readonly noise: SampledNoise;
  readonly pairs: readonly Pair[];
  private readonly times: Float64Array;
  /** exp(jω₀t) at each stage. */
  private readonly turns: Response;

  constructor(
    circuit: Circuit,
    drive: PeriodicDrive,
    private readonly trajectory: Trajectory,
    /** Each stage's fraction of the period. */
    private readonly weights: Float64Array,
  ) {
    const { period } = trajectory;
    this.times = weights.map((_, at) => trajectory.timeOf(at + 1));
    let elapsed = 0;
    const ends = weights.map((weight) => (elapsed += weight * period));
    this.noise = noiseAlong(circuit, drive, trajectory, this.times, (at) => [ends[at - 1] ?? 0, ends[at]]);
    this.pairs = pathsOf(this.noise);
    this.turns = this.phasors(1 / period);
  }

  /**
   * Each noise's contribution to L at an offset, in 1/Hz, given the response of the carrier's phase or amplitude to a
   * current at each of the `pairs`.
   */
  powers(offset: number, responses: readonly Response[]): number[] {
    const { noise, weights } = this;
    let next = 0;
    const through = (paths: readonly NoisePath<number | Float64Array>[]): Response => {
      const sum = { re: new Float64Array(weights.length), im: new Float64Array(weights.length) };
      for (const { gain, isCharge } of paths) {
        const { re, im } = isCharge ? this.toCharge(offset, responses[next++]) : responses[next++];
        for (let at = 0; at < weights.length; at++) {
          const own = typeof gain === 'number' ? gain : gain[at];
          sum.re[at] += own * re[at];
          sum.im[at] += own * im[at];
        }
      }
      return sum;
    };
    const start = this.phasors(offset);
    const ofSources = noise.sources.map(({ paths, spectrum }) =>
      spectrum
        ? this.overSidebands(offset, start, [through(paths)], (hertz) => ({ re: [spectrum(hertz)], im: [0] }))
        : this.meanSquare(through(paths)),
    );
    const ofBlocks = noise.blocks.map(({ paths, correlation }) =>
      this.overSidebands(offset, start, paths.map(through), correlation),
    );
    return [...ofSources, ...ofBlocks].map((power) => power / 2);
  }

  private phasors(hertz: number): Response {
    const [re, im] = [Math.cos, Math.sin].map((part) => this.times.map((time) => part(2 * Math.PI * hertz * time)));
    return { re, im };
  }

  private meanSquare({ re, im }: Response): number {
    let sum = 0;
    for (let at = 0; at < re.length; at++) sum += this.weights[at] * (re[at] ** 2 + im[at] ** 2);
    return sum;
  }

  /** The power from noises that are not white. By Parseval's theorem, it is known how much the later sidebands hold. */
  private overSidebands(
    offset: number,
    start: Response,
    responses: readonly Response[],
    correlation: NoisyBlock['correlation'],
  ): number {
    const { weights, turns, trajectory } = this;
    const transfers = new Float64Array(2 * responses.length);
    const waves = [1, -1].map((sign) => ({ sign, re: start.re.slice(), im: start.im.slice() }));
    let left = responses.reduce((sum, response) => sum + this.meanSquare(response), 0);
    let power = 0;
    for (let k = 0; k <= Math.min(MOST_SIDEBANDS, trajectory.stepCount / 2); k++) {
      let density = 0;
      for (const { sign, re: cos, im: sin } of k === 0 ? waves.slice(0, 1) : waves) {
        for (let at = 0; k > 0 && at < weights.length; at++) {
          const turned = cos[at] * turns.re[at] - sign * sin[at] * turns.im[at];
          sin[at] = sin[at] * turns.re[at] + sign * cos[at] * turns.im[at];
          cos[at] = turned;
        }
        transfers.fill(0);
        responses.forEach(({ re, im }, i) => {
          for (let at = 0; at < weights.length; at++) {
            transfers[2 * i] += weights[at] * (re[at] * cos[at] - im[at] * sin[at]);
            transfers[2 * i + 1] += weights[at] * (re[at] * sin[at] + im[at] * cos[at]);
          }
          left -= transfers[2 * i] ** 2 + transfers[2 * i + 1] ** 2;
        });
        const hertz = offset + (sign * k) / trajectory.period;
        const matrix = correlation(Math.abs(hertz));
        power += blockPower(matrix, hertz, transfers);
        density = matrix.re.reduce((most, entry) => Math.max(most, entry), density);
      }
      if (k > 1 && left * density <= REMAINDER * power) break;
    }
    return power;
  }

  /** The response to a charge, from that to a current: the transpose of the time steps' own d/dt. */
  private toCharge(offset: number, current: Response): Response {
    const { weights } = this;
    const { grid, period, stepCount } = this.trajectory;
    const [re, im] = [current.re, current.im].map((response) => {
      // The first place is the start of the period.
      const sums = new Float64Array(weights.length + 1);
      for (let step = 0; step < stepCount; step++) {
        for (let k = 0; k < DIFFERENTIATION.length; k++) {
          const at = STAGES * step + Math.floor(k / STAGES);
          const part = (weights[at] * response[at] * DIFFERENTIATION[k]) / (grid[step + 1] - grid[step]);
          sums[STAGES * step + 1 + (k % STAGES)] += part;
          sums[STAGES * step] -= part;
        }
      }
      return sums;
    });
    // One period later, the response has turned back by this angle.
    const [cos, sin] = [Math.cos, Math.sin].map((part) => part(2 * Math.PI * offset * period));
    re[weights.length] += cos * re[0] + sin * im[0];
    im[weights.length] += cos * im[0] - sin * re[0];
    return {
      re: weights.map((weight, at) => re[at + 1] / weight),
      im: weights.map((weight, at) => im[at + 1] / weight),
    };
  }
}
