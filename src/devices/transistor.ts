// What bipolar and field-effect transistors have in common: polarity, depletion layers and small-signal slopes.
import { Fault } from '../errors.js';
import { differentiator } from '../expression/derivative.js';
import { leaf, substitute } from '../expression/graph.js';
import { BOLTZMANN } from '../units.js';
import { expr, type Control, type DeviceContext, type Expr, type Unknown } from './device.js';
import { DIODE_PARAMETERS } from './diode.js';
import { depletionAt, flickerNoise, type Depletion } from './junction.js';
import type { Temperature } from './temperature.js';

const { kf, af, tnom, level, area, temp, dtemp } = DIODE_PARAMETERS;

export const TRANSISTOR_PARAMETERS = { kf, af, tnom, level, area, temp, dtemp } as const;

/** 1 for NPN and N-channel, −1 for PNP and P-channel. */
export type Polarity = 1 | -1;

export type Oriented = Pick<DeviceContext, 'voltage' | 'junctionVoltage' | 'current' | 'charge'>;

/** The circuit with every voltage and flow reversed for a P-type device, so that the equations are written once. */
export function oriented(circuit: DeviceContext, polarity: Polarity): Oriented {
  if (polarity > 0) return circuit;
  return {
    voltage: (a, b) => circuit.voltage(b, a),
    junctionVoltage: (a, b, ...exponentials) => circuit.junctionVoltage(b, a, ...exponentials),
    current: (a, b, amperes) => circuit.current(b, a, amperes),
    charge: (a, b, coulombs) => circuit.charge(b, a, coulombs),
  };
}

/** A depletion layer at the device's temperature. `potential` is the name of its `vj`, for the error. */
export function heatedLayer(layer: Depletion, { kelvin, nominal }: Temperature, potential: string): Depletion {
  if (layer.cj === 0 || layer.m === 0) return layer;
  const heated = depletionAt(layer, kelvin, nominal);
  if (heated.cj > 0) return heated;
  throw new Fault(`the law for ${potential} (junction potential) does not reach from tnom to this temperature`);
}

/** The thermal noise of a saturated channel, 8kT·gm/3, and its flicker noise. */
export function channelNoise(
  circuit: DeviceContext,
  drain: Unknown,
  source: Unknown,
  { id, gm }: Record<'id' | 'gm', Expr>,
  p: { kelvin: number; kf: number; af: number },
): void {
  circuit.noise(drain, source, { kind: 'thermal', density: expr`${(8 / 3) * BOLTZMANN * p.kelvin} * abs(${gm})` });
  flickerNoise(circuit, drain, source, id, p);
}

/** The slope of a law at a voltage. Unlike `Bias.slope`, it holds for a voltage that tied terminals fix at zero. */
export function slopeAt(law: (v: Expr) => Expr, voltage: Expr): Expr {
  const variable: Control = { plus: NaN, minus: NaN, delay: 0 };
  const slope = differentiator(variable)(law(leaf(variable)));
  return substitute(slope, (control) => (control === variable ? voltage : leaf(control)));
}
