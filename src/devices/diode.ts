import { Fault } from '../errors.js';
import { ZERO_CELSIUS } from '../units.js';
import { defineDevice, expr, type DeviceContext, type Exponential, type Expr, type Unknown } from './device.js';
import {
  breakdownCurrent,
  breakdownKnee,
  depletionAt,
  depletionCharge,
  junctionCurrent,
  junctionNoise,
  saturationFactor,
  type Depletion,
} from './junction.js';
import type { Values } from './parameters.js';
import { drift, temperatureOf } from './temperature.js';

export const DIODE_PARAMETERS = {
  is: { unit: 'A', default: 1e-14, atLeast: 0, aliases: ['js'], about: 'saturation current' },
  n: { unit: '', default: 1, above: 0, about: 'emission coefficient' },
  rs: { unit: 'Ω', default: 0, atLeast: 0, about: 'series resistance' },
  isr: { unit: 'A', default: 0, atLeast: 0, about: 'recombination saturation current' },
  nr: { unit: '', default: 2, above: 0, about: 'emission coefficient of isr' },
  ikf: { unit: 'A', default: Infinity, above: 0, zeroIsInfinite: true, aliases: ['ik'], about: 'forward knee current' },
  ikr: { unit: 'A', default: Infinity, above: 0, zeroIsInfinite: true, about: 'reverse knee current' },
  bv: { unit: 'V', default: Infinity, above: 0, zeroIsInfinite: true, aliases: ['vb'], about: 'breakdown voltage' },
  ibv: { unit: 'A', default: 1e-3, atLeast: 0, aliases: ['ib'], about: 'current at bv' },
  nbv: { unit: '', optional: true, above: 0, about: 'emission coefficient in breakdown; n if absent' },
  cjo: { unit: 'F', default: 0, atLeast: 0, aliases: ['cj0', 'cj'], about: 'depletion capacitance at zero bias' },
  vj: { unit: 'V', default: 1, above: 0, aliases: ['pb'], about: 'junction potential' },
  m: { unit: '', default: 0.5, atLeast: 0, aliases: ['mj'], about: 'grading coefficient' },
  fc: { unit: '', default: 0.5, atLeast: 0, below: 1, about: 'share of vj above which the capacitance is linear' },
  tt: { unit: 's', default: 0, atLeast: 0, about: 'transit time' },
  jsw: { unit: 'A', default: 0, atLeast: 0, aliases: ['isw'], about: 'sidewall saturation current per unit of pj' },
  cjp: { unit: 'F', default: 0, atLeast: 0, aliases: ['cjsw'], about: 'sidewall capacitance per unit of pj' },
  php: { unit: 'V', default: 1, above: 0, aliases: ['vjsw'], about: 'sidewall junction potential' },
  mjsw: { unit: '', default: 0.33, atLeast: 0, about: 'sidewall grading coefficient' },
  fcs: { unit: '', default: 0.5, atLeast: 0, below: 1, about: 'fc of the sidewall' },
  eg: { unit: 'eV', default: 1.11, atLeast: 0, about: 'activation energy' },
  xti: { unit: '', default: 3, about: 'temperature exponent of is' },
  tnom: {
    unit: '°C',
    optional: true,
    above: -ZERO_CELSIUS,
    aliases: ['tref', 't_measured'],
    about: 'temperature of measurement',
  },
  trs1: { unit: '1/K', default: 0, aliases: ['trs'], about: 'first-order temperature coefficient of rs' },
  trs2: { unit: '1/K²', default: 0, about: 'second-order temperature coefficient of rs' },
  tbv1: { unit: '1/K', default: 0, about: 'first-order temperature coefficient of bv' },
  tbv2: { unit: '1/K²', default: 0, about: 'second-order temperature coefficient of bv' },
  tcv: { unit: 'V/K', default: 0, about: 'fall of bv with temperature' },
  ttt1: { unit: '1/K', default: 0, about: 'first-order temperature coefficient of tt' },
  ttt2: { unit: '1/K²', default: 0, about: 'second-order temperature coefficient of tt' },
  kf: { unit: '', default: 0, atLeast: 0, about: 'flicker noise coefficient' },
  af: { unit: '', default: 1, atLeast: 0, about: 'flicker noise exponent' },
  level: { unit: '', default: 1, atLeast: 1, atMost: 1, about: 'model level' },
  area: { unit: '', default: 1, above: 0, instance: true, about: 'area factor' },
  pj: { unit: '', default: 0, atLeast: 0, instance: true, about: 'perimeter factor' },
  temp: {
    unit: '°C',
    optional: true,
    above: -ZERO_CELSIUS,
    instance: true,
    about: "its own temperature, in place of the circuit's",
  },
  dtemp: { unit: 'K', default: 0, instance: true, about: "rise above the circuit's temperature" },
} as const;

