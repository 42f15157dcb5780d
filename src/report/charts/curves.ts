// The charts of results that are curves over an axis. Several results of one card make a family.
import { unwrapped } from '../../measure/reducers.js';
import type { Axis, Result, Signal } from '../../results.js';
import { partsAt } from '../columns.js';
import { signalsToShow } from '../selection.js';
import type { Chart, Locus, Trace } from './chart.js';
import { profileCharts } from './profiles.js';
import { decibels, groupedBy, levelIn, magnitudes, passes, quantityOf, scaleOf, xyChart } from './traces.js';

export interface Curves extends Pick<
  Result,
  'signals' | 'printed' | 'powers' | 'oscillation' | 'contributions' | 'sidebands'
> {
  readonly axis: Axis;
  /** The label that distinguishes it within its family. */
  readonly label: string;
  readonly references?: readonly number[];
}

const MOST_SIGNALS = 8;
/** A transient with more cycles than this gets a closer view of its end. */
const MANY_CYCLES = 20;

function labelled(name: string, { label }: Curves, isAlone: boolean): string {
  return !label ? name : isAlone ? label : `${name}, ${label}`;
}

export function tracesOf(
  family: readonly Curves[],
  names: readonly string[],
  valuesOf: (signal: Signal) => number[],
): Trace[] {
  return names.flatMap((name) =>
    family.flatMap((own) =>
      own.signals[name]
        ? passes(labelled(name, own, names.length === 1), own.axis.values, valuesOf(own.signals[name]))
        : [],
    ),
  );
}

/** One chart for each unit. A lone result also offers its other nodes, hidden. */
export function realCharts(title: string, family: readonly Curves[]): Chart[] {
  const [first] = family;
  const { axis, signals } = first;
  const swept = `i(${axis.name})`;
  const shown = first.printed ?? [
    ...signalsToShow(first, family.length > 1 ? 1 : 3),
    ...(swept in signals ? [swept] : []),
  ];
  const offered =
    family.length > 1 ? [] : Object.keys(signals).filter((name) => !shown.includes(name) && !name.includes('.'));
  return groupedBy(
    [...new Set(shown)].filter((name) => name in signals),
    (name) => signals[name].unit || name,
  ).flatMap(([, names]) => {
    const { unit } = signals[names[0]];
    // SPICE counts a source's current into its plus terminal, which would turn an I-V curve upside down.
    const isCurve = names.length === 1 && names[0] === swept;
    const others = offered
      .filter((name) => unit && !isCurve && signals[name].unit === unit)
      .slice(0, Math.max(0, MOST_SIGNALS - names.length));
    const traces = [
      ...tracesOf(family, names, ({ re }) => (isCurve ? re.map((value) => -value) : re)).map((own) =>
        isCurve && !first.label ? { ...own, name: `−${swept}` } : own,
      ),
      ...tracesOf(family, others, ({ re }) => re).map((own) => ({ ...own, isHidden: true })),
    ];
    const name = isCurve ? `−${swept}` : names.length === 1 && others.length === 0 ? names[0] : quantityOf(unit).name;
    return xyChart(isCurve ? 'I-V curves' : unit ? title : names[0], scaleOf(axis), { name, unit }, traces);
  });
}

export function transientCharts(family: readonly Curves[]): Chart[] {
  const [first] = family;
  const { re } = first.signals[signalsToShow(first, 3)[0]];
  const times = first.axis.values;
  const late = re.slice(re.length >> 1);
  const middle = (late.reduce((a, b) => Math.min(a, b)) + late.reduce((a, b) => Math.max(a, b))) / 2;
  const rises = times.flatMap((_, k) => (re[k - 1] < middle && re[k] >= middle ? [k] : []));
  const profiles = profileCharts(
    first.signals,
    first.axis,
    rises.length > 2
      ? times.findIndex(
          (time) => time >= times[times.length - 1] - times[rises[rises.length - 1]] + times[rises[rises.length - 2]],
        )
      : 0,
  );
  if (rises.length < MANY_CYCLES) return [...realCharts('Waveforms', family), ...profiles];
  const from = times[rises[rises.length - 4]];
  const ends = family.map((own): Curves => {
    const start = own.axis.values.findIndex((time) => time >= from) >>> 0;
    const signals = Object.entries(own.signals).map(
      ([name, signal]) => [name, { ...signal, re: signal.re.slice(start) }] as const,
    );
    return {
      ...own,
      axis: { ...own.axis, values: own.axis.values.slice(start) },
      signals: Object.fromEntries(signals),
    };
  });
  return [...realCharts('Build-up', family), ...realCharts('The last cycles', ends), ...profiles];
}

/** A chart for each real curve beside complex signals: a measure, or a formula of `.print`. */
export function measureCharts(family: readonly Curves[], isDrawn?: (name: string) => boolean): Chart[] {
  const { signals, axis } = family[0];
  return Object.keys(signals)
    .filter((name) => !signals[name].im && !isDrawn?.(name))
    .flatMap((name) =>
      xyChart(
        name,
        scaleOf(axis),
        { name, unit: signals[name].unit },
        tracesOf(family, [name], ({ re }) => re),
      ),
    );
}

