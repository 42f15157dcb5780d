import { excerpt } from '../../expression/syntax.js';
import { MODEL_LIMITS } from '../limits.js';
import { errorAt, type Token } from '../preprocessor/tokens.js';

/** The reserved words that could otherwise be taken for a name where an error has left the parser out of step. */
const KEYWORD =
  /^(?:begin|end|end(?:module|function|case|nature|discipline)|if|else|case|default|for|while|repeat|module|analog|real|integer|parameter|localparam|branch|input|output|inout|from|exclude)$/;

/** The parser's place in a list of tokens, whose last is the end of the file. */
export class Cursor {
  private at = 0;
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  take(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  is(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'string';
  }

  isAny(texts: readonly string[]): boolean {
    const token = this.peek();
    return token.kind !== 'string' && texts.includes(token.text);
  }

  accept(text: string): boolean {
    const found = this.is(text);
    if (found) this.at++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(text);
  }

  name(what = 'a name'): Token {
    const { kind, text } = this.peek();
    if (kind !== 'name' || KEYWORD.test(text)) throw this.unexpected(what);
    return this.take();
  }

  /** One item or more, with commas between them. */
  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.accept(',')) items.push(read());
    return items;
  }

  /** Reads something that may hold more of its own kind. */
  nested<Item>(read: (cursor: Cursor) => Item): Item {
    if (++this.depth > MODEL_LIMITS.depth) throw errorAt(this.peek(), `this is nested over ${MODEL_LIMITS.depth} deep`);
    const item = read(this);
    this.depth--;
    return item;
  }

  /** Refuses a part of the language that starts with `text`, if that comes next. */
  refuse(text: string, what: string): void {
    if (this.is(text)) throw errorAt(this.peek(), `${what} are not supported`);
  }

  unexpected(wanted: string): Error {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the end of the file' : excerpt(token.text);
    // A missing semicolon belongs to the line before.
    return errorAt(wanted === ';' ? this.peek(-1) : token, `expected ${wanted}, but found ${found}`);
  }
}
