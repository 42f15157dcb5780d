import { ABSENT, AREA, KNEE, OWN_TEMPERATURE, positive, TNOM } from '../common/junction-parameters.js';
import type { Parameter, Values } from '../common/parameters.js';
import { THERMAL_NETWORK } from '../common/self-heating.js';

type Defaulted = Parameter & { readonly optional?: never };
type Optional = Parameter & { readonly optional: true };

const plain = (unit: string, value: number, about: string, range = {}): Defaulted => ({
  unit,
  default: value,
  about,
  ...range,
});
const ohms = (about: string): Defaulted => plain('Ω', 0, about, ABSENT);
const farads = (about: string): Defaulted => plain('F', 0, about, ABSENT);
const amperes = (value: number, about: string): Defaulted => plain('A', value, about, { atLeast: 0 });
const emission = (value: number, of: string): Defaulted =>
  plain('', value, `emission coefficient of ${of}`, { above: 0 });
const fraction = (about: string): Defaulted => plain('', 1, about, { atLeast: 0, atMost: 1 });
const infinite = (unit: string, about: string): Defaulted => ({ ...KNEE, unit, about });
const energy = (of: string): Defaulted => plain('eV', 1.12, `activation energy of ${of}`);
const exponent = (value: number, of: string): Defaulted => plain('', value, `temperature exponent of ${of}`);
const potential = (of: string): Defaulted => plain('V', 0.75, `${of} built-in potential`, { above: 0 });
const grading = (of: string): Defaulted => plain('', 0.33, `${of} grading coefficient`, { atLeast: 0, below: 1 });
const smoothing = (of: string): Defaulted =>
  plain('V', -0.5, `smoothing of the ${of} capacitance at fc; 0 or less for SPICE's form`);
/** ngspice's default differs from the standard's, which is zero. */
const byLevel = (unit: string, about: string, usual: number): Optional => ({
  unit,
  optional: true,
  atLeast: 0,
  about: `${about}; if absent, ${usual} at levels 4 and 9, and else none`,
});
const sharedExponent = (of: string, shared: string): Optional => ({
  unit: '',
  optional: true,
  about: `temperature exponent of ${of}; ${shared} if absent`,
});

