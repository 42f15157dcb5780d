import type { Network, TouchstoneWarning } from '../../../touchstone/index.js';
import { InputError, type Location } from '../../errors.js';
import type { Source } from '../../verilog-a/compile.js';

/** A file's S-parameters, or why there are none. A library may name files for parts that are not used. */
export type NetworkFile = { readonly path: string } & (
  | { readonly network: Network; readonly warnings: readonly TouchstoneWarning[] }
  | { readonly where?: Location; readonly reason: string }
);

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
  /** The Verilog-A that an `.hdl` card loads. */
  readonly verilog?: Source;
  /** Whether it comes from an included file that defines models or subcircuits. */
  readonly isFromLibrary?: boolean;
  /** Whether it is a `.subckt` that has no `.ends`, which is a fault only if it is used. */
  readonly isUnclosed?: boolean;
}

/** A copy of the card with new fields. */
export function respelled(card: Card, ...fields: string[]): Card {
  return { ...card, head: fields[0], text: fields.join(' ').trim() };
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** `;` anywhere, `$` after a space, and `//` after a space or a number. PSpice's names such as `$N_0001` are no comments. */
const TRAILING_COMMENT = /;|(?:^|\s)(?:\$(?![ngd]_)|\/\/)|\/\/(?<== ?[\d.][\w.]{0,20}\/\/)/i;
/** Words after a `*`, on a card that has no formula before it. */
const STARRED_COMMENT = /^((?:[rlcvidqjmkx]\S*|\.(?:tran|ac|dc|op|ends)) [^={'*]*) \*+ ?[a-z]{3}.*$/i;

/** Whether a line with no + still belongs to the card before it: a closing bracket, or more of an open model card. */
function continues(last: string, text: string): boolean {
  if (last.endsWith('\\\\') || /^\)+$/.test(text)) return true;
  return /^\w+ ?=[^=]/.test(text) && /^\.model /i.test(last.slice(0, 7));
}

/** ngspice also continues a line that ends in two backslashes. */
function withoutBreak(text: string): string {
  return text.endsWith('\\\\') ? text.slice(0, -2) : text;
}

/** The cards of a file. Only the netlist itself has a title line. */
export function splitCards(lines: readonly string[], file: string, isIncluded: boolean): Card[] {
  const statements: { line: number; text: string }[] = [];
  let isScript = false;
  for (let index = isIncluded ? 0 : 1; index < lines.length; index++) {
    const line = lines[index];
    // In a script, $ starts a variable.
    isScript = /^\s*\.control\b/i.test(line) || (isScript && !/^\s*\.endc\b/i.test(line));
    const comment = line.search(isScript ? /;|\s\$\s|\s\/\// : TRAILING_COMMENT);
    // Old files end in Ctrl-Z, and text pasted from a data sheet has typographic minus signs.
    const text = (comment < 0 ? line : line.slice(0, comment))
      .replaceAll('\x1a', '')
      .replace(/[−–]/g, '-')
      .replace(/\s+/g, ' ')
      .trim()
      .replace(STARRED_COMMENT, '$1');
    if (text === '' || text[0] === '*' || /^#( |$)/.test(text)) continue;
    const where = { file, line: index + 1 };
    // Prose in Shift JIS, read as Latin-1, has characters from 0x80 to 0x9f.
    if (/(?![\x80-\x9f])\p{Cc}/u.test(text) && !(isIncluded && statements.length > 0))
      throw new InputError(where, 'this is not text: the line holds control characters');
    const last = statements.at(-1);
    const isContinued = text[0] === '+' || (last !== undefined && continues(last.text, text));
    if (!isContinued) statements.push({ line: index + 1, text });
    else if (last) last.text = `${withoutBreak(last.text)} ${text.replace(/^\+/, '')}`.trimEnd();
    else if (!isIncluded) throw new InputError(where, 'this line starts with + but there is no card to continue');
  }
  return statements.map(({ line, text: joined }) => {
    const original = withoutStrayBrackets(joined);
    // Xyce gives a Y device its name as a second word, and SPICE reads an = after a name as a space.
    const text = original
      .toLowerCase()
      .replace(/^(ylin|ytransline) /, '$1_')
      .replace(/^([rlc]\w*) = (?=\S+ \S+ \S)/, '$1 ');
    return { where: { file, line }, text, original, head: text.split(/[ ,]/, 1)[0] };
  });
}

/** Drops the closing brackets at the end of a card that close nothing. */
function withoutStrayBrackets(text: string): string {
  if (!text.endsWith(' )')) return text;
  let extra = text.split(')').length - text.split('(').length;
  while (extra-- > 0 && text.length > 1 && text.endsWith(')')) text = text.slice(0, -1).trimEnd();
  return text;
}
