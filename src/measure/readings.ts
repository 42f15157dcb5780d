import { floorIndex } from '../../numeric/linear/vector.js';
import type { Product, Reading } from '../netlist/flat/quantities.js';
import type { Result } from '../results.js';
import type { Tones } from './tones.js';

/** A phasor this far below a signal's largest is the solver's rounding, and is taken as zero. */
export const ROUNDING = 1e-8;

/** A measure has no value here. The message says why. */
export class NoValue extends Error {}

/** The signals and the axis that a result's traces run along: for `hb` and `pss`, those of its waveforms. */
export function tracesOf(result: Result): Pick<Result, 'axis' | 'signals'> {
  if (result.mixes) throw new NoValue('several tones have no waveform; name a mixing product, as in mag(v(out), 1, 0)');
  return result.waveforms ?? result;
}

/** A reading that has a value at each point of the axis, or one value for all of them. */
export function readCurve(reading: Reading, result: Result): readonly number[] {
  const { axis, signals } = tracesOf(result);
  if (reading.of === 'swept' && axis?.name !== reading.name) return [result.step[reading.name] ?? reading.otherwise];
  if (reading.of !== 'trace') return axis?.values ?? [0];
  const signal = signals[reading.signal];
  if (!signal) throw new NoValue(`the result has no ${reading.signal}`);
  return signal[reading.part] ?? [0];
}

/** `point` is the place along the axis, for a curve. */
export function read(reading: Reading, result: Result, point: number, tones: Tones): number {
  const { signals, powers = {}, info } = result;
  const ports = Object.values(powers);
  switch (reading.of) {
    case 'trace':
    case 'axis':
    case 'swept': {
      const values = readCurve(reading, result);
      return values[point] ?? values[0];
    }
    case 'phasor': {
      const { index, sign } = locate(result, tones, reading.product);
      return (reading.part === 'im' ? sign : 1) * (signals[reading.signal][reading.part]?.[index] ?? 0);
    }
    case 'absorbed':
      if (!powers[reading.element]) throw new NoValue(`${reading.element} is not a positive resistance`);
      return powers[reading.element].watts[locate(result, tones, reading.product).index];
    case 'offered': {
      const offeredAt = (index: number): number => sum(ports.map(({ available }) => available?.[index] ?? 0));
      const offered =
        offeredAt(locate(result, tones, reading.product).index) || offeredAt(indexOf(result, tones.signal ?? 0, true));
      if (!offered) throw new NoValue('the weakest tone comes from no port, so it has no available power');
      return offered;
    }
    case 'overtones': {
      if (result.mixes) throw new NoValue('distortion is measured with one tone');
      const { re, im = [] } = signals[reading.signal];
      return sum(re.map((part, k) => (k < 2 ? 0 : part ** 2 + im[k] ** 2)));
    }
    case 'supplied':
      if (!info.dcPower) throw new NoValue('no source supplies DC power');
      return info.dcPower;
    case 'delivered':
      return sum(
        ports.flatMap(({ available = [], watts }) => available.map((offered, k) => offered && offered - watts[k])),
      );
    case 'tones': {
      const { length } = info.tones ?? tones.frequencies;
      if (length === reading.count) return 0;
      throw new NoValue(
        length === 3
          ? "there are three tones; give the first one's multiple, as in im3(p2, -1)"
          : `it needs ${reading.count} tones, not ${length}`,
      );
    }
    case 'fundamental':
      return info.fundamental ?? 0;
    case 'carrier':
      return info.carrier ?? 0;
    case 'integrated':
      if (!result.integrated) throw new NoValue('the sweep has one frequency');
      return result.integrated[reading.signal];
    case 'locked':
    case 'lockLow':
    case 'lockHigh': {
      if (!result.locking)
        throw new NoValue('without its drive, the circuit has no oscillation that grows near a harmonic of it');
      const { locked, range } = result.locking;
      if (reading.of === 'locked') return Number(locked);
      if (!range)
        throw new NoValue(
          'the locking range could not be traced, as happens with a very strong drive; step its frequency',
        );
      return range[Number(reading.of === 'lockHigh')];
    }
    case 'multiplier': {
      const { verdict = 'unknown', multipliers = [], instability, note = 'not checked' } = result.stability ?? {};
      if (verdict === 'unknown') throw new NoValue(`the stability is ${note}`);
      const largest = Math.max(0, ...multipliers.map(({ re, im }) => Math.hypot(re, im)));
      return largest || (instability ? Math.exp(Math.min(700, instability.growth / (info.fundamental ?? 1))) : 0);
    }
  }
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** A mixing product's place in a spectrum. One at a negative frequency is held as its conjugate, and has the sign −1. */
function locate(result: Result, { frequencies }: Tones, product: Product): { index: number; sign: number } {
  const { info, oscillation } = result;
  const fundamental = info.fundamental ?? 0;
  // When tones share a common fundamental, that fundamental may be undriven. Only a single index then counts its
  // harmonics; any other product counts the sources' tones.
  const isDriven = frequencies.some((hertz) => indexOf(result, hertz) === 1);
  const bySources = product.length > 1 || (product.length === 0 && frequencies.length > 0 && !isDriven);
  const tones = info.tones ?? (bySources ? frequencies : [fundamental]);
  const multiples = product.length > 0 ? product : [oscillation?.harmonic ?? 1];
  if (multiples.length > tones.length)
    throw new NoValue(`it names ${multiples.length} tones, but the circuit has ${tones.length}`);
  const frequency = sum(multiples.map((multiple, tone) => multiple * tones[tone]));
  const index = indexOf(result, Math.abs(frequency));
  if (index < 0)
    throw new NoValue(
      `the spectrum does not reach ${multiples.length > 1 ? 'the mixing product' : 'harmonic'} ${multiples.join()}; raise harmonics=`,
    );
  return { index, sign: frequency < 0 ? -1 : 1 };
}

/** The place of a frequency in the spectrum, or −1. A source's frequency may be a little off the one that was solved for. */
function indexOf({ axis, info }: Result, hertz: number, isSource = false): number {
  const values = axis?.values ?? [];
  const below = floorIndex(values, hertz);
  const index = hertz - values[below] > values[below + 1] - hertz ? below + 1 : below;
  const reach = info.tones && !isSource ? 2e-13 * Math.max(...info.tones) : 1e-4 * (info.fundamental ?? 0);
  return Math.abs(values[index] - hertz) <= reach ? index : -1;
}
