// SPICE's level 1 MOSFET: the square law of Shichman and Hodges (1968), with charges in the place of Meyer's capacitances.
import { Fault } from '../../errors.js';
import { defineDevice, expr, type Device, type Expr } from '../device.js';
import { depletionCharge, junctionCurrent, junctionNoise, siliconGap, thermalVoltage } from '../junction.js';
import { softPlus } from '../smooth.js';
import { temperatureOf } from '../temperature.js';
import { heatedLayer, oriented, type Polarity } from '../transistor.js';
import { addChannel } from './channel.js';
import { derived, LEVEL_1_PARAMETERS } from './level1-parameters.js';

export const [nmos, pmos] = [defineLevel1('nmos', 1), defineLevel1('pmos', -1)];

function defineLevel1(type: string, polarity: Polarity): Device {
  return defineDevice({
    type,
    about: `${polarity > 0 ? 'N' : 'P'}-channel MOSFET, SPICE level 1`,
    syntax: 'Mname drain gate source [bulk] model [l=L] [w=W]',
    modelled: true,
    terminals: ['drain', 'gate', 'source', 'bulk'],
    parameters: LEVEL_1_PARAMETERS,
    build(terminals, p, circuit) {
      const length = p.l - 2 * p.ld;
      if (!(length > 0)) throw new Fault('l must be above twice ld');
      const temperature = temperatureOf(p, circuit);
      const { kelvin, nominal, vt } = temperature;
      const { oxide, vto, kp, gamma, phi } = derived(p, polarity, temperature);
      const device = oriented(circuit, polarity);
      const { bulk } = terminals;
      const drain = circuit.behindResistor(terminals.drain, p.rd ?? p.rsh * p.nrd, 'drain');
      const source = circuit.behindResistor(terminals.source, p.rs ?? p.rsh * p.nrs, 'source');
      const gate = circuit.behindResistor(terminals.gate, p.rg, 'gate');
      if (p.rds < Infinity) circuit.resistor(drain, source, p.rds);

      const heating = Math.exp(siliconGap(nominal) / thermalVoltage(nominal) - siliconGap(kelvin) / vt);
      const ends = [
        [source, p.as, p.ps, p.cbs, p.cgso],
        [drain, p.ad, p.pd, p.cbd, p.cgdo],
      ] as const;
      const [vbs, vbd] = ends.map(([end, area, perimeter, bottom, overlap]) => {
        const is = heating * (p.js * p.ad * p.as > 0 ? p.js * area : p.is);
        const v = device.junctionVoltage(bulk, end, { saturationCurrent: is, scale: vt });
        const current = junctionCurrent(v, is, vt);
        const layer = (cj: number, m: number): Expr =>
          depletionCharge(v, heatedLayer({ cj, vj: p.pb, m }, temperature, 'pb'), p.fc);
        device.current(bulk, end, current);
        junctionNoise(circuit, bulk, end, current);
        device.charge(bulk, end, expr`${layer(bottom ?? p.cj * area, p.mj)} + ${layer(p.cjsw * perimeter, p.mjsw)}`);
        circuit.charge(gate, end, expr`${overlap * p.w} * ${circuit.voltage(gate, end)}`);
        return v;
      });

      const body = expr`${device.voltage(drain, source)} < 0 ? ${vbd} : ${vbs}`;
      const root = expr`${body} > 0 ? max(0, ${Math.sqrt(phi)} - ${body} / ${2 * Math.sqrt(phi)}) : sqrt(${phi} - ${body})`;
      const threshold = gamma === 0 ? vto : expr`${vto} + ${gamma} * (${root} - ${Math.sqrt(phi)})`;
      const farads = oxide * p.w * length;
      const sheet = (v: Expr): Expr => softPlus(expr`${v} - ${threshold}`, phi / 8);
      addChannel(
        { drain, gate, source },
        polarity,
        {
          current(vgs, vds) {
            const drive = expr`max(${vgs} - ${threshold}, 0)`;
            const drop = expr`${vds} < ${drive} ? ${vds} : ${drive}`;
            return expr`${(kp * p.w) / length} * (1 + ${p.lambda} * ${vds}) * ${drop} * (${drive} - ${drop} / 2)`;
          },
          sheets: (vgs, vds) => [sheet(vgs), sheet(expr`${vgs} - ${vds}`)],
          farads,
        },
        { ...p, kelvin },
        circuit,
      );
      // Below threshold the gate sees the bulk, fully from phi further down.
      const vgb = device.voltage(gate, bulk);
      const below = softPlus(expr`${threshold} - ${phi / 2} - ${vgb} - ${body}`, phi / 6);
      device.charge(gate, bulk, expr`${p.cgbo * length} * ${vgb} - ${farads} * ${below}`);
    },
  });
}
