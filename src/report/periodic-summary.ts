import { STABILITY } from '../../numeric/steady-constants.js';
import { grows, magnitudeOf } from '../analyses/stability/verdicts.js';
import type { Instability, Locking, Multiplier, Oscillation, Result, Stability } from '../results.js';
import { engineering, wattsToDbm } from '../units.js';
import { columns, degrees, fixed } from './columns.js';
import { reasonNotChecked, stabilityIn } from './status.js';

const MOST_POLES = 8;

/** The rows above a periodic result's spectra: an oscillator's power and start-up, its locking, and the stability. */
export function periodicRows(result: Result): string[][] {
  const { oscillation, locking, info } = result;
  const stability = stabilityIn(result);
  return [
    ...(oscillation ? oscillationRows(oscillation, info.fundamental ?? 0) : []),
    ...(locking ? lockingRows(locking, info.fundamental ?? 0) : []),
    ...(stability ? [['stability', describeStability(stability)]] : []),
  ];
}

export function periodicSummary(result: Result): string[] {
  const rows = periodicRows(result);
  return rows.length > 0 ? ['', ...columns(rows, 'll')] : [];
}

function lockingRows({ locked, freeRunning, harmonic, range }: Locking, fundamental: number): string[][] {
  const centre = freeRunning / harmonic;
  const offset = (hertz: number): string =>
    `${hertz < centre ? '−' : '+'}${engineering(Math.abs(hertz - centre), 'Hz', 4)}`;
  const from = harmonic > 1 ? `1/${harmonic} of the free-running frequency` : 'the free-running frequency';
  const ends = range?.map((hertz) => engineering(hertz, 'Hz', 9)).join(' to ');
  return [
    ['locking', `${locked ? 'locked' : 'UNLOCKED'}, at ${offset(fundamental)} from ${from}`],
    ['free-running', engineering(freeRunning, 'Hz', 9)],
    ['locking range', range ? `${ends} (${range.map(offset).join(' to ')})` : 'could not be traced'],
  ];
}

function oscillationRows(
  { harmonic, poles, startupTime, needsJolt, load, outputPower, dcPower, efficiency }: Oscillation,
  fundamental: number,
): string[][] {
  const rows = [['frequency', engineering(fundamental, 'Hz', 9)]];
  if (outputPower !== undefined) {
    const place = harmonic > 1 ? ` at harmonic ${harmonic}` : '';
    rows.push([
      'output power',
      `${fixed(wattsToDbm(outputPower), 2)} dBm (${engineering(outputPower, 'W', 4)}) into ${load}${place}`,
    ]);
  }
  if (dcPower !== 0) rows.push(['DC power', engineering(dcPower, 'W', 4)]);
  if (efficiency !== undefined) rows.push(['efficiency', `${Number((100 * efficiency).toPrecision(3))} %`]);
  const periods = Number(((startupTime ?? 0) * fundamental).toPrecision(2));
  rows.push([
    'start-up',
    startupTime === undefined
      ? needsJolt
        ? 'needs a large initial perturbation'
        : 'by itself'
      : `about ${engineering(startupTime, 's', 2)}, or ${periods < 1 ? 'under a period' : `${periods} periods`}`,
  ]);
  const shown = poles.filter(({ taken }, k) => taken || k < MOST_POLES);
  shown.forEach(({ frequency, growth, taken }, k) => {
    const place = frequency > 0 ? engineering(frequency, 'Hz', 6) : 'real';
    const mark = taken && poles.length > 1 ? '  (taken)' : '';
    rows.push([
      k === 0 ? `unstable pole${poles.length > 1 ? 's' : ''}` : '',
      `${place}, growing at ${growth.toExponential(2)} /s${mark}`,
    ]);
  });
  if (shown.length < poles.length) rows.push(['', `and ${poles.length - shown.length} more`]);
  return rows;
}

export function describeStability(stability: Stability): string {
  const { verdict, multipliers, instability, suspected, note } = stability;
  const named = ({ kind, frequency }: Instability): string =>
    frequency ? `${kind} at ${engineering(frequency, 'Hz', 3)}` : kind;
  const finding =
    verdict === 'unknown'
      ? [reasonNotChecked(stability), suspected && `so it MAY BE UNSTABLE: ${named(suspected)}`]
      : [instability ? `UNSTABLE: ${named(instability)}` : verdict, note];
  const words = finding.filter(Boolean).join(', ');
  // A mode that decays within one period is not worth listing.
  const shown = multipliers.filter((value, k) => k === 0 || magnitudeOf(value) > STABILITY.negligible);
  const role = (value: Multiplier): string => {
    if (value.mode) return ` (${value.mode})`;
    return Math.hypot(value.re - 1, value.im) < STABILITY.slowMode && !grows(value) ? ' (slow mode)' : '';
  };
  const list = shown.map((value) => describeMultiplier(value) + (shown.length > 1 ? role(value) : '')).join(', ');
  return list ? `${words}; Floquet multiplier${shown.length > 1 ? 's' : ''} ${list}` : words;
}

/** With enough digits to show its distance from the unit circle. */
function describeMultiplier({ re, im }: Multiplier): string {
  const magnitude = Math.hypot(re, im);
  if (magnitude < STABILITY.negligible) return `under ${STABILITY.negligible}`;
  const digits = Math.min(9, Math.max(3, 2 - Math.floor(Math.log10(Math.abs(1 - magnitude)))));
  const size = Number(magnitude.toPrecision(digits));
  return im === 0 ? String(Math.sign(re) * size) : `${size}∠±${degrees(re, im)}`;
}
