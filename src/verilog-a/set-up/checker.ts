// Checks an instance's parameters against their ranges, and gives the messages that the module has for it.
import { Fault } from '../../errors.js';
import { Interpreter } from '../../expression/kernel/interpret.js';
import { needed, varying } from '../../expression/kernel/passes.js';
import type { Value } from '../../expression/kernel/program.js';
import { SETTINGS, type Message, type Module, type Parameter } from '../lowering/module.js';
import { formatMessage } from './format.js';

type Read = (value: Value) => number;

/** Who a module's messages are about, and where its warnings go. */
export interface Listener {
  readonly name: string;
  warn(text: string): void;
}

export function valuesOf({ isReached, parts }: Message): Value[] {
  return [isReached, ...parts.filter((part) => typeof part === 'object')];
}

/** Passes on the messages that are reached. A fatal one with no text of its own takes that of the one before it. */
export function deliver(messages: readonly Message[], read: Read, listener: Listener): void {
  const reached = messages.filter(({ isReached }) => read(isReached) !== 0);
  const texts = reached.map((message) => formatMessage(message, read, listener.name));
  const fatal = reached.findIndex(({ isFatal }) => isFatal);
  if (fatal < 0) return texts.filter(Boolean).forEach((text) => listener.warn(text));
  const { text, where } = reached[fatal].at;
  const reason = texts.slice(0, fatal + 1).findLast(Boolean) ?? 'the model stops the run';
  throw new Fault(`${reason} (${text} at ${where.file}:${where.line})`);
}

export function shortNumber(value: number): string {
  if (!Number.isFinite(value)) return value < 0 ? '-inf' : value > 0 ? 'inf' : 'undefined';
  const rounded = Number(value.toPrecision(12));
  const size = Math.abs(rounded);
  return size >= 1e4 || (size > 0 && size < 1e-3) ? rounded.toExponential().replace('+', '') : String(rounded);
}

/** As a declaration has them, such as `[0:1) exclude 0.5`. */
export function describeRanges({ declaration, bounds }: Parameter, read: Read): string {
  const ranges = declaration.ranges.map(({ isExcluded, hasLow, hasHigh }, k) => {
    const [low, high] = bounds.slice(2 * k).map((bound) => shortNumber(read(bound)));
    const range = isExcluded && low === high ? low : `${hasLow ? '[' : '('}${low}:${high}${hasHigh ? ']' : ')'}`;
    return isExcluded ? `exclude ${range}` : range;
  });
  return ranges.join(' ');
}

function isAllowed({ declaration: { ranges }, bounds, value }: Parameter, read: Read): boolean {
  const x = read(value);
  const holding = ranges.filter(({ hasLow, hasHigh }, k) => {
    const [low, high] = [read(bounds[2 * k]), read(bounds[2 * k + 1])];
    return (hasLow ? x >= low : x > low) && (hasHigh ? x <= high : x < high);
  });
  return (
    !holding.some(({ isExcluded }) => isExcluded) &&
    (holding.length > 0 || ranges.every(({ isExcluded }) => isExcluded))
  );
}

export class Checker {
  /** The messages that depend on the bias. They are left for the operating point. */
  readonly later: readonly Message[];
  private readonly messages: readonly Message[];
  private readonly interpreter: Interpreter;

  constructor(private readonly module: Module) {
    const { parameters, messages } = module;
    const changing = varying(needed(messages.flatMap(valuesOf)));
    this.later = messages.filter(({ isReached }) => changing.has(isReached));
    // A message that is certain is not held back for the sake of a value that it shows.
    this.messages = messages
      .filter(({ isReached }) => !changing.has(isReached))
      .map((message) => ({
        ...message,
        parts: message.parts.map((part) => (changing.has(part as Value) ? undefined : part)),
      }));
    const checked = parameters.flatMap(({ value, bounds }) => [value, ...bounds]);
    this.interpreter = new Interpreter(needed([...checked, ...this.messages.flatMap(valuesOf)]));
  }

  /** The values of the parameters and of their bounds. */
  evaluate(given: ArrayLike<number>): Read {
    return this.interpreter.run(given).read;
  }

  /** A default is checked only against a range that another parameter can move. */
  check(given: ArrayLike<number>, listener: Listener): void {
    const read = this.evaluate(given);
    this.module.parameters.forEach((parameter, k) => {
      const { declaration, value, bounds } = parameter;
      const isTrusted = Number.isNaN(given[SETTINGS.length + k]) && bounds.every(({ kind }) => kind === 'constant');
      if (isTrusted || isAllowed(parameter, read)) return;
      const { text, where } = declaration.at;
      const range = `${describeRanges(parameter, read)} at ${where.file}:${where.line}`;
      throw new Fault(`${text.toLowerCase()}=${shortNumber(read(value))} is outside its range, which is ${range}`);
    });
    deliver(this.messages, read, listener);
  }
}
