// The vertical power MOSFET of the LTspice and ngspice manuals: a square-law channel, a gate-drain capacitance that
// collapses as the drain rises, and a body diode.
import { Fault } from '../../errors.js';
import { BOLTZMANN } from '../../units.js';
import { defineDevice, expr, type DeviceContext, type Expr, type Unknown } from '../common/device.js';
import {
  breakdownCurrent,
  breakdownKnee,
  depletionCharge,
  junctionCurrent,
  flickerNoise,
  junctionNoise,
  noisyParts,
  saturationFactor,
  type Noisy,
} from '../common/junction.js';
import { logOnePlus, softPlus } from '../common/smooth.js';
import { drifted, temperatureOf, type Temperature } from '../common/temperature.js';
import { channelNoise } from '../common/channel-noise.js';
import { heatedLayer, oriented, type Oriented } from '../common/transistor.js';
import { addChannel, squareLaw, type ChannelNodes } from './channel.js';
import { DEFAULT_OXIDE } from './process.js';
import { VDMOS_PARAMETERS, type VdmosCard } from './vdmos-parameters.js';

export const vdmos = defineDevice({
  type: 'vdmos',
  about: 'vertical power MOSFET, as in LTspice and ngspice',
  syntax: 'Mname drain gate source [source] model',
  modelled: true,
  terminals: ['drain', 'gate', 'source'],
  parameters: VDMOS_PARAMETERS,
  build(terminals, p, circuit, { nodes: names }) {
    if (p.pchan && p.nchan) throw new Fault('its model has both pchan and nchan');
    if (names.length > 3 && names[3] !== names[2])
      circuit.warn(`a VDMOS has its body on its source, so the fourth node, ${names[3]}, is not connected`);
    const polarity = p.pchan ? -1 : 1;
    const device = oriented(circuit, polarity);
    const temperature = temperatureOf(p, circuit);
    const { kelvin, nominal, rise } = temperature;
    const noisy = noisyParts(circuit, kelvin, p);
    const nodes = {
      drain: behindDriftRegion(terminals, p, temperature, device, circuit),
      source: noisy.behindResistor(terminals.source, heated('rs', p, temperature), 'source'),
      gate: noisy.behindResistor(terminals.gate, heated('rg', p, temperature), 'gate'),
    };
    const { drain, gate, source } = nodes;
    if (p.rds < Infinity) circuit.resistor(terminals.drain, terminals.source, p.rds, p.noiseless ? 0 : kelvin);

    const threshold = polarity * (p.vto + p.vtotc * rise) - p.tcvth * rise + p.subshift;
    const width = heated('ksubthres', p, temperature);
    const beta = (p.kp * (kelvin / nominal) ** p.mu * p.w) / p.l;
    const drive = (vgs: Expr): Expr =>
      width > 0 ? softPlus(expr`${vgs} - ${threshold}`, width) : expr`max(${vgs} - ${threshold}, 0)`;
    const channel = addChannel(
      nodes,
      polarity,
      circuit,
      (vgs, vds) => squareLaw(drive(vgs), expr`${p.mtriode} * ${vds}`),
      // The floors keep both factors positive far outside the working range.
      (vgs, vds) => expr`${beta} * max(1 + ${p.lambda} * ${vds}, 0.1) / max(1 + ${p.theta} * ${vgs}, 0.1)`,
    );
    channelNoise(noisy, nodes, { ...channel, farads: () => p.cgs }, p, kelvin);
    flickerNoise(noisy, drain, source, channel.id, { af: p.af, kf: p.kf / (p.w * p.l * DEFAULT_OXIDE ** 2) });

    circuit.charge(gate, source, expr`${p.cgs} * ${circuit.voltage(gate, source)}`);
    device.charge(gate, drain, gateDrainCharge(device.voltage(gate, drain), p));
    addBodyDiode(terminals, p, temperature, device, noisy);
  },
});

