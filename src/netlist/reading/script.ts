// Extracts from an ngspice `.control` block the commands that have an equivalent card.
import { atLine, type Warn } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import { ANALYSIS_READERS } from '../controls/analysis-readers.js';
import { respelled, type Card } from '../text/cards.js';
import { splitArguments, splitFields } from '../text/fields.js';
import { INSTEAD_OF_OSDI } from '../text/verilog-files.js';

const ANALYSES = ['op', 'dc', 'ac', 'sp', 'noise', 'tran', 'pss'];
/** These have no counterpart here. They become cards too, so that they are named as unsupported. */
const OTHER_ANALYSES = ['tf', 'pz', 'sens', 'disto'];
/** The commands that read the analysis before them, with their cards. */
const READINGS: Readonly<Record<string, string>> = { meas: '.meas', fourier: '.four' };
const OPENS_BLOCK = /^(foreach|while|dowhile|repeat|if)\b/;
/** After one of these, the circuit is no longer the one that is written. `reset` undoes only the first kind. */
const ALTERS = /^alter(mod)?\b/;
const REWRITES = /^(alterparam|source|options?|set temp|goto|circbyline)\b/;

/** In characters. Variables that are made of each other could otherwise grow without bound. */
const LONGEST_VALUE = 2000;

interface Command {
  readonly card: Card;
  /** The last command before it that changed the circuit, or the loop that it is in. */
  readonly after?: Card;
}

/** The cards that stand for the scripts. An analysis is left out if the netlist has a card of its kind. */
export function cardsOfScripts(scripts: readonly (readonly Card[])[], written: readonly Card[], warn: Warn): Card[] {
  const kinds = new Set(written.map(({ head }) => head));
  const constants = written.filter(({ head }) => head === '.csparam');
  return scripts.flatMap(([opening, ...lines]) => {
    const { settings, commands } = follow(atLine(opening.where, '.csparam', () => withVariables(lines, constants)));
    const isAnalysis = ({ card }: Command): boolean => ANALYSES.includes(card.head);
    const runnable = commands.filter(({ card }) => !card.text.includes('$'));
    const hasAnalysis = written.some(({ head }) => ANALYSIS_READERS.has(head));
    // If every analysis comes after a change to the circuit, those after the first change are run on the unchanged
    // circuit.
    const { after: change } = (!hasAnalysis && runnable.find(isAnalysis)) || {};
    const taken = runnable
      .filter(({ card, after }) => after === change && !kinds.has(`.${card.head}`))
      .map(({ card }) =>
        respelled(card, READINGS[card.head] ?? `.${card.head}`, card.text.slice(card.head.length).trim()),
      );
    const names = [...new Set([...settings, ...taken].map(({ head }) => head.slice(1)))];
    warn(
      opening.where,
      `a .control block is a script for ngspice, and is not run${names.length > 0 ? `, except for its ${names.join(', ')}` : ''}`,
    );
    const compiled = lines.find(({ head }) => /^(pre_)?osdi$/.test(head));
    if (compiled && !written.some(({ verilog }) => verilog)) warn(compiled.where, INSTEAD_OF_OSDI);
    if (change)
      warn(
        change.where,
        `${excerpt(change.original)} is not run, so the results are for the circuit as it is written; use .step`,
      );
    return [...settings, ...taken];
  });
}

/**
 * Writes out the variables that the script or a `.csparam` defines once and for all: `$name` and `$&name` anywhere,
 * and a vector's bare name in a command that reads results.
 */
function withVariables(lines: readonly Card[], csparams: readonly Card[]): Card[] {
  const values = new Map<string, string | undefined>();
  const defined = new Set<string>();
  const writtenOut = (text: string): string =>
    text.replace(/\b[vi]\([^)]*\)|(?<![\w.$&])(?:const\.)?[a-z_]\w*(?![\w(]| ?=)/g, (name) => values.get(name) ?? name);
  const bracketed = (value: string): string => (/^[-+]?[\d.][\w.]*([-+]\d+)?$/.test(value) ? value : `{${value}}`);
  for (const { text } of csparams) {
    for (const [name, value] of splitArguments(splitFields(text).slice(1), { greedy: true, lastWins: true }).named)
      values.set(name, bracketed(value)).set(`const.${name}`, bracketed(value));
  }
  for (const { text } of lines) {
    const [, name, value] = /^(?:let|set) (\w+) ?= ?"?(.+?)"?$/.exec(text) ?? [];
    if (!name) continue;
    const formula = writtenOut(value);
    const isChanged = defined.has(name) && values.get(name) !== bracketed(formula);
    const isKnown = !isChanged && !/[$[]/.test(value) && formula.length <= LONGEST_VALUE;
    values.set(name, isKnown ? bracketed(formula) : undefined);
    defined.add(name);
  }
  return lines.map((card) => {
    const [start] = /^(meas \S+ \S+|fourier)\b/.exec(card.text) ?? [card.text];
    const text = start + writtenOut(card.text.slice(start.length));
    return {
      ...card,
      text: text.replace(/\$&?((?:const\.)?\w+)/g, (written, name: string) => values.get(name) ?? written),
    };
  });
}

/** Sorts a script into the settings that hold for all of it, and the commands that give results. */
function follow(lines: readonly Card[]): { settings: Card[]; commands: Command[] } {
  const settings: Card[] = [];
  const commands: Command[] = [];
  const blocks: (Card | undefined)[] = [];
  let altered: Card | undefined;
  let rewritten: Card | undefined;
  /** The loop that has become a `.step`. */
  let sweep: { variable: string; card: Card } | undefined;
  for (const [index, card] of lines.entries()) {
    const { head, text } = card;
    const isFirst = commands.length === 0 && blocks.length === 0 && !text.includes('$');
    if (OPENS_BLOCK.test(text)) {
      const found = sweep ? undefined : sweepOf(card, lines.slice(index + 1));
      if (found) settings.push((sweep = found).card);
      blocks.push(found ? undefined : card);
    } else if (head === 'end') blocks.pop();
    else if (head === 'reset') altered = undefined;
    else if (isFirst && /^options? \w+ ?=|^set temp ?=/.test(text))
      settings.push(respelled(card, '.options', text.slice(head.length).trim()));
    else if (sweep && head.startsWith('alter') && text.endsWith(`$${sweep.variable}`)) continue;
    else if (ALTERS.test(text)) altered = card;
    else if (REWRITES.test(text)) rewritten = card;
    else if ([...ANALYSES, ...OTHER_ANALYSES].includes(head) || Object.hasOwn(READINGS, head))
      commands.push({ card, after: altered ?? rewritten ?? blocks.find(Boolean) });
  }
  return { settings, commands };
}

/** A `foreach` that gives its values to one element or parameter is a `.step`. */
function sweepOf(loop: Card, rest: readonly Card[]): { variable: string; card: Card } | undefined {
  const [, variable, values] = /^foreach (\w+) ((?:[-+]?[\d.][\w.+-]* ?)+)$/.exec(loop.text) ?? [];
  const body = rest.slice(0, rest.findIndex(({ head }) => head === 'end') >>> 0);
  const changes = body.filter(({ text }) => ALTERS.test(text) || REWRITES.test(text));
  const [, name] =
    new RegExp(`^alter(?:param)? (\\w+)(?: dc)? ?=? ?\\$${variable}$`).exec(changes[0]?.text ?? '') ?? [];
  return variable && name && changes.length === 1
    ? { variable, card: respelled(loop, '.step', name, 'list', values) }
    : undefined;
}
