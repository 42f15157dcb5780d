import { didYouMean, Fault } from '../errors.js';
import { LIMITS } from '../limits.js';
import { ZERO_CELSIUS } from '../units.js';
import { wholeNumber } from './analysis-syntax.js';
import { splitArguments, splitFields } from './fields.js';
import type { AnalysisSettings, Options } from './netlist.js';

export function defaultOptions(): Options {
  return {
    temperature: 27,
    nominalTemperature: 27,
    gmin: 1e-12,
    reltol: 1e-3,
    vntol: 1e-6,
    abstol: 1e-12,
    method: 'trap',
  };
}

export function checkTemperature(celsius: number): number {
  if (!(celsius > -ZERO_CELSIUS)) throw new Fault(`${celsius} °C is not above absolute zero`);
  return celsius;
}

const NAMES = ['temp', 'tnom', 'gmin', 'reltol', 'vntol', 'abstol', 'method', 'numfreq', 'intmodmax'];
/** Xyce writes the name of a group before its options. */
const XYCE_GROUPS = ['hbint', 'device', 'timeint'];

/** An `.hb` card that says nothing of its lines takes Xyce's options for them. */
export function withDefaults(card: AnalysisSettings, { harmonicCounts = [], order }: Options): AnalysisSettings {
  if (card.kind !== 'hb' || card.harmonicCount || card.order) return card;
  return {
    ...card,
    harmonicCount: harmonicCounts[0],
    ...(harmonicCounts.length > 1 && { harmonicCounts }),
    ...(card.tones && { order }),
  };
}

/** Applies an `.options` card, and reports each option that has no effect here. */
export function readOptions(
  fields: string[],
  number: (text: string) => number,
  options: Options,
  warn: (text: string) => void,
): void {
  const { positional, named } = splitArguments(fields, { lastWins: true });
  const ignore = (name: string): void => warn(`option ${name} is ignored${didYouMean(name, NAMES)}`);
  positional.filter((name) => !XYCE_GROUPS.includes(name)).forEach(ignore);
  for (const [name, text] of named) {
    if (name === 'temp') options.temperature = checkTemperature(number(text));
    else if (name === 'tnom') options.nominalTemperature = checkTemperature(number(text));
    else if (name === 'numfreq')
      options.harmonicCounts = splitFields(text.replace(/^\((.*,.*)\)$/, '$1')).map((count) =>
        wholeNumber(name, number(count), LIMITS.harmonics),
      );
    else if (name === 'intmodmax') options.order = wholeNumber(name, number(text), LIMITS.harmonics);
    else if (name === 'method') {
      if (!['trap', 'trapezoidal', 'gear'].includes(text)) throw new Fault(`method must be trap or gear, not ${text}`);
      options.method = text === 'gear' ? 'gear' : 'trap';
    } else if (name === 'gmin' || name === 'reltol' || name === 'vntol' || name === 'abstol') {
      const value = (options[name] = number(text));
      if (!((value > 0 || (value === 0 && name === 'gmin')) && value < 1))
        throw new Fault(`${name} must be between 0 and 1, not ${value}`);
    } else ignore(name);
  }
}
