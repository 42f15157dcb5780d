// What bipolar and field-effect transistors have in common: polarity and small-signal derivatives.
import { differentiator } from '../../expression/derivative.js';
import { leaf, substitute } from '../../expression/graph.js';
import type { Control, DeviceContext, Expr } from './device.js';
import { AREA, FLICKER, OWN_TEMPERATURE, TNOM } from './junction-parameters.js';

export { heatedLayer } from './temperature.js';

export const TRANSISTOR_PARAMETERS = {
  ...FLICKER,
  tnom: TNOM,
  level: { unit: '', default: 1, atLeast: 1, atMost: 1, about: 'model level' },
  area: AREA,
  ...OWN_TEMPERATURE,
} as const;

/** 1 for NPN and N-channel, −1 for PNP and P-channel. */
export type Polarity = 1 | -1;

export type Oriented = Pick<DeviceContext, 'voltage' | 'junctionVoltage' | 'current' | 'charge'>;

/**
 * The circuit with every voltage and contribution reversed for a P-type device, so that the equations are written once.
 */
export function oriented(circuit: DeviceContext, polarity: Polarity): Oriented {
  if (polarity > 0) return circuit;
  return {
    voltage: (a, b) => circuit.voltage(b, a),
    junctionVoltage: (a, b, ...exponentials) => circuit.junctionVoltage(b, a, ...exponentials),
    current: (a, b, amperes) => circuit.current(b, a, amperes),
    charge: (a, b, coulombs) => circuit.charge(b, a, coulombs),
  };
}

/**
 * The derivative of a law at a voltage. Unlike `Bias.derivative`, it also works when tied terminals fix that voltage at
 * zero.
 */
export function derivativeAt(law: (v: Expr) => Expr, voltage: Expr): Expr {
  const variable: Control = { plus: NaN, minus: NaN, delay: 0 };
  const derivative = differentiator(variable)(law(leaf(variable)));
  return substitute(derivative, (control) => (control === variable ? voltage : leaf(control)));
}
