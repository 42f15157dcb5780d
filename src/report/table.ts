import { hasSidebands } from '../netlist/flat/sidebands.js';
import type { Axis, Result, Signal, Simulation } from '../results.js';
import { engineering, percent, wattsToDbm } from '../units.js';
import { columns, degrees, figure, fixed, partsAt, plain, quantity, ROUNDING } from './columns.js';
import { fourierTable } from './fourier-table.js';
import { describeMix } from './products.js';
import { noiseSignalsIn, noiseTable } from './noise-table.js';
import { periodicSummary } from './periodic-summary.js';
import { loadOn, sidebandsToShow, signalsToShow } from './selection.js';
import { sweepStabilityRows } from './status.js';
import { byCard, figureTable, pointTable, unstableOptimumRows } from './sweep-table.js';

const MOST_ROWS = 11;
const MOST_OP_ROWS = 40;
const LONGEST_REPORT = 240;
const MOST_CURVES = 4;

export const TITLES: Readonly<Record<string, string>> = {
  op: 'Operating point',
  dc: 'DC sweep',
  ac: 'Small-signal sweep',
  sp: 'S-parameters',
  tran: 'Transient',
  hb: 'Harmonic balance',
  pss: 'Shooting',
  pnoise: 'Phase noise',
  noise: 'Noise',
  pac: 'Periodic small-signal sweep',
  psp: 'Periodic S-parameters',
  hbnoise: 'Noise figure under drive',
  lssp: 'Large-signal S-parameters',
  hbz: 'Harmonic impedance',
};

/** A simulation as a short text for people. */
export function formatTable({ title, results, sweep: whole }: Simulation): string {
  const sections = whole
    ? byCard(results).flatMap((group) => formatSteps(group, whole.figures))
    : results.map((result) => formatResult(result));
  const lines = [...(title ? [title, ''] : []), ...sections.flatMap(({ text }) => [...text, ''])];
  if (sections.some(({ isWhole }) => !isWhole))
    lines.push('This is an extract. --csv and --json give everything, and .print chooses the signals shown.');
  return `${lines.map(plain).join('\n').trimEnd()}\n`;
}

function analysisTitle({ analysis, step }: Result): string {
  return [TITLES[analysis], ...Object.entries(step).map(([name, value]) => `${name} = ${value}`)].join(', ');
}

interface Section {
  readonly text: string[];
  readonly isWhole: boolean;
}

/** The results of one card along a sweep: a row for each, or if they are curves, the first few and the last. */
function formatSteps(results: readonly Result[], figures: readonly string[]): Section[] {
  const { text, isWhole } = pointTable(results, figures);
  const seconds = engineering(
    results.reduce((sum, { info }) => sum + info.seconds, 0),
    's',
    2,
  );
  const curves = results.filter(({ error }, k) => !error && (k < MOST_CURVES - 1 || k === results.length - 1));
  const heading = `${TITLES[results[0].analysis]} (${results.length} points, ${seconds})`;
  const sections =
    text.length > 0
      ? [{ text: [heading, ...text], isWhole }]
      : curves.map((result) => ({ ...formatResult(result, figures), isWhole }));
  const outcomes = columns([...sweepStabilityRows(results), ...unstableOptimumRows(results, figures)], 'll');
  const measured = figureTable(results, figures);
  const summary = [...measured, ...(measured.length > 0 && outcomes.length > 0 ? [''] : []), ...outcomes];
  return summary.length > 0 ? [...sections, { text: ['Over the sweep', ...summary], isWhole }] : sections;
}

/** Its frequency, its size and its time. */
export function describeRun({ info, mixes, contributions }: Result): string {
  const facts = [
    contributions && info.conditions,
    info.tones
      ? `tones ${info.tones.map((tone) => engineering(tone, 'Hz', 10)).join(', ')}`
      : info.carrier
        ? `carrier ${engineering(info.carrier, 'Hz')}`
        : info.fundamental && `fundamental ${engineering(info.fundamental, 'Hz')}`,
    mixes ? `${mixes.length} frequencies` : info.harmonics && `${info.harmonics} harmonics`,
    info.sidebands && `${info.sidebands} sidebands each way`,
    info.steps && `${info.steps} time steps`,
    info.references &&
      `reference ${(new Set(info.references).size > 1 ? info.references : [info.references[0]]).join(', ')} Ω`,
    engineering(info.seconds, 's', 2),
  ];
  return facts.filter(Boolean).join(', ');
}

