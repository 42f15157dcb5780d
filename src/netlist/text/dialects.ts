// Other simulators' spellings of the cards that we have, turned into ours.
import type { Warn } from '../../errors.js';
import { respelled, type Card } from './cards.js';
import { splitFields } from './fields.js';

const SYNONYMS: Readonly<Record<string, string>> = {
  '.global_param': '.param',
  '.parameter': '.param',
  '.params': '.param',
  '.dcvolt': '.ic',
  '.tran/op': '.tran',
  '.tr': '.tran',
  '.macro': '.subckt',
  '.eom': '.ends',
};
/** These only control another tool's listing, solver or scripts. */
const SILENT = [
  '.protect',
  '.unprotect',
  '.prot',
  '.unprot',
  '.csparam',
  '.autoconverge',
  '.distribution',
  '.savebias',
];
/** The words of a `.tran` card that leave out the operating point, and those that only say what to keep. */
const UIC_WORDS = ['noop', 'skipbp'];
const TRANSIENT_HINTS = ['nodiscard', 'op'];

function withOurHead(card: Card): Card {
  const { head, text } = card;
  return Object.hasOwn(SYNONYMS, head) ? respelled(card, SYNONYMS[head], text.slice(head.length).trim()) : card;
}

export function inOurWords(cards: readonly Card[], warn: Warn): Card[] {
  const linear = cards.find(({ head, text }) => head === '.lin' && !/\bsparcalc ?= ?0\b/.test(text));
  const hasAcSource = (): boolean => cards.some(({ head, text }) => 'vi'.includes(head[0]) && / ac\b/.test(text));
  const replacesGround = cards.some(({ text }) => text === '.preprocess replaceground true');
  return cards.map(withOurHead).flatMap((card): Card | Card[] => {
    const { head, where } = card;
    if (head[0] !== '.')
      return replacesGround ? { ...card, text: card.text.replace(/(?<=[ ,(])(ground|gnd!)(?=[ ,)]|$)/g, '0') } : card;
    if (SILENT.includes(head)) return [];
    const fields = splitFields(card.text).slice(1);
    if (head === '.lin') {
      if (!cards.some((other) => other.head === '.ac')) return card;
      if (fields.includes('file')) warn(where, '.lin writes no file by itself; use --touchstone FILE');
      return [];
    }
    if (head === '.ac' && linear) {
      // HSPICE's switch for the noise parameters.
      const noise = /\bnoisecalc ?= ?[12]\b/.test(linear.text) ? ['noise'] : [];
      return [...(hasAcSource() ? [card] : []), respelled(card, '.sp', ...fields, ...noise)];
    }
    // SPICE2, PSpice and HSPICE take the frequencies of .noise from .ac.
    if (head === '.noise' && (fields.length === 2 || (fields.length === 3 && /^\d{1,4}$/.test(fields[2])))) {
      const sweep = cards.find((other) => other.head === '.ac');
      if (sweep) return respelled(card, head, ...fields.slice(0, 2), ...splitFields(sweep.text).slice(1));
    }
    if (head === '.sp' && fields.length === 5 && fields[0] !== 'list' && /^[01]$/.test(fields[4]))
      return respelled(card, head, ...fields.slice(0, 4), ...(fields[4] === '1' ? ['noise'] : []));
    if (head === '.pss' && fields.length >= 5 && !fields.includes('='))
      return respelled(card, head, 'osc', `node=${fields[2]}`, `freq=${fields[0]}`, `harmonics=${fields[4]}`);
    if (head === '.tran') {
      // Gnucap ends the card with what to list, and where.
      const end = fields.findIndex((field) => field === 'trace' || field.startsWith('>'));
      const own = fields
        .slice(0, end >>> 0)
        .filter((field) => !TRANSIENT_HINTS.includes(field))
        .map((field) => (UIC_WORDS.includes(field) ? 'uic' : field));
      return respelled(
        card,
        head,
        ...(own.filter((field) => field !== 'uic' && field !== 'startup').length === 1 ? ['0'] : []),
        ...own,
      );
    }
    if (head === '.preprocess' && ['removeunused', 'addresistors', 'replaceground'].includes(fields[0])) return [];
    if (head === '.temp' && fields.length > 1 && !fields.includes('='))
      return respelled(card, '.step', 'temp', 'list', ...fields);
    return card;
  });
}
