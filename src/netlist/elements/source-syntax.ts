// The cards of independent sources and ports.
import { Fault } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import type { ElementCard, ElementParts } from './element-card.js';
import { splitFields } from '../text/fields.js';
import type { SourceValue, WaveformShape } from '../flat/netlist.js';
import { readPoints } from './pwl-syntax.js';

/** A port's further tones, and its reflection at each harmonic. */
const NUMBERED = [
  ...[2, 3, 4].flatMap((tone) => [`dbm${tone}`, `freq${tone}`, `phase${tone}`]),
  ...[1, 2, 3, 4, 5].flatMap((harmonic) => [`gamma${harmonic}`, `angle${harmonic}`]),
];
const PWL_SETTINGS = ['r', 'td', 'time_scale_factor', 'value_scale_factor'];
const SETTINGS = ['acphase', 'm', 'rser', 'cpar', 'port', 'z0', 'dbm', 'pwr', 'freq', 'phase', 'f0'];
/** The fewest and the most values that each keyword takes. */
const VALUE_COUNTS = new Map<string, readonly [number, number]>([
  ['dc', [0, 1]],
  ['ac', [0, 2]],
  ['sin', [0, 7]],
  ['pulse', [2, 8]],
  ['pwl', [1, Infinity]],
  ['exp', [2, 6]],
  ['sffm', [2, 7]],
  ['am', [4, 7]],
  ['phasenoise', [2, Infinity]],
  ['trnoise', [0, 7]],
  ['distof1', [0, 2]],
  ['distof2', [0, 2]],
  ['tran', [0, 0]],
  ...[...PWL_SETTINGS, ...SETTINGS, ...NUMBERED].map((name) => [name, [name === 'r' ? 0 : 1, 1]] as const),
]);
const SPELLINGS = new Map([
  ['sine', 'sin'],
  ['acmag', 'ac'],
  ['portnum', 'port'],
  ['zo', 'z0'],
  ['pnoise', 'phasenoise'],
]);
const SHAPES: readonly WaveformShape[] = ['sin', 'pulse', 'pwl', 'exp', 'sffm', 'am'];
const POINTS_INSTEAD = 'give its points on the card, as pwl(t1 v1 t2 v2 ...)';
const UNSUPPORTED = new Map([
  ['trrandom', 'a random source (trrandom) is not supported; for the effect of noise, use .noise, .hbnoise or .pnoise'],
  ['file', `a waveform from a file is not supported; ${POINTS_INSTEAD}`],
  ['wavefile', `a waveform from a sound file is not supported; ${POINTS_INSTEAD}`],
  ['stimulus', `PSpice's stimulus files are not supported; ${POINTS_INSTEAD}`],
  ['pat', `a bit pattern (pat) is not supported; ${POINTS_INSTEAD}`],
]);
/** These are keywords even if a parameter has their name. */
const RESERVED = ['dc', 'ac', 'sin', 'sine', 'pulse', 'pwl', 'exp', 'portnum', 'z0'];
/** What ngspice takes for a port that has only one of pwr and freq. */
const [PORT_WATTS, PORT_HERTZ] = [1e-3, 1e9];

/** Reads a V, I or P card. A V source with a port number is a port, as in ngspice. */
export function readSource(card: ElementCard, letter: 'v' | 'i' | 'p'): ElementParts {
  const nodes = card.takeNodes(2);
  const groups = groupByKeyword(card);
  const order = [...groups.keys()];
  const shapes = SHAPES.filter((shape) => groups.has(shape));
  if (shapes.length > 1) throw new Fault(`a source has one waveform, not both ${shapes[0]} and ${shapes[1]}`);
  const takeFields = (keyword: string): string[] | undefined => {
    const fields = groups.get(keyword);
    groups.delete(keyword);
    return fields;
  };
  const take = (keyword: string): number[] | undefined => takeFields(keyword)?.map((text) => card.number(text));

  // The distortion inputs serve only .disto.
  for (const keyword of ['tran', 'distof1', 'distof2']) take(keyword);
  const [white, , , flicker, telegraph] = take('trnoise') ?? [];
  if (white || flicker || telegraph)
    throw new Fault(
      'noise in time (trnoise) is not supported; set its amplitudes to 0. An oscillator starts without it, and .pnoise gives its phase noise',
    );
  const [ac, degrees] = [take('ac'), take('acphase')?.[0]];
  let dc = take('dc')?.[0];
  const [shape] = shapes;
  let waveform: SourceValue['waveform'];
  if (shape === 'pwl') {
    const [repeat, delay, timeScale, valueScale] = PWL_SETTINGS.map(take);
    const points = readPoints(takeFields(shape) ?? [], card, timeScale?.[0], valueScale?.[0]);
    // A bare r repeats from the start, and ngspice's r=-1 does not repeat.
    const repeatFrom = repeat && repeat[0] !== -1 ? (repeat[0] ?? 0) : points.repeatFrom;
    waveform = { shape, values: points.values, repeatFrom, delay: delay?.[0] };
  } else if (shape) {
    const values = take(shape) ?? [];
    const [offset = 0, amplitude = 0, frequency = 0] = values;
    // A schematic's sine source with its fields left empty is a constant.
    if (shape === 'sin' && amplitude === 0 && frequency === 0 && (dc ?? offset) === offset) dc = offset;
    else if (values.length > 0) waveform = { shape, values };
  }

  const isPort = letter === 'p' || (letter === 'v' && groups.has('port'));
  if (isPort && (groups.has('pwr') || (letter === 'v' && groups.has('freq') && !groups.has('dbm')))) {
    if (groups.has('dbm')) throw new Fault('give dbm= or pwr, not both');
    const [watts = PORT_WATTS, hertz = PORT_HERTZ, phase = 0] = ['pwr', 'freq', 'phase'].map((name) => take(name)?.[0]);
    if (!(watts >= 0 && hertz > 0)) throw new Fault('pwr cannot be negative, and freq must be above 0');
    // ngspice's EMF has this peak, so half of pwr is available. If the card also has a waveform, whichever comes later
    // is used.
    const peak = Math.sqrt(4 * Math.abs(card.number(groups.get('z0')?.[0] ?? '50')) * watts);
    dc ??= 0;
    if (order.indexOf(shape) < Math.max(order.indexOf('pwr'), order.indexOf('freq')))
      waveform = watts > 0 ? { shape: 'sin', values: [dc, peak, hertz, 0, 0, phase + 90] } : undefined;
  }
  if (shape === 'sffm' && waveform && waveform.values[2] < waveform.values[4])
    card.warn(
      'its carrier is below its modulating frequency; the order is sffm(offset amplitude carrier index modulating)',
    );
  const noise = take('phasenoise');
  if (noise && !waveform && !groups.has('freq')) throw new Fault('phasenoise needs a periodic waveform, or freq=');
  const source = {
    dc,
    ac: ac && { magnitude: ac[0] ?? 1, degrees: degrees ?? ac[1] ?? 0 },
    waveform,
    ...(noise && { phaseNoise: readPhaseNoise(noise) }),
  };
  const values = new Map([...groups].map(([name, [text = '0']]) => [name, card.number(text)]));
  return { type: isPort ? 'port' : letter === 'v' ? 'vsource' : 'isource', nodes, source, values };
}