function formatResult(result: Result, hidden: readonly string[] = []): Section {
  const { axis } = result;
  const body = !axis
    ? operatingPoint(result)
    : result.powers
      ? spectra(result, axis)
      : result.contributions
        ? noise(result, axis)
        : sweep(result, axis);
  const measures = Object.entries(result.measures).flatMap(([name, value]) =>
    hidden.includes(name) ? [] : [[name, figure(value)]],
  );
  const fits = Object.entries(result.fits ?? {})
    .slice(0, MOST_ROWS)
    .map(([name, { poles, delay, error, passive }]) => [
      name,
      `fitted by ${poles} poles${delay > 0 ? ` behind ${engineering(delay, 's', 3)}` : ''}, ${passive ? 'passive' : 'with gain'}, within ${percent(Math.max(error, 1e-6))}`,
    ]);
  const text = [
    `${analysisTitle(result)} (${describeRun(result)})`,
    ...body.text,
    ...(result.fourier ?? []).flatMap((found) => ['', ...fourierTable(found, result.signals[found.signal].unit)]),
    ...(fits.length > 0 ? ['', ...columns(fits, 'll')] : []),
    ...(measures.length > 0 ? ['', ...columns(measures, 'l')] : []),
  ];
  return { ...body, text };
}

export function describeDevice(quantities: NonNullable<Result['devices']>[string]): string {
  return Object.entries(quantities)
    .map(([label, { value, unit }]) => `${label} ${typeof value === 'string' ? value : engineering(value, unit, 4)}`)
    .join(', ');
}

function operatingPoint({ signals, printed, devices = {} }: Result): Section {
  const names = printed ?? Object.keys(signals).slice(0, MOST_OP_ROWS);
  const rows = names.map((name) => [name, quantity(signals[name].re[0], signals[name].unit)]);
  const reports = Object.entries(devices).map(([name, quantities]) => {
    // A Verilog-A module may report hundreds of quantities.
    const line = describeDevice(quantities);
    const lines = line.length > LONGEST_REPORT ? (line.match(/\S.{0,100}(?:,|$)|\S.*/g) ?? []) : [line];
    return lines.map((part, k) => [k === 0 ? name : '', part]);
  });
  const text = [
    ...columns(rows, 'l'),
    ...(reports.length > 0 ? ['', ...columns(reports.slice(0, MOST_ROWS).flat(), 'll')] : []),
  ];
  return { text, isWhole: names.length === Object.keys(signals).length && reports.length <= MOST_ROWS };
}

function spectra(result: Result, axis: Axis): Section {
  const text = signalsToShow(result, 3).flatMap((name) => {
    const { unit, re, im } = result.signals[name];
    const [loadName, load] = loadOn(result, name) ?? [];
    const magnitudes = re.map((part, k) => (im ? Math.hypot(part, im[k]) : 1));
    const floor = ROUNDING * Math.max(...magnitudes);
    const heading = [result.mixes ? 'product' : 'harmonic', 'frequency'];
    const label = (k: number): string[] =>
      k === 0
        ? ['DC', '']
        : result.mixes
          ? [describeMix(result.mixes[k]), engineering(axis.values[k], 'Hz', 10)]
          : [String(k), engineering(axis.values[k], 'Hz')];
    // A real formula of the phasors, such as a ratio in decibels.
    if (!im) {
      const order = (k: number): number =>
        result.mixes?.[k].reduce((sum, multiple) => sum + Math.abs(multiple), 0) ?? k;
      const lowest = re
        .map((_, k) => k)
        .sort((a, b) => order(a) - order(b))
        .slice(0, MOST_ROWS)
        .sort((a, b) => a - b);
      return ['', ...columns([[...heading, name], ...lowest.map((k) => [...label(k), quantity(re[k], unit)])])];
    }
    const rows = (result.mixes ? shownMixes(result.mixes, magnitudes) : shownHarmonics(magnitudes)).map((k) => {
      const start = label(k);
      if (magnitudes[k] <= floor) return [...start, quantity(0, unit)];
      const dbm = load && load.watts[k] * load.ohms > floor ** 2 ? `${fixed(wattsToDbm(load.watts[k]), 2)} dBm` : '';
      return [...start, quantity(k === 0 ? re[0] : magnitudes[k], unit), k === 0 ? '' : degrees(re[k], im[k]), dbm];
    });
    // A driven port absorbs only the reflected wave.
    const drives = load?.available;
    const power = load ? [`${drives ? 'reflected to' : 'into'} ${loadName} (${engineering(load.ohms, 'Ω')})`] : [];
    return ['', ...columns([[...heading, `${name} peak`, 'phase (cos)', ...power], ...rows])];
  });
  return { text: [...periodicSummary(result), ...text], isWhole: false };
}

/** The noise of `.sp` follows its S-parameters. */
function noise(result: Result, axis: Axis): Section {
  const { analysis, signals, printed } = result;
  const points = shownPoints(axis);
  const usual = noiseSignalsIn(result);
  if (analysis !== 'sp') {
    // The curve of a measure stands beside the usual signals.
    const names = printed?.some((name) => usual.includes(name)) ? printed : [...usual, ...(printed ?? [])];
    const isWhole = points.length === axis.values.length && names.length === Object.keys(signals).length;
    return { text: noiseTable(result, names, points), isWhole };
  }
  const others = printed?.filter((name) => !usual.includes(name));
  const named = usual.filter((name) => printed?.includes(name));
  const network = others?.length === 0 ? [] : [...sweep({ ...result, printed: others }, axis).text, ''];
  return { text: [...network, ...noiseTable(result, named.length > 0 ? named : usual, points)], isWhole: false };
}

