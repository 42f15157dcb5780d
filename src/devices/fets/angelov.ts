// The Angelov (Chalmers) HEMT: Angelov, Zirath and Rorsman, IEEE Trans. MTT 40(12), 1992, with the extensions of Angelov,
// Bengtsson and Garcia, IEEE Trans. MTT 44(10), 1996. Its tanh capacitances are integrated to charges.
import { defineDevice, expr, type DeviceContext, type Expr, type Noise, type Unknown } from '../common/device.js';
import { channelNoise, NYQUIST_CHANNEL_NOISE } from '../common/channel-noise.js';
import { ABSENT, AREA, FLICKER, OWN_TEMPERATURE, TNOM } from '../common/junction-parameters.js';
import { flickerNoise, junctionNoise, noisyParts, type Noisy } from '../common/junction.js';
import type { Values } from '../common/parameters.js';
import { selfHeating, THERMAL_NETWORK } from '../common/self-heating.js';
import { temperatureOf } from '../common/temperature.js';
import { derivativeAt } from '../common/transistor.js';

const PARAMETERS = {
  ipk0: {
    unit: 'A',
    default: 0.05,
    atLeast: 0,
    aliases: ['ipk'],
    about: 'drain current at the peak of the transconductance',
  },
  vpks: { unit: 'V', default: -0.2, aliases: ['vpk'], about: 'gate voltage at that peak, in saturation' },
  dvpks: { unit: 'V', default: 0, about: 'how much lower that voltage is at no drain voltage' },
  p1: { unit: '1/V', default: 1, about: 'first coefficient of the gate polynomial' },
  p2: { unit: '1/V²', default: 0, about: 'its second coefficient' },
  p3: { unit: '1/V³', default: 0, about: 'its third coefficient' },
  b1: { unit: '', default: 0, about: 'fraction by which p1 is higher at no drain voltage' },
  b2: { unit: '1/V', default: 3, about: 'rate at which that fades with the drain voltage' },
  alphar: { unit: '1/V', default: 0.1, atLeast: 0, about: 'saturation parameter at pinch-off' },
  alphas: { unit: '1/V', default: 1, atLeast: 0, about: 'its growth as the channel opens' },
  lambda: { unit: '1/V', default: 0, about: 'output conductance parameter' },
  idsmod: {
    unit: '',
    default: 0,
    atLeast: 0,
    atMost: 1,
    about: '1 for the form that is symmetric in source and drain',
  },
  tau: { unit: 's', ...ABSENT, about: "delay of the gate's control of the drain current" },
  cgspi: { unit: 'F', ...ABSENT, about: 'gate-source capacitance at pinch-off' },
  cgs0: { unit: 'F', ...ABSENT, about: 'scale of its variable part' },
  p10: { unit: '', default: 0, about: 'its step with vgs: offset' },
  p11: { unit: '1/V', default: 1, about: 'and slope' },
  p20: { unit: '', default: 0, about: 'its step with vds: offset' },
  p21: { unit: '1/V', default: 0.2, about: 'and slope' },
  cgdpi: { unit: 'F', ...ABSENT, about: 'gate-drain capacitance at pinch-off' },
  cgd0: { unit: 'F', ...ABSENT, about: 'scale of its variable part' },
  p30: { unit: '', default: 0, about: 'its step with vds: offset' },
  p31: { unit: '1/V', default: 0.2, about: 'and slope' },
  p40: { unit: '', default: 0, about: 'its step with vgd: offset' },
  p41: { unit: '1/V', default: 1, about: 'and slope' },
  cds: { unit: 'F', ...ABSENT, about: 'drain-source capacitance' },
  ij: { unit: 'A', default: 5e-5, atLeast: 0, about: 'current of each gate diode at vjg' },
  vjg: { unit: 'V', default: 0.7, atLeast: 0, about: 'turn-on voltage of the gate' },
  pg: { unit: '1/V', default: 15, above: 0, about: "slope of the gate current's exponent" },
  rg: { unit: 'Ω', ...ABSENT, about: 'gate resistance' },
  rd: { unit: 'Ω', ...ABSENT, about: 'drain resistance' },
  rs: { unit: 'Ω', ...ABSENT, about: 'source resistance' },
  ri: { unit: 'Ω', ...ABSENT, about: 'resistance in series with the gate-source charge' },
  rgd: { unit: 'Ω', ...ABSENT, about: 'resistance in series with the gate-drain charge' },
  lg: { unit: 'H', ...ABSENT, about: 'gate inductance' },
  ld: { unit: 'H', ...ABSENT, about: 'drain inductance' },
  ls: { unit: 'H', ...ABSENT, about: 'source inductance' },
  ...THERMAL_NETWORK,
  tcipk0: { unit: '1/K', default: 0, about: 'temperature coefficient of ipk0' },
  tcp1: { unit: '1/K', default: 0, about: 'temperature coefficient of p1' },
  tccgs0: { unit: '1/K', default: 0, about: 'temperature coefficient of cgs0' },
  tccgd0: { unit: '1/K', default: 0, about: 'temperature coefficient of cgd0' },
  ...NYQUIST_CHANNEL_NOISE,
  ...FLICKER,
  tnom: TNOM,
  temp: OWN_TEMPERATURE.temp,
  dtemp: OWN_TEMPERATURE.dtemp,
  area: AREA,
} as const;