function phases({ re, im = [] }: Signal): number[] {
  const degrees = unwrapped(re.map((part, k) => (Math.atan2(im[k], part) * 180) / Math.PI));
  return degrees.map((angle, k) => (re[k] === 0 && im[k] === 0 ? NaN : angle));
}

export function bodeCharts(family: readonly Curves[]): Chart[] {
  const [first] = family;
  const complex = Object.fromEntries(Object.entries(first.signals).filter(([, { im }]) => im));
  const printed = first.printed?.filter((name) => name in complex);
  const names = signalsToShow({ signals: complex, printed }, family.length > 1 ? 1 : 3);
  return [...complexCharts(family, names), ...measureCharts(family)];
}

const IMMITTANCES: Readonly<Record<string, readonly [re: string, im: string]>> = {
  Ω: ['Resistance', 'Reactance'],
  S: ['Conductance', 'Susceptance'],
};

/** An impedance or an admittance is drawn by its two parts, and any other signal by its magnitude and phase. */
export function complexCharts(family: readonly Curves[], names: readonly string[]): Chart[] {
  const { signals, axis } = family[0];
  const x = scaleOf(axis);
  const polar = names.filter((name) => !(signals[name].unit in IMMITTANCES));
  return [
    ...groupedBy(names, (name) => signals[name].unit).flatMap(([unit, own]) =>
      unit in IMMITTANCES
        ? ['real part', 'imaginary part'].flatMap((name, part) =>
            xyChart(
              IMMITTANCES[unit][part],
              x,
              { name, unit },
              tracesOf(family, own, (signal) => signal.re.map((_, k) => partsAt(signal, k)[part])),
            ),
          )
        : xyChart(
            'Magnitude',
            x,
            { name: own.length === 1 ? own[0] : 'magnitude', unit: `dB${unit}`, depth: 160 },
            tracesOf(family, own, (signal) => magnitudes(signal).map((size) => levelIn(unit, size))),
          ),
    ),
    ...xyChart('Phase', x, { name: 'phase', unit: '°' }, tracesOf(family, polar, phases)),
  ];
}

/** Such as S21 for s(2,1). */
export function asUsual(name: string): string {
  return name.replace(/^s\((\d),(\d)\)/, 'S$1$2');
}

/** The Smith chart of the ports. `suffix` follows the name of each signal. */
export function reflectionCharts(family: readonly Curves[], suffix = ''): Chart[] {
  const [{ references = [], axis }] = family;
  const loci = references.slice(0, family.length > 1 ? 1 : 4).flatMap((ohms, port) => {
    const name = `s(${port + 1},${port + 1})${suffix}`;
    return family.flatMap((own): Locus[] => {
      const { re, im = [] } = own.signals[name] ?? {};
      return re ? [{ name: asUsual(labelled(name, own, false)), re, im, values: own.axis.values, ohms }] : [];
    });
  });
  return loci.length > 0 ? [{ kind: 'smith', title: 'Reflection', along: scaleOf(axis), loci }] : [];
}

/** `drawn` names the signals that have charts elsewhere. */
export function scatteringCharts(family: readonly Curves[], drawn: readonly string[] = []): Chart[] {
  const [first] = family;
  const all = Object.keys(first.signals).filter((name) => /^s\(\d+,\d+\)$/.test(name));
  const printed = all.filter((name) => first.printed?.includes(name));
  const driven = all.filter((name) => name.endsWith(',1)'));
  const names =
    printed.length > 0
      ? printed
      : family.length > 1
        ? driven.slice(0, 2)
        : all.length > 4
          ? driven.slice(0, MOST_SIGNALS)
          : all;
  const levels = (signal: Signal): number[] => magnitudes(signal).map(decibels);
  const offered = family.length > 1 || all.length > 16 ? [] : all.filter((name) => !names.includes(name));
  const traces = [
    ...tracesOf(family, names, levels),
    ...tracesOf(family, offered, levels).map((own) => ({ ...own, isHidden: true })),
  ];
  return [
    ...xyChart(
      'S-parameters',
      scaleOf(first.axis),
      { name: names.length + offered.length === 1 ? asUsual(names[0]) : 'magnitude', unit: 'dB', depth: 100 },
      traces.map((own) => ({ ...own, name: asUsual(own.name) })),
    ),
    ...reflectionCharts(family),
    ...complexCharts(
      family,
      first.printed?.filter((name) => first.signals[name]?.im && ![...all, ...drawn].includes(name)) ?? [],
    ),
    ...measureCharts(family, (name) => drawn.includes(name)),
  ];
}

export function impedanceCharts(family: readonly Curves[]): Chart[] {
  const { signals } = family[0];
  const names = Object.keys(signals)
    .filter((name) => signals[name].im)
    .slice(0, family.length > 1 ? 1 : 3);
  return [...complexCharts(family, names), ...measureCharts(family)];
}
