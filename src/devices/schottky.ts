import { defineDevice, expr } from './device.js';
import { buildDiode, DIODE_PARAMETERS } from './diode.js';
import { addJunction, saturationFactor } from './junction.js';
import { temperatureOf } from './temperature.js';

/** Estreich's Schottky diode, as Sussman-Fort and Hantgan (1988) give it. A second diode shunts the spreading resistance. */
export const schottkyDiode = defineDevice({
  type: 'sd',
  passive: true,
  about: 'Schottky diode whose spreading resistance falls with current (Estreich)',
  syntax: 'Dname anode cathode model [area]',
  modelled: true,
  terminals: ['anode', 'cathode'],
  parameters: {
    rss: { unit: 'Ω', default: 36, atLeast: 0, about: 'spreading resistance' },
    iss: { unit: 'A', default: 1e-14, atLeast: 0, about: 'saturation current of the diode across rss' },
    ns: { unit: '', default: 1, above: 0, about: 'emission coefficient of the diode across rss' },
    ...DIODE_PARAMETERS,
  },
  build({ anode, cathode }, p, circuit) {
    const middle = circuit.behindResistor(cathode, p.rss / p.area, 'spreading');
    buildDiode(anode, middle, p, circuit);
    if (middle === cathode) return;

    // Its other parameters stay at SPICE's defaults.
    const { kelvin, nominal, vt } = temperatureOf(p, circuit);
    const iss =
      p.iss *
      p.area *
      saturationFactor(kelvin, nominal, DIODE_PARAMETERS.eg.default, DIODE_PARAMETERS.xti.default, p.ns);
    const { v, current } = addJunction(circuit, middle, cathode, iss, p.ns * vt);
    const total = expr`${current} + ${v} / ${p.rss / p.area}`;
    circuit.report((at) => ({ rspread: [1 / at.slope(total, v), 'Ω'] }));
  },
});
