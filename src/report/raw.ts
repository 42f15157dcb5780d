import type { Simulation } from '../results.js';
import { plain } from './columns.js';

/** Readers tell the kind of a plot by these names. */
const PLOT_NAMES: Readonly<Record<string, string>> = {
  op: 'Operating Point',
  dc: 'DC transfer characteristic',
  ac: 'AC Analysis',
  sp: 'SP Analysis',
  tran: 'Transient Analysis',
  hb: 'Harmonic Balance Spectrum (peak)',
  pss: 'Shooting Spectrum (peak)',
  pnoise: 'Phase Noise',
  lssp: 'Large-Signal SP Analysis',
  hbz: 'Harmonic Impedance',
};
const TYPES: Readonly<Record<string, string>> = { V: 'voltage', A: 'current', Hz: 'frequency', s: 'time' };

/** All results as the plots of a SPICE3 raw file in its text form, piece by piece. */
export function* formatRaw({ title, results }: Simulation, date: Date): Generator<string> {
  for (const { analysis, step, axis, signals } of results.filter(({ error }) => !error)) {
    const variables = [
      ...(axis ? [{ ...axis, re: axis.values, im: undefined }] : []),
      ...Object.entries(signals).map(([name, signal]) => ({ name, ...signal })),
    ];
    const isComplex = variables.some(({ im }) => im);
    const pointCount = axis?.values.length ?? 1;
    const header = [
      `Title: ${title}`,
      `Date: ${date.toUTCString()}`,
      `Plotname: ${[PLOT_NAMES[analysis], ...Object.entries(step).map(([name, value]) => `${name}=${value}`)].join(' ')}`,
      `Flags: ${isComplex ? 'complex' : 'real'}`,
      `No. Variables: ${variables.length}`,
      `No. Points: ${pointCount}`,
      'Variables:',
    ];
    // SPICE would read the comma of s(2,1) as the end of the name.
    const listed = variables.map(
      ({ name, unit }, k) =>
        `\t${k}\t${name.replace(/^([sz])\((\d+),(\d+)\)$/, '$1_$2_$3').replace(',', '_')}\t${TYPES[unit] ?? 'notype'}`,
    );
    yield `${[...header.map(plain), ...listed, 'Values:'].join('\n')}\n`;
    for (let point = 0; point < pointCount; point++) {
      const values = variables.map(
        ({ re, im }) => `\t${re[point].toExponential()}${isComplex ? `,${(im?.[point] ?? 0).toExponential()}` : ''}\n`,
      );
      yield ` ${point}${values.join('')}`;
    }
  }
}
