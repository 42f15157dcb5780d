// What other simulators' diode and transistor cards may hold, and the models here do not have.
import { Fault } from '../errors.js';
import type { ModelCard } from '../netlist/flat/netlist.js';
import { LOAD_VERILOG } from '../netlist/text/verilog-files.js';

interface Family {
  readonly levels: readonly number[];
  /** The models that other simulators select by the other levels. */
  readonly otherLevels: Readonly<Record<string, readonly number[]>>;
  readonly advice: string;
  /** Each parameter that is not modelled, with the value at which it changes nothing. */
  readonly unmodelled: Readonly<Record<string, number>>;
  /** Parameters that act only through an option which itself is refused or gets a warning. */
  readonly dormant?: readonly string[];
}

const DIODE: Family = {
  levels: [1, 2, 3],
  otherLevels: { JUNCAP: [4], JUNCAP2: [6, 200], 'Philips diode 500': [5, 500], DIODE_CMC: [7, 2002] },
  advice: `use the part's SPICE diode card, or ${LOAD_VERILOG}`,
  unmodelled: { jf: 0, jr: 0, rsw: 0, xw: 0, shrink: 1, gap1: 7.02e-4, gap2: 1108, ffe: 1 },
  dormant: ['ef', 'er', 'rth0', 'cth0'],
};

const BIPOLAR: Family = {
  levels: [1, 2],
  otherLevels: {
    MEXTRAM: [6, 503, 504, 505],
    'HICUM/L0': [7, 13, 230],
    'HICUM/L2': [8, 234],
    'the FBH HBT': [23],
  },
  advice: `use the part's Gummel-Poon or VBIC card, or ${LOAD_VERILOG}`,
  unmodelled: { tlev: 0, kb: 0, ffe: 1, cbcp: 0, cbep: 0, ccsp: 0 },
  dormant: ['tis1', 'tis2', 'tise1', 'tise2', 'tisc1', 'tisc2', 'tiss1', 'tiss2', 'ab', 'fb', 'rth0'],
};

const VBIC: Family = {
  levels: [4, 9, 11, 12],
  otherLevels: {},
  advice: 'VBIC is level 4, 9, 11 or 12',
  // These came with version 1.3.
  unmodelled: { avcx1: 0, abk: 1, bbk: 0, tcvef: 0, tcver: 0, tcrth: 0 },
  dormant: [
    'vers',
    'version',
    'rev',
    'vrev',
    'vref',
    'ebbe',
    'avcx2',
    'tavcx',
    'mcx',
    'vpte',
    'maxexp',
    'gmin',
    'pnjmaxi',
  ],
};

const JFET: Family = {
  levels: [1],
  otherLevels: { "Parker and Skellern's JFET (in Xyce, the modified Shockley JFET)": [2], "HSPICE's MESFET": [3] },
  advice: "use the part's level 1 card, or a Z element with an NMF or CURTICE model",
  unmodelled: { ffe: 1, delta: 0, theta: 0 },
};

const MESFET: Family = {
  levels: [1],
  otherLevels: { "Ytterdal's MESA MESFET": [2, 3, 4], HFET1: [5], HFET2: [6], TOM3: [7] },
  advice: 'use a Statz card (level=1), or a CURTICE, CURTICE3 or ANGELOV model',
  unmodelled: { ffe: 1, trd1: 0, trg1: 0, trs1: 0 },
};

const FAMILIES = new Map(
  (
    [
      [DIODE, 'd', 'sd', 'dcm'],
      [BIPOLAR, 'npn', 'pnp'],
      [VBIC, 'nvbic', 'pvbic'],
      [JFET, 'njf', 'pjf'],
      [MESFET, 'nmf', 'pmf', 'curtice', 'curtice3'],
    ] as const
  ).flatMap(([family, ...types]) => types.map((type): [string, Family] => [type, family])),
);

/** Refuses a card whose level selects another model, by that model's name. */
export function refuseOtherLevel({ type, values }: ModelCard): void {
  const family = FAMILIES.get(type);
  const level = family && values.get('level')?.();
  if (!family || level === undefined || family.levels.includes(level)) return;
  const name = Object.keys(family.otherLevels).find((model) => family.otherLevels[model].includes(level));
  throw new Fault(`level=${level} ${name ? `is ${name}, which ` : ''}is not supported; ${family.advice}`);
}

/** Whether another simulator's parameter would change the answer. Undefined for a name that is not such a parameter. */
export function wouldMatter({ type }: ModelCard, name: string, evaluate: () => number): boolean | undefined {
  const family = FAMILIES.get(type);
  if (family?.dormant?.includes(name)) return false;
  return family && Object.hasOwn(family.unmodelled, name) ? evaluate() !== family.unmodelled[name] : undefined;
}
