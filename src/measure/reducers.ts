import { powerLawIntegral } from '../../numeric/fitting/power-law.js';
import { interpolate } from '../../numeric/linear/vector.js';
import { OPEN_END, type Reducer } from '../netlist/flat/quantities.js';
import { peakOnChart } from './chart-peak.js';
import { between, clipped, crossing, derivatives, isGeometric, reduceRange, sortedBy } from './ranges.js';
import { NoValue } from './readings.js';

/** The gain may change by this many dB between the two lowest drives, and still be the small-signal one. */
const LINEAR_GAIN = 0.05;
const WIDEST_STEP = 6;

/** Reduces the operands' values at the points `xs` to one number. */
export function reduce(reducer: Reducer, xs: readonly number[], operands: readonly (readonly number[])[]): number {
  const [ys, [level] = []] = operands;
  switch (reducer) {
    case 'max':
    case 'min':
    case 'maxAt':
    case 'minAt':
    case 'pp':
    case 'avg':
    case 'rms':
    case 'integ': {
      const [, [from] = [-OPEN_END], [to] = [OPEN_END]] = operands;
      return reduceRange(reducer, ...clipped(xs, ys, from, to));
    }
    case 'powerLaw': {
      if (xs.length < 2) throw new NoValue('the sweep has one frequency');
      const [from, to] = [operands[1][0], operands[2][0]];
      if (!(from < to)) throw new NoValue('its band must rise');
      const isOutside = (end: number): boolean => end < xs[0] * (1 - 1e-9) || end > xs[xs.length - 1] * (1 + 1e-9);
      const outside = [from, to].find((end) => Math.abs(end) !== OPEN_END && isOutside(end));
      if (outside !== undefined) throw new NoValue(`${outside} is outside the sweep`);
      return powerLawIntegral(xs, ys, from, to);
    }
    case 'crossing':
    case 'crossingPhase':
      return crossing(xs, operands, reducer === 'crossingPhase');
    case 'deriv':
    case 'derivPhase': {
      const [places, rates] = derivatives(xs, reducer === 'deriv' ? ys : unwrapped(ys));
      return reduce('at', places, [rates, [level]]);
    }
    case 'at': {
      const [sortedXs, sortedYs] = sortedBy(xs, ys);
      const margin = 1e-9 * Math.abs(level);
      if (level < sortedXs[0] - margin || level > sortedXs[sortedXs.length - 1] + margin)
        throw new NoValue(`${level} is outside the sweep`);
      return isGeometric(xs)
        ? interpolate(sortedXs.map(Math.log), sortedYs, Math.log(level))
        : interpolate(sortedXs, sortedYs, level);
    }
    case 'when': {
      const k = ys.findIndex((y, at) => y === level || (y - level) * (ys[at + 1] - level) < 0);
      if (k < 0) throw new NoValue(`it never reaches ${level}`);
      if (ys[k] === level) return xs[k];
      return between(xs[k], xs[k + 1], (level - ys[k]) / (ys[k + 1] - ys[k]), isGeometric(xs));
    }
    case 'atPhase': {
      const degrees = reduce('at', xs, [unwrapped(ys), [level]]);
      return degrees - 360 * Math.round(degrees / 360);
    }
    case 'whenPhase': {
      const phases = unwrapped(ys);
      const turns = phases.map((degrees) => (degrees - level) / 360);
      const k = turns.findIndex(
        (turn, at) => Number.isInteger(turn) || Math.abs(Math.floor(turn) - Math.floor(turns[at + 1])) > 0,
      );
      if (k < 0) throw new NoValue(`it never reaches ${level}`);
      const whole = Number.isInteger(turns[k]) ? turns[k] : Math.floor(Math.max(turns[k], turns[k + 1]));
      return reduce('when', xs, [turns, [whole]]);
    }
    case 'slopePhase':
      return reduce('slope', xs, [unwrapped(ys)]);
    case 'slope': {
      const [meanX, meanY] = [xs, ys].map((values) => values.reduce((a, b) => a + b) / values.length);
      const moment = (values: readonly number[], mean: number): number =>
        xs.reduce((sum, x, k) => sum + (x - meanX) * (values[k] - mean), 0);
      return moment(ys, meanY) / moment(xs, meanX);
    }
    case 'stress':
      return reduce('max', xs, [stresses(xs, operands)]);
    case 'burnout': {
      const fractions = stresses(xs, operands);
      if (!fractions.some((fraction) => fraction >= 1)) throw new NoValue('the part survives');
      return reduce('when', xs, [fractions, [1]]);
    }
    case 'compressed':
    case 'turning':
      return atCompression(reducer, operands);
    default:
      return peakOnChart(operands)[reducer];
  }
}

/**
 * The energy since the first time, divided by the burnout energy of a junction for that duration (Wunsch and Bell,
 * 1968).
 */
function stresses(times: readonly number[], [watts, [a], [b]]: readonly (readonly number[])[]): number[] {
  if (!(a > 0 && b >= 0 && b <= 1)) throw new NoValue('A must be above 0, and B from 0 to 1');
  let joules = 0;
  return times.map(
    (time, k) =>
      k && (joules += ((watts[k] + watts[k - 1]) * (time - times[k - 1])) / 2) / (a * (time - times[0]) ** (1 - b)),
  );
}

export function unwrapped(degrees: readonly number[]): number[] {
  const values = [...degrees];
  for (let k = 1; k < values.length; k++) values[k] -= 360 * Math.round((values[k] - values[k - 1]) / 360);
  return values;
}

/** A quantity where the gain is 1 dB under that at the lowest drive; or, as a phase in degrees, its derivative there. */
function atCompression(reducer: 'compressed' | 'turning', [given, ...others]: readonly (readonly number[])[]): number {
  const [drives, gains, values] = sortedBy(given, ...others);
  if (drives.length < 3) throw new NoValue("the first .step must sweep a port's power, over three points or more");
  if (Math.abs(gains[1] - gains[0]) > LINEAR_GAIN * Math.max(1, (drives[1] - drives[0]) / 3))
    throw new NoValue('the gain is already changing at the lowest drive; start the sweep lower');
  const past = gains.findIndex((gain) => gain <= gains[0] - 1);
  if (past < 0) throw new NoValue('the gain never falls by 1 dB; end the sweep higher');
  if (drives[past] - drives[past - 1] > WIDEST_STEP)
    throw new NoValue(`the gain falls by 1 dB within a step of over ${WIDEST_STEP} dB; make the steps finer`);
  const first = Math.max(0, Math.min(past - 2, drives.length - 4));
  /** Interpolates through the four points around the crossing. */
  const curve = (ys: readonly number[], x: number): number =>
    drives
      .slice(first, first + 4)
      .reduce(
        (sum, own, j, near) =>
          sum + near.reduce((term, other, k) => (k === j ? term : (term * (x - other)) / (own - other)), ys[first + j]),
        0,
      );
  let [low, high] = [drives[past - 1], drives[past]];
  while (high - low > 1e-9) {
    if (curve(gains, (low + high) / 2) > gains[0] - 1) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  if (reducer === 'compressed') return curve(values, low);
  const phases = unwrapped(values);
  return (curve(phases, low + 1e-3) - curve(phases, low - 1e-3)) / 2e-3;
}
