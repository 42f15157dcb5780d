// The charts of one card's results along the first `.step`.
import type { Result } from '../../results.js';
import { wattsToDbm } from '../../units.js';
import type { Chart, Scale, Trace } from './chart.js';
import { outputOf } from './periodic.js';
import { saturationCharts } from './saturation.js';
import { decibels, passes, scaleOf, xyChart } from './traces.js';

/** The results at each value of the outer steps. */
export type Rows = readonly (readonly [label: string, results: readonly Result[]])[];

const MOST_MEASURES = 8;

function overRows(
  rows: Rows,
  title: string,
  y: Scale,
  values: Record<string, (result: Result) => number | undefined>,
): Chart[] {
  const [[, first]] = rows;
  const [name] = Object.keys(first[0].step);
  const entries = Object.entries(values).slice(0, rows.length > 1 ? 1 : undefined);
  const traces = rows.flatMap(([label, row]) =>
    entries.flatMap(([own, valueOf]) =>
      passes(
        label || own,
        row.map(({ step }) => step[name]),
        row.map((result) => (result.error ? undefined : valueOf(result))),
      ),
    ),
  );
  return xyChart(title, scaleOf({ name, unit: '', values: first.map(({ step }) => step[name]) }), y, traces);
}

/** A chart for each measure that no other chart shows already. */
export function measureCharts(rows: Rows, figures: readonly string[], drawn: readonly Chart[]): Chart[] {
  const names = new Set(rows.flatMap(([, row]) => row.flatMap(({ measures }) => Object.keys(measures))));
  const tracesOf = (chart: Chart): readonly Trace[] => (chart.kind === 'xy' ? chart.traces : []);
  const isDrawn = ({ y }: Trace): boolean =>
    drawn
      .flatMap(tracesOf)
      .some(
        (other) =>
          other.y.length === y.length &&
          other.y.every((value, k) => Math.abs((value ?? 0) - (y[k] ?? 0)) <= 1e-9 * Math.abs(value ?? 0)),
      );
  return [...names]
    .filter((name) => !figures.includes(name))
    .flatMap((name) => overRows(rows, name, { name, unit: '' }, { [name]: ({ measures }) => measures[name] }))
    .filter((chart) => !tracesOf(chart).every(isDrawn))
    .slice(0, MOST_MEASURES);
}

export function periodicSweepCharts(rows: Rows, sample: Result): Chart[] {
  const saturation = rows
    .slice(0, 3)
    .flatMap(([label, row]) =>
      saturationCharts(row).map((chart) => ({ ...chart, title: label ? `${chart.title}, ${label}` : chart.title })),
    );
  if (saturation.length > 0) return saturation;
  const { signal, load } = outputOf(sample);
  const level = (result: Result, k: number): number => {
    const { re, im = [] } = result.signals[signal];
    const size = Math.hypot(re[k], im[k]);
    return size < 1e-12 ? NaN : load ? wattsToDbm(result.powers?.[load].watts[k] ?? NaN) : decibels(size);
  };
  const y = load
    ? { name: `into ${load}`, unit: 'dBm', depth: 100 }
    : { name: signal, unit: `dB${sample.signals[signal].unit}`, depth: 100 };
  const lines =
    sample.info.tones?.map(
      (_, tone) =>
        [
          `f${tone + 1}`,
          (result: Result) => level(result, result.axis?.values.indexOf(result.info.tones?.[tone] ?? 0) ?? 0),
        ] as const,
    ) ?? [1, 2, 3].map((k) => [k > 1 ? `${k}f` : 'f', (result: Result) => level(result, k)] as const);
  const levels = overRows(rows, 'Output', y, Object.fromEntries(lines));
  if (sample.oscillation)
    return [
      ...overRows(rows, 'Tuning', { name: 'frequency', unit: 'Hz' }, { frequency: ({ info }) => info.fundamental }),
      ...levels,
    ];
  const { unit, re } = sample.signals[signal];
  const mean =
    Math.abs(re[0]) > 1e-6
      ? overRows(rows, 'DC', { name: signal, unit }, { [signal]: ({ signals }) => signals[signal].re[0] })
      : [];
  return [...levels, ...mean];
}