type Card = Values<typeof PARAMETERS>;

export const angelov = defineDevice({
  type: 'angelov',
  about: 'Angelov (Chalmers) HEMT in charge form, with self-heating and delay',
  syntax: 'Zname drain gate source [thermal] model [area]',
  modelled: true,
  terminals: ['drain', 'gate', 'source', 'thermal'],
  parameters: PARAMETERS,
  build(terminals, p, circuit) {
    const { area } = p;
    const temperature = temperatureOf(p, circuit);
    const { kelvin, dissipate } = selfHeating(
      terminals.thermal,
      temperature.kelvin,
      { rth: p.rth / area, cth: p.cth * area },
      circuit,
    );
    const laws = lawsOf(p, expr`${kelvin} - ${temperature.nominal}`);
    const noisy = noisyParts(circuit, temperature.kelvin, {});
    const lead = (name: 'drain' | 'gate' | 'source', henries: number, ohms: number): Unknown =>
      noisy.behindResistor(behindInductor(terminals[name], henries / area, name, circuit), ohms / area, name);
    const [drain, gate, source] = [lead('drain', p.ld, p.rd), lead('gate', p.lg, p.rg), lead('source', p.ls, p.rs)];
    const vds = circuit.voltage(drain, source);

    const diode = { saturationCurrent: area * p.ij * Math.exp(-p.pg * p.vjg), scale: 1 / p.pg };
    const side = (end: Unknown, ohms: number, label: string, stored: (v: Expr, vds: Expr) => Expr): Expr => {
      const inner = noisy.behindResistor(gate, ohms / area, label);
      const v = circuit.junctionVoltage(inner, end, diode);
      const current = expr`${diode.saturationCurrent} * (exp(${p.pg} * ${v}) - 1)`;
      circuit.current(inner, end, current);
      circuit.charge(inner, end, stored(v, vds));
      junctionNoise(noisy, inner, end, current);
      return v;
    };
    const [vgs, vgd] = [side(source, p.ri, 'gate-source', laws.qgs), side(drain, p.rgd, 'gate-drain', laws.qgd)];
    const late = (v: Expr): Expr => (p.tau > 0 ? circuit.delayed(v, p.tau) : v);
    const id = laws.ids(late(vgs), late(vgd), vds);
    circuit.current(drain, source, id);
    circuit.charge(drain, source, expr`${area * p.cds} * ${vds}`);
    dissipate(expr`${id} * ${vds}`);

    const gm = derivativeAt((change) => laws.ids(expr`${vgs} + ${change}`, expr`${vgd} + ${change}`, vds), expr`0`);
    const gds = derivativeAt((v) => laws.ids(vgs, expr`${vgs} - ${v}`, v), vds);
    const cgs = (): Expr => derivativeAt((v) => laws.qgs(v, vds), vgs);
    const channel = { id, gm, gds: () => gds, vds, farads: cgs };
    channelNoise(
      atTemperature(noisy, expr`${kelvin} / ${temperature.kelvin}`),
      { drain, gate, source },
      channel,
      p,
      temperature.kelvin,
    );
    flickerNoise(noisy, drain, source, id, { kf: p.kf * area ** (1 - p.af), af: p.af });
    circuit.report((at) => ({
      vgs: [at.value(vgs), 'V'],
      vds: [at.value(vds), 'V'],
      id: [at.value(id), 'A'],
      gm: [at.value(gm), 'S'],
      gds: [at.value(gds), 'S'],
      cgs: [at.value(cgs()), 'F'],
      cgd: [at.value(derivativeAt((v) => laws.qgd(v, vds), vgd)), 'F'],
      tj: [at.value(kelvin), 'K'],
    }));
  },
});

