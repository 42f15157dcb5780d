import { describeStep } from '../analyses/common/repeated-warnings.js';
import { powerDecibels } from '../analyses/noise/contributions.js';
import { hasSidebands } from '../netlist/flat/sidebands.js';
import { describeUnstableOptima } from '../measure/pull-stability.js';
import type { Fourier, Result } from '../results.js';
import { engineering, wattsToDbm } from '../units.js';
import { columns, figure, fixed, quantity } from './columns.js';
import { indexOfMix, tonesOf } from './products.js';
import { noiseCell, noiseSignalsIn } from './noise-table.js';
import { loadOn, sidebandsToShow, signalsToShow } from './selection.js';
import { describeStatus, statusOf } from './status.js';

const MOST_ROWS = 61;
const SAMPLED_ROWS = 21;
const BEST_ROWS = 8;
const FEWEST_STABLE_ROWS = 3;

/** A column's heading, and its cell for a result. */
type Column = readonly [heading: string, cell: (result: Result) => string];

/** The results of each analysis card, which follow one another. */
export function byCard(results: readonly Result[]): Result[][] {
  const groups: Result[][] = [];
  for (const result of results) {
    const last = groups.at(-1);
    if (last && last[0].card === result.card) last.push(result);
    else groups.push([result]);
  }
  return groups;
}

/** One row for each point, with its measures, or else with what a table of it would show first. Empty if that is a curve. */
export function pointTable(
  results: readonly Result[],
  figures: readonly string[],
): { text: string[]; isWhole: boolean } {
  const solved = results.filter(({ error }) => !error);
  const names = [...new Set(solved.flatMap(({ measures }) => Object.keys(measures)))].filter(
    (name) => !figures.includes(name),
  );
  const measured = names.map((name): Column => [
    name,
    ({ measures }) => (name in measures ? figure(measures[name]) : ''),
  ]);
  measured.push(...(solved.at(0)?.fourier ?? []).flatMap(fourierColumns));
  const shown = measured.length > 0 || solved.length === 0 ? measured : usualColumns(solved[0]);
  if (shown.length === 0 && solved.length > 0) return { text: [], isWhole: false };
  const steps = Object.keys(results[0].step);
  const chosen = chosenPoints(results, figures.includes('pout_gamma'));
  const row = (result: Result, note: string): string[] => [
    ...steps.map((name) => (name in result.step ? figure(result.step[name]) : '')),
    ...shown.map(([, cell]) => (result.error ? '' : cell(result))),
    [note, describeStatus(result)].filter(Boolean).join(', '),
  ];
  const rows = chosen.flatMap((result) => [
    row(result, result.folds ? 'after a jump' : ''),
    ...(result.alternatives ?? []).map((other) => row(other, 'another solution')),
  ]);
  const alignment = `${'r'.repeat(steps.length + shown.length)}l`;
  return { text: columns([[...steps, ...shown.map(([heading]) => heading)], ...rows], alignment), isWhole: false };
}

/** The measures of a whole sweep, once for each part of it that has its own. */
export function figureTable(results: readonly Result[], figures: readonly string[]): string[] {
  const names = figures.filter((name) => results.some(({ measures }) => name in measures));
  const parts = new Map<string, Result[]>();
  for (const result of results.filter(({ measures }) => names.some((name) => name in measures))) {
    const key = names.map((name) => result.measures[name]).join();
    parts.set(key, parts.get(key) ?? []);
    parts.get(key)?.push(result);
  }
  const firsts = [...parts.values()].map(([first]) => first).slice(0, MOST_ROWS);
  const cell = ({ measures }: Result, name: string): string => (name in measures ? figure(measures[name]) : '');
  if (firsts.length < 2)
    return columns(
      firsts.flatMap((first) => names.map((name) => [name, cell(first, name)])),
      'l',
    );
  const steps = Object.keys(results[0].step).filter((name) =>
    [...parts.values()].every((part) => part.every(({ step }) => step[name] === part[0].step[name])),
  );
  return columns([
    [...steps, ...names],
    ...firsts.map((first) => [
      ...steps.map((name) => figure(first.step[name])),
      ...names.map((name) => cell(first, name)),
    ]),
  ]);
}

/** Rows of a name and a value, for each optimum of a pull that is unstable. */
export function unstableOptimumRows(results: readonly Result[], figures: readonly string[]): string[][] {
  return describeUnstableOptima(results, figures)
    .slice(0, MOST_ROWS)
    .map(({ name, text, outerStep }) => [[name, describeStep(outerStep)].filter(Boolean).join(', '), text]);
}

