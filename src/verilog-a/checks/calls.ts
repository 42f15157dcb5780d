// Refuses the functions and tasks that are outside the compact-model subset, and calls with the wrong arguments.
import { didYouMean } from '../../errors.js';
import type { Call } from '../parser/tree.js';
import { errorAt } from '../preprocessor/tokens.js';

/** The names that are refused, with the reason or the remedy. */
const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [
    /^\$(f(open|close|display|write|strobe|monitor|debug|scanf|gets|flush|seek|eof|error|tell)|readmem[bh])$/,
    'a model may not read or write files',
  ],
  [/^\$table_model$/, 'a model may not read files; use a formula'],
  [/^(laplace|zi)_(zp|zd|np|nd)$/, 'write the filter with ddt() and inner nodes, or use a LAPLACE source'],
  [/^(transition|slew|last_crossing|idtmod|cross|above|timer)$/, 'it has a memory that harmonic balance cannot hold'],
  [/^(analysis|ac_stim|\$realfreq)$/, 'a device has the same equations in every analysis'],
  [/^\$(abstime|realtime|time)$/, 'drive a terminal from a source instead'],
  [/^\$(a?random|r?dist_\w+)$/, 'all values are nominal'],
  [/^noise_table(_log)?$/, 'use white_noise() and flicker_noise()'],
];

/** The error for a call of something that is not defined. `known` are the names that it may be a misspelling of. */
export function unknownCall({ at }: Pick<Call, 'at'>, known: Iterable<string>): Error {
  const { text } = at;
  if (text === '{}') return errorAt(at, 'arrays are not supported');
  const reason = UNSUPPORTED.find(([pattern]) => pattern.test(text))?.[1];
  if (reason) return errorAt(at, `${text} is not supported: ${reason}`);
  return errorAt(
    at,
    `${text[0] === '$' ? `${text} is not supported` : `there is no function ${text}`}${didYouMean(text, known)}`,
  );
}

export function requireOperands({ at, operands }: Call, least: number, most = least): void {
  if (operands.length >= least && operands.length <= most) return;
  const count = most === least ? least : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
  throw errorAt(at, `${at.text} takes ${count} argument${count === 1 ? '' : 's'}, not ${operands.length}`);
}
