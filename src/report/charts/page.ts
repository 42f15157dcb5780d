// Picks the charts for each result.
import { pulledNames } from '../../measure/pull-stability.js';
import { hasSidebands } from '../../netlist/flat/sidebands.js';
import type { Result, Signal, Simulation } from '../../results.js';
import { engineering } from '../../units.js';
import { figure } from '../columns.js';
import { describeDistortion } from '../fourier-table.js';
import { largestSources, noiseRows } from '../noise-table.js';
import { sidebandsToShow } from '../selection.js';
import { periodicRows } from '../periodic-summary.js';
import { sweepStabilityRows } from '../status.js';
import { byCard, unstableOptimumRows } from '../sweep-table.js';
import { describeDevice, describeRun, TITLES } from '../table.js';
import type { Chart, Page, Section } from './chart.js';
import { bodeCharts, impedanceCharts, realCharts, scatteringCharts, transientCharts, type Curves } from './curves.js';
import { fourierCharts } from './fourier.js';
import { conversionNoiseCharts, noiseCharts, noisyScatteringCharts, phaseNoiseCharts } from './noise.js';
import { periodicCharts } from './periodic.js';
import { profileCharts } from './profiles.js';
import { pullCharts } from './pull.js';
import { periodicAcCharts, periodicSCharts } from './sidebands.js';
import { measureCharts, periodicSweepCharts, type Rows } from './sweeps.js';
import { describeValues, evenly, groupedBy } from './traces.js';

const MOST_CURVES = 12;
const MOST_PULLS = 4;
const MOST_FACTS = 40;

const CURVE_CHARTS: Readonly<Record<string, (family: readonly Curves[]) => Chart[]>> = {
  op: (family) => realCharts('Operating point', family),
  dc: (family) => [...realCharts('Transfer', family), ...profileCharts(family[0].signals, family[0].axis)],
  ac: bodeCharts,
  sp: noisyScatteringCharts,
  lssp: scatteringCharts,
  hbz: impedanceCharts,
  tran: transientCharts,
  noise: noiseCharts,
  pnoise: phaseNoiseCharts,
  pac: periodicAcCharts,
  psp: periodicSCharts,
  hbnoise: conversionNoiseCharts,
};

export function pageOf({ title, warnings, results, sweep }: Simulation): Page {
  return {
    title,
    warnings,
    sections: byCard(results).flatMap((group) =>
      group.length > 1 ? sweptSections(group, sweep?.figures ?? []) : [sectionOf(group[0])],
    ),
  };
}

function curvesOf(result: Result, label: string): Curves[] {
  return result.axis ? [{ ...result, axis: result.axis, label, references: result.info.references }] : [];
}

function sectionOf(result: Result, place = describeValues(result.step)): Section {
  const { analysis, error, measures, powers } = result;
  const title = [TITLES[analysis], place].filter(Boolean).join(', ');
  if (error) return { title, facts: [['failed', error]], charts: [] };
  const isPoint = (result.axis?.values.length ?? 1) === 1;
  const curves = curvesOf(result, '');
  const drawn = powers ? periodicCharts(result) : curves.length > 0 ? (CURVE_CHARTS[analysis]?.(curves) ?? []) : [];
  const facts = [
    ...periodicRows(result),
    ...(isPoint ? pointFacts(result) : []),
    ...noiseRows(result),
    ...(result.fourier ?? []).map((found) => [`THD of ${found.signal}`, describeDistortion(found)]),
    ...Object.entries(measures).map(([name, value]) => [name, figure(value)]),
  ];
  return {
    title: `${title} (${describeRun(result)})`,
    facts,
    charts: isPoint
      ? [...drawn.filter(({ kind }) => kind !== 'xy'), ...profileCharts(result.signals)]
      : [...drawn, ...fourierCharts(result)],
  };
}

