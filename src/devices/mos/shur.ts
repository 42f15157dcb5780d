// The unified MOSFET of Shur et al. (1992): one expression from subthreshold to saturation, with rs and rd folded in.
import { VACUUM_PERMITTIVITY } from '../../units.js';
import { channelNoise, NYQUIST_CHANNEL_NOISE } from '../common/channel-noise.js';
import { defineDevice, expr, type Device, type Expr } from '../common/device.js';
import { flickerNoise } from '../common/junction.js';
import { softPlus } from '../common/smooth.js';
import { temperatureOf } from '../common/temperature.js';
import { oriented, TRANSISTOR_PARAMETERS, type Polarity } from '../common/transistor.js';
import { addChannel, addChannelCharge, fromLowerEnd, WARD_DUTTON } from './channel.js';

const { kf, af, temp, dtemp } = TRANSISTOR_PARAMETERS;
const PARAMETERS = {
  l: { unit: 'm', default: 0.25e-6, above: 0, instance: true, about: 'length of the gate' },
  w: { unit: 'm', default: 10e-6, above: 0, instance: true, about: 'its width' },
  tox: { unit: 'm', default: 5.6e-9, above: 0, aliases: ['d'], about: 'distance from gate to channel' },
  eox: { unit: 'F/m', default: 3.44e-11, above: 0, atMost: 1e-8, about: 'permittivity of the oxide' },
  mu: { unit: 'm²/(V·s)', default: 0.028, above: 0, atMost: 100, about: 'mobility' },
  vs: { unit: 'm/s', default: 4e4, above: 0, about: 'saturation velocity' },
  vto: {
    unit: 'V',
    optional: true,
    aliases: ['vt0'],
    about: 'threshold voltage; 0.44 for N and −0.44 for P if absent',
  },
  eta: { unit: '', default: 1.32, above: 0, about: 'subthreshold ideality' },
  m: { unit: '', default: 4, atLeast: 1, atMost: 10, about: 'sharpness of the knee' },
  lambda: { unit: '1/V', default: 0.048, atLeast: 0, about: 'output conductance' },
  sigma0: { unit: '', default: 0.048, atLeast: 0, about: 'fall of the threshold with drain voltage' },
  vst: { unit: 'V', default: 1.7, about: 'overdrive at which that fades' },
  vsig: { unit: 'V', default: 0.2, above: 0, about: 'width of that fading' },
  rs: { unit: 'Ω', default: 75, atLeast: 0, about: 'source resistance' },
  rd: { unit: 'Ω', default: 75, atLeast: 0, about: 'drain resistance' },
  gleak: { unit: 'S', default: 0, atLeast: 0, about: 'leakage from drain to source' },
  cf: {
    unit: 'F/m',
    default: 0.5 * 11.7 * VACUUM_PERMITTIVITY,
    atLeast: 0,
    about: 'fringing capacitance at each end, per width',
  },
  ...NYQUIST_CHANNEL_NOISE,
  kf,
  af,
  temp,
  dtemp,
} as const;

/** The width of the passage through threshold, in the saturation current. */
const DELTA = 3;

export const [nshur, pshur] = [defineShur('nshur', 1), defineShur('pshur', -1)];

function defineShur(type: string, polarity: Polarity): Device {
  return defineDevice({
    type,
    about: `${polarity > 0 ? 'N' : 'P'}-channel unified MOSFET (Shur)`,
    syntax: 'Mname drain gate source [bulk] model [l=L] [w=W]',
    modelled: true,
    terminals: ['drain', 'gate', 'source'],
    parameters: PARAMETERS,
    build(terminals, p, circuit) {
      const { drain, gate, source } = terminals;
      const { vt, kelvin } = temperatureOf(p, circuit);
      const device = oriented(circuit, polarity);
      const threshold = p.vto === undefined ? 0.44 : polarity * p.vto;
      const oxide = p.eox / p.tox;
      const rs = expr`${device.voltage(drain, source)} < 0 ? ${p.rd} : ${p.rs}`;
      const sheet = (overdrive: Expr): Expr => softPlus(expr`${overdrive} - ${Math.LN2 * p.eta * vt}`, p.eta * vt);
      /** The channel's conductance, and the part of vds that drives it. */
      const channel = (vgs: Expr, vds: Expr): [Expr, Expr] => {
        const lowering = expr`${p.sigma0 / 2} * (1 - tanh((${vgs} - ${threshold + p.vst}) / ${2 * p.vsig}))`;
        const overdrive = expr`${vgs} - ${threshold} + ${lowering} * ${vds}`;
        const intrinsic = expr`${(oxide * p.w * p.mu) / p.l} * ${sheet(overdrive)}`;
        const loading = expr`1 + ${p.rs + p.rd} * ${intrinsic}`;
        const h = expr`${overdrive} / ${2 * vt}`;
        const effective = expr`${vt} * (1 + ${h} + sqrt(${DELTA ** 2} + (${h} - 1)^2))`;
        const drop = expr`${intrinsic} * ${rs}`;
        const knee = expr`${effective} * ${loading} / (1 + ${drop} + sqrt(1 + 2 * ${drop} + (${effective} / ${(p.vs * p.l) / p.mu})^2))`;
        return [expr`${intrinsic} / ${loading}`, expr`${vds} / (1 + (${vds} / ${knee})^${p.m})^${1 / p.m}`];
      };
      const current = addChannel(terminals, polarity, circuit, (vgs, vds) => {
        const [siemens, effective] = channel(vgs, vds);
        return expr`${siemens} * ${effective} * (1 + ${p.lambda} * ${vds}) + ${p.gleak} * ${vds}`;
      });
      channelNoise(circuit, terminals, { ...current, farads: () => (2 / 3) * oxide * p.w * p.l }, p, kelvin);
      flickerNoise(circuit, drain, source, current.id, p);
      const [vgs, vds] = fromLowerEnd(device.voltage(gate, source), device.voltage(drain, source));
      const sheets = {
        near: sheet(expr`${vgs} - ${threshold}`),
        far: sheet(expr`${vgs} - ${threshold} - ${channel(vgs, vds)[1]}`),
      };
      addChannelCharge(terminals, device, sheets, oxide * p.w * p.l, WARD_DUTTON);
      for (const end of [source, drain]) circuit.charge(gate, end, expr`${p.cf * p.w} * ${circuit.voltage(gate, end)}`);
    },
  });
}
