import { InputError, type Location } from '../errors.js';
import type { NetworkFile } from './network-files.js';

/** One statement, with its continuation lines joined and its comments gone. */
export interface Card {
  readonly where: Location;
  /** In lower case. */
  readonly text: string;
  /** As it was written, for the sake of file names. */
  readonly original: string;
  /** The first word: an element's name, or a directive such as `.model`. */
  readonly head: string;
  /** The Touchstone file that it names. That setting is then gone from its text. */
  readonly file?: NetworkFile;
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** `;` anywhere, and `$` or `//` after a space. Names such as `$N_0001` come from PSpice and are no comments. */
const TRAILING_COMMENT = /;|(?:^|\s)(?:\$(?![ngd]_)|\/\/)/i;

/** The cards of a file, from the line with the index `first`. */
export function splitCards(lines: readonly string[], first: number, file: string): Card[] {
  const statements: { line: number; text: string }[] = [];
  for (let index = first; index < lines.length; index++) {
    const line = lines[index];
    const comment = line.search(TRAILING_COMMENT);
    // Old files end in Ctrl-Z, and text pasted from a data sheet has typographic minus signs.
    const text = (comment < 0 ? line : line.slice(0, comment))
      .replaceAll('\x1a', '')
      .replaceAll('−', '-')
      .replace(/\s+/g, ' ')
      .trim();
    if (text === '' || text[0] === '*') continue;
    const where = { file, line: index + 1 };
    if (/\p{Cc}/u.test(text)) throw new InputError(where, 'this is not text: the line holds control characters');
    const last = statements.at(-1);
    if (text[0] !== '+') statements.push({ line: index + 1, text });
    else if (last) last.text += ` ${text.slice(1)}`;
    else throw new InputError(where, 'this line starts with + but there is no card to continue');
  }
  return statements.map(({ line, text: original }) => {
    // Xyce gives a YLIN its name as a second word.
    const text = original.toLowerCase().replace(/^ylin /, 'ylin_');
    return { where: { file, line }, text, original, head: text.split(/[ ,]/, 1)[0] };
  });
}
