// The Verilog-A files that `.hdl` cards name.
import { decodeText } from '../../../touchstone/decode-text.js';
import { InputError, type Location } from '../../errors.js';
import { excerpt } from '../../expression/syntax.js';
import type { Model, Source, SourceFile } from '../../verilog-a/compile.js';
import type { Card } from './cards.js';
import type { FileSearch } from './file-search.js';

/** How to get a model that is not built in, for the end of a message. */
export const LOAD_VERILOG =
  'load its Verilog-A source with .hdl "file.va", name the module as the type on the .model card, and use an N element';
export const INSTEAD_OF_OSDI =
  'a compiled OSDI library cannot be loaded; give its Verilog-A source instead, as in .hdl "model.va", which needs no compiler';

type Compiler = typeof import('../../verilog-a/compile.js');
/** It is loaded only for a netlist that needs it, which keeps the command quick to start. */
let compiler: Compiler | undefined;

async function loadCompiler(): Promise<Compiler> {
  return (compiler ??= await import('../../verilog-a/compile.js'));
}

/** A thread that is given cards which another has read must call this before it parses them. */
export async function prepareFor(cards: readonly Card[]): Promise<void> {
  if (cards.some(({ verilog }) => verilog)) await loadCompiler();
}

export function modelsIn(source: Source): readonly Model[] {
  return (compiler as Compiler).modelsOf(source);
}

/** The card with the text of its file, and of all that it includes. */
export async function withVerilog(card: Card, search: FileSearch): Promise<Card> {
  const { where } = card;
  const [, , quoted, bare, rest = ''] = /^\S+ (?:(["'])(.+?)\1|(\S+))(?: (.*))?$/.exec(card.original) ?? [];
  const name = quoted ?? bare;
  if (!name) throw new InputError(where, 'write .hdl "file.va" [MACRO[=VALUE]]...');
  if (/\.osdi$/i.test(name)) throw new InputError(where, `.hdl: ${INSTEAD_OF_OSDI}`);
  const macros = rest.replace(/ ?= ?/g, '=').split(' ').filter(Boolean);
  const wrong = macros.find((macro) => !/^[a-z_][\w$]*(=.+)?$/i.test(macro));
  if (wrong) throw new InputError(where, `.hdl: ${excerpt(wrong)} is not of the form MACRO or MACRO=VALUE`);
  const verilog = await readVerilog(name, macros, search, where);
  if (typeof verilog === 'string') throw new InputError(where, verilog);
  return { ...card, verilog };
}

/** The source, or the reason why its file cannot be read. */
export async function readVerilog(
  name: string,
  macros: readonly string[],
  search: FileSearch,
  where: Location,
): Promise<Source | string> {
  const find = async (wanted: string, from: Location): Promise<SourceFile | string> => {
    const found = await search.find(wanted, from);
    return found instanceof Error ? found.message : { path: found.path, text: decodeText(found.content) };
  };
  const file = await find(name, where);
  return typeof file === 'string' ? file : (await loadCompiler()).readSource(file, macros, find);
}
