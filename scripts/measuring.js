// What the validation modules have in common.
import { readFileSync } from 'node:fs';
import { simulate } from '../dist/src/index.js';

export const CHARGE = 1.602176634e-19;
/** kT/q at 27 °C. */
export const VT = (1.380649e-23 * 300.15) / CHARGE;

/** The first result of a netlist that has no title line. It may include the files of circuits/. */
export async function solve(cards) {
  const readFile = (name) => readFileSync(new URL(`../circuits/${name}`, import.meta.url));
  return (await simulate(`t\n${cards}`, { readFile })).results[0];
}

/** The value of one measure of an analysis card. */
export async function measure(cards, card, expression) {
  return (await solve(`${cards}\n.${card}\n.measure ${card.split(' ')[0]} found ${expression}`)).measures.found;
}

/** Makes rows with one source. A tolerance is relative, or `{ absolute }`. */
export function against(source) {
  return (quantity, unit, ours, reference, tolerance) => ({ quantity, unit, ours, reference, source, tolerance });
}

export function differenceOf({ ours, reference, tolerance }) {
  const isAbsolute = typeof tolerance === 'object';
  return {
    isAbsolute,
    difference: isAbsolute ? ours - reference : ours / reference - 1,
    allowed: isAbsolute ? tolerance.absolute : tolerance,
  };
}

/** Where a test, false at `low` and true at `high`, changes. */
export async function threshold(low, high, isPast, passes = 12) {
  for (let pass = 0; pass < passes; pass++) {
    if (await isPast((low + high) / 2)) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return (low + high) / 2;
}
