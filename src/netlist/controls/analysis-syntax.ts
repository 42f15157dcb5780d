import { didYouMean, Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Arguments } from '../text/fields.js';
import type { AnalysisSettings, FrequencyCard, Sweep, TransientCard } from '../flat/netlist.js';

export type Evaluate = (text: string) => number;

export function wholeNumber(name: string, value: number, most: number): number {
  if (!Number.isInteger(value) || value < 1 || value > most)
    throw new Fault(`${name} must be a whole number from 1 to ${most}, not ${value}`);
  return value;
}

/** Trims the last digits, so that 0.1 + 0.2 is 0.3 on an axis. */
function tidy(value: number): number {
  return Number(value.toPrecision(15));
}

function points(count: number, valueAt: (index: number) => number): number[] {
  if (!(count <= LIMITS.sweepPoints))
    throw new Fault(`the sweep has ${count} points; the limit is ${LIMITS.sweepPoints}`);
  return Array.from({ length: count }, (_, index) => tidy(valueAt(index)));
}

function evenValues(from: number, to: number, step: number): number[] {
  if (from === to) return [from];
  if (!((to - from) / step > 0) || step === 0) throw new Fault(`a step of ${step} never gets from ${from} to ${to}`);
  // Rounding relative to the end values also cleans the points near zero, where the sum cancels.
  const decimals = Math.min(100, Math.max(0, 14 - Math.ceil(Math.log10(Math.abs(from) + Math.abs(to)))));
  return points(Math.floor((to - from) / step + 1e-9) + 1, (k) => Number((from + k * step).toFixed(decimals)) + 0);
}

/** Each of its one or two sweeps may also be Xyce's `lin|dec|oct NAME from to N`, and the last `NAME list v1 v2 ...`. */
export function readDc(fields: string[], number: Evaluate): AnalysisSettings {
  const usage = '.dc SOURCE from to step';
  const rest = fields.filter((field, k) => field !== 'param' || !/^[a-z_]/.test(fields[k + 1] ?? ''));
  const sweeps: Sweep[] = [];
  while (rest.length > 0 && sweeps.length < 2) {
    const spacing = ['lin', 'dec', 'oct'].includes(rest[0]) && rest.length > 4 ? rest.shift() : 'lin';
    const [name, ...texts] = rest.splice(0, rest[1] === 'list' ? Infinity : 4);
    if (texts.length < (texts[0] === 'list' ? 2 : 3)) throw new Fault(`write ${usage}`);
    sweeps.push({
      name,
      values: texts[0] === 'list' ? texts.slice(1).map(number) : spacedValues(spacing, texts, number),
    });
  }
  if (sweeps.length === 0 || rest.length > 0) throw new Fault(`write ${usage}`);
  const [sweep, outer] = sweeps;
  if (sweep.name === outer?.name) throw new Fault(`${sweep.name} is swept twice`);
  return { kind: 'dc', sweep, outer };
}

/** From the texts of the start, the end, and the step or for dec and oct the points. */
export function spacedValues(
  spacing: string | undefined,
  [from, to, step]: readonly string[],
  number: Evaluate,
): number[] {
  if (spacing !== 'dec' && spacing !== 'oct') return evenValues(number(from), number(to), number(step));
  if (!(number(from) > 0 && number(to) >= number(from))) throw new Fault(`a ${spacing} sweep must rise from above 0`);
  return readFrequencies([spacing, step, from, to], number, '');
}

export function readSmallSignal(kind: FrequencyCard['kind'], fields: string[], number: Evaluate): FrequencyCard {
  const usage = `.${kind} lin|dec|oct POINTS from to${kind === 'sp' ? ' [noise]' : ''}`;
  if (kind === 'sp' && fields.at(-1) === 'noise')
    return { kind, frequencies: readFrequencies(fields.slice(0, -1), number, usage), withNoise: true };
  return { kind, frequencies: readFrequencies(fields, number, usage) };
}

export function readFrequencies(fields: string[], number: Evaluate, usage: string): number[] {
  const [spacing, ...texts] = fields;
  if (spacing === 'list' && texts.length > 0) return listedFrequencies(texts.map(number));
  if (!['lin', 'dec', 'oct'].includes(spacing) || texts.length !== 3) throw new Fault(`write ${usage}`);
  const [density, from, to] = texts.map(number);
  wholeNumber('the number of points', density, LIMITS.sweepPoints);
  if (from < 0 || (from === 0 && spacing !== 'lin')) throw new Fault(`a ${spacing} sweep cannot start at ${from} Hz`);
  if (to < from) throw new Fault(`the sweep ends at ${to} Hz, below its start at ${from} Hz`);
  if (spacing === 'lin')
    return points(from === to ? 1 : density, (k) => (k === 0 ? from : from + (k * (to - from)) / (density - 1)));
  const ratio = spacing === 'dec' ? 10 : 2;
  const count = Math.floor((density * Math.log(to / from)) / Math.log(ratio) + 1e-9) + 1;
  return points(count, (k) => from * ratio ** (k / density));
}

function listedFrequencies(frequencies: number[]): number[] {
  const rising = [...new Set(frequencies)].sort((a, b) => a - b);
  if (rising[0] < 0) throw new Fault(`a frequency cannot be ${rising[0]} Hz`);
  return rising;
}

export function readTransient(fields: string[], number: Evaluate): TransientCard {
  const texts = fields.filter((field) => field !== 'uic' && field !== 'startup');
  if (texts.length < 2 || texts.length > 4) throw new Fault('write .tran step stop [start [max]] [uic] [startup]');
  const [step, stop, start = 0, maxStep = 0] = texts.map(number);
  if (!(stop > 0)) throw new Fault(`the stop time must be above 0, not ${stop}`);
  if (step < 0 || maxStep < 0) throw new Fault('a time step cannot be negative');
  if (!(start >= 0 && start < stop))
    throw new Fault(`the start time must be from 0 to below the stop time, not ${start}`);
  return {
    kind: 'tran',
    step: step || stop / 1000,
    stop,
    start,
    maxStep: maxStep || undefined,
    useInitialConditions: fields.includes('uic'),
    ...(fields.includes('startup') && { rampsSupplies: true }),
  };
}

export function refuseUnknown(named: Arguments['named'], known: readonly string[], usage: string): void {
  for (const name of named.keys())
    if (!known.includes(name))
      throw new Fault(`unknown setting ${name}${didYouMean(name, known) || `; write ${usage}`}`);
}