export const VBIC_PARAMETERS = {
  level: plain('', 4, '4 or 9 as in ngspice, 11 or 12 as in Xyce'),
  is: amperes(1e-16, 'transport saturation current'),
  isrr: { unit: '', default: 1, atLeast: 0, about: 'ratio of the reverse transport saturation current to is' },
  nf: emission(1, 'the forward transport current'),
  nr: emission(1, 'the reverse transport current'),
  vef: infinite('V', 'forward Early voltage'),
  ver: infinite('V', 'reverse Early voltage'),
  ikf: infinite('A', 'forward knee current'),
  ikr: infinite('A', 'reverse knee current'),
  nkf: { unit: '', default: 0.5, above: 0, about: 'exponent of high injection' },
  qbm: plain('', 0, "1 gives the base charge the form of SPICE's Gummel-Poon model"),
  ibei: amperes(1e-18, 'ideal base-emitter saturation current'),
  nei: emission(1, 'ibei'),
  iben: amperes(0, 'non-ideal base-emitter saturation current'),
  nen: emission(2, 'iben'),
  wbe: fraction('fraction of the base-emitter junction that lies behind rbi'),
  ibci: amperes(1e-16, 'ideal base-collector saturation current'),
  nci: emission(1, 'ibci and ibeip'),
  ibcn: amperes(0, 'non-ideal base-collector saturation current'),
  ncn: emission(2, 'ibcn and ibenp'),
  avc1: { unit: '1/V', ...ABSENT, about: 'weak avalanche: factor' },
  avc2: { unit: '', ...ABSENT, about: 'weak avalanche: factor in the exponent' },
  vbbe: { unit: 'V', default: 0, about: 'base-emitter breakdown voltage; 0 for none' },
  ibbe: amperes(1e-6, 'current at that voltage'),
  nbbe: emission(1, 'ibbe'),
  isp: amperes(0, 'transport saturation current of the parasitic transistor'),
  nfp: emission(1, 'isp'),
  wsp: fraction('fraction of that current that its own junction controls'),
  ikp: infinite('A', 'its knee current'),
  ibeip: amperes(0, 'its ideal base-emitter saturation current'),
  ibenp: amperes(0, 'its non-ideal base-emitter saturation current'),
  ibcip: amperes(0, 'ideal saturation current of the substrate junction'),
  ncip: emission(1, 'ibcip'),
  ibcnp: amperes(0, 'non-ideal saturation current of the substrate junction'),
  ncnp: emission(2, 'ibcnp'),
  re: ohms('emitter resistance'),
  rbx: ohms('extrinsic base resistance'),
  rbi: byLevel('Ω', 'intrinsic base resistance', 0.1),
  rcx: ohms('extrinsic collector resistance'),
  rci: byLevel('Ω', 'resistance of the epitaxial layer', 0.1),
  rbp: byLevel('Ω', 'base resistance of the parasitic transistor', 0.1),
  rs: ohms('substrate resistance'),
  gamm: { unit: '', ...ABSENT, about: 'doping factor of the epitaxial layer' },
  vo: infinite('V', 'its voltage of velocity saturation'),
  hrcf: byLevel('', 'its high-current factor', 1),
  qco: { unit: 'C', ...ABSENT, about: 'its charge factor' },
  cje: farads('base-emitter capacitance at zero bias'),
  pe: potential('base-emitter'),
  me: grading('base-emitter'),
  aje: smoothing('base-emitter'),
  cjc: farads('intrinsic base-collector capacitance at zero bias'),
  cjep: farads('extrinsic base-collector capacitance at zero bias'),
  pc: potential('base-collector'),
  mc: grading('base-collector'),
  ajc: smoothing('base-collector'),
  vrt: {
    unit: 'V',
    ...ABSENT,
    about: 'reach-through voltage, beyond which that capacitance stops falling; 0 for none',
  },
  art: { unit: '', default: 0.1, atLeast: 0, about: 'smoothing at reach-through' },
  cjcp: farads('substrate capacitance at zero bias'),
  ps: potential('substrate'),
  ms: grading('substrate'),
  ajs: smoothing('substrate'),
  fc: {
    unit: '',
    default: 0.9,
    atLeast: 0,
    below: 1,
    about: 'fraction of a built-in potential at which its capacitance is limited',
  },
  cbeo: farads('fixed base-emitter capacitance'),
  cbco: farads('fixed base-collector capacitance'),
  ccso: farads('fixed substrate capacitance'),
  tf: { unit: 's', ...ABSENT, about: 'forward transit time' },
  qtf: plain('', 0, 'its growth with the width of the base'),
  xtf: { unit: '', ...ABSENT, about: 'its growth with bias' },
  vtf: infinite('V', 'voltage scale of that growth'),
  itf: amperes(0, 'current scale of that growth'),
  tr: { unit: 's', ...ABSENT, about: 'reverse transit time' },
  td: { unit: 's', ...ABSENT, about: 'delay of the forward transport current (excess phase)' },
  kfn: { unit: '', ...ABSENT, about: 'flicker noise coefficient' },
  afn: positive('', 1, 'its exponent of current'),
  bfn: positive('', 1, 'its exponent of frequency'),
  ...THERMAL_NETWORK,
  selft: { unit: '', optional: true, aliases: ['sw_et'], instance: true, about: '1 turns self-heating on, and 0 off' },
  ea: energy('is and gamm'),
  dear: plain('eV', 0, 'activation energy of isrr'),
  eap: energy('isp'),
  eaie: energy('ibei'),
  eaic: energy('ibci and ibeip'),
  eais: energy('ibcip'),
  eane: energy('iben'),
  eanc: energy('ibcn and ibenp'),
  eans: energy('ibcnp'),
  xis: exponent(3, 'is, isp and gamm'),
  xisr: exponent(0, 'isrr'),
  xii: exponent(3, 'the ideal saturation currents'),
  xin: exponent(3, 'the non-ideal saturation currents'),
  xikf: exponent(0, 'ikf'),
  xre: exponent(0, 're'),
  xrb: exponent(0, 'the base resistances'),
  xrbx: sharedExponent('rbx', 'xrb'),
  xrbi: sharedExponent('rbi', 'xrb'),
  xrc: exponent(0, 'the collector resistances'),
  xrcx: sharedExponent('rcx', 'xrc'),
  xrci: sharedExponent('rci', 'xrc'),
  xrbp: sharedExponent('rbp', 'xrc'),
  xrs: exponent(0, 'rs'),
  xvo: exponent(0, 'vo'),
  tnf: plain('1/K', 0, 'temperature coefficient of nf and nr'),
  tavc: plain('1/K', 0, 'temperature coefficient of avc2'),
  tvbbe1: plain('1/K', 0, 'first-order temperature coefficient of vbbe'),
  tvbbe2: plain('1/K²', 0, 'second-order temperature coefficient of vbbe'),
  tnbbe: plain('1/K', 0, 'temperature coefficient of nbbe'),
  tnom: TNOM,
  temp: OWN_TEMPERATURE.temp,
  dtemp: { ...OWN_TEMPERATURE.dtemp, aliases: ['trise', 'dtmp'] },
  area: AREA,
} as const;

export type VbicCard = Values<typeof VBIC_PARAMETERS> & Readonly<Record<'rbi' | 'rci' | 'rbp' | 'hrcf', number>>;

/** Levels 11 and 12 are Xyce's, which have the standard's defaults. */
export function followsNgspice({ level }: { readonly level: number }): boolean {
  return level < 10;
}

const GROWING =
  'is ibei iben ibci ibcn ibbe isp ibeip ibenp ibcip ibcnp ikf ikr ikp itf qco cje cjc cjep cjcp cbeo cbco ccso cth';
const SHRINKING = 're rbx rbi rcx rci rbp rs rth';

/** The card with its level's defaults, for `area` transistors in parallel. */
export function completed(given: Values<typeof VBIC_PARAMETERS>): VbicCard {
  const usual = followsNgspice(given) ? { rbi: 0.1, rci: 0.1, rbp: 0.1, hrcf: 1 } : { rbi: 0, rci: 0, rbp: 0, hrcf: 0 };
  const card = { ...usual, ...given } as Record<string, number>;
  for (const name of GROWING.split(' ')) card[name] *= given.area;
  for (const name of SHRINKING.split(' ')) card[name] /= given.area;
  card.kfn *= given.area ** (1 - given.afn);
  return card as VbicCard;
}
