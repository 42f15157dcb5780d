import { simulate } from '../../src/index.js';

export const BOLTZMANN = 1.380649e-23;
export const CHARGE = 1.602176634e-19;
/** kT at 290 K, and the card that sets that temperature. */
export const KT0 = BOLTZMANN * 290;
export const AT_290 = '.options temp=16.85 tnom=16.85\n';

export const decibels = (ratio: number): number => 10 * Math.log10(ratio);

/** Simulates a netlist at 290 K, given without its title line, with these files beside it. */
export function solve(body: string, files: Record<string, string> = {}) {
  return simulate(`test\n${AT_290}${body}`, { readFile: (path) => files[path] });
}

/** A Touchstone file that has the same row at each of the frequencies, which are in GHz. */
export function flatFile(row: string, noise = '', frequencies = [1, 2, 3]): string {
  const rows = (text: string): string => frequencies.map((f) => `${f} ${text}\n`).join('');
  return `# GHz S MA R 50\n${rows(row)}${noise && rows(noise)}`;
}

/** A matched attenuator from DC to far above any sideband. */
export function pad(transmission: number): string {
  return flatFile(`0 0 ${transmission} 0 ${transmission} 0 0 0`, '', [0, 1e5]);
}
