import { Fault } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import { LIMITS } from '../../limits.js';
import { readFrequencies, refuseUnknown, wholeNumber, type Evaluate } from './analysis-syntax.js';
import { refuseExtra, splitArguments, splitFields, type Arguments } from '../text/fields.js';
import type { DriveSweepCard, PeriodicCard, PhaseNoiseCard } from '../flat/netlist.js';
import { voltageNodes } from '../signals/output-syntax.js';

export const DEFAULT_TOLERANCE = 1e-3;
const ACCURACY_SETTINGS = ['harmonics', 'tol', 'stability'];

/** Puts the lists of `harmonics=5,3` and `node=a,b` in brackets, so that each stays one field. */
export function bracketLists(text: string): string {
  return text
    .replace(/\bnode ?= ?([^\s,()]+) ?, ?([^\s,()=]+)(?=$|[ ,])(?! ?=)/, 'node=v($1,$2)')
    .replace(/\b((?:harmonics|numfreq) ?= ?)((?:\{[^}]*\}|[^\s,{(]+)(?: ?, ?(?:\{[^}]*\}|\d+)(?=$|[ ,]))+)/, '$1($2)');
}

export function readTolerance(named: Arguments['named'], number: Evaluate): number {
  const tolerance = named.has('tol') ? number(named.get('tol') ?? '') : DEFAULT_TOLERANCE;
  if (!(tolerance >= 1e-9 && tolerance < 1)) throw new Fault(`tol must be from 1e-9 to below 1, not ${tolerance}`);
  return tolerance;
}

function readAccuracy(
  kind: PeriodicCard['kind'],
  named: Arguments['named'],
  number: Evaluate,
  takesList = false,
): PeriodicCard {
  const text = named.get('harmonics');
  const list = text && /^\(.*,.*\)$/.test(text) ? splitFields(text.slice(1, -1)) : text === undefined ? [] : [text];
  const counts = list.map((item) => wholeNumber('harmonics', number(item), LIMITS.harmonics));
  if (counts.length > 1 && !takesList) throw new Fault('harmonics= takes one number here');
  const tolerance = readTolerance(named, number);
  const stability = named.get('stability') ?? 'on';
  if (!['on', 'off'].includes(stability)) throw new Fault(`stability must be on or off, not ${excerpt(stability)}`);
  return {
    kind,
    harmonicCount: counts[0],
    ...(counts.length > 1 && { harmonicCounts: counts }),
    tolerance,
    checksStability: stability === 'on',
  };
}

function frequencyOf(text: string, number: Evaluate): number {
  const frequency = number(text);
  if (!(frequency > 0)) throw new Fault(`the frequency must be above 0, not ${frequency}`);
  return frequency;
}

export function readPeriodic(kind: PeriodicCard['kind'], fields: string[], number: Evaluate): PeriodicCard {
  const { positional, named } = splitArguments(fields);
  if (positional.includes('osc'))
    return readOscillator(kind, { positional: positional.filter((word) => word !== 'osc'), named }, number);
  const usage =
    kind === 'hb' ? '.hb [f1 [f2 ...]] [harmonics=N[,M]] [order=K] [tol=T]' : '.pss [frequency] [harmonics=N] [tol=T]';
  if (named.has('node')) throw new Fault(`node= is for an oscillator; write .${kind} osc node=NODE`);
  if (kind === 'hb' && positional.length > LIMITS.tones)
    throw new Fault(
      `${positional.length} tones are over the limit of ${LIMITS.tones}; name four that the others are harmonics or mixes of`,
    );
  refuseExtra(positional.slice(kind === 'hb' ? LIMITS.tones : 1), usage);
  refuseUnknown(named, [...ACCURACY_SETTINGS, ...(kind === 'hb' ? ['order'] : [])], usage);
  const tones = positional.map((text) => frequencyOf(text, number));
  if (new Set(tones).size < tones.length) throw new Fault('two tones have the same frequency');
  const card = readAccuracy(kind, named, number, kind === 'hb');
  const { length = tones.length } = card.harmonicCounts ?? {};
  if (tones.length > 0 && length !== tones.length)
    throw new Fault(`harmonics= has ${length} numbers for ${tones.length} tone${tones.length > 1 ? 's' : ''}`);
  const order = named.has('order')
    ? wholeNumber('order', number(named.get('order') ?? ''), LIMITS.harmonics)
    : undefined;
  return { ...card, order, ...(tones.length > 1 ? { tones } : { fundamental: tones[0] }) };
}

function readOscillator(kind: PeriodicCard['kind'], { positional, named }: Arguments, number: Evaluate): PeriodicCard {
  const usage = `.${kind} osc node=NODE[,NODE] [freq=F] [harmonics=N] [tol=T]`;
  refuseExtra(positional, usage);
  refuseUnknown(named, [...ACCURACY_SETTINGS, 'node', 'freq'], usage);
  const near = named.get('freq');
  const nodes = voltageNodes(named.get('node') ?? '');
  if (!nodes) throw new Fault(`name the output node; write ${usage}`);
  return {
    ...readAccuracy(kind, named, number),
    oscillator: { nodes, near: near === undefined ? undefined : frequencyOf(near, number) },
  };
}

function readDriveFrequencies(fields: string[], number: Evaluate, usage: string): number[] {
  const frequencies = readFrequencies(fields, number, usage);
  if (frequencies[0] === 0) throw new Fault('the frequencies must be above 0');
  return frequencies;
}

export function readLargeSignalS(fields: string[], number: Evaluate): DriveSweepCard {
  const usage = '.lssp lin|dec|oct POINTS from to dbm=P [harmonics=N] [tol=T]';
  const { positional, named } = splitArguments(fields);
  refuseUnknown(named, ['dbm', ...ACCURACY_SETTINGS], usage);
  const dbm = named.get('dbm');
  if (dbm === undefined) throw new Fault(`dbm= is missing; write ${usage}`);
  return {
    kind: 'lssp',
    frequencies: readDriveFrequencies(positional, number, usage),
    dbm: number(dbm),
    balance: { ...readAccuracy('hb', named, number), watched: 1 },
  };
}

export function readHarmonicImpedance(fields: string[], number: Evaluate): DriveSweepCard {
  const usage = '.hbz ELEMENT lin|dec|oct POINTS from to [m=M] [p=P] [harmonics=N] [tol=T]';
  const {
    positional: [element, ...sweep],
    named,
  } = splitArguments(fields);
  refuseUnknown(named, ['m', 'p', ...ACCURACY_SETTINGS], usage);
  const balance = readAccuracy('hb', named, number);
  const most = balance.harmonicCount ?? 10;
  const [m, p] = ['m', 'p'].map((name) => wholeNumber(name, number(named.get(name) ?? '1'), most));
  const voltages = named.has('m') ? [m] : [1, 2, 3].slice(0, most);
  return {
    kind: 'hbz',
    frequencies: readDriveFrequencies(sweep, number, usage),
    element,
    m: voltages,
    p,
    balance: { ...balance, watched: Math.max(p, ...voltages) },
  };
}

export function readPhaseNoise(fields: string[], number: Evaluate): PhaseNoiseCard {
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