/** A parameter that has two temperature coefficients, at the device's temperature. */
function heated(name: 'rd' | 'rs' | 'rg' | 'rb' | 'ksubthres', p: VdmosCard, temperature: Temperature): number {
  return drifted(name, p[name], temperature, p[`t${name}1`], p[`t${name}2`]);
}

/** The inner drain. In quasi-saturation the resistance before it rises from rd by rq · vds / (vds + vq). */
function behindDriftRegion(
  { drain, source }: ChannelNodes,
  p: VdmosCard,
  temperature: Temperature,
  device: Oriented,
  circuit: DeviceContext,
): Unknown {
  const noisy = noisyParts(circuit, temperature.kelvin, p);
  const ratio = temperature.kelvin / temperature.nominal;
  const rd = p.texp0 === undefined ? heated('rd', p, temperature) : p.rd * ratio ** p.texp0;
  const saturates = p.rq > 0 && p.vq > 0 && rd > 0;
  if (p.rq > 0 && !saturates) circuit.warn('rq has no effect without both rd and vq');
  if (!saturates) return noisy.behindResistor(drain, rd, 'drain');
  const inner = circuit.node('drain');
  const vds = expr`max(${device.voltage(drain, source)}, 0)`;
  const ohms = expr`${rd} + ${p.rq * ratio ** p.texp1} * ${vds} / (${vds} + ${p.vq})`;
  const across = device.voltage(drain, inner);
  // The linear part is a separate term, so that the topology check sees a DC path to the inner node.
  device.current(drain, inner, expr`${across} / ${rd}`);
  device.current(drain, inner, expr`${across} / ${ohms} - ${across} / ${rd}`);
  noisy.noise(drain, inner, { kind: 'thermal', density: expr`${4 * BOLTZMANN * temperature.kelvin} / ${ohms}` });
  return inner;
}

/** The charge of a capacitance that follows atan(a·v) down to cgdmin, and tanh(a·v) up to cgdmax. */
function gateDrainCharge(v: Expr, { cgdmin, cgdmax, a }: VdmosCard): Expr {
  const swing = (cgdmax - cgdmin) / (1 + Math.PI / 2);
  const x = expr`${a} * ${v}`;
  const logCosh = expr`${x} - ${Math.LN2} + log(1 + exp(-2 * ${x}))`;
  const integral = expr`${x} > 0 ? ${logCosh} : ${x} * atan(${x}) - ${logOnePlus(expr`${x}^2`)} / 2`;
  return expr`${cgdmax - swing} * ${v} + ${a > 0 ? swing / a : 0} * ${integral}`;
}

/** It lies between the outer source and drain, so its current passes through neither rs nor rd. */
function addBodyDiode(
  { drain, source }: ChannelNodes,
  p: VdmosCard,
  temperature: Temperature,
  device: Oriented,
  noisy: Noisy,
): void {
  const { kelvin, nominal, vt } = temperature;
  const is = p.is * saturationFactor(kelvin, nominal, p.eg, p.xti, p.n);
  const body = noisy.behindResistor(source, heated('rb', p, temperature), 'body');
  const knee = p.bv && is > 0 ? breakdownKnee(Math.abs(p.bv), Math.abs(p.ibv), is, p.nbv * vt, vt) : undefined;
  const breakdown = knee === undefined ? [] : [{ saturationCurrent: is, scale: -p.nbv * vt, origin: -knee }];
  const v = device.junctionVoltage(body, drain, { saturationCurrent: is, scale: p.n * vt }, ...breakdown);
  const diffusion = junctionCurrent(v, is, p.n * vt);
  const current = expr`${diffusion} + ${knee === undefined ? 0 : breakdownCurrent(v, is, knee, p.nbv * vt)}`;
  const layer = heatedLayer({ cj: p.cjo, vj: p.vj, m: p.m }, temperature, 'vj');
  device.current(body, drain, current);
  device.charge(body, drain, expr`${depletionCharge(v, layer, p.fc)} + ${p.tt} * ${current}`);
  junctionNoise(noisy, body, drain, current);
}
