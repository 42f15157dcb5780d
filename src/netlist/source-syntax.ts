import { Fault } from '../errors.js';
import { excerpt } from '../expression/syntax.js';
import type { ElementCard, ElementParts } from './element-card.js';
import { openBrackets } from './fields.js';
import type { SourceValue, WaveformShape } from './netlist.js';

/** A port's further tones, and its reflection at each harmonic. */
const NUMBERED = [
  ...[2, 3, 4].flatMap((tone) => [`dbm${tone}`, `freq${tone}`, `phase${tone}`]),
  ...[1, 2, 3, 4, 5].flatMap((harmonic) => [`gamma${harmonic}`, `angle${harmonic}`]),
];
/** The fewest and the most values that each keyword takes. */
const VALUE_COUNTS = new Map<string, readonly [number, number]>([
  ['dc', [1, 1]],
  ['ac', [0, 2]],
  ['sin', [3, 6]],
  ['pulse', [2, 8]],
  ['pwl', [2, Infinity]],
  ['exp', [2, 6]],
  ...['r', 'td', 'm', 'rser', 'port', 'z0', 'dbm', 'freq', 'phase', 'f0', ...NUMBERED].map(
    (name) => [name, [1, 1]] as const,
  ),
]);
const SPELLINGS = new Map([
  ['sine', 'sin'],
  ['portnum', 'port'],
  ['zo', 'z0'],
]);
const SHAPES: readonly WaveformShape[] = ['sin', 'pulse', 'pwl', 'exp'];
const UNSUPPORTED = ['sffm', 'am', 'trnoise', 'trrandom', 'distof1', 'distof2', 'file'];
/** These are keywords even without `=`, as ngspice writes `portnum 1 z0 50`. The rest may be parameters' names. */
const BARE_KEYWORDS = ['dc', 'ac', 'sine', 'portnum', ...SHAPES, ...UNSUPPORTED];

/** Reads a V, I or P card. A V source with a port number is a port, as in ngspice. */
export function readSource(card: ElementCard, letter: 'v' | 'i' | 'p'): ElementParts {
  const nodes = card.takeNodes(2);
  const groups = groupByKeyword(card);
  const shapes = SHAPES.filter((shape) => groups.has(shape));
  if (shapes.length > 1) throw new Fault(`a source has one waveform, not both ${shapes[0]} and ${shapes[1]}`);
  const take = (keyword: string): number[] | undefined => {
    const values = groups.get(keyword);
    groups.delete(keyword);
    return values;
  };

  const ac = take('ac');
  const [shape] = shapes;
  const source: SourceValue = {
    dc: take('dc')?.[0],
    ac: ac && { magnitude: ac[0] ?? 1, degrees: ac[1] ?? 0 },
    waveform: shape && {
      shape,
      values: take(shape) ?? [],
      ...(shape === 'pwl' && { repeatFrom: take('r')?.[0], delay: take('td')?.[0] }),
    },
  };
  const isPort = letter === 'p' || (letter === 'v' && groups.has('port'));
  const values = new Map([...groups].map(([name, [value]]) => [name, value]));
  return { type: isPort ? 'port' : letter === 'v' ? 'vsource' : 'isource', nodes, source, values };
}

function groupByKeyword(card: ElementCard): Map<string, number[]> {
  const fields = openBrackets(card.fields, (word) => BARE_KEYWORDS.includes(word));
  const groups = new Map<string, number[]>();
  let current: number[] | undefined;
  fields.forEach((field, index) => {
    if (field === '=') return;
    const named =
      fields[index + 1] === '=' || (field === 'z0' && fields[index - 1] !== '=' && fields[index - 1] !== 'z0');
    if (!named && !BARE_KEYWORDS.includes(field)) {
      if (!current) groups.set('dc', (current = []));
      // The points of a pwl may each be in brackets.
      const pair = groups.get('pwl') === current && /^\(([^()]+[ ,][^()]+)\)$/.exec(field);
      for (const text of pair ? pair[1].trim().split(/[ ,]+/) : [field]) current.push(card.number(text));
      return;
    }
    const keyword = SPELLINGS.get(field) ?? field;
    if (UNSUPPORTED.includes(keyword)) throw new Fault(`${keyword} sources are not supported`);
    if (groups.has(keyword)) throw new Fault(`${keyword} is given twice`);
    if (!VALUE_COUNTS.has(keyword)) throw new Fault(`unexpected ${excerpt(field)}; write ${card.usage}`);
    groups.set(keyword, (current = []));
  });
  for (const [keyword, { length }] of groups) {
    const [fewest, most] = VALUE_COUNTS.get(keyword) ?? [0, 0];
    if (length >= fewest && length <= most) continue;
    const wanted =
      most === 1 ? 'one value' : most === Infinity ? 'pairs of time and value' : `${fewest} to ${most} values`;
    throw new Fault(
      `${keyword} takes ${wanted}, not ${length}${keyword === 'sin' ? '; write sin(offset amplitude frequency)' : ''}`,
    );
  }
  return groups;
}
