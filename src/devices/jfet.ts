// SPICE's level 1 JFET: the square law of Shichman and Hodges, with the doping tail of Parker and Skellern.
import { Fault } from '../errors.js';
import { defineDevice, expr, type Device } from './device.js';
import { buildFet, depletionGate, FET_PARAMETERS, heatedSquareLaw, SQUARE_LAW_PARAMETERS } from './fet.js';
import type { Polarity } from './transistor.js';

const JFET_PARAMETERS = {
  ...SQUARE_LAW_PARAMETERS,
  b: { unit: '', default: 1, atLeast: 0, about: 'doping tail; 1 is the square law' },
  m: { unit: '', default: 0.5, atLeast: 0, about: 'grading coefficient of the gate' },
  ...FET_PARAMETERS,
} as const;

export const njf = defineJfet('njf', 1);
export const pjf = defineJfet('pjf', -1);

function defineJfet(type: string, polarity: Polarity): Device {
  return defineDevice({
    type,
    about: `${polarity > 0 ? 'N' : 'P'}-channel junction FET`,
    syntax: 'Jname drain gate source model [area]',
    modelled: true,
    terminals: ['drain', 'gate', 'source'],
    parameters: JFET_PARAMETERS,
    build(terminals, p, circuit) {
      if (p.b !== 1 && p.vto >= p.pb) throw new Fault(`with a doping tail b, vto must be below pb, not ${p.vto}`);
      const tail = p.b === 1 ? 0 : (1 - p.b) / (p.pb - p.vto);
      buildFet(terminals, p, polarity, circuit, (temperature) => {
        const { vto, beta } = heatedSquareLaw(p, temperature);
        return {
          channel(vgs, vds) {
            const drive = expr`max(${vgs} - ${vto}, 0)`;
            // The part of vds that falls along the open channel. At vds = 0 the slope must be that of vds.
            const drop = expr`${vds} < ${drive} ? ${vds} : ${drive}`;
            const square = expr`2 * ${drive} - ${drop}`;
            const cube = expr`3 * ${drive} * (${drive} - ${drop}) + ${drop}^2`;
            return expr`${beta} * (1 + ${p.lambda} * ${vds}) * ${drop} * (${p.b} * ${square} + ${tail} * ${cube})`;
          },
          gate: depletionGate(p, p.m, temperature),
        };
      });
    },
  });
}
