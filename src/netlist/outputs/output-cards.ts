// The cards that choose a run's output. The rest of the netlist is right without them, so a fault in one is a warning.
import { Fault, type Location } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import { ANALYSIS_READERS } from '../controls/analysis-readers.js';
import type { Card } from '../text/cards.js';
import { surroundingsOf, type MeasureSurroundings } from '../measures/measure-sources.js';
import { orWarn, readItem } from './output-items.js';
import { isAnalysisWord, splitItems, type Item } from '../signals/output-syntax.js';
import type { OutputRequests, Request } from '../flat/requests.js';

const PRINTS = ['.print', '.plot', '.probe', '.probe64', '.probe/csdf', '.probe64/csdf', '.graph'];
const SKIPPED = ['.fft', '.width', '.watch', '.wave', '.iplot', '.print/dgtlchg', '.vector'];
/** LTspice ends every netlist with `.backanno`, which serves only its schematic. */
export const OUTPUT_CARDS = [...PRINTS, '.save', ...SKIPPED, '.backanno'];

/** Xyce's settings for its own output file. */
const FILE_SETTING = /^(format|file|delimiter|width|precision|filter|timescalefactor|output\w*|dataformat|lintype)$/;
const FILE_ADVICE = 'use --csv or --raw to write a file';
const EVERY_NODE = /^(all|allv|v\w*\(\*\))$/;
const WILDCARD = /^(alli|allp)$|\*\)+$|\(\*/;

export function readOutputCards(given: Pick<MeasureSurroundings, 'scope' | 'elements' | 'analyses'>): OutputRequests {
  const reader = new OutputReader(surroundingsOf({ ...given, sweeps: [] }));
  for (const card of given.scope.block.directives) reader.read(card);
  return reader.requests();
}

class OutputReader {
  private readonly printed: Request[] = [];
  private readonly saved: Request[] = [];
  private readonly profiles: Request[] = [];
  private savesAll = false;

  constructor(private readonly around: MeasureSurroundings) {}

  requests(): OutputRequests {
    const { printed, saved, profiles } = this;
    const savesAll = this.savesAll || saved.length === 0;
    return { printed, saved, profiles, operands: this.around.needed, savesAll };
  }

  read(card: Card): void {
    const { head, where } = card;
    if (SKIPPED.includes(head)) this.warn(where, `${head} is not supported, and is skipped`);
    else if (PRINTS.includes(head) || head === '.save')
      orWarn(this.around, where, `${head} is skipped`, () => this.readPrint(card));
  }

  private readPrint(card: Card): void {
    const { head, text, where } = card;
    const items = splitItems(text);
    const analysis = this.takeAnalysis(items, where);
    if (head.endsWith('/csdf')) this.warn(where, `${head} writes no CSDF file; ${FILE_ADVICE}`);
    else if (items.length === 0) this.warn(where, `${head} names no signal, so the result has the default ones`);
    const isSetting = ({ label, text }: Item): boolean =>
      label ? FILE_SETTING.test(label) : text === 'index' && !this.around.names.findNode(text);
    const isWild = ({ text }: Item): boolean => WILDCARD.test(text) && !EVERY_NODE.test(text);
    const [settings, wildcards] = [items.filter(isSetting), items.filter(isWild)];
    if (settings.length > 0) {
      const words = settings.map(({ label, text }) => (label ? `${label}=` : text)).join(', ');
      this.warn(where, `${head}: ${words} ${settings.length > 1 ? 'are' : 'is'} ignored; ${FILE_ADVICE}`);
    }
    if (wildcards.length > 0)
      this.warn(
        where,
        `${head}: ${excerpt(wildcards[0].text)} gives only the default signals; name any other that you need`,
      );
    for (const item of items) {
      if (EVERY_NODE.test(item.text) || isWild(item)) this.savesAll ||= head === '.save';
      else if (!isSetting(item) && !this.isImplied(item)) {
        for (const request of readItem(card, item, analysis, this.around))
          (request.kind === 'profile' ? this.profiles : head === '.save' ? this.saved : this.printed).push(request);
      }
    }
  }

  /** The range of a `.plot`, or the axis, which the result has without being asked. */
  private isImplied({ text }: Item): boolean {
    const isAxis = /^(time|freq|frequency)$/.test(text) && !this.around.names.findNode(text);
    return isAxis || /^\( ?[-+.\w]+[ ,]+[-+.\w]+ ?\)$/.test(text);
  }

  /** Removes the card's analysis from its items, if it names one. */
  private takeAnalysis(items: Item[], where: Location): string | undefined {
    const { names, analyses } = this.around;
    const word = items[0]?.text.replace(/^hb_[ft]d$/, 'hb') ?? '';
    if (!isAnalysisWord(word)) return undefined;
    const has = (kind: string): boolean => analyses.some((card) => card.kind === kind);
    // Xyce and PSpice print an operating point under `dc`.
    const standIns: Readonly<Record<string, string>> = { hb: 'pss', pss: 'hb', ac: 'sp', sp: 'lssp', dc: 'op' };
    const isThere = has(word) || has(standIns[word]);
    if (!isThere && names.findNode(word)) return undefined;
    if (!isThere && !ANALYSIS_READERS.has(`.${word}`)) throw new Fault(`there is no .${word}`);
    if (!isThere) this.warn(where, `there is no .${word} for this card's signals`);
    items.shift();
    return word === 'dc' && !has(word) ? 'op' : word;
  }

  private warn(where: Location, text: string): void {
    this.around.scope.surroundings.warn(where, text);
  }
}
