import { Fault, InputError } from '../../errors.js';
import { constant } from '../../expression/graph.js';
import { template } from '../../expression/lower.js';
import { excerpt } from '../../expression/syntax.js';
import { LIMITS } from '../../limits.js';
import type { Card } from '../text/cards.js';
import { readMeasureForm } from './measure-forms.js';
import { MeasureReader, SkippedMeasure } from './measure-reader.js';
import type { MeasureSurroundings } from './measure-sources.js';
import { isAnalysisWord } from '../signals/output-syntax.js';
import { signalOf, variesAlongAxis, type Figure } from '../flat/quantities.js';
import { hasSidebands } from '../flat/sidebands.js';
import { givesNoise, noiseSignalsOf } from '../signals/noise-signals.js';
import { decibels, degrees, quotient, square, type Complex } from './rf-figures.js';
import type { Pull } from '../controls/step-syntax.js';

const MATRIX_ENTRY = /\b[syz](?:(?:db|[mpri])? ?\(|\d\d\b|_\d+_\d+)/;

/** `.measure [ANALYSIS] NAME EXPRESSION`, where the expression may be one of SPICE's forms. */
interface MeasureCard extends Card {
  readonly stated?: string;
  readonly name: string;
  readonly rest: string;
}

/** A measure may use a later one, as in ngspice, unless a parameter has that name too. */
export function readMeasures(given: readonly Card[], around: MeasureSurroundings): void {
  const cards = given.map((card): MeasureCard => {
    const word = card.text.split(' ')[1] ?? '';
    // A measure of AC power may well be named pac.
    const isName = hasSidebands(word) && !around.analyses.some(({ kind }) => kind === word) && !card.text.includes('[');
    const stated = isAnalysisWord(word) && !isName ? word : undefined;
    const after = card.text.slice(card.head.length + (stated ? stated.length + 1 : 0));
    const [, name = '', rest = ''] = /^ ([^\s=]+)(?: ?= ?| |$)(.*)$/.exec(after) ?? [];
    return { ...card, stated, name, rest };
  });
  const byName = new Map(cards.toReversed().map((card) => [card.name, card]));
  const begun = new Set<MeasureCard>();
  const read = (card: MeasureCard | undefined, depth: number): void => {
    if (!card || begun.has(card) || depth > LIMITS.nesting) return;
    begun.add(card);
    for (const name of card.rest.replace(/\b[vi]\w* ?\([^()]*\)/g, '').match(/\b[a-z_]\w*\b(?! ?[(=])/g) ?? [])
      if (!around.scope.block.parameters.has(name)) read(byName.get(name), depth + 1);
    readMeasure(card, around);
  };
  for (const card of cards) read(card, 0);
  const places = new Map(cards.map(({ where }, k) => [where, k]));
  around.measures.sort((a, b) => (places.get(a.where) ?? -1) - (places.get(b.where) ?? -1));
}

/** One that cannot be read is left out, with a warning. */
function readMeasure({ head, where, stated, name, rest }: MeasureCard, around: MeasureSurroundings): void {
  const { needed, skipped, scope } = around;
  const neededBefore = needed.length;
  try {
    if (!rest) throw new Fault('write .measure ANALYSIS NAME EXPRESSION');
    if (!/^\w[\w.-]*$/.test(name)) throw new Fault(`${excerpt(name)} is not a name for a measure`);
    const analysis = analysisOf(stated, rest, around);
    const warn = (note: string): void => scope.surroundings.warn(where, `measure ${name}: ${note}`);
    const figure = readMeasureForm(rest, new MeasureReader(around, analysis, where), warn);
    const isTaken = around.analyses.some((card) => card.kind === analysis && givesNoise(card));
    if (isTaken && noiseSignalsOf(analysis).includes(name) && variesAlongAxis(figure) && signalOf(figure) !== name)
      throw new Fault(`its curve would replace the signal ${name}; give it another name`);
    add(around, { name, analysis, where, figure });
    if (
      scope.surroundings.dialect === 'ngspice' &&
      analysis === 'ac' &&
      /\b(vp?|ph) ?\(/.test(rest.replace(/\b(db|mag|abs|real|imag) ?\(v/g, ''))
    )
      warn(
        "here a phase is in degrees and a plain v() is a magnitude, where ngspice's meas takes radians and the real part",
      );
  } catch (error) {
    if (!(error instanceof Fault || error instanceof InputError)) throw error;
    needed.length = neededBefore;
    skipped.set(
      name,
      error instanceof SkippedMeasure ? error.origin : new InputError(where, `${head}: ${error.message}`),
    );
    scope.surroundings.warn(where, `${name ? `measure ${name}` : head} is left out: ${error.message}`);
  }
}

/** LTspice may leave the analysis out, and Xyce measures S-parameters under `ac`. */
function analysisOf(stated: string | undefined, text: string, { analyses }: MeasureSurroundings): string {
  const kinds = [...new Set(analyses.map(({ kind }): string => kind))];
  if (stated === 'ac' && kinds.includes('sp') && MATRIX_ENTRY.test(text)) return 'sp';
  if (stated) return stated;
  const candidates = kinds.length > 1 ? kinds.filter((kind) => kind !== 'op') : kinds;
  if (candidates.length !== 1) throw new Fault('name its analysis, as in .measure tran NAME EXPRESSION');
  return candidates[0];
}

function add({ measures }: MeasureSurroundings, measure: MeasureSurroundings['measures'][number]): void {
  const earlier = measures.find(({ name }) => name === measure.name)?.where;
  if (earlier) throw new Fault(`${measure.name} is already a measure, at ${earlier.file}:${earlier.line}`);
  measures.push(measure);
}

/** The measures that a pull adds: power and efficiency, and the termination that maximises each. */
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
      reader.sources.overSweep(reducer, figure, ...gamma, constant(Number(harmonic === 1)));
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
