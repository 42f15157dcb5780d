// Where the public models are, below the folder that holds their repositories.
import { readFileSync } from 'node:fs';
import { simulate } from '../../dist/src/index.js';

const COLLECTED = 'VA-Models/code';
export const KIT = 'IHP-Open-PDK/ihp-sg13g2/libs.tech';

/** Each model's file, and any macro that it needs. */
export const SOURCES = {
  Angelov: [`${COLLECTED}/angelov/vacode/angelov.va`],
  'Angelov GaN': [`${COLLECTED}/angelov/vacode/angelov_gan.va`],
  'ASM-HEMT 101.4': [`${COLLECTED}/ASMHEMT/vacode/asmhemt.va`],
  'MVSG 3.2': [`${COLLECTED}/mvsg/vacode/mvsg_cmc_3.2.0.va`],
  'EPFL-HEMT 3.0': [`${COLLECTED}/EPFL-HEMT/vacode/epfl_hemt.va`],
  'HICUM/L0 2.1': [`${COLLECTED}/hicum0/vacode/hicumL0_v2p1p0.va`],
  'HICUM/L2 2.4': [`${COLLECTED}/hicum2/vacode/hicumL2V2p4p0.va`],
  'HICUM/L2 3.1': [`${COLLECTED}/hicum2/vacode/hicumL2_v310.va`],
  'MEXTRAM 504.12': [`${COLLECTED}/mextram/vacode504p12p1/bjt504t.va`, '__OPENVAF__'],
  'MEXTRAM 505.5': [`${COLLECTED}/mextram/vacode/bjt505t.va`],
  'VBIC 1.3': [`${COLLECTED}/vbic/vacode/vbic_1p3.va`],
  'FBH HBT 2.3': [`${COLLECTED}/fbh_hbt/vacode/fbh_hbt-2_3.va`],
  'PSP 103.8.2': [`${COLLECTED}/psp103/vacode/psp103.va`],
  'PSP 103.6': [`${KIT}/verilog-a/psp103/psp103.va`],
  'PSP 103.6 NQS': [`${KIT}/verilog-a/psp103/psp103_nqs.va`],
  'BSIM-BULK 107.2.1': [`${COLLECTED}/bsimbulk/vacode/bsimbulk.va`],
  'BSIM4 4.8': [`${COLLECTED}/bsim4/vacode/bsim4.va`],
  'EKV 2.6': [`${COLLECTED}/ekv/vacode/ekv26.va`],
  'diode_cmc 2.0': [`${COLLECTED}/diode_cmc/vacode/diode_cmc.va`],
  'r3_cmc 1.1.2': [`${COLLECTED}/r3_cmc/vacode/r3_cmc.va`],
  'MOSVAR 1.3': [`${COLLECTED}/MOSVAR/vacode/mosvar.va`],
};

export const read = (path) => readFileSync(path, 'utf8');

/** The card that loads a model. */
export function hdl(name, ...macros) {
  const [path, ...own] = SOURCES[name];
  return [`.hdl "${path}"`, ...own, ...macros].join(' ');
}

/** The results of a netlist that has no title line. A point of a sweep that fails is an error. */
export async function run(cards) {
  const { results } = await simulate(`t\n${cards}`, { readFile: read });
  const failed = results.find(({ error }) => error);
  if (failed) throw new Error(failed.error);
  return results;
}

/** The rows of numbers in a file of columns, and the names in its first line. */
export function columnsOf(path) {
  const [names, ...rows] = read(path)
    .trim()
    .toLowerCase()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return { names, rows: rows.map((row) => row.map(Number)).filter((row) => !Number.isNaN(row[0])) };
}

/** A current smaller than this is compared as if it were this large, since simulators place gmin differently. */
export const LEAST_CURRENT = 1e-8;

/**
 * The worst relative difference among values that belong together, each as [re, im]. One that is passing through zero is
 * measured against a thousandth of the largest.
 */
export function worstOf(ours, theirs, least) {
  const sizes = theirs.map((value) => Math.hypot(...value));
  const floor = Math.max(least, 1e-3 * Math.max(...sizes));
  return Math.max(
    ...theirs.map(([re, im = 0], k) => Math.hypot(ours[k][0] - re, (ours[k][1] ?? 0) - im) / Math.max(sizes[k], floor)),
  );
}
