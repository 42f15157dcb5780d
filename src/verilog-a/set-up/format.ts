import type { Value } from '../../expression/kernel/program.js';
import type { Message } from '../lowering/module.js';

const FIELD = /%[-+ 0#]*\d*(?:\.(\d{0,2}))?([a-z%])|\\([^])/gi;

/** The text of a message, on one line. A string's `%` fields take the values after it, as in C. */
export function formatMessage({ parts }: Message, read: (value: Value) => number, instance: string): string {
  const left = [...parts];
  const take = (letter: string, digits?: string): string => {
    const part = left.shift() ?? '?';
    if (typeof part === 'string') return part;
    const [number, precision] = [read(part), Math.min(20, Number(digits ?? 6))];
    if (letter === 'e') return number.toExponential(precision);
    if (letter === 'f') return number.toFixed(precision);
    return String(letter === 'd' ? Math.round(number) : Number(number.toPrecision(precision || 1)));
  };
  const field = (_: string, digits?: string, letter = '', escaped?: string): string => {
    if (escaped) return 'nt\n'.includes(escaped) ? ' ' : escaped;
    return letter === '%' ? letter : letter.toLowerCase() === 'm' ? instance : take(letter.toLowerCase(), digits);
  };
  let text = '';
  while (left.length > 0) text += typeof left[0] === 'string' ? take('s').replace(FIELD, field) : take('g');
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}
