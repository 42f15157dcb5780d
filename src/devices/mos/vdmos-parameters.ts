import { CHANNEL_NOISE } from '../common/channel-noise.js';
import { FLICKER, NOISELESS, OWN_TEMPERATURE, TNOM } from '../common/junction-parameters.js';
import type { Parameter, Values } from '../common/parameters.js';
import { zero } from './spice-parameters.js';

type Coefficient = Parameter & { readonly default: number };

const linear = (of: string): Coefficient => ({
  unit: '1/K',
  default: 0,
  about: `first-order temperature coefficient of ${of}`,
});
const quadratic = (of: string): Coefficient => ({
  unit: '1/K²',
  default: 0,
  about: `second-order temperature coefficient of ${of}`,
});

export const VDMOS_PARAMETERS = {
  pchan: { unit: '', default: 0, aliases: ['vdmosp'], about: 'a word on its own, for a P channel' },
  nchan: { unit: '', default: 0, aliases: ['vdmosn'], about: 'the same for an N channel, which is the default' },
  vto: { unit: 'V', default: 0, aliases: ['vt0', 'vth0'], about: 'threshold voltage' },
  kp: { unit: 'A/V²', default: 1, atLeast: 0, about: 'transconductance parameter' },
  lambda: { unit: '1/V', default: 0, about: 'channel-length modulation' },
  theta: zero('1/V', 'fall of the mobility with gate voltage'),
  mtriode: { unit: '', default: 1, above: 0, about: 'factor on the conductance in the triode region' },
  ksubthres: { unit: 'V', default: 0.1, atLeast: 0, about: 'width of the passage through threshold' },
  subshift: { unit: 'V', default: 0, about: 'shift of that passage along vgs' },
  rd: zero('Ω', 'drain resistance'),
  rs: zero('Ω', 'source resistance'),
  rg: zero('Ω', 'gate resistance'),
  rds: { unit: 'Ω', default: Infinity, above: 0, zeroIsInfinite: true, about: 'resistance from drain to source' },
  rq: zero('Ω', 'rise of rd in quasi-saturation'),
  vq: zero('V', 'drain voltage at half of that rise'),
  cgs: { ...zero('F', 'gate-source capacitance'), aliases: ['cgso'] },
  cgdmin: zero('F', 'gate-drain capacitance with the drain far above the gate'),
  cgdmax: zero('F', 'the same with the gate far above the drain'),
  a: { unit: '1/V', default: 1, atLeast: 0, about: 'steepness of the change between them' },
  is: { unit: 'A', default: 1e-14, atLeast: 0, about: 'saturation current of the body diode' },
  n: { unit: '', default: 1, above: 0, about: 'its emission coefficient' },
  rb: zero('Ω', 'its series resistance'),
  tt: zero('s', 'its transit time'),
  cjo: { ...zero('F', 'its capacitance at zero bias'), aliases: ['cj0'] },
  vj: { unit: 'V', default: 0.8, above: 0, about: 'its junction potential' },
  m: { unit: '', default: 0.5, atLeast: 0, about: 'its grading coefficient' },
  fc: { unit: '', default: 0.5, atLeast: 0, below: 1, about: 'fraction of vj above which the capacitance is linear' },
  bv: { unit: 'V', optional: true, about: 'breakdown voltage, of either sign' },
  ibv: { unit: 'A', default: 1e-10, about: 'current at bv, of either sign' },
  nbv: { unit: '', default: 1, above: 0, about: 'emission coefficient in breakdown' },
  eg: { unit: 'eV', default: 1.11, atLeast: 0, about: 'activation energy of is' },
  xti: { unit: '', default: 3, about: 'temperature exponent of is' },
  tcvth: { unit: 'V/K', default: 0, about: 'fall of the threshold with temperature, for either channel' },
  vtotc: { unit: 'V/K', default: 0, about: 'rise of vto with temperature' },
  mu: { unit: '', default: -1.5, aliases: ['bex'], about: 'temperature exponent of kp' },
  texp0: { unit: '', optional: true, about: 'temperature exponent of rd, in place of trd1 and trd2' },
  texp1: { unit: '', default: 0.3, about: 'temperature exponent of rq' },
  trd1: linear('rd'),
  trd2: quadratic('rd'),
  trs1: linear('rs'),
  trs2: quadratic('rs'),
  trg1: linear('rg'),
  trg2: quadratic('rg'),
  trb1: linear('rb'),
  trb2: quadratic('rb'),
  tksubthres1: linear('ksubthres'),
  tksubthres2: quadratic('ksubthres'),
  l: { unit: '', default: 1, above: 0, instance: true, about: 'divides kp' },
  w: { unit: '', default: 1, above: 0, instance: true, about: 'multiplies kp' },
  ron: {
    unit: '',
    optional: true,
    aliases: ['qg', 'phi', 'rthjc', 'rthca', 'cthj', 'rth_ext', 'derating'],
    about: 'ratings and thermal data, which have no effect',
  },
  vds_max: {
    unit: '',
    optional: true,
    aliases: ['vgs_max', 'vgd_max', 'vgsr_max', 'vgdr_max', 'id_max', 'idr_max', 'pd_max', 'te_max'],
    about: 'limits of the safe operating area, which are not checked',
  },
  ...CHANNEL_NOISE,
  ...FLICKER,
  noiseless: NOISELESS,
  tnom: TNOM,
  ...OWN_TEMPERATURE,
} as const;

export type VdmosCard = Values<typeof VDMOS_PARAMETERS>;
