import { Fault, type Location } from '../errors.js';
import { constant } from '../expression/graph.js';
import { template } from '../expression/lower.js';
import { excerpt } from '../expression/syntax.js';
import { MeasureReader, type MeasureSurroundings } from './measure-reader.js';
import type { Figure } from './quantities.js';
import { decibels, degrees, quotient, square, type Complex } from './rf-figures.js';
import type { Pull } from './step-syntax.js';

/** `.measure ANALYSIS NAME EXPRESSION`, or one of SPICE's simple forms. */
export function readMeasure(text: string, where: Location, around: MeasureSurroundings): void {
  const [, analysis, name, rest] = /^\S+ (\S+) ([^\s=]+) ?=? ?(.+)$/.exec(text) ?? [];
  if (!rest) throw new Fault('write .measure ANALYSIS NAME EXPRESSION');
  if (!/^[a-z_]\w*$/.test(name)) throw new Fault(`${excerpt(name)} is not a name for a measure`);
  if (/^(trig|deriv|integ) |\b(from|to|rise|fall|cross) ?=[^=]/.test(rest))
    throw new Fault(
      "this form of SPICE's measure is not supported; write an expression, such as max(v(out)) or when(v(out), 0.5)",
    );
  const parts = { db: 'db', m: 'mag', p: 'phase', r: 're', i: 'im' };
  const expression = rest
    .replace(
      /\b([vi])(db|m|p|r|i)(\([^()]*\))/g,
      (_, kind: string, part: keyof typeof parts, of: string) => `${parts[part]}(${kind}${of})`,
    )
    .replace(/^when (.+?) ?= ?(\S+)$/, 'when($1, $2)')
    .replace(/^param ?= ?/, '')
    .replace(/^(max|min|avg|rms|pp) ([^(].*)$/, '$1($2)')
    .replace(/^find (.+) at ?= ?(\S+)$/, 'at($1, $2)');
  add(around, { name, analysis, where, figure: new MeasureReader(around, analysis, where).figure(expression) });
}

function add({ measures }: MeasureSurroundings, measure: MeasureSurroundings['measures'][number]): void {
  const earlier = measures.find(({ name }) => name === measure.name)?.where;
  if (earlier) throw new Fault(`${measure.name} is already a measure, at ${earlier.file}:${earlier.line}`);
  measures.push(measure);
}

/** The measures that a pull brings with it: power and efficiency, and the termination that makes the most of each. */
export function addPullMeasures(
  { dimension, port, harmonic, output, line }: Pull,
  step: Readonly<Record<string, number>>,
  around: MeasureSurroundings,
): void {
  const { where } = dimension;
  const { elements } = around;
  const ports = elements.filter(({ type }) => type === 'port');
  const tuned = ports.find(({ name }) => name === port);
  if (!tuned) throw new Fault(`${port} is not a port`);
  const others = ports.filter((other) => other !== tuned);
  if (!output && others.length !== 1) throw new Fault('name the output with out=');
  const load = output ?? others[0].name;
  const reader = new MeasureReader(around, 'hb', where);
  const wanted = [load, ...line].join();
  const define = (name: string, figure: Figure): void => add(around, { name, analysis: 'hb', where, figure });

  const { [`${port}.gamma${harmonic}`]: size = 0, [`${port}.angle${harmonic}`]: angle = 0 } = step;
  const gamma = [Math.cos, Math.sin].map((part) => constant(size * part((angle * Math.PI) / 180)));
  const optimum = (name: string, figure: Figure, shown: (peak: Figure) => Figure): void => {
    const over = (reducer: 'peak' | 'peakRe' | 'peakIm'): Figure =>
      reader.overSweep(reducer, figure, ...gamma, constant(Number(harmonic === 1)));
    const best: Complex = [over('peakRe'), over('peakIm')];
    const impedance = quotient([template`1 + ${best[0]}`, best[1]], [template`1 - ${best[0]}`, template`-${best[1]}`]);
    define(`${name}_max`, shown(over('peak')));
    define(`${name}_gamma`, template`sqrt(${square(best)})`);
    define(`${name}_angle`, degrees(best));
    ['r', 'x'].forEach((part, k) =>
      define(`${name}_${part}`, template`${tuned.values.get('z0') ?? 50} * ${impedance[k]}`),
    );
  };
  const isSupplied = elements.some(({ source }) => source?.dc);
  define('pout', reader.figure(`dbm(${wanted})`));
  if (isSupplied) define('efficiency', reader.figure(`efficiency(${wanted})`));
  optimum('pout', reader.figure(`watts(${wanted})`), (watts) => template`${decibels(watts)} + 30`);
  if (isSupplied) optimum('efficiency', reader.figure(`efficiency(${wanted})`), (peak) => peak);
}