/** Multiplies thermal noise by the ratio of the channel's temperature to the ambient one. */
function atTemperature(noisy: Noisy, ratio: Expr): Noisy {
  const heated = (noise: Noise): Noise => ({ ...noise, density: expr`${noise.density} * ${ratio}` });
  return {
    ...noisy,
    noise: (a, b, noise) => noisy.noise(a, b, heated(noise)),
    correlatedNoise: (paths, noise) => noisy.correlatedNoise(paths, heated(noise)),
  };
}

function behindInductor(outer: Unknown, henries: number, name: string, circuit: DeviceContext): Unknown {
  if (henries === 0) return outer;
  const inner = circuit.node(`${name} lead`);
  circuit.inductor(outer, inner, henries);
  return inner;
}

interface Laws {
  ids(vgs: Expr, vgd: Expr, vds: Expr): Expr;
  qgs(vgs: Expr, vds: Expr): Expr;
  qgd(vgd: Expr, vds: Expr): Expr;
}

/** `rise` is the channel's temperature less that of the card. */
function lawsOf(p: Card, rise: Expr): Laws {
  const heated = (value: number, coefficient: number): Expr => expr`${value} * (1 + ${coefficient} * ${rise})`;
  const ipk = heated(p.area * p.ipk0, p.tcipk0);
  /** The opening of the channel, from 0 to 2, and the fraction of saturation, from −1 to 1. */
  const channel = (control: Expr, vds: Expr): [open: Expr, saturated: Expr] => {
    const x = expr`${control} - ${p.vpks - p.dvpks} - ${p.dvpks} * tanh(${p.alphas} * ${vds})`;
    const p1 = expr`${heated(p.p1, p.tcp1)} * (1 + ${p.b1} * (1 - tanh(${p.b2} * ${vds})^2))`;
    const open = expr`1 + tanh(${x} * (${p1} + ${x} * (${p.p2} + ${x} * ${p.p3})))`;
    return [open, expr`tanh((${p.alphar} + ${p.alphas} * ${open}) * ${vds})`];
  };
  const half = (control: Expr, vds: Expr): Expr => {
    const [open, saturated] = channel(control, vds);
    return expr`${ipk} * ${open} * (${p.idsmod ? 1 : 0} + ${saturated}) * (1 + ${p.lambda} * ${vds})`;
  };
  return {
    ids: (vgs, vgd, vds) => (p.idsmod ? expr`(${half(vgs, vds)} - ${half(vgd, expr`-${vds}`)}) / 2` : half(vgs, vds)),
    qgs: (vgs, vds) =>
      expr`${p.area * p.cgspi} * ${vgs} + ${heated(p.area * p.cgs0, p.tccgs0)} * ${stepIntegral(p.p10, p.p11, vgs)} * (1 + tanh(${p.p20} + ${p.p21} * ${vds}))`,
    qgd: (vgd, vds) =>
      expr`${p.area * p.cgdpi} * ${vgd} + ${heated(p.area * p.cgd0, p.tccgd0)} * ${stepIntegral(p.p40, p.p41, vgd)} * (1 + tanh(${p.p30} - ${p.p31} * ${vds}))`,
  };
}

/** The integral of 1 + tanh(a + b·v) from 0 to v, which is a softplus function, in a form that cannot overflow. */
function stepIntegral(a: number, b: number, v: Expr): Expr {
  if (b === 0) return expr`${1 + Math.tanh(a)} * ${v}`;
  const softplus = (z: Expr): Expr => expr`${z} < 0 ? ln(1 + exp(${z})) : ${z} + ln(1 + exp(-${z}))`;
  return expr`(${softplus(expr`${2 * a} + ${2 * b} * ${v}`)} - ${softplus(expr`${2 * a}`)}) / ${b}`;
}
