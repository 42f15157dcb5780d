// The measures of a noise analysis: its signals, and their integrals over frequency.
import { Fault } from '../../errors.js';
import { constant } from '../../expression/graph.js';
import { template } from '../../expression/lower.js';
import type { Syntax } from '../../expression/syntax.js';
import { OPEN_END, signalOf, variesAlongAxis, type Figure, type Reducer } from '../flat/quantities.js';
import { noiseSignalOf } from '../signals/noise-signals.js';
import { magnitude } from './measure-complex.js';
import type { MeasureSources } from './measure-sources.js';

type Reduce = (reducer: Reducer, ...operands: Figure[]) => Figure;

const WHOLE_SWEEP = [constant(-OPEN_END), constant(OPEN_END)];

/** Undefined for a function that is not about noise. */
export function noiseFigure(
  name: string,
  operands: readonly Syntax[],
  { sources, reduce, visit }: { sources: MeasureSources; reduce: Reduce; visit: (syntax: Syntax) => Figure },
): Figure | undefined {
  const { analysis } = sources;
  const signal = noiseSignalOf(analysis, name);
  if (signal) {
    const [element, ...more] = operands;
    if (more.length > 0 || (element && element.kind !== 'name')) throw new Fault(`write ${signal}, or onoise(ELEMENT)`);
    const value = sources.trace(sources.noise(signal, element?.name).name);
    return signal === 'gammaopt' ? magnitude(value) : value[0];
  }
  if (name === 'jitter') {
    if (analysis !== 'pnoise') throw new Fault('jitter is measured from .pnoise');
    if (operands.length !== 0 && operands.length !== 2) throw new Fault('write jitter(), or jitter(FROM, TO)');
    return jitter(reduce, sources.trace('phasenoise')[0], sources.read({ of: 'carrier' }), operands.map(visit));
  }
  if (name !== 'rmsnoise') return undefined;
  const [density, ...band] = operands.map(visit);
  if (!noiseSignalOf(analysis, 'onoise') || !density || !variesAlongAxis(density) || ![0, 2].includes(band.length))
    throw new Fault('write rmsnoise(onoise), or rmsnoise(onoise, FROM, TO), for .noise or .hbnoise');
  return rmsNoise(reduce, density, band);
}

/** The rms value of a density per root hertz, over a band or else the whole sweep. */
export function rmsNoise(reduce: Reduce, density: Figure, band: readonly Figure[]): Figure {
  return template`sqrt(${reduce('powerLaw', template`${density}^2`, ...(band.length > 0 ? band : WHOLE_SWEEP))})`;
}

/** In seconds rms. The density of the phase, in rad²/Hz, is twice L. */
function jitter(reduce: Reduce, decibels: Figure, carrier: Figure, band: readonly Figure[]): Figure {
  return template`${rmsNoise(reduce, template`sqrt(2 * 10^(${decibels} / 10))`, band)} / (${2 * Math.PI} * ${carrier})`;
}

/** Whether a figure is nothing but a density per root hertz. */
export function isNoiseDensity(figure: Figure): boolean {
  return /^[io]noise\b/.test(signalOf(figure) ?? '');
}
