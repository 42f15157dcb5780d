// SPICE's NMOS and PMOS: the channel of level 1, 2 or 3 between its resistances, junctions and overlaps.
import { Fault } from '../../errors.js';
import { defineDevice, expr, type Device, type DeviceContext, type Expr } from '../common/device.js';
import {
  depletionCharge,
  junctionCurrent,
  junctionNoise,
  noisyParts,
  siliconGap,
  thermalVoltage,
  type Noisy,
} from '../common/junction.js';
import { temperatureOf, type Temperature } from '../common/temperature.js';
import { heatedLayer, oriented, type Oriented, type Polarity } from '../common/transistor.js';
import { addChannel, fromLowerEnd } from './channel.js';
import { level1 } from './level1.js';
import { level2 } from './level2.js';
import { level3 } from './level3.js';
import { addChannelNoise } from './noise.js';
import { addOxideCharge, type MosNodes } from './oxide-charge.js';
import { processOf } from './process.js';
import { LEVELS_OF, SPICE_PARAMETERS, type SpiceCard } from './spice-parameters.js';

const LEVELS = [level1, level2, level3];

export const [nmos, pmos] = [defineMosfet('nmos', 1), defineMosfet('pmos', -1)];

function defineMosfet(type: string, polarity: Polarity): Device {
  return defineDevice({
    type,
    about: `${polarity > 0 ? 'N' : 'P'}-channel MOSFET, SPICE levels 1 to 3`,
    syntax: 'Mname drain gate source [bulk] model [l=L] [w=W]',
    modelled: true,
    terminals: ['drain', 'gate', 'source', 'bulk'],
    parameters: SPICE_PARAMETERS,
    build(terminals, p, circuit, element) {
      checkLevel(p, circuit);
      const temperature = temperatureOf(p, circuit);
      const process = processOf(p, polarity, temperature);
      const level = LEVELS[p.level - 1](p, process);
      const device = oriented(circuit, polarity);
      const noisy = noisyParts(circuit, temperature.kelvin, p);
      const nodes = {
        drain: noisy.behindResistor(terminals.drain, p.rd ?? p.rsh * p.nrd, 'drain'),
        source: noisy.behindResistor(terminals.source, p.rs ?? p.rsh * p.nrs, 'source'),
        gate: noisy.behindResistor(terminals.gate, p.rg ?? p.rsh * p.nrg, 'gate'),
        bulk: noisy.behindResistor(terminals.bulk, p.rb ?? p.rsh * p.nrb, 'bulk'),
      };
      const { drain, gate, source, bulk } = nodes;
      if (p.rds < Infinity) circuit.resistor(drain, source, p.rds, p.noiseless ? 0 : temperature.kelvin);
      const overlaps = [
        [source, p.cgso * process.width],
        [drain, p.cgdo * process.width],
        [bulk, p.cgbo * process.length],
      ];
      for (const [node, farads] of overlaps)
        circuit.charge(gate, node, expr`${farads} * ${circuit.voltage(gate, node)}`);

      const [atSource, atDrain] = addJunctions(nodes, p, temperature, device, noisy);
      const vbs = expr`${device.voltage(drain, source)} < 0 ? ${atDrain} : ${atSource}`;
      const channel = addChannel(nodes, polarity, circuit, (vg, vd) => level(vd, vbs).at(vg).current);
      const [vgs, vds] = fromLowerEnd(device.voltage(gate, source), device.voltage(drain, source));
      const { von, at } = level(vds, vbs);
      const { vdsat } = at(vgs);
      const drive = expr`${vgs} - ${von}`;
      addChannelNoise(noisy, nodes, { ...channel, drive, drop: vds, vdsat }, p, process, temperature.kelvin);
      const sharing = { drainFraction: p.xqc > 0.5 ? 0 : p.xqc, isCapacitor: element.nodes[0] === element.nodes[2] };
      if (process.oxide > 0) addOxideCharge(nodes, device, level, process, { vbs, vdsat }, sharing);
    },
  });
}

/** Warns of a parameter that is set, but belongs to another level. */
function checkLevel(p: SpiceCard, circuit: DeviceContext): void {
  for (const name of ['level', 'nlev'] as const)
    if (!Number.isInteger(p[name] ?? 0)) throw new Fault(`${name} must be a whole number, not ${p[name]}`);
  const unused = (Object.keys(LEVELS_OF) as (keyof typeof LEVELS_OF)[]).filter(
    (name) =>
      !LEVELS_OF[name].some((level) => level === p.level) && ![0, SPICE_PARAMETERS[name].default].includes(p[name]),
  );
  if (unused.length > 0) circuit.warn(`level ${p.level} does not use ${unused.join(', ')}`);
}

/** Adds the diodes from the bulk to the source and to the drain, and returns their voltages. */
function addJunctions(
  { drain, source, bulk }: MosNodes,
  p: SpiceCard,
  temperature: Temperature,
  device: Oriented,
  noisy: Noisy,
): Expr[] {
  const { kelvin, nominal, vt } = temperature;
  const heating = Math.exp((siliconGap(nominal) / thermalVoltage(nominal) - siliconGap(kelvin) / vt) / p.n);
  const ends = [
    [source, p.as, p.ps, p.cbs],
    [drain, p.ad, p.pd, p.cbd],
  ] as const;
  return ends.map(([end, area, perimeter, bottom]) => {
    const is = heating * ((p.js * p.ad * p.as > 0 ? p.js * area : p.is) + p.jssw * perimeter);
    const v = device.junctionVoltage(bulk, end, { saturationCurrent: is, scale: p.n * vt });
    const current = junctionCurrent(v, is, p.n * vt);
    const layer = (cj: number, vj: number, m: number): Expr =>
      depletionCharge(v, heatedLayer({ cj, vj, m }, temperature, 'pb'), p.fc);
    const floor = layer(bottom ?? p.cj * area, p.pb, p.mj);
    const sidewall = layer(p.cjsw * perimeter, p.pbsw ?? p.pb, p.mjsw ?? (p.level === 1 ? 0.5 : 0.33));
    device.current(bulk, end, current);
    device.charge(bulk, end, expr`${floor} + ${sidewall} + ${p.tt} * ${current}`);
    junctionNoise(noisy, bulk, end, current);
    return v;
  });
}