function pointFacts(result: Result): string[][] {
  const { analysis, axis, signals, devices = {}, contributions = [], sidebands } = result;
  const printed = hasSidebands(analysis) ? sidebandsToShow(result, 8) : result.printed;
  const sources = sidebands ? '' : largestSources(contributions, ({ shares }) => shares[0]);
  const describe = ({ unit, re: [re], im: [im] = [] }: Signal): string =>
    im === undefined
      ? unit.startsWith('dB') || unit === '°'
        ? `${figure(re)} ${unit}`
        : engineering(re, unit, 5)
      : `${unit ? engineering(Math.hypot(re, im), unit, 5) : figure(Math.hypot(re, im))} ∠ ${((Math.atan2(im, re) * 180) / Math.PI).toFixed(1)}°`;
  return [
    ...(axis ? [[axis.name, engineering(axis.values[0], axis.unit)]] : []),
    ...(
      printed ??
      Object.keys(signals).filter((name) => signals[name].position === undefined && !name.startsWith('onoise('))
    )
      .slice(0, MOST_FACTS)
      .map((name) => [name, describe(signals[name])]),
    ...(sources ? [['largest sources', sources]] : []),
    ...Object.entries(devices)
      .slice(0, MOST_FACTS)
      .map(([name, quantities]) => [name, describeDevice(quantities)]),
  ];
}

function rowsOf(results: readonly Result[], along: readonly string[]): Rows {
  return groupedBy(results, ({ step }) =>
    describeValues(Object.fromEntries(Object.entries(step).filter(([name]) => !along.includes(name)))),
  );
}

/** Results of one point each, as one curve over what is stepped. */
function joined(label: string, row: readonly Result[]): Curves[] {
  const solved = row.filter(({ error }) => !error);
  if (solved.length === 0) return [];
  const [first] = solved;
  const [name] = Object.keys(first.step);
  const signals = Object.entries(first.signals).map(([signal, { unit, im }]): [string, Signal] => {
    const part = (key: 're' | 'im'): number[] => solved.map((result) => result.signals[signal]?.[key]?.[0] ?? NaN);
    return [signal, { unit, re: part('re'), ...(im && { im: part('im') }) }];
  });
  const axis = { name, unit: '', values: solved.map(({ step }) => step[name]) };
  return [
    { label, axis, signals: Object.fromEntries(signals), printed: first.printed, references: first.info.references },
  ];
}

function sweptSections(results: readonly Result[], figures: readonly string[]): Section[] {
  const solved = results.filter(({ error }) => !error);
  const last = solved.at(-1);
  const failures = results.length - solved.length;
  const title = `${TITLES[results[0].analysis]} (${results.length} ${results[0].analysis === 'dc' ? 'curves' : 'points'}${failures > 0 ? `, of which ${failures} failed` : ''})`;
  if (!last) return [{ title, facts: [], charts: [] }];
  const pulled = pulledNames(last, figures);
  const all = rowsOf(results, pulled.length > 0 ? pulled : Object.keys(last.step).slice(0, 1));
  const rows = evenly(all, pulled.length > 0 ? MOST_PULLS : MOST_CURVES);
  const facts = rows
    .flatMap(([label, row]) => {
      const { measures = {} } = row.find(({ error }) => !error) ?? {};
      return figures
        .filter((name) => name in measures)
        .map((name) => [label ? `${name}, ${label}` : name, figure(measures[name])]);
    })
    .slice(0, MOST_FACTS);
  facts.unshift(...sweepStabilityRows(results), ...unstableOptimumRows(results, figures));
  const isCurve = !last.powers && (last.axis?.values.length ?? 1) > 1;
  const [drawn, total] = isCurve ? [Math.min(solved.length, MOST_CURVES), solved.length] : [rows.length, all.length];
  if (drawn < total) facts.push(['drawn', `${drawn} of ${total} ${isCurve ? 'curves' : 'rows'}, evenly`]);
  if (pulled.length > 0 && last.powers)
    return [{ title, facts, charts: rows.flatMap(([label, row]) => pullCharts(row, pulled, label)) }];

  const family = last.powers
    ? []
    : isCurve
      ? evenly(solved, MOST_CURVES).flatMap((result) => curvesOf(result, describeValues(result.step)))
      : rows.flatMap(([label, row]) => joined(label, row));
  const charts = last.powers
    ? periodicSweepCharts(rows)
    : family.length > 0
      ? (CURVE_CHARTS[last.analysis]?.(family) ?? [])
      : [];
  const whole = { title, facts, charts: [...charts, ...measureCharts(rows, figures, charts)] };
  return last.powers ? [whole, sectionOf({ ...last, measures: {} }, `at ${describeValues(last.step)}`)] : [whole];
}
