import { InputError, type Location } from '../../errors.js';

export interface Token {
  /** A `name` may start with `$`. The text of a `directive` has no backtick, and that of a `string` no quotes. */
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'directive' | 'end';
  readonly text: string;
  readonly where: Location;
  /** What separates it from the token before. A line that is continued by a backslash counts as a space. */
  readonly after: 'nothing' | 'space' | 'line';
  /** The use of the macro whose text it comes from. */
  readonly use: Token | undefined;
}

/** An error at a token. Inside a macro it is at the line that holds the text, and it names the uses that led there. */
export function errorAt(token: Token, reason: string): InputError {
  const uses: string[] = [];
  for (let { use } = token; use; use = use.use) uses.push(`\`${use.text} at ${use.where.file}:${use.where.line}`);
  if (uses.length > 4) uses.splice(2, uses.length - 3, '…');
  return new InputError(token.where, uses.length > 0 ? `${reason} (from ${uses.join(', from ')})` : reason);
}

const KINDS = [undefined, 'name', 'number', 'symbol', 'directive', 'string', 'name'] as const;

export function tokenize(source: string, file: string): Token[] {
  const blank = /[^\S\n]+|\\[^\S\n]*(?:\/\/.*)?\n|\/\/.*\\[^\S\n]*\n|\/\/.*|\n|\/\*/;
  const name = /([a-z_$][\w$]*)/;
  const number = /((?:\d[\d_]*\.?[\d_]*|\.\d+)(?:e[-+]?\d+)?\w*)/;
  const symbol = /(<\+|\(\*|\*\)|\*\*|[=!]==?|<<<?|>>>?|[<>]=|&&|\|\||[^`"\\])/;
  const others = /`([a-z_][\w$]*)|"([^"\\\n]*(?:\\[^][^"\\\n]*){0,999})"|\\(\S+)|[^]/;
  const pattern = new RegExp([blank, name, number, symbol, others].map((part) => part.source).join('|'), 'iy');
  const text = source.replace(/\r\n?/g, '\n');
  const tokens: Token[] = [];
  let where = { file, line: 1 };
  let after: Token['after'] = 'line';
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    let [whole] = match;
    let group = 1;
    while (group < KINDS.length && match[group] === undefined) group++;
    const kind = KINDS[group] ?? (/^[`"\\]$/.test(whole) ? 'symbol' : undefined);
    if (kind) {
      tokens.push({ kind, text: match[group] ?? whole, where, after, use: undefined });
      after = 'nothing';
      if (kind !== 'string') continue;
    } else if (whole === '\n') after = 'line';
    else if (after === 'nothing') after = 'space';
    if (whole === '/*') {
      const end = text.indexOf('*/', pattern.lastIndex);
      if (end < 0) throw new InputError(where, 'this comment has no */');
      whole = text.slice(match.index, (pattern.lastIndex = end + 2));
    }
    for (let at = whole.indexOf('\n'); at >= 0; at = whole.indexOf('\n', at + 1))
      where = { file, line: where.line + 1 };
  }
  tokens.push({ kind: 'end', text: '', where, after: 'line', use: undefined });
  return tokens;
}
