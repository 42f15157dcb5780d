import { didYouMean, Fault } from '../errors.js';
import { excerpt } from '../expression/syntax.js';
import { LIMITS } from '../limits.js';
import { refuseExtra, splitArguments, type Arguments } from './fields.js';
import type { AnalysisSettings, FrequencyCard, PeriodicCard, PhaseNoiseCard, Sweep, TransientCard } from './netlist.js';
import { voltageNodes } from './output-syntax.js';

type Evaluate = (text: string) => number;
type Reader = (fields: string[], number: Evaluate) => AnalysisSettings;

/** How to read each analysis card, by its directive. */
export const ANALYSIS_READERS: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ['.op', (fields) => (refuseExtra(fields), { kind: 'op' })],
  ['.dc', readDc],
  ['.ac', (fields, number) => readSmallSignal('ac', fields, number)],
  ['.sp', (fields, number) => readSmallSignal('sp', fields, number)],
  ['.tran', readTransient],
  ['.hb', (fields, number) => readPeriodic('hb', fields, number)],
  ['.pss', (fields, number) => readPeriodic('pss', fields, number)],
  ['.pnoise', readPhaseNoise],
]);

export const DEFAULT_TOLERANCE = 1e-3;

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

function readDc(fields: string[], number: Evaluate): AnalysisSettings {
  if (fields.length !== 4 && fields.length !== 8) throw new Fault('write .dc SOURCE from to step');
  const sweep = ([name, ...texts]: string[]): Sweep => {
    const [from, to, step] = texts.map(number);
    if (from === to) return { name, values: [from] };
    if (!((to - from) / step > 0) || step === 0) throw new Fault(`a step of ${step} never gets from ${from} to ${to}`);
    // Rounding at the size of the ends also trims the points near zero, where the sum cancels.
    const decimals = Math.min(100, Math.max(0, 14 - Math.ceil(Math.log10(Math.abs(from) + Math.abs(to)))));
    const valueAt = (k: number): number => Number((from + k * step).toFixed(decimals)) + 0;
    return { name, values: points(Math.floor((to - from) / step + 1e-9) + 1, valueAt) };
  };
  if (fields[0] === fields[4]) throw new Fault(`${fields[0]} is swept twice`);
  return {
    kind: 'dc',
    sweep: sweep(fields.slice(0, 4)),
    outer: fields.length === 8 ? sweep(fields.slice(4)) : undefined,
  };
}

function readSmallSignal(kind: FrequencyCard['kind'], fields: string[], number: Evaluate): FrequencyCard {
  return { kind, frequencies: readFrequencies(fields, number, `.${kind} lin|dec|oct POINTS from to`) };
}

function readFrequencies(fields: string[], number: Evaluate, usage: string): number[] {
  const [spacing, ...texts] = fields;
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

function readTransient(fields: string[], number: Evaluate): TransientCard {
  const texts = fields.filter((field) => field !== 'uic');
  if (texts.length < 2 || texts.length > 4) throw new Fault('write .tran step stop [start [max]] [uic]');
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
    useInitialConditions: texts.length < fields.length,
  };
}

function refuseUnknown(named: Arguments['named'], known: readonly string[], usage: string): void {
  for (const name of named.keys())
    if (!known.includes(name))
      throw new Fault(`unknown setting ${name}${didYouMean(name, known) || `; write ${usage}`}`);
}

function readPeriodic(kind: PeriodicCard['kind'], fields: string[], number: Evaluate): PeriodicCard {
  const { positional: words, named } = splitArguments(fields);
  const isFree = words.includes('osc');
  const positional = words.filter((word) => word !== 'osc');
  const usage = `.${kind} ${isFree ? 'osc node=NODE [freq=F]' : '[frequency]'} [harmonics=N] [tol=T]`;
  if (kind === 'hb' && !isFree && (positional.length > 1 || named.has('order')))
    throw new Fault(`more than one tone is not supported; write ${usage}`);
  if (!isFree && named.has('node')) throw new Fault(`node= is for an oscillator; write .${kind} osc node=NODE`);
  refuseExtra(positional.slice(isFree ? 0 : 1), usage);
  refuseUnknown(named, ['harmonics', 'tol', 'stability', ...(isFree ? ['node', 'freq'] : [])], usage);
  const [frequency, harmonicCount, tolerance = DEFAULT_TOLERANCE] = [
    positional[0] ?? named.get('freq'),
    named.get('harmonics'),
    named.get('tol'),
  ].map((text) => (text === undefined ? undefined : number(text)));
  if (frequency !== undefined && !(frequency > 0)) throw new Fault(`the frequency must be above 0, not ${frequency}`);
  if (harmonicCount !== undefined) wholeNumber('harmonics', harmonicCount, LIMITS.harmonics);
  if (!(tolerance >= 1e-9 && tolerance < 1)) throw new Fault(`tol must be from 1e-9 to below 1, not ${tolerance}`);
  const stability = named.get('stability') ?? 'on';
  if (!['on', 'off'].includes(stability)) throw new Fault(`stability must be on or off, not ${excerpt(stability)}`);
  const settings = { kind, harmonicCount, tolerance, checksStability: stability === 'on' };
  if (!isFree) return { ...settings, fundamental: frequency };
  const nodes = voltageNodes(named.get('node') ?? '');
  if (nodes?.length !== 1) throw new Fault(`name the output node; write ${usage}`);
  return { ...settings, oscillator: { node: nodes[0], near: frequency } };
}

function readPhaseNoise(fields: string[], number: Evaluate): PhaseNoiseCard {
  const usage = '.pnoise v(NODE) lin|dec|oct POINTS from to [harmonic=K]';
  const { positional, named } = splitArguments(fields);
  refuseUnknown(named, ['harmonic'], usage);
  const nodes = positional.length === 5 ? voltageNodes(positional[0]) : undefined;
  if (!nodes) throw new Fault(`write ${usage}`);
  const offsets = readFrequencies(positional.slice(1), number, usage);
  if (offsets[0] === 0) throw new Fault('the offsets must be above 0');
  const harmonic = named.get('harmonic');
  return {
    kind: 'pnoise',
    nodes,
    offsets,
    harmonic: harmonic === undefined ? undefined : wholeNumber('harmonic', number(harmonic), LIMITS.harmonics),
  };
}
