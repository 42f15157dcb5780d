import { decodeText } from '../../../touchstone/decode-text.js';
import { InputError, type Warn } from '../../errors.js';
import { FaultLog } from '../../fault-log.js';
import { LIMITS } from '../../limits.js';
import type { SimulateOptions } from '../../results.js';
import { splitCards, splitLines, type Card, type NetworkFile } from '../text/cards.js';
import { inOurWords } from '../text/dialects.js';
import { takeEmbeddedFiles } from '../text/embedded-files.js';
import { FileSearch, joinPath } from '../text/file-search.js';
import { asLibrary, namesLibrary, withEmptySubcircuitMarked, type MissingLibrary } from '../text/library.js';
import { readNetworkFile, splitFileName } from '../text/network-files.js';
import { dialectOf, type Dialect } from '../text/origin.js';
import { withVerilog } from '../text/verilog-files.js';
import { cardsOfScripts } from './script.js';

/** A netlist's cards, with those of its included files in their places. */
export interface Deck {
  readonly file: string;
  readonly title: string;
  readonly dialect?: Dialect;
  readonly cards: readonly Card[];
  readonly missingLibraries: readonly MissingLibrary[];
}

const LOOKS_LIKE_A_CARD =
  /^(?:\.(?!title\b)[a-z]{2}|[rlcvip]\w* \w+ \w+ (?:dc |ac |sin ?\(|pulse ?\(|port=|[\d.{]\S*$))/i;
const INCLUDES = ['.include', '.incl', '.inc', '.lib'];

export async function readDeck(netlist: string | Uint8Array, options: SimulateOptions, warn: Warn): Promise<Deck> {
  const file = options.fileName ?? 'netlist';
  const lines = splitLines(decodeText(netlist));
  let title = lines[0].trim().replace(/^(\*+|\.title\b)\s*/i, '');
  if (LOOKS_LIKE_A_CARD.test(lines[0].trim().replace(/\s+/g, ' '))) {
    warn({ file, line: 1 }, 'the first line is the title and is not part of the circuit, though it looks like a card');
  }

  const search = new FileSearch(file, options, takeEmbeddedFiles(lines, file), warn);
  const faults = new FaultLog();
  const cards: Card[] = [];
  const files = new Map<string, readonly Card[]>();
  const networks = new Map<string, NetworkFile>();
  const scripts: Card[][] = [];
  const missingLibraries: MissingLibrary[] = [];
  let cardsRead = 0;

  async function withNetwork({ name, card }: { name: string; card: Card }): Promise<Card> {
    const found = await search.find(name, card.where);
    if (found instanceof Error)
      return { ...card, file: { path: joinPath(card.where.file, name), reason: found.message } };
    if (!networks.has(found.path)) networks.set(found.path, readNetworkFile(found.path, found.content));
    return { ...card, file: networks.get(found.path) };
  }

  /** `chain` holds the path and the section of each file that is being read. */
  async function include(card: Card, chain: readonly (readonly [string, string?])[]): Promise<void> {
    const { where } = card;
    const [name, section] = includeArguments(card);
    const open = chain.flatMap(([path, part]) => (part === section ? path : []));
    const found = await search.find(name, where, open);
    if (found instanceof Error) {
      if (!namesLibrary(card, name)) return faults.add(new InputError(where, found.message));
      missingLibraries.push({ name, where });
      return warn(where, `${found.message}; the circuit is read without it`);
    }
    const { path, content } = found;
    if (open.includes(path)) throw new InputError(where, `${path} includes itself`);
    if (chain.length > LIMITS.nesting) throw new InputError(where, `includes are nested over ${LIMITS.nesting} deep`);
    const all = files.get(path) ?? asLibrary(splitCards(splitLines(decodeText(content)), path, true));
    files.set(path, all);
    await expand(section === undefined ? all : sectionOf(all, section, path, card), [...chain, [path, section]]);
  }

  async function expand(content: readonly Card[], chain: readonly (readonly [string, string?])[]): Promise<void> {
    for (let index = 0; index < content.length; index++) {
      const card = content[index];
      if (++cardsRead > LIMITS.cards) throw new InputError(card.where, `the netlist has over ${LIMITS.cards} cards`);
      if (card.head === '.end') {
        const next = content.slice(index).find(({ head }) => head !== '.end');
        // Libraries made by joining files have an .end after each part.
        if (chain.length > 1) continue;
        // ngspice runs a script wherever it stands.
        if (next?.head === '.control') continue;
        if (next) warn(next.where, 'everything after .end is ignored');
        return;
      }
      if (card.head === '.title') title = card.original.slice(7);
      else if (card.head === '.control') scripts.push(content.slice(index, (index = closing(content, index, '.endc'))));
      else if (card.head === '.aliases') index = closing(content, index, '.endaliases');
      else if (opensSection(content, index)) index = closing(content, index, '.endl');
      else if (INCLUDES.includes(card.head)) await include(card, chain);
      else if (card.head === '.hdl') cards.push(await withVerilog(card, search));
      else {
        const named = splitFileName(card);
        cards.push(named ? await withNetwork(named) : card);
      }
    }
  }

  const own = withEmptySubcircuitMarked(splitCards(lines, file, false));
  await expand(own, [[joinPath('', file), undefined]]);
  faults.throwIfAny();
  const all = [...cards, ...cardsOfScripts(scripts, cards, warn)];
  return { file, title, dialect: dialectOf(lines, own), cards: inOurWords(all, warn), missingLibraries };
}

/** The file's name and, for `.lib`, the section's. */
function includeArguments(card: Card): [string, string | undefined] {
  // PSpice's bare .lib is its master library.
  const rest = card.original.slice(card.head.length).trim() || (card.head === '.lib' ? 'nom.lib' : '');
  const match =
    /^(["'])(.+)\1(?: (\S+))?$/.exec(rest) ??
    (card.head === '.lib' ? /^()(.+?)(?: ([^\s.]+))?$/ : /^()(.+)$/).exec(rest);
  if (!match) throw new InputError(card.where, `${card.head} needs a file name`);
  return [match[2], match[3]?.toLowerCase()];
}

/** `.lib name` opens a section if an `.endl` follows. Otherwise it includes a whole file, as in PSpice. */
function opensSection(content: readonly Card[], index: number): boolean {
  return (
    /^\.lib [^\s."'/\\]+$/.test(content[index].text) && content.some((card, k) => k > index && card.head === '.endl')
  );
}

function closing(content: readonly Card[], index: number, head: string): number {
  for (let k = index; k < content.length; k++) if (content[k].head === head) return k;
  throw new InputError(content[index].where, `${content[index].head} has no ${head}`);
}

function sectionOf(content: readonly Card[], section: string, path: string, request: Card): Card[] {
  const start = content.findIndex((card) => card.text === `.lib ${section}`);
  if (start < 0) throw new InputError(request.where, `${path} has no section ${section}`);
  return content.slice(start + 1, closing(content, start, '.endl'));
}
