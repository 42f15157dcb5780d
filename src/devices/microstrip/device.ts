import { Complex } from 'complex.js';
import type { ComplexMatrix } from '../../../touchstone/index.js';
import { Fault } from '../../errors.js';
import { engineering } from '../../units.js';
import { defineDevice, expr } from '../common/device.js';
import { filtersOf, terminate, TRANSMISSION } from '../common/waves.js';
import { fitRational, type Fit } from '../network/fit.js';
import { Interpolation } from '../network/interpolation.js';
import { addLineNoise, symmetrical } from '../network/noise-waves.js';
import { realize, summaryOf } from '../network/realization.js';
import { dcOhmsPerMetre, HIGHEST_PRODUCT, openEnd, quasiStatic, waveAt, type Strip, type Wave } from './physics.js';

export const microstrip = defineDevice({
  type: 'msub',
  modelled: true,
  passive: true,
  about: 'Microstrip line, or open or shorted stub, with dispersion and loss',
  syntax: 'Tname a b substrate w=W l=L, or Tname a substrate w=W l=L open|short',
  terminals: ['a', 'b'],
  parameters: {
    er: { unit: '', atLeast: 1, atMost: 128, aliases: ['epsr'], about: 'relative permittivity' },
    h: { unit: 'm', above: 0, about: 'height of the substrate' },
    t: { unit: 'm', default: 0, atLeast: 0, about: 'thickness of the strip' },
    tand: { unit: '', default: 0, atLeast: 0, atMost: 0.1, about: 'loss tangent' },
    freq: { unit: 'Hz', default: 1e9, atLeast: 1e4, atMost: 2e11, about: 'frequency at which er and tand hold' },
    rho: { unit: 'Ω·m', default: 1.72e-8, atLeast: 0, about: 'resistivity of the metal' },
    rough: { unit: 'm', default: 0, atLeast: 0, about: 'its rms roughness' },
    w: { unit: 'm', optional: true, above: 0, instance: true, about: 'width' },
    l: { unit: 'm', optional: true, atLeast: 0, instance: true, about: 'length' },
    open: {
      unit: '',
      default: 0,
      atLeast: 0,
      atMost: 1,
      instance: true,
      about: 'an open stub; the word alone means 1',
    },
  },
  build({ a, b }, p, circuit) {
    const { w, l, h } = p;
    if (w === undefined || l === undefined) throw new Fault(`${w === undefined ? 'w' : 'l'}= is missing`);
    if (w < 0.01 * h || w > 100 * h)
      throw new Fault(
        `the width is ${Number((w / h).toPrecision(3))} times the height, but the model holds from 0.01 to 100. Lengths are in metres: write 1.5m for 1.5 mm`,
      );
    if (l > 1e5 * h || p.t > h)
      throw new Fault(
        `${p.t > h ? 'the strip is thicker than its substrate' : 'the length is over 100,000 times the height'}. Lengths are in metres`,
      );
    const strip = { ...p, w };
    const length = l + p.open * openEnd(strip);
    const z0 = quasiStatic(strip, p.er).ohms;
    // Modelled in the waves, the DC resistance would bring a leak to ground with it. So it is lumped at the two ends.
    const ends = [a, p.open ? circuit.node('open end') : b].map((node, k) => ({
      plus: circuit.behindResistor(node, (dcOhmsPerMetre(strip) * l) / 2, `end ${k + 1}`),
      minus: circuit.ground,
      wave: circuit.state(`the wave into end ${k + 1}`, 1),
      leaving: circuit.state(`the wave out of end ${k + 1}`, 1),
    }));
    for (const end of ends) {
      terminate(end, circuit.value(end.leaving), z0, circuit);
      circuit.equation(end.leaving, circuit.value(end.leaving));
    }
    addLineNoise(ends, z0, (hertz) => symmetrical(scattering(waveAt(strip, hertz), length, z0)), circuit);
    circuit.shortAtDc(ends[0].plus, ends[1].plus);
    const waves = ends.map(({ wave }) => wave);
    const high = HIGHEST_PRODUCT / h;
    circuit.trusted({
      waves,
      low: 0,
      high,
      above: `the microstrip model holds up to ${engineering(high, 'Hz', 3)} on this substrate, and keeps its last dispersion above that`,
    });
    const ways = [ends, ends.toReversed()];
    circuit.distributed({
      inFrequency() {
        const waveOf = wavesOf(strip);
        const filters = filtersOf((hertz) => scattering(waveOf(hertz), length, z0));
        const delay = (waveOf(p.freq).propagation.im * length) / (2 * Math.PI * p.freq);
        for (const [near, far] of ways) {
          // Each tap needs a filter of its own.
          const [back, through] = filters.map((filter) => ({ ...filter }));
          circuit.equation(
            near.leaving,
            expr`-${circuit.filtered(near.wave, back, 0)} - ${circuit.filtered(far.wave, through, delay)}`,
          );
        }
      },
      inTime() {
        const { fit, good } = fittedPassage(strip, length, z0);
        for (const [near, far] of ways) realize(fit, [far.wave], [near.leaving], [TRANSMISSION], circuit);
        circuit.fitted({ ...summaryOf(fit), passive: true });
        if (good < high)
          circuit.trusted({
            waves,
            low: 0,
            high: good,
            above: `in the time domain, this microstrip is over ${100 * FAIR} % off above ${engineering(good, 'Hz', 2)}; .hb and .sp do not have this error`,
          });
      },
    });
  },
});

