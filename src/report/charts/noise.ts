// The charts of noise analyses.
import type { NoiseContribution } from '../../results.js';
import type { Chart, Scale, Trace } from './chart.js';
import { designCircles } from './circles.js';
import { measureCharts, scatteringCharts, tracesOf, type Curves } from './curves.js';
import { scaleOf, trace, xyChart } from './traces.js';

const MOST_SOURCES = 3;
const MOST_SIDEBANDS = 6;
/** A source's trace is drawn where it has over this fraction of the noise. */
const FAINT = 1e-3;

function plotted(family: readonly Curves[], title: string, y: Scale, names: readonly string[]): Chart[] {
  return xyChart(
    title,
    scaleOf(family[0].axis),
    y,
    tracesOf(family, names, ({ re }) => re),
  );
}

/** A signal in total, and for a lone result the parts of its largest sources. `partOf` gives one from its power's share. */
function withSources(
  family: readonly Curves[],
  name: string,
  partOf: (total: number, share: number) => number,
): Trace[] {
  const [{ axis, signals, contributions = [] }] = family;
  const peak = ({ shares }: NoiseContribution): number => shares.reduce((a, b) => Math.max(a, b));
  const parts = contributions
    .toSorted((a, b) => peak(b) - peak(a))
    .slice(0, family.length > 1 ? 0 : MOST_SOURCES)
    .map(({ element, kind, shares }) =>
      trace(
        `${element} ${kind}`,
        axis.values,
        shares.map((share, k) => (share > FAINT ? partOf(signals[name].re[k], share) : undefined)),
        { style: 'dashed' },
      ),
    );
  return [...family.map((own) => trace(own.label || 'total', own.axis.values, own.signals[name].re)), ...parts];
}

function densityCharts(family: readonly Curves[], title: string, name: string): Chart[] {
  const [{ axis, signals }] = family;
  const traces = withSources(family, name, (total, share) => total * Math.sqrt(share));
  const positive = traces.map((own) => ({ ...own, y: own.y.map((value) => value || null) }));
  return xyChart(title, scaleOf(axis), { name, unit: signals[name].unit, isLogarithmic: true }, positive);
}

/** The curves of measures and formulas, and the parts of elements that `.print` names. */
function otherCharts(family: readonly Curves[], drawn: readonly string[]): Chart[] {
  const { printed = [] } = family[0];
  return measureCharts(
    family,
    (name) => drawn.includes(name) || (name.startsWith('onoise(') && !printed.includes(name)),
  );
}

export function phaseNoiseCharts(family: readonly Curves[]): Chart[] {
  const [{ axis, signals }] = family;
  const phase = withSources(family, 'phasenoise', (total, share) => total + 10 * Math.log10(share));
  const y = { name: 'amplitude noise', unit: 'dBc/Hz' };
  return [
    ...xyChart('Phase noise', scaleOf(axis), { name: 'phase noise', unit: 'dBc/Hz' }, phase),
    ...(signals.amplitudenoise ? plotted(family, 'Amplitude noise', y, ['amplitudenoise']) : []),
    ...otherCharts(family, ['phasenoise', 'amplitudenoise']),
  ];
}

export function noiseCharts(family: readonly Curves[]): Chart[] {
  return [
    ...densityCharts(family, 'Output noise', 'onoise'),
    ...densityCharts(family, 'Input noise', 'inoise'),
    ...otherCharts(family, ['onoise', 'inoise']),
  ];
}

export function conversionNoiseCharts(family: readonly Curves[]): Chart[] {
  const [{ axis, signals, sidebands = [] }] = family;
  const hasImage = family.length === 1 && signals.nfdsb.re.some((figure, k) => figure !== signals.nfssb.re[k]);
  const folded = sidebands.slice(0, family.length > 1 ? 0 : MOST_SIDEBANDS).map(({ sideband, shares }) =>
    trace(
      `[${sideband}]`,
      axis.values,
      shares.map((share) => 100 * share),
    ),
  );
  return [
    ...plotted(family, 'Noise figure', { name: hasImage ? 'noise figure' : 'nfssb', unit: 'dB' }, [
      'nfssb',
      ...(hasImage ? ['nfdsb'] : []),
    ]),
    ...plotted(family, 'Gain', { name: 'gain', unit: 'dB' }, ['gain']),
    ...densityCharts(family, 'Output noise', 'onoise'),
    ...xyChart('Output noise by sideband', scaleOf(axis), { name: 'share', unit: '%' }, folded),
    ...otherCharts(family, ['onoise', 'gain', 'nfssb', 'nfdsb']),
  ];
}

/** The charts of `.sp`, with those of its noise parameters if it has them. */
export function noisyScatteringCharts(family: readonly Curves[]): Chart[] {
  const [{ axis, signals, references = [] }] = family;
  if (!signals.gammaopt) return scatteringCharts(family);
  const optimum = family.map(({ label, axis: { values }, signals: { gammaopt } }) => ({
    name: label || 'Γopt',
    re: gammaopt.re,
    im: gammaopt.im ?? [],
    values,
    ohms: references[0],
  }));
  return [
    ...scatteringCharts(family, ['nf', 'nfmin', 'rn', 'gammaopt']),
    ...plotted(
      family,
      'Noise figure',
      { name: 'noise figure', unit: 'dB' },
      family.length > 1 ? ['nf'] : ['nf', 'nfmin'],
    ),
    ...plotted(family, 'Noise resistance', { name: 'rn', unit: 'Ω' }, ['rn']),
    { kind: 'smith', title: 'Optimum source reflection', along: scaleOf(axis), loci: optimum },
    ...(family.length === 1 && axis.unit === 'Hz' ? designCircles(family[0]) : []),
  ];
}
