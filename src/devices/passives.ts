import { Fault } from '../errors.js';
import type { Element } from '../netlist/netlist.js';
import { ZERO_CELSIUS } from '../units.js';
import { defineDevice, expr, type DeviceContext, type Unknown } from './device.js';
import type { Values } from './parameters.js';
import { drift, temperatureOf } from './temperature.js';

const DRIFT = {
  tc1: { unit: '1/K', default: 0, about: 'first-order temperature coefficient' },
  tc2: { unit: '1/K²', default: 0, about: 'second-order temperature coefficient' },
  temp: { unit: '°C', optional: true, above: -ZERO_CELSIUS, about: "its own temperature, in place of the circuit's" },
} as const;

const PARASITICS = {
  rser: { unit: 'Ω', default: 0, atLeast: 0, about: 'series resistance' },
  rpar: { unit: 'Ω', default: Infinity, above: 0, zeroIsInfinite: true, about: 'resistance across the whole part' },
  cpar: { unit: 'F', default: 0, atLeast: 0, about: 'capacitance across the whole part' },
} as const;

/** Returns the node that takes the place of b. */
function withParasitics(a: Unknown, b: Unknown, p: Values<typeof PARASITICS>, circuit: DeviceContext): Unknown {
  if (p.rpar < Infinity) circuit.resistor(a, b, p.rpar);
  if (p.cpar > 0) circuit.charge(a, b, expr`${p.cpar} * ${circuit.voltage(a, b)}`);
  return circuit.behindResistor(b, p.rser);
}

export const resistor = defineDevice({
  type: 'resistor',
  passive: true,
  about: 'Resistor',
  syntax: 'Rname a b ohms',
  terminals: ['a', 'b'],
  parameters: { r: { unit: 'Ω', about: 'resistance; zero is a short' }, ...DRIFT },
  build({ a, b }, p, circuit) {
    const temperature = temperatureOf(p, circuit);
    const ohms = p.r * drift(temperature, p.tc1, p.tc2);
    if (ohms === 0) {
      circuit.equation(circuit.branch(a, b, { kind: 'inductor', henries: 0 }), circuit.voltage(a, b));
      return;
    }
    circuit.resistor(a, b, ohms, temperature.kelvin);
    if (ohms > 0) circuit.load(a, b, ohms);
  },
});

export const capacitor = defineDevice({
  type: 'capacitor',
  passive: true,
  about: 'Capacitor',
  syntax: 'Cname a b farads',
  terminals: ['a', 'b'],
  parameters: {
    c: { unit: 'F', about: 'capacitance' },
    ic: { unit: 'V', optional: true, about: 'voltage at the start of a transient with uic' },
    lser: { unit: 'H', default: 0, atLeast: 0, about: 'series inductance' },
    ...PARASITICS,
    ...DRIFT,
  },
  build({ a, b: outer }, p, circuit) {
    const inner = withParasitics(a, outer, p, circuit);
    const b = p.lser > 0 ? circuit.node('plate') : inner;
    if (p.lser > 0) circuit.inductor(b, inner, p.lser);
    const farads = p.c * drift(temperatureOf(p, circuit), p.tc1, p.tc2);
    circuit.charge(a, b, expr`${farads} * ${circuit.voltage(a, b)}`);
    if (p.ic !== undefined) circuit.initialVoltage(a, b, p.ic, farads);
  },
});

export const inductor = defineDevice({
  type: 'inductor',
  passive: true,
  about: 'Inductor',
  syntax: 'Lname a b henries',
  hasBranch: true,
  terminals: ['a', 'b'],
  parameters: {
    l: { unit: 'H', about: 'inductance' },
    ic: { unit: 'A', optional: true, about: 'current at the start of a transient with uic' },
    ...PARASITICS,
  },
  build({ a, b: outer }, p, circuit) {
    const b = withParasitics(a, outer, p, circuit);
    const branch = circuit.branch(a, b, { kind: 'inductor', henries: p.l });
    circuit.equation(branch, circuit.voltage(a, b), expr`${-p.l} * ${circuit.value(branch)}`);
    if (p.ic !== undefined) circuit.initialValue(branch, p.ic);
  },
});

export const coupling = defineDevice({
  type: 'coupling',
  passive: true,
  about: 'Mutual inductance between each pair of the inductors named; the dots are at their first nodes',
  syntax: 'Kname L1 L2 [L3 ...] k',
  terminals: [],
  parameters: { k: { unit: '', atLeast: -1, atMost: 1, about: 'coupling coefficient' } },
  build(_, p, circuit, { references = [] }) {
    if (new Set(references).size < references.length) throw new Fault('an inductor cannot be coupled to itself');
    const coils = references.map((name) => circuit.other(name));
    for (const first of coils) {
      for (const second of coils) {
        if (first === second) continue;
        const mutual = p.k * Math.sqrt(inductanceOf(first.element) * inductanceOf(second.element));
        circuit.equation(first.branch, 0, expr`${-mutual} * ${circuit.value(second.branch)}`);
      }
    }
  },
});

function inductanceOf({ name, type, values }: Element): number {
  const henries = values.get('l');
  if (type !== inductor.type || henries === undefined) throw new Fault(`${name} is not an inductor`);
  if (henries < 0) throw new Fault(`${name} has a negative inductance, which cannot be coupled`);
  return henries;
}
