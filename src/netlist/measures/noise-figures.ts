// The measures that integrate a noise density over frequency.
import { constant } from '../../expression/graph.js';
import { template } from '../../expression/lower.js';
import { OPEN_END, signalOf, type Figure, type Reducer } from '../flat/quantities.js';

type Reduce = (reducer: Reducer, ...operands: Figure[]) => Figure;

const WHOLE_SWEEP = [constant(-OPEN_END), constant(OPEN_END)];

/** The rms value of a density per root hertz, over a band or else the whole sweep. */
export function rmsNoise(reduce: Reduce, density: Figure, band: readonly Figure[]): Figure {
  return template`sqrt(${reduce('powerLaw', template`${density}^2`, ...(band.length > 0 ? band : WHOLE_SWEEP))})`;
}

/** In seconds rms. The density of the phase, in rad²/Hz, is twice L. */
export function jitter(reduce: Reduce, decibels: Figure, carrier: Figure, band: readonly Figure[]): Figure {
  return template`${rmsNoise(reduce, template`sqrt(2 * 10^(${decibels} / 10))`, band)} / (${2 * Math.PI} * ${carrier})`;
}

/** Whether a figure is nothing but a density per root hertz. */
export function isNoiseDensity(figure: Figure): boolean {
  return /^[io]noise\b/.test(signalOf(figure) ?? '');
}
