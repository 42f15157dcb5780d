// The noise of a FET's channel, and the noise that it induces in the gate (van der Ziel, 1963; Pucel, Haus and Statz, 1975).
import { BOLTZMANN } from '../../units.js';
import { expr, type Expr, type Unknown, type Value } from './device.js';
import { thermalVoltage, type Noisy } from './junction.js';
import type { NoisePath } from './noise.js';
import type { Values } from './parameters.js';

export const GATE_NOISE = {
  rnoise: { unit: '', default: 0, atLeast: 0, about: 'induced gate noise as a fraction of 4kT·(ω·cgs)²/gm' },
  cnoise: {
    unit: '',
    default: 0.395,
    atLeast: -1,
    atMost: 1,
    onlyWith: ['rnoise'],
    about: "its correlation with the channel's noise",
  },
} as const;

export const CHANNEL_NOISE = {
  pn: { unit: '', optional: true, atLeast: 0, about: 'channel noise as a fraction of 4kT·gm; 2/3 if absent' },
  gdnoise: { unit: '', default: 0, atLeast: 0, about: 'further channel noise as a fraction of 4kT·gds' },
  ...GATE_NOISE,
} as const;

/** For a model that SPICE does not have, whose channel has the noise of its resistance at vds = 0. */
export const NYQUIST_CHANNEL_NOISE = { ...CHANNEL_NOISE, gdnoise: { ...CHANNEL_NOISE.gdnoise, default: 1 } } as const;

/** A channel at its bias, as if it were of N type. The functions are called only if their values are needed. */
export interface Channel {
  readonly id: Expr;
  readonly gm: Expr;
  readonly gds: () => Expr;
  readonly vds: Expr;
  /** The gate's capacitance to the end that acts as the source. */
  readonly farads: () => Value;
  /** What takes the place of gm in the thermal noise. */
  readonly noiseConductance?: Expr;
}

/**
 * Adds a channel's thermal noise, which by default is SPICE's 8kT·gm/3, and the gate noise that goes with it.
 *
 * The gate's noise is a charge of density 4kT·R·C²/gm, so that its current rises with frequency and is in quadrature with
 * the drain's. That law would grow without bound as gm falls to zero. So it fades out within a few kT/q of pinch-off,
 * where the channel no longer follows the gate, and below the knee the channel's own conductance takes the place of gm.
 */
export function channelNoise(
  circuit: Noisy,
  { drain, gate, source }: Readonly<Record<'drain' | 'gate' | 'source', Unknown>>,
  { id, gm, gds, vds, farads, noiseConductance = gm }: Channel,
  { pn = 2 / 3, gdnoise, rnoise, cnoise }: Values<typeof CHANNEL_NOISE>,
  kelvin: number,
): void {
  const density = 4 * BOLTZMANN * kelvin;
  const siemens = expr`${pn} * abs(${noiseConductance}) + ${gdnoise} * abs(${gdnoise > 0 ? gds() : 0})`;
  if (rnoise === 0) return circuit.noise(drain, source, { kind: 'thermal', density: expr`${density} * ${siemens}` });
  const fade = expr`limit(abs(${id}) / (${thermalVoltage(kelvin)} * abs(${gm}) + 1e-30) - 2, 0, 1)`;
  const conductance = expr`max(abs(${gm}), abs(${id}) / (abs(${vds}) + 1e-12)) + 1e-30`;
  const charge = expr`abs(${farads()}) * sqrt(${rnoise} * ${fade} / ${conductance})`;
  // Source and drain change places when vds is negative.
  const inGate = (share: number): NoisePath<Value>[] => [
    { plus: gate, minus: source, gain: expr`${vds} < 0 ? 0 : ${share} * ${charge}`, isCharge: true },
    { plus: drain, minus: gate, gain: expr`${vds} < 0 ? ${share} * ${charge} : 0`, isCharge: true },
  ];
  const inChannel = { plus: drain, minus: source, gain: expr`sqrt(${siemens})` };
  circuit.correlatedNoise([inChannel, ...inGate(cnoise)], { kind: 'thermal', density });
  circuit.correlatedNoise(inGate(Math.sqrt(1 - cnoise ** 2)), { kind: 'gate', density });
}
