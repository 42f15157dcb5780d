// Quantities along a device, such as its field, at several instants.
import type { Axis, Signal } from '../../results.js';
import { engineering } from '../../units.js';
import type { Chart } from './chart.js';
import { evenly, groupedBy, trace, xyChart } from './traces.js';

const INSTANTS = 8;

/** Evenly along the axis from its point `first` on. A cycle's end is left out, since it repeats its start. */
export function profileCharts(signals: Readonly<Record<string, Signal>>, axis?: Axis, first = 0): Chart[] {
  const points = Object.entries(signals).filter(([, { position, im }]) => position !== undefined && !im);
  const { name = '', unit = '', values = [0] } = axis ?? {};
  const span = values[values.length - 1] - values[first];
  const instants =
    name === 'time'
      ? Array.from({ length: INSTANTS }, (_, k) =>
          values.findIndex((time) => time >= values[first] + (k * span) / INSTANTS),
        )
      : evenly([...values.keys()], INSTANTS);
  const label = (k: number): string =>
    name === 'time' ? engineering(values[k] - values[first], unit, 3) : `${name} = ${engineering(values[k], unit, 4)}`;
  return groupedBy(points, ([own]) => own.replace(/,\d+\)$/, ')')).flatMap(([title, members]) => {
    const along = members.map(([, signal]) => signal);
    const traces = [...new Set(instants)].map((k) =>
      trace(
        axis ? label(k) : title,
        along.map(({ position = 0 }) => position),
        along.map(({ re }) => re[k]),
      ),
    );
    return xyChart(
      `${title} along the device`,
      { name: 'from the cathode', unit: 'm' },
      { name: title.split('(')[0], unit: along[0].unit },
      traces,
    );
  });
}
