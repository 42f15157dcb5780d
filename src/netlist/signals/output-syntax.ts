// Splits an output card into its items.
import type { Location } from '../../errors.js';
import { splitFields } from '../text/fields.js';
import { GROUND_NAME, type Request } from '../flat/netlist.js';

/** Ours, and then those of other simulators. */
const ANALYSIS_WORD =
  /^(op|dc|ac|sp|tran|hb|pss|lssp|hbz|pnoise|noise|pac|psp|hbnoise|disto|sens|tf|pz|fft|homotopy|es|pce|tranadjoint|(hb|ac|dc|tran|noise)_(fd|td|ic|startup|cont))$/;

export function isAnalysisWord(word: string): boolean {
  return ANALYSIS_WORD.test(word);
}

export function topLevelNode(name: string): string {
  return name === 'gnd' ? GROUND_NAME : name;
}

/** The nodes of `v(a)`, `v(a,b)` or a bare `a`. Undefined if the text is none of those. */
export function voltageNodes(text: string): string[] | undefined {
  const match = /^v\( ?([^ ,()]+)(?:[ ,]+([^ ,()]+))? ?\)$|^([^ ,(){}]+)$/.exec(text);
  return match?.slice(1).filter(Boolean).map(topLevelNode);
}

/** The requests for `v(a,b)` and `i(r1)`, written with names that are known to be there. */
export function readRequests(signals: readonly string[], where: Location): Request[] {
  return signals.map((signal) => {
    const kind = signal[0] === 'i' ? 'i' : 'v';
    const targets = signal
      .slice(2, -1)
      .split(',')
      .filter((name, k) => k === 0 || name !== GROUND_NAME);
    return { where, name: `${kind}(${targets.join()})`, kind, targets };
  });
}

/** One item of a card, and the name before its `=` if it has one. */
export interface Item {
  readonly text: string;
  readonly label?: string;
}

/** The items after a card's first word. A formula without braces may have spaces on both sides of an operator. */
export function splitItems(card: string): Item[] {
  const fields = splitFields(
    card.replace(/ ([-+*/^]|\*\*) (?=\S)/g, '$1').replace(/(?<= )([vi]\w{0,3}|par) \((?=\S)/g, '$1('),
  ).slice(1);
  return fields.flatMap((text, k): Item[] => {
    if (text === '=' || fields[k - 1] === '=') return [];
    return [fields[k + 1] === '=' ? { label: text, text: fields[k + 2] ?? '' } : { text }];
  });
}