export const diode = defineDevice({
  type: 'd',
  passive: true,
  about: 'SPICE junction diode',
  syntax: 'Dname anode cathode model [area]',
  modelled: true,
  terminals: ['anode', 'cathode'],
  parameters: DIODE_PARAMETERS,
  build: ({ anode, cathode }, p, circuit) => buildDiode(anode, cathode, p, circuit),
});

/** Returns the junction's current. */
export function buildDiode(
  anode: Unknown,
  cathode: Unknown,
  p: Values<typeof DIODE_PARAMETERS>,
  circuit: DeviceContext,
): Expr {
  const temperature = temperatureOf(p, circuit);
  const { kelvin, nominal, rise, vt } = temperature;
  const is = (p.is * p.area + p.jsw * p.pj) * saturationFactor(kelvin, nominal, p.eg, p.xti, p.n);
  const isr = p.isr * p.area * saturationFactor(kelvin, nominal, p.eg, p.xti, p.nr);
  const bottom = depletionAt({ cj: p.cjo * p.area, vj: p.vj, m: p.m }, kelvin, nominal);
  const sidewall = depletionAt({ cj: p.cjp * p.pj, vj: p.php, m: p.mjsw }, kelvin, nominal);
  const breakdownScale = (p.nbv ?? p.n) * vt;
  const breaksDown = p.bv < Infinity && is > 0;
  const knee = breaksDown
    ? breakdownKnee(p.bv * drift(temperature, p.tbv1, p.tbv2) - p.tcv * rise, p.ibv, is, breakdownScale, vt)
    : Infinity;

  const inner = circuit.behindResistor(anode, (p.rs * drift(temperature, p.trs1, p.trs2)) / p.area, 'junction');
  const exponentials: Exponential[] = [
    { saturationCurrent: is, scale: p.n * vt },
    { saturationCurrent: isr, scale: p.nr * vt },
    { saturationCurrent: breaksDown ? is : 0, scale: -breakdownScale, origin: -knee },
  ];
  const v = circuit.junctionVoltage(inner, cathode, ...exponentials);
  let current = junctionCurrent(v, is, p.n * vt);
  if (isr > 0)
    current = expr`${current} + ${isr} * (exp(${v} / ${p.nr * vt}) - 1) * ((1 - ${v} / ${bottom.vj})^2 + 0.005)^${p.m / 2}`;
  if (breaksDown) current = expr`${current} + ${breakdownCurrent(v, is, knee, breakdownScale)}`;
  current = highInjection(current, p.ikf * p.area, p.ikr * p.area);

  circuit.current(inner, cathode, current);
  const depletion = expr`${layerCharge(v, bottom, p.fc)} + ${layerCharge(v, sidewall, p.fcs)}`;
  const charge = expr`${depletion} + ${p.tt * drift(temperature, p.ttt1, p.ttt2)} * ${current}`;
  circuit.charge(inner, cathode, charge);
  junctionNoise(circuit, inner, cathode, current, p);
  circuit.report((at) => ({
    vd: [at.value(v), 'V'],
    id: [at.value(current), 'A'],
    gd: [at.slope(current, v), 'S'],
    cd: [at.slope(charge, v), 'F'],
  }));
  return current;
}

function layerCharge(v: Expr, layer: Depletion, fc: number): Expr {
  if (layer.cj !== 0 && !(layer.vj > 0 && layer.cj > 0))
    throw new Fault('the law of its capacitance does not reach from tnom to this temperature');
  return depletionCharge(v, layer, fc);
}

/** Beyond a knee current, the current grows only as the square root of the ideal one. */
function highInjection(ideal: Expr, forwardKnee: number, reverseKnee: number): Expr {
  const bent = (knee: number): Expr =>
    Number.isFinite(knee) ? expr`${ideal} / (1 + sqrt(${ideal} / ${knee}))` : ideal;
  return expr`${ideal} > 1e-18 ? ${bent(forwardKnee)} : ${ideal} < -1e-18 ? ${bent(-reverseKnee)} : ${ideal}`;
}
