// The charts of `.pac` and `.psp`.
import { splitSideband } from '../../netlist/flat/sidebands.js';
import { sidebandsToShow } from '../selection.js';
import type { Chart } from './chart.js';
import { asUsual, complexCharts, measureCharts, reflectionCharts, tracesOf, type Curves } from './curves.js';
import { decibels, magnitudes, scaleOf, xyChart } from './traces.js';

const MOST_TRACES = 8;

function shownIn(family: readonly Curves[]): string[] {
  const [first] = family;
  const printed = first.printed?.filter((name) => first.signals[name]?.im);
  return sidebandsToShow({ ...first, printed }, family.length > 1 ? 1 : 4).slice(0, MOST_TRACES);
}

export function periodicAcCharts(family: readonly Curves[]): Chart[] {
  return [...complexCharts(family, shownIn(family)), ...measureCharts(family)];
}

/** A lone result also offers its next strongest parameters, hidden. */
export function periodicSCharts(family: readonly Curves[]): Chart[] {
  const [first] = family;
  const shown = shownIn(family);
  const names = shown.filter((name) => splitSideband(name));
  const offered = sidebandsToShow({ ...first, printed: [] }, family.length > 1 ? 0 : MOST_TRACES)
    .filter((name) => !names.includes(name))
    .slice(0, MOST_TRACES - names.length);
  const levels = (own: readonly string[]): ReturnType<typeof tracesOf> =>
    tracesOf(family, own, (signal) => magnitudes(signal).map(decibels));
  const traces = [...levels(names), ...levels(offered).map((own) => ({ ...own, isHidden: true }))];
  return [
    ...xyChart(
      'Conversion',
      scaleOf(first.axis),
      { name: traces.length === family.length ? asUsual(names[0] ?? '') : 'magnitude', unit: 'dB', depth: 100 },
      traces.map((own) => ({ ...own, name: asUsual(own.name) })),
    ),
    ...reflectionCharts(family, '[0]'),
    ...complexCharts(
      family,
      shown.filter((name) => !names.includes(name)),
    ),
    ...measureCharts(family),
  ];
}