/** For the result's `nth` signal of `.four`. */
function fourierColumns({ signal }: Fourier, nth: number): Column[] {
  const cell =
    (show: (found: Fourier, unit: string) => string): Column[1] =>
    ({ fourier = [], signals }) =>
      fourier.at(nth)?.signal === signal ? show(fourier[nth], signals[signal].unit) : '';
  return [
    [`f of ${signal}`, cell(({ magnitudes }, unit) => quantity(magnitudes[1], unit))],
    ['THD', cell(({ thd }) => (thd === undefined ? '' : `${fixed(thd, 4)} %`))],
  ];
}

function chosenPoints(results: readonly Result[], isPull: boolean): readonly Result[] {
  const power = ({ measures }: Result): number => measures.pout ?? -1e9;
  if (isPull) {
    const ranked = results.toSorted((a, b) => power(b) - power(a));
    const stable = ranked.filter((result) => statusOf(result) === 'ok').slice(0, FEWEST_STABLE_ROWS);
    return [...new Set([...ranked.slice(0, BEST_ROWS), ...stable])];
  }
  if (results.length <= MOST_ROWS) return results;
  const stride = Math.ceil((results.length - 1) / (SAMPLED_ROWS - 1));
  const changes = (k: number): boolean => statusOf(results[k]) !== statusOf(results[k - 1]);
  return results
    .filter(({ error, folds }, k) => k % stride === 0 || k === results.length - 1 || error || folds || changes(k))
    .slice(0, MOST_ROWS);
}

/** The noise signals, or the levels of the sidebands. */
function oneFrequencyColumns(first: Result): Column[] {
  const cellOf = (name: string): Column[1] => {
    const isLevel = first.signals[name].im && name !== 'gammaopt';
    return (result) => {
      if (!result.signals[name] || !isLevel) return result.signals[name] ? noiseCell(result, name, 0) : '';
      const { unit, re, im = [] } = result.signals[name];
      const size = Math.hypot(re[0], im[0]);
      return unit ? quantity(size, unit) : quantity(powerDecibels(size * size), 'dB');
    };
  };
  const usual = hasSidebands(first.analysis) ? sidebandsToShow(first, 4) : noiseSignalsIn(first);
  const gain = first.analysis === 'sp' ? ['s(2,1)'] : [];
  return (usual.length > 0 ? (first.printed ?? [...gain, ...usual]) : []).map((name) => [name, cellOf(name)]);
}

function usualColumns(first: Result): Column[] {
  const { analysis, oscillation, signals } = first;
  const size =
    (name: string, k: number): Column[1] =>
    (result) => {
      const { unit = '', re = [], im } = result.signals[name] ?? {};
      return k in re ? quantity(k === 0 || !im ? re[k] : Math.hypot(re[k], im[k]), unit) : '';
    };
  if (analysis === 'op') return (first.printed ?? signalsToShow(first, 4)).map((name) => [name, size(name, 0)]);
  if (analysis !== 'hb' && analysis !== 'pss') return first.axis?.values.length === 1 ? oneFrequencyColumns(first) : [];
  const name = signalsToShow(first, 3).at(-1) ?? Object.keys(signals)[0];
  const [load] = loadOn(first, name) ?? [];
  const at = (heading: string, indexIn: (result: Result) => number): Column =>
    load
      ? [
          `${heading} into ${load}`,
          (result) =>
            ((watts) => (watts > 1e-23 ? `${fixed(wattsToDbm(watts), 2)} dBm` : ''))(
              result.powers?.[load]?.watts[indexIn(result)] ?? 0,
            ),
        ]
      : [`${heading} of ${name}`, (result) => size(name, indexIn(result))(result)];
  const tones = tonesOf(first);
  if (tones.length > 1)
    return tones.map((_, tone) =>
      at(`f${tone + 1}`, (result) =>
        indexOfMix(
          result,
          tones.map((__, k) => Number(k === tone)),
        ),
      ),
    );
  if (!oscillation)
    return [[`DC of ${name}`, size(name, 0)], ...[1, 2, 3].map((k) => at(`${k > 1 ? k : ''}f`, () => k))];
  const frequency: Column = ['frequency', (result) => engineering(result.info.fundamental ?? 0, 'Hz', 8, true)];
  const efficiency: Column = [
    'efficiency',
    (result) => (result.oscillation?.efficiency ? `${fixed(100 * result.oscillation.efficiency, 2)} %` : ''),
  ];
  return [
    frequency,
    at('carrier', (result) => result.oscillation?.harmonic ?? 1),
    ...(oscillation.efficiency ? [efficiency] : []),
  ];
}