/** DC and the first harmonics, and any higher ones among the strongest, as a multiplier's or a mixer's outputs are. */
function shownHarmonics(magnitudes: readonly number[]): number[] {
  const all = magnitudes.map((_, k) => k);
  const strongest = all
    .slice(1)
    .sort((a, b) => magnitudes[b] - magnitudes[a])
    .slice(0, 8);
  const largest = magnitudes[strongest[0]];
  const higher = strongest.filter((k) => k >= MOST_ROWS && magnitudes[k] > 0.01 * largest);
  // Empty low harmonics are left out when the signal lies far above them.
  const sparse = strongest[0] >= MOST_ROWS || higher.length > 4;
  const isLow = (k: number): boolean => k === 0 || (k < MOST_ROWS && !(sparse && magnitudes[k] < 1e-6 * largest));
  return all.filter((k) => isLow(k) || higher.includes(k));
}

/** DC, the strongest mixing products, and the third-order products beside the tones. */
function shownMixes(mixes: readonly number[][], magnitudes: readonly number[]): number[] {
  const all = magnitudes.map((_, k) => k);
  const strongest = all
    .slice(1)
    .sort((a, b) => magnitudes[b] - magnitudes[a])
    .slice(0, MOST_ROWS);
  const isThirdOrder = (mix: readonly number[]): boolean =>
    mix
      .filter(Boolean)
      .sort((a, b) => a - b)
      .join() === '-1,2';
  return all.filter(
    (k) =>
      k === 0 ||
      (magnitudes[k] > ROUNDING * magnitudes[strongest[0]] && (strongest.includes(k) || isThirdOrder(mixes[k]))),
  );
}

function sweep(result: Result, axis: Axis): Section {
  const { analysis, signals } = result;
  const scattering = Object.keys(signals).filter((name) => name.startsWith('s('));
  const firstColumn = scattering.filter((name) => scattering.length <= 4 || name.endsWith(',1)'));
  // A DC sweep is mostly an I-V curve, so the swept source's current belongs in it.
  const swept = [`i(${axis.name})`].filter((name) => name in signals);
  const names =
    result.printed ??
    (hasSidebands(analysis)
      ? sidebandsToShow(result, 4)
      : analysis.endsWith('sp')
        ? firstColumn.slice(0, 4)
        : [...signalsToShow(result, 3), ...swept]);
  const points = shownPoints(axis);
  const isImmittance = (unit: string): boolean => analysis !== 'hbz' && (unit === 'Ω' || unit === 'S');
  const cells = ({ unit, re, im }: Signal, k: number): string[] => {
    if (!im) return [quantity(re[k], unit)];
    const magnitude = Math.hypot(re[k], im[k]);
    if (isImmittance(unit)) return partsAt({ unit, re, im }, k).map((part) => quantity(part, unit));
    const decibels = magnitude === 0 ? '-inf dB' : `${fixed(20 * Math.log10(magnitude), 2)} dB`;
    return [unit ? quantity(magnitude, unit) : decibels, degrees(re[k], im[k])];
  };
  const headings = (name: string): string[] =>
    !signals[name].im ? [name] : isImmittance(signals[name].unit) ? [`re ${name}`, 'im'] : [name, 'phase'];
  const header = [axis.name, ...names.flatMap(headings)];
  const rows = points.map((k) => [
    engineering(axis.values[k], axis.unit, analysis === 'tran' ? 4 : 6),
    ...names.flatMap((name) => cells(signals[name], k)),
  ]);
  // Evenly spaced rows of a transient can all fall on one phase of a cycle, so its range is given too.
  const extreme = (label: string, pick: (a: number, b: number) => number): string[] => [
    label,
    ...names.map((name) =>
      quantity(
        signals[name].re.reduce((a, b) => pick(a, b)),
        signals[name].unit,
      ),
    ),
  ];
  if (analysis === 'tran') rows.push(extreme('lowest', Math.min), extreme('highest', Math.max));
  return {
    text: [...columns([header, ...rows]), ...periodicSummary(result)],
    isWhole: points.length === axis.values.length && names.length === Object.keys(signals).length,
  };
}

function shownPoints({ name, values }: Axis): number[] {
  if (values.length < 2 * MOST_ROWS) return values.map((_, k) => k);
  const last = values.length - 1;
  const fractions = Array.from({ length: MOST_ROWS }, (_, row) => row / (MOST_ROWS - 1));
  if (name !== 'time') return fractions.map((fraction) => Math.round(fraction * last));
  const atOrAfter = (fraction: number): number =>
    values.findIndex((time, k) => k === last || time >= values[0] + fraction * (values[last] - values[0]));
  return [...new Set(fractions.map(atOrAfter))];
}
