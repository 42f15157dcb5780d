// How single values and comments are spelled. JavaScript prints the shortest decimal that reads back as the same
// double, so no digit count is chosen anywhere.

export type NumberFormat = 'RI' | 'MA' | 'DB';

export const UNIT_EXPONENTS = { Hz: 0, kHz: 3, MHz: 6, GHz: 9 };
export type FrequencyUnit = keyof typeof UNIT_EXPONENTS;

/** NaN if the word is no number. Fortran writes D for E, and Python writes -inf for the decibels of zero. */
export function parseNumber(word: string): number {
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(word)) return Number(word);
  if (/^-inf(inity)?$/i.test(word)) return -Infinity;
  const plain = word.replace(/d/i, 'e').replaceAll('\u2212', '-');
  return plain === word || /d.*d/i.test(word) ? NaN : parseNumber(plain);
}

export function fromPair(first: number, second: number, format: NumberFormat): [re: number, im: number] {
  if (format === 'RI') return [first, second];
  const magnitude = format === 'MA' ? first : 10 ** (first / 20);
  // A right angle is exact, so that a real number stays real.
  const cos = Math.cos((second * Math.PI) / 180);
  const sin = Math.sin((second * Math.PI) / 180);
  return second % 90 === 0
    ? [magnitude * Math.round(cos) + 0, magnitude * Math.round(sin) + 0]
    : [magnitude * cos, magnitude * sin];
}

/** A frequency that is given in units of 10^unitExponent Hz. The decimal point is moved in the text, because multiplying would round. */
export function inHertz(value: number, unitExponent: number): number {
  if (unitExponent === 0 || !Number.isFinite(value)) return value + 0;
  const [mantissa, power] = value.toExponential().split('e');
  return Number(`${mantissa}e${Number(power) + unitExponent}`);
}

/** Stands for a magnitude of zero. It is below the smallest double (-6466 dB), so it reads back as exactly zero. */
const ZERO_IN_DECIBELS = -9999;

/** The two numbers that stand for one complex value. Angles are in degrees. */
export function toPair(re: number, im: number, format: NumberFormat): [number, number] {
  if (format === 'RI') return [re, im];
  const magnitude = Math.hypot(re, im);
  if (magnitude === 0) return [format === 'MA' ? 0 : ZERO_IN_DECIBELS, 0];
  // Adding zero turns -0 into 0, so a negative real number is always at +180 degrees.
  const degrees = (Math.atan2(im + 0, re) / Math.PI) * 180;
  return [format === 'MA' ? magnitude : 20 * Math.log10(magnitude), degrees];
}

/** A frequency in units of 10^unitExponent Hz. The decimal point is moved in the text, because dividing would round. */
export function formatFrequency(hertz: number, unitExponent: number): string {
  if (hertz === 0) return '0';
  const [mantissa, power] = hertz.toExponential().split('e');
  const exponent = Number(power) - unitExponent;
  // The range in which JavaScript itself prints no exponent.
  if (exponent < -6 || exponent > 20) return `${mantissa}e${exponent}`;
  const digits = mantissa.replace('.', '');
  if (exponent < 0) return `0.${'0'.repeat(-exponent - 1)}${digits}`;
  const whole = digits.slice(0, exponent + 1).padEnd(exponent + 1, '0');
  const fraction = digits.slice(exponent + 1);
  return fraction === '' ? whole : `${whole}.${fraction}`;
}

/** One `!` line for each line of the comment, in printable ASCII, which is all the specification allows. */
export function formatComment(comment: string): string[] {
  return comment.split(/\r\n|[\n\v\f\r\u0085\u2028\u2029]/).map((line) => `! ${toAscii(line)}`.trimEnd());
}

function toAscii(text: string): string {
  // Decomposing splits accents from their letters, and folds the micro and ohm signs into the Greek letters.
  return text
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replaceAll('\u03bc', 'u')
    .replaceAll('\u03a9', 'Ohm')
    .replaceAll('\t', ' ')
    .replace(/[^ -~]/gu, '?');
}
