// Two-terminal elements that follow frequency: an R, L or C with a formula of hertz, and a G source on its own voltage.
import { Fault } from '../../errors.js';
import type { Element } from '../../netlist/flat/netlist.js';
import { BOLTZMANN } from '../../units.js';
import { driftOf, VALUE_DRIFT } from '../lumped/behavioural.js';
import { defineDevice, expr } from '../common/device.js';
import { temperatureOf } from '../common/temperature.js';
import { logSpaced, responseOf } from './response.js';
import { relate } from './transfer.js';

/** The current that one volt drives in an RF circuit. */
const NOMINAL_AMPERES = 0.02;

function isPassive({ admittance }: Element): boolean {
  const response = admittance && responseOf(admittance);
  return logSpaced(1.1, 1.1e12, 3).every((hertz) => {
    const value = response?.at(hertz);
    return value && value.re >= -1e-9 * value.abs();
  });
}

export const admittanceOfFrequency = defineDevice({
  type: 'admittance',
  about: 'R, L or C that follows frequency, or a LAPLACE or FREQ current source on its own voltage',
  syntax: 'Rname a b R={formula of hertz}',
  passive: isPassive,
  terminals: ['a', 'b'],
  parameters: {
    ...VALUE_DRIFT,
    noiseless: { unit: '', default: 0, atLeast: 0, atMost: 1, about: 'its loss then has no thermal noise' },
  },
  build({ a, b }, p, circuit, element) {
    const { admittance, letter } = element;
    if (!admittance) throw new Fault('its value is missing');
    const response = responseOf(admittance);
    const factor = driftOf(p, element, circuit);
    // A branch counts as a DC path, so an admittance that is zero at DC uses a state instead.
    const current = response.dc === 0 ? circuit.state('the current', NOMINAL_AMPERES) : circuit.branch(a, b);
    if (response.dc === 0) circuit.current(a, b, circuit.value(current));
    relate(admittance, expr`${factor} * ${circuit.voltage(a, b)}`, current, NOMINAL_AMPERES, circuit);
    // A controlled source is noiseless, as in SPICE.
    if (!'rlc'.includes(letter) || p.noiseless) return;
    circuit.noise(a, b, {
      kind: 'thermal',
      density: 4 * BOLTZMANN * temperatureOf(p, circuit).kelvin * factor,
      spectrum: (hertz) => Math.abs(hertz > 0 ? circuit.located(() => response.at(hertz).re) : response.dc),
    });
  },
});
