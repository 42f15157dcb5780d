import { splitSideband } from '../netlist/flat/sidebands.js';
import type { Result, Simulation } from '../results.js';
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
  noise: 'Noise Spectral Density Curves',
  pac: 'Periodic AC Analysis',
  psp: 'Periodic SP Analysis',
  hbnoise: 'Periodic Noise Analysis',
  integrated: 'Integrated Noise',
  lssp: 'Large-Signal SP Analysis',
  hbz: 'Harmonic Impedance',
};
const TYPES: Readonly<Record<string, string>> = {
  V: 'voltage',
  A: 'current',
  Hz: 'frequency',
  s: 'time',
  'V/√Hz': 'voltage-density',
  'A/√Hz': 'current-density',
};

/**
 * SPICE would read a comma as the end of a name, so it becomes an underscore. Where that gives a name that is taken, as
 * v(a,b) does beside a node a_b, more underscores are added. SPICE would read [k] as an index, so v(a)[-1] is v(a_m1).
 */
function rawNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  const spelled = (name: string, mark: string): string => {
    const [signal, sideband] = splitSideband(name) ?? [name];
    const suffix = sideband === undefined ? '' : `,${sideband < 0 ? 'm' : 'p'}${Math.abs(sideband)}`;
    const listed = signal.replace(/^([syz])\((\d+),(\d+)\)$/, '$1,$2,$3').replace(/\)?$/, (end) => suffix + end);
    return listed.includes(',') ? listed.replaceAll(',', mark) : `${name}${mark.slice(1)}`;
  };
  const plainNames = new Set(names);
  return names.map((name) => {
    const isUnused = (other: string): boolean => !taken.has(other) && (other === name || !plainNames.has(other));
    let mark = '_';
    while (!isUnused(spelled(name, mark))) mark += '_';
    taken.add(spelled(name, mark));
    return spelled(name, mark);
  });
}

/** As in SPICE, the integrated noise is a plot of its own. */
function plotsOf(result: Result): Pick<Result, 'analysis' | 'step' | 'axis' | 'signals'>[] {
  const { integrated, step, signals } = result;
  if (!integrated) return [result];
  const totals = Object.entries(integrated).map(([name, rms]) => [
    `${name}_total`,
    { unit: signals[name].unit[0], re: [rms] },
  ]);
  return [result, { analysis: 'integrated', step, signals: Object.fromEntries(totals) }];
}

/** All results as the plots of a SPICE3 raw file in its text form, piece by piece. */
export function* formatRaw({ title, results }: Simulation, date: Date): Generator<string> {
  for (const { analysis, step, axis, signals } of results.filter(({ error }) => !error).flatMap(plotsOf)) {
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
    const listed = rawNames(variables.map(({ name }) => name)).map(
      (name, k) => `\t${k}\t${name}\t${TYPES[variables[k].unit] ?? 'notype'}`,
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
