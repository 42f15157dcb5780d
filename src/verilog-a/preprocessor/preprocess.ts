// Carries out the compiler directives. A macro is expanded as tokens, so that each keeps the line it was written on.
import { didYouMean, type Location } from '../../errors.js';
import { MODEL_LIMITS } from '../limits.js';
import { standardHeader } from './headers.js';
import { errorAt, tokenize, type Token } from './tokens.js';

export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

/** It yields each file that it wants, and is given that file, or the reason why there is none. */
export type Reading<Result> = Generator<{ name: string; where: Location }, Result, SourceFile | string>;

interface Macro {
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

const PREDEFINED = ['__VAMS_ENABLE__', '__VAMS_COMPACT_MODELING__', '__OVERTONE__'];
const CONDITIONALS = ['ifdef', 'ifndef', 'elsif', 'else', 'endif'];
/** These take the rest of their line, and mean nothing to a compact model. */
const IGNORED = ['timescale', 'resetall', 'default_nettype', 'default_transition', 'pragma', 'celldefine'];

const isSymbol = (token: Token, symbols: readonly string[]): boolean =>
  token.kind === 'symbol' && symbols.includes(token.text);

/** `macros` are defined beforehand, each as `NAME` or `NAME=VALUE`. */
export function preprocess(file: SourceFile, macros: readonly string[]): Reading<Token[]> {
  return new Preprocessor(file, macros).run();
}

class Preprocessor {
  private readonly macros = new Map<string, Macro>();
  /** The files and expansions that are being read, the innermost last. */
  private readonly open: { readonly tokens: readonly Token[]; at: number }[] = [];
  private readonly conditions: { readonly token: Token; isOn: boolean; isDone: boolean }[] = [];
  private count = 0;

  constructor({ path, text }: SourceFile, macros: readonly string[]) {
    for (const definition of [...PREDEFINED, ...macros]) {
      const [name, value = '1'] = definition.split(/=(.*)/);
      this.macros.set(name, { body: tokenize(value, path).slice(0, -1) });
    }
    this.open.push({ tokens: tokenize(text, path), at: 0 });
  }

  *run(): Reading<Token[]> {
    const output: Token[] = [];
    for (;;) {
      const token = this.next();
      const isOn = this.conditions.at(-1)?.isOn ?? true;
      if (token.kind === 'end') {
        const unclosed = this.conditions.pop()?.token;
        if (unclosed) throw errorAt(unclosed, `\`${unclosed.text} has no \`endif`);
        output.push(token);
        return output;
      }
      if (token.kind !== 'directive') {
        if (isOn) output.push(token);
      } else if (CONDITIONALS.includes(token.text)) this.condition(token, isOn);
      else if (IGNORED.includes(token.text) || (!isOn && token.text === 'define')) this.restOfLine();
      else if (!isOn) continue;
      else if (token.text === 'define') this.define(token);
      else if (token.text === 'undef') this.macros.delete(this.macroName(token));
      else if (token.text === 'include') yield* this.include(token);
      else this.expand(token);
    }
  }

  private next(): Token {
    let source = this.open[this.open.length - 1];
    while (source.at === source.tokens.length) source = this.open[--this.open.length - 1];
    const token = source.tokens[source.at];
    if (token.kind !== 'end') source.at++;
    return token;
  }

  private push(tokens: readonly Token[], cause: Token): void {
    if (this.open.length > MODEL_LIMITS.nesting)
      throw errorAt(
        cause,
        `macros and included files are nested over ${MODEL_LIMITS.nesting} deep; does one use itself?`,
      );
    this.spend(tokens.length + 1, cause);
    this.open.push({ tokens, at: 0 });
  }

  private spend(tokens: number, cause: Token): void {
    if ((this.count += tokens) > MODEL_LIMITS.tokens)
      throw errorAt(cause, `the text expands to over ${MODEL_LIMITS.tokens} tokens`);
  }

