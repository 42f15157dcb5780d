import { Fault } from '../../errors.js';
import { ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY } from '../../units.js';
import { potentialAt, siliconGap, thermalVoltage } from '../junction.js';
import type { Values } from '../parameters.js';
import type { Temperature } from '../temperature.js';
import { TRANSISTOR_PARAMETERS, type Polarity } from '../transistor.js';

const { kf, af, tnom, level, temp, dtemp } = TRANSISTOR_PARAMETERS;
const zero = (unit: string, about: string) => ({ unit, default: 0, atLeast: 0, about }) as const;

export const LEVEL_1_PARAMETERS = {
  level: { ...level, about: 'model level; higher ones are not supported' },
  vto: { unit: 'V', optional: true, aliases: ['vt0'], about: 'threshold voltage; else from nsub, or 0' },
  kp: { unit: 'A/V²', optional: true, atLeast: 0, about: 'transconductance parameter; else from uo and tox, or 2e-5' },
  gamma: { unit: '√V', optional: true, atLeast: 0, about: 'body effect; else from nsub, or 0' },
  phi: { unit: 'V', optional: true, above: 0, about: 'surface potential; else from nsub, or 0.6' },
  lambda: { unit: '1/V', default: 0, about: 'channel-length modulation' },
  tox: zero('m', 'thickness of the oxide; without it the channel holds no charge'),
  uo: { unit: 'cm²/(V·s)', default: 600, atLeast: 0, aliases: ['u0'], about: 'mobility' },
  nsub: zero('cm⁻³', 'doping of the substrate; it needs tox'),
  nss: { unit: 'cm⁻²', default: 0, about: 'density of surface states' },
  tpg: {
    unit: '',
    default: 1,
    atLeast: -1,
    atMost: 1,
    about: 'gate: 1 doped against the substrate, −1 like it, 0 aluminium',
  },
  ld: zero('m', 'lateral diffusion'),
  rd: { unit: 'Ω', optional: true, atLeast: 0, about: 'drain resistance; else rsh · nrd' },
  rs: { unit: 'Ω', optional: true, atLeast: 0, about: 'source resistance; else rsh · nrs' },
  rsh: zero('Ω', 'sheet resistance of the diffusions'),
  rg: zero('Ω', 'gate resistance'),
  rds: { unit: 'Ω', default: Infinity, above: 0, zeroIsInfinite: true, about: 'resistance from drain to source' },
  is: { unit: 'A', default: 1e-14, atLeast: 0, about: 'saturation current of each bulk junction' },
  js: zero('A/m²', 'the same by area, if ad and as are given'),
  cbd: { unit: 'F', optional: true, atLeast: 0, about: 'bulk-drain capacitance at zero bias; else cj · ad' },
  cbs: { unit: 'F', optional: true, atLeast: 0, about: 'the same at the source' },
  cj: zero('F/m²', 'bottom capacitance of a junction'),
  mj: { unit: '', default: 0.5, atLeast: 0, about: 'its grading coefficient' },
  cjsw: zero('F/m', 'sidewall capacitance'),
  mjsw: { unit: '', default: 0.5, atLeast: 0, about: 'its grading coefficient' },
  pb: { unit: 'V', default: 0.8, above: 0, about: 'junction potential' },
  fc: { unit: '', default: 0.5, atLeast: 0, below: 1, about: 'share of pb above which a depletion layer is linear' },
  cgso: zero('F/m', 'gate-source overlap, per width'),
  cgdo: zero('F/m', 'gate-drain overlap, per width'),
  cgbo: zero('F/m', 'gate-bulk overlap, per length'),
  l: { unit: 'm', default: 1e-4, above: 0, instance: true, about: 'length of the channel' },
  w: { unit: 'm', default: 1e-4, above: 0, instance: true, about: 'its width' },
  ad: { ...zero('m²', 'area of the drain'), instance: true },
  as: { ...zero('m²', 'area of the source'), instance: true },
  pd: { ...zero('m', 'perimeter of the drain'), instance: true },
  ps: { ...zero('m', 'perimeter of the source'), instance: true },
  nrd: { unit: '', default: 1, atLeast: 0, instance: true, about: 'squares of the drain' },
  nrs: { unit: '', default: 1, atLeast: 0, instance: true, about: 'squares of the source' },
  kf,
  af,
  tnom,
  temp,
  dtemp,
} as const;

/** Silicon's intrinsic density at 300 K, per cubic centimetre, as SPICE has it. */
const INTRINSIC = 1.45e10;

/** SPICE's rules for what a card leaves out, and its temperature laws. `vto` is positive for either kind of enhancement. */
export function derived(
  p: Values<typeof LEVEL_1_PARAMETERS>,
  polarity: Polarity,
  { kelvin, nominal }: Temperature,
): Record<'oxide' | 'vto' | 'kp' | 'gamma' | 'phi', number> {
  const oxide = p.tox && (3.9 * VACUUM_PERMITTIVITY) / p.tox;
  const isDoped = oxide > 0 && p.nsub > 0;
  if (isDoped && p.nsub <= INTRINSIC) throw new Fault(`nsub must be above ${INTRINSIC}, the intrinsic density`);
  const gap = siliconGap(nominal);
  const phi = p.phi ?? (isDoped ? Math.max(0.1, 2 * thermalVoltage(nominal) * Math.log(p.nsub / INTRINSIC)) : 0.6);
  const gamma =
    p.gamma ?? (isDoped ? Math.sqrt(2e6 * 11.7 * VACUUM_PERMITTIVITY * ELEMENTARY_CHARGE * p.nsub) / oxide : 0);
  const gateWork = p.tpg === 0 ? 3.2 : 3.25 + (gap * (1 - polarity * p.tpg)) / 2;
  const flatBand = gateWork - (3.25 + (gap + polarity * phi) / 2) - (1e4 * p.nss * ELEMENTARY_CHARGE) / oxide;
  const vto = polarity * (p.vto ?? (isDoped ? flatBand + polarity * (gamma * Math.sqrt(phi) + phi) : 0));
  const heated = Math.max(0.05 * phi, potentialAt(phi, kelvin, nominal));
  return {
    oxide,
    gamma,
    phi: heated,
    kp: (p.kp ?? (oxide ? 1e-4 * p.uo * oxide : 2e-5)) * (nominal / kelvin) ** 1.5,
    vto:
      vto + gamma * (Math.sqrt(heated) - Math.sqrt(phi)) + (polarity * (gap - siliconGap(kelvin)) + heated - phi) / 2,
  };
}
