import type { Circuit, Pair } from '../../circuit/circuit.js';
import type { NoisePath, NoisyBlock } from '../../circuit/noise.js';
import { blockPower, pathsOf, type SampledNoise } from '../noise/sampled-noise.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import type { Trajectory } from '../periodic/trajectory.js';
import { noiseAlong } from '../sidebands/cycle-noise.js';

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
    const start = this.phasors(offset);
    let next = 0;
    const through = (paths: readonly NoisePath<number | Float64Array>[]): Response => {
      const sum = { re: new Float64Array(weights.length), im: new Float64Array(weights.length) };
      for (const { gain, isCharge } of paths) {
        const { re, im } = isCharge ? this.toCharge(offset, start, responses[next++]) : responses[next++];
        for (let at = 0; at < weights.length; at++) {
          const own = typeof gain === 'number' ? gain : gain[at];
          sum.re[at] += own * re[at];
          sum.im[at] += own * im[at];
        }
      }
      return sum;
    };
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

  /** Each frequency offset + k·f₀, for k = 0, 1, −1, 2 and so on up to `most`, with exp(jωt). That is then overwritten. */
  private *sidebands(
    offset: number,
    start: Response,
    most: number,
  ): Generator<{ k: number; hertz: number; wave: Response }> {
    const { turns, trajectory } = this;
    const waves = [1, -1].map((sign) => ({ sign, re: start.re.slice(), im: start.im.slice() }));
    yield { k: 0, hertz: offset, wave: start };
    for (let k = 1; k <= Math.min(MOST_SIDEBANDS, most); k++) {
      for (const wave of waves) {
        const { sign, re, im } = wave;
        for (let at = 0; at < re.length; at++) {
          const turned = re[at] * turns.re[at] - sign * im[at] * turns.im[at];
          im[at] = im[at] * turns.re[at] + sign * re[at] * turns.im[at];
          re[at] = turned;
        }
        yield { k: sign * k, hertz: offset + (sign * k) / trajectory.period, wave };
      }
    }
  }

  /** The mean of the product of the two over the period. */
  private meanProduct({ re, im }: Response, wave: Response): [re: number, im: number] {
    const { weights } = this;
    let [sumRe, sumIm] = [0, 0];
    for (let at = 0; at < weights.length; at++) {
      sumRe += weights[at] * (re[at] * wave.re[at] - im[at] * wave.im[at]);
      sumIm += weights[at] * (re[at] * wave.im[at] + im[at] * wave.re[at]);
    }
    return [sumRe, sumIm];
  }

  /** The power from noises that are not white. By Parseval's theorem, it is known how much the later sidebands hold. */
  private overSidebands(
    offset: number,
    start: Response,
    responses: readonly Response[],
    correlation: NoisyBlock['correlation'],
  ): number {
    let left = responses.reduce((sum, response) => sum + this.meanSquare(response), 0);
    let [power, before] = [0, 0];
    for (const { k, hertz, wave } of this.sidebands(offset, start, this.trajectory.stepCount / 2)) {
      const transfers = responses.flatMap((response) => this.meanProduct(response, wave));
      const matrix = correlation(Math.abs(hertz));
      const density = matrix.re.reduce((most, entry) => Math.max(most, entry));
      power += blockPower(matrix, hertz, transfers);
      left -= transfers.reduce((sum, part) => sum + part * part, 0);
      if (k < -1 && left * Math.max(density, before) <= REMAINDER * power) break;
      before = density;
    }
    return power;
  }

  /**
   * The response to a charge, which is jω times that to a current. Behind a delay, the latter is ragged from stage to
   * stage. So only the sidebands that the steps resolve well are taken.
   */
  private toCharge(offset: number, start: Response, current: Response): Response {
    const [re, im] = [0, 1].map(() => new Float64Array(this.weights.length));
    for (const { hertz, wave } of this.sidebands(offset, start, this.trajectory.stepCount / 4)) {
      const [meanRe, meanIm] = this.meanProduct(current, wave).map((part) => 2 * Math.PI * hertz * part);
      for (let at = 0; at < re.length; at++) {
        re[at] += meanRe * wave.im[at] - meanIm * wave.re[at];
        im[at] += meanRe * wave.re[at] + meanIm * wave.im[at];
      }
    }
    return { re, im };
  }
}
