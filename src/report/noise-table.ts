// The tables of noise analyses.
import { noiseSignalsOf } from '../netlist/signals/noise-signals.js';
import type { NoiseContribution, Result, SidebandContribution } from '../results.js';
import { engineering, percent } from '../units.js';
import { columns, degrees, fixed, quantity } from './columns.js';

const SOURCES_PER_POINT = 3;
const MOST_SOURCES = 8;
const MOST_SIDEBANDS = 6;
/** A smaller fraction of the noise is not worth naming. */
const SLIGHT = 0.005;

const HEADINGS: Readonly<Record<string, string>> = { phasenoise: 'phase noise', amplitudenoise: 'amplitude noise' };

/** The noise signals that a result shows unless `.print` says otherwise. */
export function noiseSignalsIn({ analysis, signals, contributions }: Result): string[] {
  return contributions ? noiseSignalsOf(analysis).filter((name) => name in signals) : [];
}

export function noiseCell({ signals }: Result, name: string, point: number): string {
  const { unit, re, im } = signals[name];
  if (im) return `${fixed(Math.hypot(re[point], im[point]), 3)} ∠ ${degrees(re[point], im[point])}`;
  return unit === 'dBc/Hz' ? `${fixed(re[point], 2)} ${unit}` : quantity(re[point], unit);
}

/** A row for each of the points, with these signals and the largest sources, and then the rows of `noiseRows`. */
export function noiseTable(result: Result, names: readonly string[], points: readonly number[]): string[] {
  const { axis, contributions = [] } = result;
  const rows = points.map((k) => [
    engineering(axis?.values[k] ?? 0, 'Hz', axis?.name === 'offset' ? 4 : 6),
    ...names.map((name) => noiseCell(result, name, k)),
    largestSources(contributions, ({ shares }) => shares[k], SOURCES_PER_POINT),
  ]);
  const header = [axis?.name ?? '', ...names.map((name) => HEADINGS[name] ?? name), 'largest sources'];
  const summary = noiseRows(result);
  return [
    ...columns([header, ...rows], `${'r'.repeat(names.length + 1)}l`),
    ...(summary.length > 0 ? ['', ...columns(summary, 'll')] : []),
  ];
}

/** Rows of a name and a value: the noise over the whole band, or where it comes from in the middle of the sweep. */
export function noiseRows({ axis, signals, integrated, contributions = [], sidebands }: Result): string[][] {
  const frequencies = axis?.values ?? [];
  if (integrated) {
    const band = [frequencies[0], frequencies[frequencies.length - 1]].map((hertz) => engineering(hertz, 'Hz'));
    const rms = (name: 'onoise' | 'inoise'): string =>
      `${engineering(integrated[name], signals[name].unit[0], 5)} rms from ${band.join(' to ')}`;
    return [
      ['onoise_total', rms('onoise')],
      ['inoise_total', rms('inoise')],
      ['largest sources', largestSources(contributions, ({ totalShare = 0 }) => totalShare, MOST_SOURCES)],
    ].filter(([, value]) => value);
  }
  if (!sidebands) return [];
  const point = (frequencies.length - 1) >> 1;
  const bySideband = (parts: readonly SidebandContribution[], whole: number): string => {
    const shown = largest(parts, ({ shares }) => shares[point] / whole, MOST_SIDEBANDS);
    return `by sideband: ${shown.map(({ sideband, shares }) => `[${sideband}] ${percent(shares[point])}`).join(', ')}`;
  };
  return [
    [`onoise at ${engineering(frequencies[point], 'Hz')}`, bySideband(sidebands, 1)],
    ...largest(contributions, ({ shares }) => shares[point], MOST_SOURCES).map((own) => [
      `${own.element} ${own.kind} ${inPercent(own.shares[point])}`,
      bySideband(own.sidebands ?? [], own.shares[point]),
    ]),
  ];
}

/** Such as "q1 shot 62 %, rb thermal 21 %". */
export function largestSources(
  contributions: readonly NoiseContribution[],
  shareOf: (contribution: NoiseContribution) => number,
  most = MOST_SOURCES,
): string {
  return largest(contributions, shareOf, most)
    .map((own) => `${own.element} ${own.kind} ${inPercent(shareOf(own))}`)
    .join(', ');
}

function largest<Part>(parts: readonly Part[], shareOf: (part: Part) => number, most: number): Part[] {
  return parts
    .filter((part) => shareOf(part) >= SLIGHT)
    .sort((a, b) => shareOf(b) - shareOf(a))
    .slice(0, most);
}

function inPercent(fraction: number): string {
  return `${Math.round(100 * fraction)} %`;
}
