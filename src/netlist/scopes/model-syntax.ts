import { Fault, type Location, type Warn } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import type { Card } from '../text/cards.js';
import { splitArguments, splitFields, withEqualsSigns } from '../text/fields.js';
import { LOAD_VERILOG } from '../text/verilog-files.js';
import type { ModelCard } from '../flat/netlist.js';

/** What a model card may use of the scope that it stands in. */
interface ModelScope {
  readonly surroundings: { readonly warn: Warn };
  model(name: string): ModelCard | undefined;
  number(text: string, where: Location): number;
  adviceOn(kind: 'models', name: string): string;
}

const OTHER_NAMES: Readonly<Record<string, string>> = { lpnp: 'pnp', substrate: 'msub' };
const VBIC_LEVELS = [4, 9, 11, 12];
/** PSpice's spread of a value, such as `dev/gauss 5%`. Only a Monte Carlo run would use it. */
const TOLERANCE = /\b(dev|lot)(\/\w+)*[ =]+[\d.]+\w*%?/g;

/** Words that stand alone on a card, and mean a value of 1. */
const FLAGS = [
  ...['pchan', 'nchan', 'thermal', 'noiseless', 'oneway'],
  ...['nocontrol', 'steplimit', 'nosteplimit', 'lininterp', 'quadinterp', 'mixedinterp', 'truncnr', 'truncdontcut'],
];

function withFlagValue(field: string, k: number, fields: readonly string[]): string[] {
  return FLAGS.includes(field) && fields[k + 1] !== '=' && fields[k - 1] !== '=' ? [field, '=', '1'] : [field];
}

/** The fields of a list of parameters. Any part of it may stand in brackets, and those need not be closed. */
function parameterFields(list: string): string[] {
  let depth = 0;
  const text = list.replace(/(?<== ?)(?:'[^']*'|"[^"]*")|[(){}]/g, (character, at: number) => {
    if (character.length > 1) return character;
    // A bracket belongs to a formula if it is in quotes, or follows an =, an operator or the name of a function.
    const isGroup =
      character === '(' && depth === 0 && !/[-+*/^=] ?([a-z_]\w*)?$/.test(list.slice(Math.max(0, at - 80), at));
    if (isGroup || (character === ')' && depth === 0)) return ' ';
    depth += '({'.includes(character) ? 1 : -1;
    return character;
  });
  // Some cards in LTspice's libraries have a stray .00 after a value. Dropping it cannot change the value.
  return splitFields(text).filter((field, k, all) => !(/^\.0+$/.test(field) && all[k - 2] === '='));
}

/** Reads a `.model` card. One that is "a kind of" another, as in `.model b ako:a D(rs=2)`, starts from that one's values. */
export function readModel(name: string, card: Card, scope: ModelScope): ModelCard {
  const [, baseName, rest] = /^\S+[ ,]+\S+[ ,]+(?:ako ?: ?([^ (]+))?(.*)$/.exec(card.text.replace(TOLERANCE, '')) ?? [];
  const base = baseName ? scope.model(baseName) : undefined;
  if (baseName && !base)
    throw new Fault(`there is no .model ${baseName} for ako: to inherit from${scope.adviceOn('models', baseName)}`);
  const [, word = '', list] = /^[ ,]*([a-z_]\w*(?![\w]| ?=))?(.*)$/.exec(rest ?? '') ?? [];
  const written = word || (base?.written ?? '');
  if (!written) throw new Fault('write .model name type(parameter=value ...)');
  // Only a code model has arrays. The element that uses it refuses it by name.
  if (/= ?\[/.test(list)) return { name, type: written, written, where: card.where, values: new Map() };
  const fields = withEqualsSigns(parameterFields(list).flatMap(withFlagValue), (field) => /^[-+]?[\d.{']/.test(field));
  if (base && written !== base.written)
    throw new Fault(`it is of type ${written}, but ${baseName} is of type ${base.written}`);
  const { positional, named } = splitArguments(fields, { lastWins: true });
  // The maker's name may have several words.
  const stray = positional.find(
    (word) => !/^(mfg|type)$/.test(fields[fields.lastIndexOf('=', fields.indexOf(word)) - 1]),
  );
  if (stray) throw new Fault(`${excerpt(stray)} is not of the form parameter=value`);
  const values = new Map(base?.values);
  for (const [parameter, text] of named) {
    values.set(parameter, () => scope.number(text, card.where));
    if (/^[-+]?[\d.]+[-+]\d+$/.test(text))
      scope.surroundings.warn(card.where, `.model ${name}: ${parameter}=${text} is read as a sum; is an e missing?`);
  }
  const own = written === 'gasfet' ? asGasfet(values, base) : (OTHER_NAMES[written] ?? written);
  const isVbic = (own === 'npn' || own === 'pnp') && VBIC_LEVELS.includes(values.get('level')?.() ?? 1);
  const type = isVbic ? `${own[0]}vbic` : own;
  if (type === 'nmos' || type === 'pmos') refuseMosLevel(values.get('level')?.() ?? 1);
  return { name, type, written, where: card.where, values, file: card.file ?? base?.file };
}

/** PSpice's GaAs FET is Curtice's at level 1 and Statz's at level 2, with defaults of its own. */
function asGasfet(values: Map<string, () => number>, base?: ModelCard): string {
  const level = values.get('level')?.() ?? (base?.type === 'nmf' ? 2 : 1);
  if (level !== 1 && level !== 2) {
    const name = ['TOM', "Parker and Skellern's model", 'TOM-2', 'TOM-3'][level - 3];
    throw new Fault(
      `GASFET level ${level} is not supported${name ? ` (it is ${name})` : ''}; use the part's card for level 1 (Curtice) or level 2 (Statz)`,
    );
  }
  // A card often lists the parameters of both levels.
  for (const name of ['level', ...(level === 1 ? ['b', 'vdelta', 'vmax'] : ['m'])]) values.delete(name);
  for (const [name, value] of Object.entries({ beta: 0.1, vto: -2.5, eg: 1.11 }))
    if (!values.has(name) && !(name === 'vto' && values.has('vt0'))) values.set(name, () => value);
  return level === 1 ? 'curtice' : 'nmf';
}

/** The names of the MOSFET models that we lack, by their levels in SPICE3, HSPICE and Xyce. */
const MOS_MODELS: readonly (readonly [string, ...number[]])[] = [
  ['BSIM1', 4, 13],
  ['BSIM2 (EKV in PSpice)', 5],
  ["Sakurai's model (BSIM3 in PSpice)", 6],
  ['BSIM3', 7, 8, 9, 49, 53],
  ['BSIMSOI', 10, 55, 56, 57, 58, 70],
  ['BSIM4', 14, 54],
  ['EKV', 12, 44, 260, 301],
  ['BSIM2', 39],
  ['HiSIM', 61, 62, 68, 73],
  ['BSIM-CMG', 72, 107, 108, 110, 111],
  ['BSIM6', 77],
  ['PSP', 45, 69, 102, 103],
];

function refuseMosLevel(level: number): void {
  if (level <= 3) return;
  const name = MOS_MODELS.find((row) => row.includes(level))?.[0];
  throw new Fault(
    `MOSFET level ${level}${name ? ` is ${name}, which` : ''} is not supported as a built-in model. Use a card of level 1, 2 or 3 or a VDMOS for the part, or ${LOAD_VERILOG}`,
  );
}