function readPhaseNoise(values: readonly number[]): SourceValue['phaseNoise'] {
  const [offsets, decibels] = [0, 1].map((part) => values.filter((_, k) => k % 2 === part));
  if (values.length % 2 === 1 || offsets.some((offset, k) => !(offset > (offsets[k - 1] ?? 0))))
    throw new Fault('write phasenoise(OFFSET DBC ...), with offsets that rise from above 0 Hz');
  const loud = decibels.find((level) => level > 60);
  if (loud) throw new Fault(`a phase noise of ${loud} dBc/Hz is far above the carrier; its minus sign may be missing`);
  return { offsets, decibels };
}

/** The fields that follow each keyword. Those before the first are the DC value. */
function groupByKeyword(card: ElementCard): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  let keyword = '';
  const open = (word: string): void => {
    keyword = SPELLINGS.get(word) ?? word;
    const refusal = UNSUPPORTED.get(keyword);
    if (refusal) throw new Fault(refusal);
    if (groups.has(keyword)) throw new Fault(`${keyword} is given twice`);
    if (!VALUE_COUNTS.has(keyword)) throw new Fault(`unexpected ${excerpt(word)}; write ${card.usage}`);
    groups.set(keyword, []);
  };
  const isKeyword = (word: string): boolean => VALUE_COUNTS.has(word) || SPELLINGS.has(word) || UNSUPPORTED.has(word);
  // ngspice writes `freq 1g` with no `=`. Inside a waveform's brackets, or where a value is due, freq is a parameter.
  const isBareKeyword = (word: string, isBracketed: boolean): boolean => {
    const isValueDue = VALUE_COUNTS.get(keyword)?.[0] === 1 && keyword !== 'pwl' && groups.get(keyword)?.length === 0;
    if (!isKeyword(word) || isValueDue) return false;
    const isFull = keyword !== '' && groups.get(keyword)?.length === VALUE_COUNTS.get(keyword)?.[1];
    return word === 'file' || (!isBracketed && (RESERVED.includes(word) || isFull || !card.isParameter(word)));
  };
  const read = (fields: readonly string[], isBracketed: boolean): void =>
    fields.forEach((field, index) => {
      if (field === '=' || field === ')') return;
      const [, word = field, bracket] = /^(\w*)(\(.*)$/.exec(field) ?? [];
      const opens = fields[index + 1] === '=' || (fields[index - 1] !== '=' && isBareKeyword(word, isBracketed));
      if (opens || keyword === '') open(opens ? word : 'dc');
      const values = groups.get(keyword) ?? [];
      const takesList = isKeyword(fields[index - 1]) || keyword === 'phasenoise';
      const followsKeyword = word === '' && !isBracketed && values.length === 0 && takesList;
      // A missing last bracket is forgiven.
      if (bracket && (opens || followsKeyword)) read(splitFields(bracket.slice(1).replace(/\)$/, '')), true);
      else if (opens) return;
      // The settings of a pwl may come before its points.
      else (PWL_SETTINGS.includes(keyword) && values.length > 0 ? (groups.get('pwl') ?? values) : values).push(field);
    });
  read(card.fields, false);
  for (const [name, { length }] of groups) {
    const [fewest, most] = VALUE_COUNTS.get(name) ?? [0, 0];
    if (length >= fewest && length <= most) continue;
    const wanted =
      most === 1
        ? 'one value'
        : most === Infinity
          ? `pairs of ${name === 'pwl' ? 'time and value' : 'offset and dBc/Hz'}`
          : `${fewest} to ${most} values`;
    throw new Fault(`${name} takes ${wanted}, not ${length}`);
  }
  return groups;
}
