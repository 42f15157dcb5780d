import { didYouMean, Fault, type Location } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Element, ModelCard } from '../flat/element.js';
import type { Dimension } from '../flat/netlist.js';
import { refuseExtra, splitArguments, splitFields } from '../text/fields.js';
import { refuseUnknown, spacedValues, wholeNumber, type Evaluate } from './analysis-syntax.js';

const STEP_USAGE = '.step NAME from to increment, .step NAME list v1 v2 ... or .step dec|oct NAME from to POINTS';
/** The harmonics at which a port can be tuned. */
export const TUNED_HARMONICS = 5;

/** The name that a `.step` card sweeps, its spacing and the texts of its numbers. The words `param` and `lin` are optional. */
export function splitStep(fields: readonly string[]): { name: string; spacing: string; texts: string[] } {
  const words = fields.filter((field, k) => field !== '=' && !(field === 'param' && k < 2));
  // PSpice and LTspice write a model's parameter as `TYPE MODEL(PARAMETER)`.
  const model = words.slice(0, 3).findIndex((word) => /^[^({']+\(\w+\)$/.test(word));
  if (model > 0 && /^(d|npn|pnp|[np](jf|mos|mf)|vdmos|res|cap|ind|sw)$/.test(words[model - 1]))
    words.splice(model - 1, 2, words[model].replace('(', '.').slice(0, -1));
  const isSpacing = (word: string): boolean => ['lin', 'dec', 'oct', 'list'].includes(word);
  const at = words.slice(0, 2).findIndex(isSpacing);
  const [name, ...texts] = words.filter((_, k) => k !== at);
  if (!name || texts.length === 0 || (words[at] !== 'list' && texts.length !== 3))
    throw new Fault(`write ${STEP_USAGE}`);
  return { name: name.replaceAll(':', '.'), spacing: words[at] ?? 'lin', texts };
}

/** Each point of a sweep reads its card again, so the values of the latest ranges are kept. */
const ranges = new Map<string, number[]>();
const MOST_RANGES = 8;

export function readStep(fields: readonly string[], number: Evaluate, where: Location): Dimension {
  const { name, spacing, texts } = splitStep(fields);
  const given = texts.map(number);
  const key = `${spacing} ${given}`;
  if (spacing !== 'list' && !ranges.has(key)) {
    if (ranges.size === MOST_RANGES) ranges.clear();
    ranges.set(key, spacedValues(spacing, texts, number));
  }
  const values = ranges.get(key) ?? given;
  return {
    where,
    count: values.length,
    at(position) {
      const k = Math.max(0, Math.min(values.length - 2, Math.floor(position)));
      return { [name]: values[position] ?? values[k] + (position - k) * ((values[k + 1] ?? values[k]) - values[k]) };
    },
  };
}

export interface Pull {
  readonly dimension: Dimension;
  readonly port: string;
  readonly harmonic: number;
  /** The element whose power is measured, if the card names one. */
  readonly output?: string;
  /** The mixing product at which it is measured. */
  readonly line: readonly number[];
}

/** `.loadpull` and `.sourcepull`. The points lie evenly on one spiral, so that each is next to the one before. */
export function readPull(head: string, fields: readonly string[], number: Evaluate, where: Location): Pull {
  const usage = `${head} PORT [harmonic=1] [points=200] [radius=0.9] [out=ELEMENT] [line=K]`;
  const { positional, named } = splitArguments(fields);
  refuseExtra(positional.slice(1), usage);
  refuseUnknown(named, ['harmonic', 'points', 'radius', 'out', 'line'], usage);
  if (positional.length === 0) throw new Fault(`name the port; write ${usage}`);
  const [port] = positional;
  const setting = (name: string, usual: string): number => number(named.get(name) ?? usual);
  const harmonic = wholeNumber('harmonic', setting('harmonic', '1'), TUNED_HARMONICS);
  const count = wholeNumber('points', setting('points', '200'), LIMITS.sweepPoints);
  const radius = setting('radius', '0.9');
  if (count < 12) throw new Fault(`it takes at least 12 points to find an optimum, not ${count}`);
  if (!(radius > 0 && (harmonic === 1 ? radius < 1 : radius <= 1)))
    throw new Fault(`radius must be above 0 and ${harmonic === 1 ? 'below' : 'at most'} 1, not ${radius}`);
  const at = (position: number): Record<string, number> => {
    const along = Math.max(0, Math.min(count - 1, position));
    const degrees = Math.sqrt(along / Math.PI) * 360;
    const rounded = (value: number): number => (Number.isInteger(position) ? Number(value.toFixed(6)) : value);
    return {
      [`${port}.gamma${harmonic}`]: rounded(radius * Math.sqrt(along / (count - 1))),
      [`${port}.angle${harmonic}`]: rounded(degrees - 360 * Math.round(degrees / 360)),
    };
  };
  const line = splitFields(named.get('line')?.replace(/^\((.*)\)$/, '$1') ?? '').map(number);
  const output = named.get('out') ?? (head === '.loadpull' ? port : undefined);
  return { dimension: { where, count, at, isPull: true }, port, harmonic, output, line };
}

/** The element, and the value on its card, that a name such as `r1`, `v1` or `p1.dbm` stands for. */
export function findValue(elements: readonly Element[], name: string): { element: Element; key: string } | undefined {
  const whole = elements.find((element) => element.name === name);
  if (whole) {
    const key = whole.source ? 'dc' : ['r', 'l', 'c', 'k'].find((value) => whole.values.has(value));
    if (key && !whole.source?.waveform) return { element: whole, key };
    throw new Fault(`${name} has no single value to change; put a .param in the place of one, and step that`);
  }
  const dot = name.lastIndexOf('.');
  const element = elements.find((other) => other.name === name.slice(0, dot));
  return element && { element, key: name.slice(dot + 1) };
}

/** Whether a name such as `d1n914.rs` is that of a model's parameter. An element of the same name comes first. */
export function usesModel(elements: readonly Element[], name: string): boolean {
  const owner = name.slice(0, Math.max(0, name.lastIndexOf('.')));
  return elements.some(({ model }) => model?.name === owner) && !elements.some((element) => element.name === owner);
}

/** The elements with some values replaced. NaN takes a value off its card. */
export function withValues(elements: readonly Element[], values: Readonly<Record<string, number>>): Element[] {
  const changed = [...elements];
  for (const [name, value] of Object.entries(values)) {
    const [, model, parameter] = /^(.+)\.(\w+)$/.exec(name) ?? [];
    if (usesModel(changed, name)) {
      const cards = new Map<ModelCard, ModelCard>();
      changed.forEach((element, k) => {
        const card = element.model;
        if (card?.name !== model) return;
        cards.set(
          card,
          cards.get(card) ?? { ...card, values: new Map(card.values).set(parameter, () => value), stepped: parameter },
        );
        changed[k] = { ...element, model: cards.get(card) };
      });
      continue;
    }
    const found = findValue(changed, name);
    if (!found)
      throw new Fault(
        `there is no ${name}${didYouMean(
          name,
          elements.map((element) => element.name),
        )}`,
      );
    const { element, key } = found;
    const own = new Map(element.values);
    if (Number.isNaN(value)) own.delete(key);
    else if (key !== 'dc' && key !== 'm') own.set(key, value);
    changed[changed.indexOf(element)] = {
      ...element,
      values: own,
      ...(key === 'm' && { multiplier: value }),
      ...(key === 'dc' && { source: { ...element.source, dc: value } }),
    };
  }
  return changed;
}
