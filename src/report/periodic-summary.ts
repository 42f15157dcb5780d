import type { Multiplier, NoiseContribution, Oscillation, Result, Stability } from '../results.js';
import { engineering, wattsToDbm } from '../units.js';
import { columns, degrees, fixed } from './columns.js';

const MOST_POLES = 8;
const SOURCES_PER_OFFSET = 3;

/** What stands above a periodic result's spectra: an oscillator's power and start-up, and the stability. */
export function periodicRows({ oscillation, stability, info }: Result): string[][] {
  return [
    ...(oscillation ? oscillationRows(oscillation, info.fundamental ?? 0) : []),
    ...(stability ? [['stability', describeStability(stability)]] : []),
  ];
}

export function periodicSummary(result: Result): string[] {
  const rows = periodicRows(result);
  return rows.length > 0 ? ['', ...columns(rows, 'll')] : [];
}

function oscillationRows(
  { harmonic, poles, startupTime, needsJolt, load, outputPower, dcPower, efficiency }: Oscillation,
  fundamental: number,
): string[][] {
  const rows = [['frequency', engineering(fundamental, 'Hz', 9)]];
  if (outputPower !== undefined) {
    const line = harmonic > 1 ? ` at harmonic ${harmonic}` : '';
    rows.push([
      'output power',
      `${fixed(wattsToDbm(outputPower), 2)} dBm (${engineering(outputPower, 'W', 4)}) into ${load}${line}`,
    ]);
  }
  if (dcPower !== 0) rows.push(['DC power', engineering(dcPower, 'W', 4)]);
  if (efficiency !== undefined) rows.push(['efficiency', `${Number((100 * efficiency).toPrecision(3))} %`]);
  const periods = Number(((startupTime ?? 0) * fundamental).toPrecision(2));
  rows.push([
    'start-up',
    startupTime === undefined
      ? needsJolt
        ? 'needs a jolt'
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

export function describeStability({ verdict, multipliers, instability }: Stability): string {
  const at = instability?.frequency ? ` at ${engineering(instability.frequency, 'Hz', 3)}` : '';
  const word = instability ? `UNSTABLE: ${instability.kind}${at}` : verdict === 'stable' ? verdict : 'not known';
  // A mode that is gone within a period says nothing.
  const shown = multipliers.filter(({ re, im }, k) => k === 0 || Math.hypot(re, im) > 1e-3);
  return shown.length > 0
    ? `${word}; Floquet multiplier${shown.length > 1 ? 's' : ''} ${shown.map(describeMultiplier).join(', ')}`
    : word;
}

/** With enough digits to show its distance from the unit circle. */
function describeMultiplier({ re, im }: Multiplier): string {
  const magnitude = Math.hypot(re, im);
  if (magnitude < 1e-3) return 'under 0.001';
  const digits = Math.min(9, Math.max(3, 2 - Math.floor(Math.log10(Math.abs(1 - magnitude)))));
  const size = Number(magnitude.toPrecision(digits));
  return im === 0 ? String(Math.sign(re) * size) : `${size}∠±${degrees(re, im)}`;
}

/** The largest sources of phase noise at one offset, such as "q1 shot 62 %, rb thermal 21 %". */
export function largestContributions(contributions: readonly NoiseContribution[], point: number): string {
  return contributions
    .toSorted((a, b) => b.shares[point] - a.shares[point])
    .slice(0, SOURCES_PER_OFFSET)
    .filter(({ shares }) => shares[point] >= 0.005)
    .map(({ element, kind, shares }) => `${element} ${kind} ${Math.round(100 * shares[point])} %`)
    .join(', ');
}
