// The option line, and the keywords of version 2.
import { quoted, TouchstoneError } from './error.js';
import type { FileParameter } from './network.js';
import { parseNumber, UNIT_EXPONENTS, type FrequencyUnit, type NumberFormat } from './text.js';

export const MOST_PORTS = 1024;

export type Impedance = readonly [re: number, im: number];

export interface OptionLine {
  frequencyUnit: FrequencyUnit;
  parameter: FileParameter;
  format: NumberFormat;
  /** One, or in version 1.1 one per port. Some writers give a complex one. */
  references: Impedance[];
}

export function defaultOptions(): OptionLine {
  return { frequencyUnit: 'GHz', parameter: 'S', format: 'MA', references: [[50, 0]] };
}

/** `text` is what follows the #. Its fields come in any order, and each is optional. */
export function readOptionLine(text: string, line: number): OptionLine {
  const given: Partial<OptionLine> = {};
  const give = <Key extends keyof OptionLine>(key: Key, value: OptionLine[Key] | undefined): boolean => {
    if (value !== undefined && key in given)
      throw new TouchstoneError(`the option line gives two of a kind: ${quoted(text.trim())}`, line);
    if (value !== undefined) given[key] = value;
    return value !== undefined;
  };
  const words = text
    .toUpperCase()
    .replace(/\bR\s*=?\s*(?=[\d.(+-])/, 'R ')
    .split(/\s+/)
    .filter(Boolean);
  for (let k = 0; k < words.length; k++) {
    const word = words[k];
    const among = <Choice extends string>(choices: readonly Choice[]): Choice | undefined =>
      choices.find((choice) => choice.toUpperCase() === word);
    if (word === 'R') {
      const references: Impedance[] = [];
      while (/^[\d.(+-]/.test(words[k + 1] ?? '')) references.push(readImpedance(words[++k], line));
      if (references.length > 0) give('references', references);
    } else if (
      !give('frequencyUnit', among(Object.keys(UNIT_EXPONENTS) as FrequencyUnit[])) &&
      !give('parameter', among(['S', 'Y', 'Z', 'G', 'H'])) &&
      !give('format', among(['RI', 'MA', 'DB']))
    ) {
      throw new TouchstoneError(
        `the option line has ${quoted(word)}; it takes Hz, kHz, MHz or GHz; S, Y, Z, G or H; RI, MA or DB; and R with a resistance`,
        line,
      );
    }
  }
  return { ...defaultOptions(), ...given };
}

function readImpedance(word: string, line: number): Impedance {
  const [, real = word, imaginary = '0'] = /^\((.*[\d.])([+-].*)J\)$/.exec(word) ?? [];
  const [re, im] = [real, imaginary].map(parseNumber);
  if (!(re > 0 && Number.isFinite(re + im)))
    throw new TouchstoneError(`a reference must be a resistance above 0, not ${quoted(word)}`, line);
  return [re, im];
}

/** What the keywords of version 2 declare. */
export interface Keywords {
  version?: 2 | 2.1;
  ports?: number;
  twoPortOrder?: '12_21' | '21_12';
  frequencyCount?: number;
  noiseCount?: number;
  matrixFormat?: 'full' | 'lower' | 'upper';
  /** These two may go on over several lines. */
  references?: string[];
  modes?: string[];
}

/** Reads a keyword of the header. `name` is in lower case. Returns false if it is none. */
export function readKeyword(name: string, value: string, line: number, keywords: Keywords): boolean {
  const refuse = (allowed: string): never => {
    throw new TouchstoneError(`[${name}] must be ${allowed}, not ${quoted(value)}`, line);
  };
  const whole = (least: number, most: number): number =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most
      ? Number(value)
      : refuse(`a whole number from ${least} to ${most}`);
  const choice = <Choice extends string>(...choices: Choice[]): Choice =>
    choices.find((word) => word === value.toLowerCase()) ?? refuse(choices.join(' or '));
  const words = value.split(/\s+/).filter(Boolean);
  if (name === 'version')
    keywords.version = Number(value) === 2 ? 2 : Number(value) === 2.1 ? 2.1 : refuse('2.0 or 2.1');
  else if (name === 'number of ports') keywords.ports = whole(1, MOST_PORTS);
  else if (name === 'two port data order') keywords.twoPortOrder = choice('12_21', '21_12');
  else if (name === 'number of frequencies') keywords.frequencyCount = whole(1, 1e9);
  else if (name === 'number of noise frequencies') keywords.noiseCount = whole(0, 1e9);
  else if (name === 'matrix format') keywords.matrixFormat = choice('full', 'lower', 'upper');
  else if (name === 'reference') keywords.references = words;
  else if (name === 'mixed mode order') keywords.modes = words;
  else return false;
  return true;
}
