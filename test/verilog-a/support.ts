import { readFileSync } from 'node:fs';
import { simulate, type Result, type Simulation } from '../../src/index.js';

export const MODULES = 'test/verilog-a/modules';

/** A module called `m`, whose ports are electrical. Its declarations start on line 3 of m.va. */
export function moduleOf(ports: string, declarations: string, analog: string): string {
  const head = `\`include "disciplines.vams"\nmodule m(${ports}); inout ${ports}; electrical ${ports};`;
  return `${head}\n${declarations}\nanalog begin ${analog} end\nendmodule`;
}

/** Runs some cards with `source` loaded as m.va. Any other file is one of those in modules/. */
export function simulateWith(source: string, cards: string, macros = ''): Promise<Simulation> {
  const readFile = (path: string): string => (path === 'm.va' ? source : readFileSync(`${MODULES}/${path}`, 'utf8'));
  return simulate(`t\n.hdl "m.va" ${macros}\n${cards}`, { readFile });
}

export async function runWith(source: string, cards: string, macros = ''): Promise<Result[]> {
  return (await simulateWith(source, cards, macros)).results;
}

export function moduleText(name: string): string {
  return readFileSync(`${MODULES}/${name}.va`, 'utf8');
}