/** S11 and S21 against z0. */
function scattering({ ohms, propagation }: Wave, length: number, z0: number): ComplexMatrix {
  const step = (ohms - z0) / (ohms + z0);
  const pass = propagation.mul(-length).exp().mul(TRANSMISSION);
  const echoes = Complex.ONE.sub(pass.mul(pass).mul(step * step)).inverse();
  const entries = [Complex.ONE.sub(pass.mul(pass)).mul(step), pass.mul(1 - step * step)].map((entry) =>
    entry.mul(echoes),
  );
  return { re: entries.map(({ re }) => re), im: entries.map(({ im }) => im) };
}

const FAIR = 0.02;
const MOST_KEPT = 200;
const MOST_WAVES = 4096;
const crossSections = new Map<string, Map<number, Wave>>();
const passages = new Map<string, { fit: Fit; good: number }>();

/** A strip's wave by frequency. It is kept for other lines of that cross-section, as in the next point of a sweep. */
function wavesOf(strip: Strip): (hertz: number) => Wave {
  const key = JSON.stringify({ ...strip, l: 0, open: 0 });
  if (crossSections.size >= MOST_KEPT) crossSections.clear();
  const waves = crossSections.get(key) ?? new Map<number, Wave>();
  crossSections.set(key, waves);
  return (hertz) => {
    if (waves.size >= MOST_WAVES) waves.clear();
    const wave = waves.get(hertz) ?? waveAt(strip, hertz);
    waves.set(hertz, wave);
    return wave;
  };
}

/** A rational fit of the line's transmission. Up to the frequency `good`, it is within FAIR of the exact line. */
function fittedPassage(strip: Strip, length: number, z0: number): { fit: Fit; good: number } {
  const key = JSON.stringify([strip, length]);
  const kept = passages.get(key);
  if (kept) return kept;
  const high = HIGHEST_PRODUCT / strip.h;
  const frequencies = [
    0,
    ...Array.from({ length: 40 }, (_, k) => high * 10 ** (k / 10 - 6)),
    ...Array.from({ length: 100 }, (_, k) => (high * (k + 1)) / 100),
  ];
  const waves = frequencies.map((hertz) => waveAt(strip, hertz).propagation.mul(-length));
  const matrices = waves.map((wave) => wave.exp()).map(({ re, im }) => ({ re: [re], im: [im] }));
  const fastest = Math.min(...waves.slice(1).map(({ im }, k) => -im / (2 * Math.PI * frequencies[k + 1])));
  const table = new Interpolation({ parameter: 'S', frequencies, references: [z0], matrices });
  // High frequencies travel more slowly, which takes an all-pass that delays the low ones too. So part of the delay is
  // left to the poles.
  const delays = new Set([1, 2.5, 6].map((periods) => Math.max(0, fastest - periods / high)));
  // The dispersion formula is not quite causal. The error that no fit can avoid is pushed to the top of the band.
  const fit = fitRational(table, {
    choices: [...delays].map((delay) => [delay]),
    good: 3e-4,
    weightAt: (hertz) => 1 / (1 + ((4 * hertz) / high) ** 2),
  });
  const errors = frequencies.map((hertz, k) => {
    const { re, im } = scattering(waveAt(strip, hertz), length, z0);
    return Math.max(Math.hypot(re[0], im[0]), fit.errors[k]);
  });
  const count = errors.findIndex((error) => error > FAIR) >>> 0;
  const found = {
    fit: { ...fit, errors: fit.errors.slice(0, Math.max(1, count)) },
    good: frequencies[Math.max(0, count - 1)] ?? high,
  };
  if (passages.size >= MOST_KEPT) passages.clear();
  passages.set(key, found);
  return found;
}
