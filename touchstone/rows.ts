// The second pass over a file: its numbers are counted off into matrices and noise rows.
import { TouchstoneError, type TouchstoneWarning } from './error.js';
import { MOST_PORTS, type Keywords, type OptionLine } from './header.js';
import { zeroMatrix } from './matrix.js';
import type { ComplexMatrix, NoisePoint } from './network.js';
import type { Numbers } from './sections.js';
import { fromPair, inHertz, UNIT_EXPONENTS } from './text.js';

export const MOST_FREQUENCIES = 4_000_000;
const NOISE_WIDTH = 5;

export interface Layout extends Pick<Keywords, 'twoPortOrder' | 'matrixFormat' | 'frequencyCount'> {
  ports: number;
  /** Whether noise rows may follow with no keyword, as in a two-port of version 1. */
  mayTurnToNoise: boolean;
}

/** The ports that the first row seems to be for. Its first line has an odd count of numbers, and the rest an even one. */
export function apparentPorts(numbers: Numbers): number | undefined {
  let end = numbers.endOfLine(0);
  while (end < numbers.count && (numbers.endOfLine(end) - end) % 2 === 0) end = numbers.endOfLine(end);
  const ports = Math.sqrt((end - 1) / 2);
  return Number.isInteger(ports) && ports >= 1 && ports <= MOST_PORTS ? ports : undefined;
}

/** For each pair of a row, the places in the matrix that it fills. */
function placesOf({ ports, twoPortOrder, matrixFormat = 'full' }: Layout): [number, number][] {
  const places: [number, number][] = [];
  for (let i = 0; i < ports; i++) {
    for (let j = matrixFormat === 'upper' ? i : 0; j <= (matrixFormat === 'lower' ? i : ports - 1); j++) {
      const [own, mirrored] = [i * ports + j, j * ports + i];
      const place = ports === 2 && twoPortOrder !== '12_21' ? mirrored : own;
      places.push(matrixFormat === 'full' ? [place, place] : [own, mirrored]);
    }
  }
  return places;
}

/** Reads matrices, as the file has them, up to the end or to the noise. `end` is the index at which it stopped. */
export function readMatrices(
  numbers: Numbers,
  layout: Layout,
  { format, frequencyUnit }: OptionLine,
  warnings: TouchstoneWarning[],
): { frequencies: number[]; matrices: ComplexMatrix[]; end: number } {
  const { values, lines, count } = numbers;
  const { ports } = layout;
  const places = placesOf(layout);
  const width = 1 + 2 * places.length;
  if (count / width > MOST_FREQUENCIES)
    throw new TouchstoneError(`the file has over ${MOST_FREQUENCIES} frequencies`, lines[width * MOST_FREQUENCIES]);
  const frequencies: number[] = [];
  const matrices: ComplexMatrix[] = [];
  /** The first row that does not end with its line. If anything goes wrong later, this is the likely cause. */
  let ragged: number | undefined;
  let negative: number | undefined;
  const miscounted = (row: number): TouchstoneError => {
    const apparent = row === 0 && apparentPorts(numbers);
    const hint = apparent && apparent !== ports ? `; it looks like that of a ${apparent}-port` : '';
    return new TouchstoneError(`this row does not have the ${width} numbers of a ${ports}-port${hint}`, lines[row]);
  };

  let [at, repeats] = [0, 0];
  for (; at < count; at += width) {
    const hertz = inHertz(values[at], UNIT_EXPONENTS[frequencyUnit]);
    const last = frequencies.at(-1) ?? -1;
    if (!(hertz > last && hertz >= 0 && hertz < Infinity)) {
      if (layout.mayTurnToNoise && at > 0 && numbers.startsLine(at) && numbers.endOfLine(at) - at === NOISE_WIDTH)
        break;
      // An analyser repeats the frequency at which two segments of its sweep meet.
      if (
        hertz === last &&
        at > 0 &&
        ragged === undefined &&
        at + width <= count &&
        numbers.startsLine(at + width) &&
        !layout.frequencyCount
      ) {
        if (repeats++ === 0)
          warnings.push({
            line: lines[at],
            text: `${hertz} Hz is repeated; only the first row of a frequency is kept`,
          });
        continue;
      }
      throw ragged === undefined ? disordered(hertz, last, lines[at]) : miscounted(ragged);
    }
    if (at + width > count) throw miscounted(ragged ?? at);
    if (!numbers.startsLine(at + width)) ragged ??= at;
    const matrix = zeroMatrix(ports);
    for (let k = 0, from = at + 1; k < places.length; k++, from += 2) {
      const [re, im] = fromPair(values[from], values[from + 1], format);
      if (!Number.isFinite(re + im)) throw new TouchstoneError('a value on this line is not finite', lines[from]);
      if (format === 'MA' && values[from] < 0) negative ??= lines[from];
      const [own, mirrored] = places[k];
      matrix.re[own] = matrix.re[mirrored] = re;
      matrix.im[own] = matrix.im[mirrored] = im;
    }
    frequencies.push(hertz);
    matrices.push(matrix);
  }
  if (negative)
    warnings.push({ line: negative, text: 'a magnitude is negative, so the format may be DB or RI and not MA' });
  return { frequencies, matrices, end: at };
}

function disordered(hertz: number, last: number, line: number): TouchstoneError {
  return new TouchstoneError(
    hertz >= 0 && hertz < Infinity
      ? `frequencies must ascend, but ${hertz} Hz follows ${last} Hz`
      : `a frequency must be finite and not negative, not ${hertz}`,
    line,
  );
}

/** The reflection is always a magnitude and an angle. `ohms` is the unit of the resistance. */
export function readNoise(numbers: Numbers, start: number, { frequencyUnit }: OptionLine, ohms: number): NoisePoint[] {
  const { values, lines, count } = numbers;
  const noise: NoisePoint[] = [];
  for (let at = start; at < count; at += NOISE_WIDTH) {
    const row = values.subarray(at, Math.min(count, at + NOISE_WIDTH));
    if (row.length < NOISE_WIDTH || !numbers.startsLine(at + NOISE_WIDTH) || !row.every(Number.isFinite))
      throw new TouchstoneError(`a row of noise data must have ${NOISE_WIDTH} finite numbers`, lines[at]);
    const frequency = inHertz(row[0], UNIT_EXPONENTS[frequencyUnit]);
    const last = noise.at(-1)?.frequency ?? -1;
    if (!(frequency > last && frequency >= 0 && frequency < Infinity)) throw disordered(frequency, last, lines[at]);
    if (noise.length === MOST_FREQUENCIES)
      throw new TouchstoneError(`the file has over ${MOST_FREQUENCIES} noise frequencies`, lines[at]);
    const [re, im] = fromPair(row[2], row[3], 'MA');
    noise.push({ frequency, minimumFigure: row[1], optimum: { re, im }, resistance: row[4] * ohms });
  }
  return noise;
}
