// The first pass over a file: its lines are sorted into header, numbers and comments. Nothing is interpreted yet.
import { quoted, TouchstoneError, type TouchstoneWarning } from './error.js';
import { readKeyword, readOptionLine, type Keywords, type OptionLine } from './header.js';
import { parseNumber } from './text.js';

/** The most numbers in one file. */
export const MOST_NUMBERS = 40_000_000;

/** The numbers of a section, with the line that each came from. */
export class Numbers {
  values = new Float64Array(1024);
  lines = new Uint32Array(1024);
  count = 0;

  push(value: number, line: number): void {
    if (this.count === this.values.length) {
      if (this.count >= MOST_NUMBERS) throw new TouchstoneError(`the file has over ${MOST_NUMBERS} numbers`, line);
      const length = Math.min(MOST_NUMBERS, 2 * this.count);
      const [values, lines] = [new Float64Array(length), new Uint32Array(length)];
      values.set(this.values);
      lines.set(this.lines);
      [this.values, this.lines] = [values, lines];
    }
    this.values[this.count] = value;
    this.lines[this.count++] = line;
  }

  startsLine(index: number): boolean {
    return index === 0 || index >= this.count || this.lines[index] !== this.lines[index - 1];
  }

  /** The index after the last number on the line of this one. */
  endOfLine(index: number): number {
    do index++;
    while (!this.startsLine(index));
    return index;
  }
}

export interface Sections {
  options?: OptionLine;
  keywords: Keywords;
  /** The line of each keyword, by its name in lower case and without hyphens. That of the option line is under #. */
  places: Map<string, number>;
  network: Numbers;
  noise: Numbers;
  /** The numbers of each `! Port Impedance` comment. */
  portImpedances: { line: number; values: number[] }[];
  /** Those before the data. */
  comments: string[];
  warnings: TouchstoneWarning[];
  lastLine: number;
}

const MOST_COMMENTS = 1000;

export function splitSections(text: string): Sections {
  const found: Sections = {
    keywords: {},
    places: new Map(),
    network: new Numbers(),
    noise: new Numbers(),
    portImpedances: [],
    comments: [],
    warnings: [],
    lastLine: 1,
  };
  const { keywords, places, warnings } = found;
  let target = found.network;
  let impedances: number[] | undefined;
  /** The keyword whose lines are being read. */
  let open = '';

  function readComment(comment: string, line: number): void {
    const opening = /^\s*port impedance\s*(?=[\d.+-])/i.exec(comment);
    if (opening && found.network.count > 0) found.portImpedances.push({ line, values: (impedances = []) });
    const numbers = impedances && wordsOf(comment.slice(opening?.[0].length)).map(parseNumber);
    if (numbers?.every(Number.isFinite)) for (const value of numbers) impedances?.push(value);
    else impedances = undefined;
    if (found.network.count === 0 && found.comments.length < MOST_COMMENTS) found.comments.push(comment.trim());
  }

  function readBracketed(content: string, line: number): void {
    const close = content.indexOf(']');
    const name = wordsOf(content.slice(1, close).toLowerCase().replace(/[_-]/g, ' ')).join(' ');
    if (open === 'begin information' && name !== 'end information') return;
    if (close < 0) throw new TouchstoneError(`${quoted(content)} has no closing bracket`, line);
    if (places.has(name)) throw new TouchstoneError(`[${name}] was already given, on line ${places.get(name)}`, line);
    places.set((open = name), line);
    const rest = content.slice(close + 1).trim();
    if (name === 'noise data') target = found.noise;
    if (name === 'network data' || name === 'noise data') readNumbers(rest, line, target);
    else if (
      !['end', 'begin information', 'end information'].includes(name) &&
      !readKeyword(name, rest, line, keywords)
    )
      throw new TouchstoneError(`the keyword ${quoted(content.slice(0, close + 1))} is not supported`, line);
  }

  const lineEnd = /\r\n?|\n/g;
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = lineEnd.exec(text)?.index ?? text.length;
    const whole = text.slice(start, end);
    start = lineEnd.lastIndex || text.length;
    const mark = whole.indexOf('!');
    // Old files end in Ctrl-Z.
    const content = (mark < 0 ? whole : whole.slice(0, mark)).replace('\x1a', '').trim();
    if (content === '') {
      if (mark >= 0) readComment(whole.slice(mark + 1), line);
      continue;
    }
    impedances = undefined;
    found.lastLine = line;
    if (open === 'end') {
      warnings.push({ line, text: 'everything after [End] is ignored' });
      break;
    }
    const list = open === 'reference' ? keywords.references : open === 'mixed mode order' ? keywords.modes : undefined;
    if (content[0] === '[') readBracketed(content, line);
    else if (open === 'begin information') continue;
    else if (content[0] === '#') {
      if (!found.options) [found.options] = [readOptionLine(content.slice(1), line), places.set('#', line)];
    } else if (list && list.length < (keywords.ports ?? Infinity)) for (const word of wordsOf(content)) list.push(word);
    else readNumbers(content, line, target);
  }
  if (open === 'begin information') throw new TouchstoneError('[Begin Information] has no end', places.get(open));
  return found;
}

function wordsOf(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

function readNumbers(content: string, line: number, target: Numbers): void {
  for (const word of content === '' ? [] : content.split(/\s+/)) {
    const value = parseNumber(word);
    if (Number.isNaN(value)) {
      const hint = word.includes(',') ? '; Touchstone has a decimal point, and spaces between its numbers' : '';
      throw new TouchstoneError(`${quoted(word)} is not a number${hint}`, line);
    }
    target.push(value, line);
  }
}
