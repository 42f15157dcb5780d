// The charts of a sweep of a port's power.
import { attempt } from '../../measure/measure.js';
import { reduce } from '../../measure/reducers.js';
import type { Result } from '../../results.js';
import { wattsToDbm } from '../../units.js';
import { fixed } from '../columns.js';
import { describeMix } from '../table.js';
import type { Chart, Mark } from './chart.js';
import { outputOf } from './periodic.js';
import { passes, trace, xyChart } from './traces.js';

/** A line of the spectrum, by its harmonic or its multiples of the tones, since its place changes from point to point. */
type Line = string;

function linesOf({ mixes, axis }: Result): Line[] {
  return mixes?.map(describeMix) ?? axis?.values.map((_, k) => (k === 1 ? 'f' : `${k}f`)) ?? [];
}

function wattsAt(result: Result, element: string, line: Line, kind: 'watts' | 'available' = 'watts'): number {
  return result.powers?.[element]?.[kind]?.[linesOf(result).indexOf(line)] ?? NaN;
}

/** Nothing, unless the power of some port changes along the row. */
export function saturationCharts(row: readonly Result[]): Chart[] {
  const solved = row.filter(({ error }) => !error);
  if (solved.length < 2) return [];
  const [first] = solved;
  const lines = linesOf(first).slice(1);
  const ports = Object.keys(first.powers ?? {}).filter((name) => first.powers?.[name].available);
  const [drive] = ports.flatMap((port) =>
    lines
      .filter((line) => wattsAt(first, port, line, 'available') > 0)
      .map((line) => ({
        port,
        line,
        dbm: solved.map((result) => wattsToDbm(wattsAt(result, port, line, 'available'))),
      }))
      .filter(({ dbm }) => dbm.every(Number.isFinite) && Math.abs(dbm[1] - dbm[0]) > 1e-6),
  );
  const { load } = outputOf(first);
  if (!drive || !load) return [];
  const { dbm: inputs } = drive;
  const order = inputs.map((_, k) => k).sort((a, b) => inputs[a] - inputs[b]);
  const [weakest, strongest] = [order[0], order[order.length - 1]];
  const levelOf = (result: Result, line: Line): number => {
    const watts = wattsAt(result, load, line);
    return watts > 1e-23 ? wattsToDbm(watts) : NaN;
  };
  // A mixer's own drive leaks through at any level of the signal, and is not the output.
  const [main, ...rest] = lines
    .map((line) => ({ line, low: levelOf(solved[weakest], line), high: levelOf(solved[strongest], line) }))
    .filter(
      ({ low, high }) =>
        Number.isFinite(high) && !(first.mixes && high - low < 0.1 * (inputs[strongest] - inputs[weakest])),
    )
    .sort((a, b) => b.high - a.high || 0)
    .map(({ line }) => line);
  if (!main) return [];
  const thirds = rest.filter((line) => /^2f\d-f\d$/.test(line)).slice(0, 1);
  const outputs = solved.map((result) => levelOf(result, main));
  const gains = outputs.map((output, k) => output - inputs[k]);
  const [x, y] = [inputs, outputs].map((values) =>
    attempt(() => reduce('compressed', inputs, [inputs, gains, values])),
  );
  const marks = (at: (input: number, output: number) => Omit<Mark, 'x'>): Mark[] =>
    typeof x === 'number' && typeof y === 'number' ? [{ x, ...at(x, y) }] : [];
  const others = solved.flatMap(({ alternatives = [] }, k) =>
    alternatives.map((other, n) => ({ n, x: inputs[k], y: levelOf(other, main) })),
  );
  const percent = (watts: (result: Result) => number): number[] =>
    solved.map((result) =>
      (result.info.dcPower ?? 0) > 1e-9 ? (100 * watts(result)) / (result.info.dcPower ?? 0) : NaN,
    );
  const delivered = (result: Result): number =>
    wattsAt(result, drive.port, drive.line, 'available') - wattsAt(result, drive.port, drive.line);
  const unstable = solved.map(({ stability }, k) => (stability?.instability ? outputs[k] : undefined));
  const scale = { name: `available from ${drive.port}`, unit: 'dBm' };
  return [
    ...xyChart(
      'Saturation',
      scale,
      { name: `into ${load}`, unit: 'dBm', depth: 100 },
      [
        ...[main, ...lines.filter((line) => [...new Set([...thirds, ...rest])].slice(0, 2).includes(line))].flatMap(
          (line) =>
            passes(
              line,
              inputs,
              solved.map((result) => levelOf(result, line)),
            ),
        ),
        ...[0, 1].map((branch) => {
          const own = others.filter(({ n }) => n === branch);
          return trace(
            `${main}, solution ${branch + 2}`,
            own.map((other) => other.x),
            own.map((other) => other.y),
            { style: 'points' },
          );
        }),
        trace('unstable', inputs, unstable, { style: 'rings' }),
      ],
      { marks: marks((_, output) => ({ y: output, label: `P1dB ${fixed(output, 1)} dBm` })) },
    ),
    ...xyChart(
      `Gain${first.info.dcPower ? ' and efficiency' : ''} at ${main}`,
      scale,
      { name: 'gain', unit: 'dB' },
      [
        ...passes('gain', inputs, gains),
        ...passes(
          'efficiency',
          inputs,
          percent((result) => wattsAt(result, load, main)),
          { isOnRight: true },
        ),
        ...(first.mixes || gains.every((gain) => gain < 0)
          ? []
          : passes(
              'PAE',
              inputs,
              percent((result) => wattsAt(result, load, main) - delivered(result)),
              { isOnRight: true },
            )),
      ],
      {
        right: { name: 'efficiency', unit: '%' },
        marks: marks((input, output) => ({
          y: output - input,
          isBelow: true,
          label: `−1 dB at ${fixed(input, 1)} dBm`,
        })),
      },
    ),
  ];
}
