import type { Line, Reading } from '../netlist/quantities.js';
import type { Result } from '../results.js';

/** A measure has no value here. The message says why. */
export class NoValue extends Error {}

/** The signals and the axis that a result's traces run along: for `hb` and `pss`, those of its waveforms. */
export function tracesOf(result: Result): Pick<Result, 'axis' | 'signals'> {
  if (result.mixes) throw new NoValue('several tones have no waveform; take a line, as in mag(v(out), 1, 0)');
  return result.waveforms ?? result;
}

/** `point` is the place along the axis, for a trace. */
export function read(reading: Reading, result: Result, point: number): number {
  const { signals, powers = {}, info } = result;
  const ports = Object.values(powers);
  switch (reading.of) {
    case 'trace': {
      const signal = tracesOf(result).signals[reading.signal];
      if (!signal) throw new NoValue(`the result has no ${reading.signal}`);
      return signal[reading.part]?.[result.axis ? point : 0] ?? 0;
    }
    case 'phasor': {
      const { index, sign } = locate(result, reading.line);
      return (reading.part === 'im' ? sign : 1) * (signals[reading.signal][reading.part]?.[index] ?? 0);
    }
    case 'absorbed':
      if (!powers[reading.element]) throw new NoValue(`${reading.element} is not a positive resistance`);
      return powers[reading.element].watts[locate(result, reading.line).index];
    case 'offered': {
      const offered = result.axis?.values.map((_, k) => sum(ports.map(({ available }) => available?.[k] ?? 0))) ?? [];
      // A square wave offers something at every harmonic, but its tone is its strongest line.
      const tones = (info.tones ?? [info.fundamental ?? 0]).map(
        (_, tone, all) =>
          offered[
            locate(
              result,
              all.map((_, k) => Number(k === tone)),
            ).index
          ],
      );
      const weakest = Math.min(...(tones.some(Boolean) ? tones : offered).filter(Boolean));
      return offered[locate(result, reading.line).index] || weakest;
    }
    case 'overtones': {
      if (result.mixes) throw new NoValue('distortion is measured with one tone');
      const { re, im = [] } = signals[reading.signal];
      return sum(re.map((part, k) => (k < 2 ? 0 : part ** 2 + im[k] ** 2)));
    }
    case 'supplied':
      if (reading.of === 'supplied' && !info.dcPower) throw new NoValue('no source supplies DC power');
      return info.dcPower ?? 0;
    case 'delivered':
      return sum(
        ports.flatMap(({ available = [], watts }) => available.map((offered, k) => offered && offered - watts[k])),
      );
    case 'fundamental':
      return info.fundamental ?? 0;
    case 'multiplier': {
      const { verdict = 'unknown', multipliers = [], instability } = result.stability ?? {};
      if (verdict === 'unknown') throw new NoValue('the stability is not known');
      const [{ re, im } = { re: 0, im: 0 }] = multipliers;
      return (
        Math.hypot(re, im) || (instability ? Math.exp(Math.min(700, instability.growth / (info.fundamental ?? 1))) : 0)
      );
    }
  }
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** A line's place in a spectrum. One at a negative frequency is held as its conjugate, and has the sign −1. */
function locate({ axis, info, oscillation, mixes }: Result, line: Line): { index: number; sign: number } {
  const tones = info.tones ?? [info.fundamental ?? 0];
  const multiples = line.length > 0 ? line : [oscillation?.harmonic ?? 1];
  if (multiples.length > tones.length)
    throw new NoValue(`it names ${multiples.length} tones, but .hb has ${tones.length}; list them on its card`);
  const frequency = sum(multiples.map((multiple, tone) => multiple * tones[tone]));
  const values = axis?.values ?? [];
  const index = mixes
    ? values.findIndex((value) => Math.abs(value - Math.abs(frequency)) <= 2e-13 * Math.max(...tones))
    : Math.abs(multiples[0]);
  if (!(index in values)) throw new NoValue(`the spectrum does not reach line ${multiples.join()}; raise harmonics=`);
  return { index, sign: frequency < 0 ? -1 : 1 };
}