  private restOfLine(): Token[] {
    const source = this.open[this.open.length - 1];
    const from = source.at;
    while (source.at < source.tokens.length && source.tokens[source.at].after !== 'line') source.at++;
    return source.tokens.slice(from, source.at);
  }

  private macroName(directive: Token): string {
    const name = this.next();
    if (name.kind !== 'name' || name.after === 'line')
      throw errorAt(directive, `\`${directive.text} needs a macro's name`);
    return name.text;
  }

  private condition(token: Token, isOn: boolean): void {
    const { text } = token;
    if (text === 'ifdef' || text === 'ifndef') this.conditions.push({ token, isOn: false, isDone: !isOn });
    const group = text === 'endif' ? this.conditions.pop() : this.conditions.at(-1);
    if (!group) throw errorAt(token, `\`${text} has no \`ifdef before it`);
    if (text === 'endif') return;
    const holds = text === 'else' || this.macros.has(this.macroName(token)) !== (text === 'ifndef');
    group.isOn = holds && !group.isDone;
    group.isDone ||= holds;
  }

  private define(directive: Token): void {
    const name = this.macroName(directive);
    const line = this.restOfLine();
    if (line[0]?.after !== 'nothing' || !isSymbol(line[0], ['('])) return void this.macros.set(name, { body: line });
    const close = line.findIndex((token) => isSymbol(token, [')']));
    const list = line.slice(1, close);
    if (close < 0 || !list.every((token, k) => (k % 2 === 0 ? token.kind === 'name' : isSymbol(token, [',']))))
      throw errorAt(directive, `write \`define ${name}(a, b) text`);
    const parameters = list.filter(({ kind }) => kind === 'name').map(({ text }) => text);
    this.macros.set(name, { parameters, body: line.slice(close + 1) });
  }

  private *include(directive: Token): Reading<void> {
    const { kind, text: name } = this.next();
    if (kind !== 'string') throw errorAt(directive, 'write `include "file"');
    let file = yield { name, where: directive.where };
    if (typeof file === 'string') {
      const text = standardHeader(name);
      if (text === undefined) throw errorAt(directive, file);
      file = { path: name, text };
    }
    this.spend(Math.floor(file.text.length / 16), directive);
    this.push(tokenize(file.text, file.path).slice(0, -1), directive);
  }

  private expand(use: Token): void {
    const macro = this.macros.get(use.text);
    if (!macro) throw errorAt(use, `macro \`${use.text} is not defined${didYouMean(use.text, this.macros.keys())}`);
    const { parameters = [], body } = macro;
    const given = macro.parameters ? this.argumentsOf(use, parameters.length) : [];
    const tokens: Token[] = [];
    for (const { kind, text, where, after } of body) {
      const argument = kind === 'name' ? given[parameters.indexOf(text)] : undefined;
      if (argument) for (const token of argument) tokens.push(token);
      else tokens.push({ kind, text, where, after, use });
      if (tokens.length > MODEL_LIMITS.tokens) break;
    }
    this.push(tokens, use);
  }

  private argumentsOf(use: Token, count: number): Token[][] {
    const usage = `\`${use.text} takes ${count} argument${count === 1 ? '' : 's'}`;
    if (!isSymbol(this.next(), ['('])) throw errorAt(use, usage);
    const given: Token[][] = [[]];
    for (let depth = 0; ;) {
      const token = this.next();
      if (token.kind === 'end') throw errorAt(use, `the arguments of \`${use.text} have no closing bracket`);
      if (token.kind === 'symbol') depth += Number(/^[([{]/.test(token.text)) - Number(/[)\]}]$/.test(token.text));
      if (depth < 0) break;
      if (depth === 0 && isSymbol(token, [','])) given.push([]);
      else given[given.length - 1].push(token);
    }
    if (given.length !== Math.max(1, count)) throw errorAt(use, `${usage}, not ${given.length}`);
    return given;
  }
}
