import { expr, type DeviceContext, type Expr, type Unknown } from './device.js';

export const THERMAL_NETWORK = {
  rth: { unit: 'K/W', default: 0, atLeast: 0, about: 'thermal resistance; 0 leaves out self-heating' },
  cth: { unit: 'J/K', default: 0, atLeast: 0, about: 'thermal capacitance' },
} as const;

export interface Heating {
  /** The device's temperature. */
  readonly kelvin: Expr;
  dissipate(watts: Expr): void;
}

/**
 * A thermal node, whose voltage is the rise above `ambient` in kelvin and whose current is the power in watts. `node` is
 * the one on the element's card, if it has one.
 */
export function selfHeating(
  node: Unknown | undefined,
  ambient: number,
  { rth, cth }: Readonly<Record<'rth' | 'cth', number>>,
  circuit: DeviceContext,
): Heating {
  const { ground } = circuit;
  if (rth === 0 || node === ground) {
    // A node that only shows the rise then shows none. The conductance leaves it free for another device to heat.
    if (node !== undefined) circuit.current(node, ground, expr`1e-12 * ${circuit.voltage(node, ground)}`);
    return { kelvin: expr`${ambient}`, dissipate() {} };
  }
  const thermal = node ?? circuit.node('thermal');
  const rise = circuit.voltage(thermal, ground);
  circuit.current(thermal, ground, expr`${rise} / ${rth}`);
  circuit.charge(thermal, ground, expr`${cth} * ${rise}`);
  // The floor keeps a Newton step from passing absolute zero.
  const kelvin = expr`${ambient} + max(${rise}, ${-0.8 * ambient})`;
  return { kelvin, dissipate: (watts) => circuit.current(ground, thermal, watts) };
}
