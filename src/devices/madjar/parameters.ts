import { GATE_NOISE } from '../common/channel-noise.js';
import type { Values } from '../common/parameters.js';

/** The defaults of the active region are the device of the report's table 5.1. The bounds catch centimetres and bare microns. */
export const MADJAR_PARAMETERS = {
  lg: { unit: 'm', default: 1.7e-6, atLeast: 1e-8, atMost: 1e-3, about: 'gate length' },
  lgs: { unit: 'm', default: 1.7e-6, atLeast: 0, atMost: 1e-3, about: 'spacing from gate to source' },
  lgd: { unit: 'm', default: 1.7e-6, atLeast: 0, atMost: 1e-3, about: 'spacing from gate to drain' },
  w: { unit: 'm', default: 600e-6, above: 0, below: 1, instance: true, about: 'gate width' },
  a: { unit: 'm', default: 0.3e-6, above: 0, atMost: 1e-5, about: 'layer thickness' },
  nd: { unit: 'm⁻³', default: 7.5e22, atLeast: 1e20, atMost: 1e26, about: 'doping per cubic metre' },
  ec: { unit: 'V/m', default: 3.2e5, atLeast: 1e4, atMost: 1e8, about: 'critical field' },
  vs: { unit: 'm/s', default: 1.36e5, atLeast: 1e3, atMost: 1e6, about: 'saturated velocity' },
  er: { unit: '', default: 12.5, atLeast: 1, atMost: 100, about: 'relative permittivity' },
  phib: { unit: 'V', default: 0.7, above: 0, atMost: 5, about: 'built-in potential of the gate' },
  chaadr: { unit: '', default: 0.1, atLeast: 0, atMost: 1, about: 'largest relative charge accumulation at the drain' },
  chadex: { unit: '', default: 0.5, atLeast: 0, atMost: 100, about: 'growth of that accumulation with the field' },
  rs: { unit: 'Ω', optional: true, atLeast: 0, about: 'source resistance; from lgs if absent' },
  rd: { unit: 'Ω', optional: true, atLeast: 0, about: 'drain resistance; from lgd if absent' },
  rg: { unit: 'Ω', default: 0, atLeast: 0, about: 'gate metal resistance' },
  rsubst: { unit: 'Ω', default: Infinity, above: 0, zeroIsInfinite: true, about: 'substrate resistance' },
  lgw: { unit: 'H', default: 0, atLeast: 0, about: 'gate bond wire' },
  ldw: { unit: 'H', default: 0, atLeast: 0, about: 'drain bond wire' },
  lsw: { unit: 'H', default: 0, atLeast: 0, about: 'source bond wire' },
  cin: { unit: 'F', default: 0, atLeast: 0, about: 'stray capacitance from gate to source' },
  cout: { unit: 'F', default: 0, atLeast: 0, about: 'stray capacitance from drain to source' },
  von: { unit: 'V', default: 0.5, above: 0, about: 'gate turn-on voltage, for 1 mA per mm of width' },
  tau: { unit: 's', optional: true, atLeast: 0, about: 'delay; the transit time in saturation if absent' },
  rolloff: { unit: '', default: 0, atLeast: 0, atMost: 1, about: '0 for a pure delay, 1 for a Bessel filter' },
  rc: { unit: 'Ω', optional: true, atLeast: 0, about: 'fixed charging resistance; follows the bias if absent' },
  pn: { unit: '', default: 0.67, atLeast: 0, about: 'channel noise as a fraction of 4kT·gm' },
  ...GATE_NOISE,
  kf: { unit: '', default: 0, atLeast: 0, about: 'flicker noise coefficient' },
  af: { unit: '', default: 1, atLeast: 0, about: 'flicker noise exponent' },
  area: { unit: '', default: 1, above: 0, instance: true, about: 'number of such chips in one package' },
} as const;

export type MadjarValues = Values<typeof MADJAR_PARAMETERS>;
