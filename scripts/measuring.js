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

/** How a reference is made: for each, its label in the tables and what that means. */
export const ORIGINS = {
  ngspice: ['afresh: ngspice', 'ngspice is run when the page is made.'],
  formula: ['afresh: formula', 'The script works out a closed form or a quadrature, without the simulator.'],
  overtone: ['afresh: Overtone', 'Another run of Overtone. This shows consistency, and is no independent check.'],
  paper: ['stored: paper', "A figure or a statement of the source's authors, copied from it."],
  storedNgspice: ['stored: ngspice', 'Copied from an earlier run of ngspice 39.'],
  suite: ['stored: test suite', "The results that are published with a model, or with another simulator's copy of it."],
  model: [
    'stored: model-computed',
    'Computed once by a language model, with a program that shares no code with Overtone and is not kept. A model also wrote Overtone, so both could misread a source alike.',
  ],
};

/** Where a tolerance comes from, likewise. */
export const BASES = {
  judgement: [
    'judgement',
    'It has no source but the judgement of the model that wrote the row, and may have been set with the result in view. Read the difference, and not only the verdict.',
  ],
  rounding: ['rounding', 'Half a unit in the last digit of the reference.'],
  paper: ['paper', 'The source states this bound.'],
  derived: ['derived', "It is worked out from a known difference between the two models; the section's text says how."],
  binary: ['yes or no', 'The quantity is 1 or 0.'],
};

/** Makes rows with one source, one of ORIGINS and one of BASES. A tolerance is relative, or `{ absolute }`. */
export function against(source, origin, basis = BASES.judgement) {
  const provenance = { source, origin, basis };
  return (quantity, unit, ours, reference, tolerance) => ({
    quantity,
    unit,
    ours,
    reference,
    tolerance,
    ...provenance,
  });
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
