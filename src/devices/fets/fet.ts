// The equivalent circuit that the JFET, Statz and Curtice models share. They differ in the law of the channel.
import { CHANNEL_NOISE, channelNoise } from '../common/channel-noise.js';
import { expr, type DeviceContext, type Exponential, type Expr, type Unknown } from '../common/device.js';
import { linearFrom, NOISELESS, positive } from '../common/junction-parameters.js';
import {
  depletionCharge,
  flickerNoise,
  junctionCurrent,
  junctionNoise,
  noisyParts,
  recombinationCurrent,
  REFERENCE_KELVIN,
  saturationFactor,
  thermalVoltage,
} from '../common/junction.js';
import type { Values } from '../common/parameters.js';
import { heatedLayer, temperatureOf, type Temperature } from '../common/temperature.js';
import { oriented, derivativeAt, TRANSISTOR_PARAMETERS, type Polarity } from '../common/transistor.js';

export const FET_PARAMETERS = {
  rd: { unit: 'Ω', default: 0, atLeast: 0, about: 'drain resistance' },
  rs: { unit: 'Ω', default: 0, atLeast: 0, about: 'source resistance' },
  rg: { unit: 'Ω', default: 0, atLeast: 0, about: 'gate resistance' },
  ri: { unit: 'Ω', default: 0, atLeast: 0, aliases: ['rin'], about: 'charging resistance of the gate-source charge' },
  tau: { unit: 's', default: 0, atLeast: 0, about: "transit delay of the gate's control" },
  cgs: { unit: 'F', default: 0, atLeast: 0, about: 'gate-source capacitance at zero bias' },
  cgd: { unit: 'F', default: 0, atLeast: 0, about: 'gate-drain capacitance at zero bias' },
  cds: { unit: 'F', default: 0, atLeast: 0, about: 'drain-source capacitance' },
  pb: { ...positive('V', 1, 'gate junction potential'), aliases: ['vbi'] },
  fc: linearFrom(0.95, 'fraction of pb above which a depletion layer is linear', 'cgs', 'cgd'),
  is: { unit: 'A', default: 1e-14, atLeast: 0, about: 'saturation current of each gate junction' },
  n: positive('', 1, 'emission coefficient of the gate'),
  eg: { unit: 'eV', default: 1.11, about: 'activation energy' },
  xti: { unit: '', default: 0, about: 'temperature exponent of is' },
  ...CHANNEL_NOISE,
  ...TRANSISTOR_PARAMETERS,
  noiseless: NOISELESS,
} as const;

/** The parameters of a channel whose current grows as the square of the gate voltage above a threshold. */
export const SQUARE_LAW_PARAMETERS = {
  vto: { unit: 'V', default: -2, aliases: ['vt0'], about: 'threshold voltage; negative for a depletion device' },
  beta: { unit: 'A/V²', default: 1e-4, atLeast: 0, about: 'transconductance parameter' },
  lambda: { unit: '1/V', default: 0, about: 'channel-length modulation' },
  vtotc: { unit: 'V/K', optional: true, about: 'rise of vto with temperature; overrides tcv' },
  tcv: { unit: 'V/K', default: 0, about: 'fall of vto with temperature' },
  betatce: { unit: '%/K', optional: true, about: 'exponential temperature coefficient of beta; overrides bex' },
  bex: { unit: '', default: 0, about: 'temperature exponent of beta' },
} as const;

/** `vto` and `beta` at the device's temperature. */
export function heatedSquareLaw(
  p: Values<typeof SQUARE_LAW_PARAMETERS>,
  { kelvin, nominal, rise }: Temperature,
): { vto: number; beta: number } {
  return {
    vto: p.vto + (p.vtotc ?? -p.tcv) * rise,
    beta: p.beta * (p.betatce === undefined ? (kelvin / nominal) ** p.bex : 1.01 ** (p.betatce * rise)),
  };
}

export type FetTerminals = Record<'drain' | 'gate' | 'source', Unknown>;
type FetCard = Values<typeof FET_PARAMETERS>;

export interface GateCharges {
  readonly source: Expr;
  readonly drain: Expr;
  /** An extra capacitance whose current, this value times dvgd/dt, flows to the drain instead of the source. */
  readonly diverted?: Expr;
}

/** What sets one model apart. The laws are for an N-channel device of unit area. */
export interface FetLaws {
  /** The drain current, for vds of at least zero. */
  channel(vgs: Expr, vds: Expr): Expr;
  gate(vgs: Expr, vgd: Expr): GateCharges;
  /** The current that impact ionisation sends from the drain to the gate, over the drain current. */
  ionisation?(vgs: Expr, vds: Expr): Expr;
  /** What takes the place of gm in the channel's thermal noise. */
  noiseConductance?(vgs: Expr, vds: Expr): Expr;
  /** A recombination current in each gate junction, whose depletion layer has the grading `m`. */
  readonly recombination?: Record<'isr' | 'nr' | 'm', number>;
  /** The gate junctions keep their values at 27 °C. */
  readonly ignoresTemperature?: boolean;
}

/** Two independent depletion layers of grading `m`. */
export function depletionGate(p: FetCard, m: number, temperature: Temperature): FetLaws['gate'] {
  const charge = (v: Expr, cj: number): Expr =>
    depletionCharge(v, heatedLayer({ cj, vj: p.pb, m }, temperature, 'pb'), p.fc);
  return (vgs, vgd) => ({ source: charge(vgs, p.cgs), drain: charge(vgd, p.cgd) });
}

/** The usual size of a displacement current, in amperes. */
const NOMINAL_CURRENT = 0.02;

export function buildFet(
  terminals: FetTerminals,
  p: FetCard,
  polarity: Polarity,
  circuit: DeviceContext,
  lawsAt: (temperature: Temperature) => FetLaws,
): void {
  const temperature = temperatureOf(p, circuit);
  const { kelvin, nominal } = temperature;
  const laws = lawsAt(temperature);
  const device = oriented(circuit, polarity);
  const noisy = noisyParts(circuit, kelvin, p);
  const drain = noisy.behindResistor(terminals.drain, p.rd / p.area, 'drain');
  const gate = noisy.behindResistor(terminals.gate, p.rg / p.area, 'gate');
  const source = noisy.behindResistor(terminals.source, p.rs / p.area, 'source');
  const channel = noisy.behindResistor(source, p.ri / p.area, 'channel');

  const exponential = (amperes: number, n: number): Exponential => ({
    saturationCurrent:
      amperes * p.area * (laws.ignoresTemperature ? 1 : saturationFactor(kelvin, nominal, p.eg, p.xti, n)),
    scale: n * thermalVoltage(laws.ignoresTemperature ? REFERENCE_KELVIN : kelvin),
  });
  const { isr = 0, nr = 1, m = 0 } = laws.recombination ?? {};
  const [diffusion, recombination] = [exponential(p.is, p.n), exponential(isr, nr)];
  const [toSource, toDrain] = [source, drain].map((end) => {
    const v = device.junctionVoltage(gate, end, diffusion, recombination);
    let current = junctionCurrent(v, diffusion.saturationCurrent, diffusion.scale);
    if (isr > 0)
      current = expr`${current} + ${recombinationCurrent(v, recombination, heatedLayer({ cj: 0, vj: p.pb, m }, temperature, 'pb'))}`;
    device.current(gate, end, current);
    junctionNoise(noisy, gate, end, current);
    return current;
  });

  const vgs = device.voltage(gate, channel);
  const vgd = device.voltage(gate, drain);
  const vds = device.voltage(drain, source);
  /** Source and drain change places when the voltage `along` the channel is negative. */
  const drainCurrent = (overSource: Expr, overDrain: Expr, along: Expr): Expr => {
    const direction = expr`${along} < 0 ? -1 : 1`;
    const control = expr`${along} < 0 ? ${overDrain} : ${overSource}`;
    return expr`${p.area} * ${direction} * ${laws.channel(control, expr`${direction} * ${along}`)}`;
  };
  device.current(drain, source, drainCurrent(circuit.delayed(vgs, p.tau), circuit.delayed(vgd, p.tau), vds));

  const charges = laws.gate(vgs, vgd);
  device.charge(gate, channel, expr`${p.area} * ${charges.source}`);
  device.charge(gate, drain, expr`${p.area} * ${charges.drain}`);
  if (p.cds > 0) device.charge(drain, source, expr`${p.area * p.cds} * ${vds}`);
  if (charges.diverted) {
    // The unknown for dvgd/dt is scaled to the current that it would drive through the whole gate capacitance.
    const farads = p.area * (p.cgs + p.cgd);
    const rate = circuit.state('the gate displacement current', NOMINAL_CURRENT);
    circuit.equation(rate, circuit.value(rate), expr`${-farads} * ${vgd}`);
    device.current(channel, drain, expr`${p.area / farads} * ${charges.diverted} * ${circuit.value(rate)}`);
  }

  const steady = (control: Expr, along: Expr): Expr => drainCurrent(control, expr`${control} - ${along}`, along);
  const id = steady(vgs, vds);
  const gm = derivativeAt((v) => steady(v, vds), vgs);
  const forwards = [expr`${vds} < 0 ? ${vgd} : ${vgs}`, expr`${vds} < 0 ? -${vds} : ${vds}`] as const;
  const noiseConductance = laws.noiseConductance && expr`${p.area} * ${laws.noiseConductance(...forwards)}`;
  const farads = (): Expr => {
    const ofSource = derivativeAt((v) => laws.gate(v, vgd).source, vgs);
    return expr`${p.area} * (${vds} < 0 ? ${derivativeAt((v) => laws.gate(vgs, v).drain, vgd)} : ${ofSource})`;
  };
  const gds = (): Expr => derivativeAt((v) => steady(vgs, v), vds);
  channelNoise(noisy, { drain, gate, source }, { id, gm, gds, vds, farads, noiseConductance }, p, kelvin);
  flickerNoise(noisy, drain, source, id, p);

  const ionised = expr`${p.area} * ${laws.ionisation?.(...forwards) ?? 0} * ${laws.channel(...forwards)}`;
  if (laws.ionisation) {
    const parts = [
      [drain, expr`${vds} < 0 ? 0 : ${ionised}`],
      [source, expr`${vds} < 0 ? ${ionised} : 0`],
    ] as const;
    for (const [end, current] of parts) {
      device.current(end, gate, current);
      junctionNoise(noisy, end, gate, current);
    }
  }
  circuit.report((at) => {
    const derivative = (law: (v: Expr) => Expr, voltage: Expr): number => at.value(derivativeAt(law, voltage));
    const total = (parts: GateCharges): Expr => expr`${p.area} * (${parts.source} + ${parts.drain})`;
    return {
      vgs: [at.value(vgs), 'V'],
      vds: [at.value(vds), 'V'],
      id: [at.value(id), 'A'],
      ig: [at.value(toSource) + at.value(toDrain) - at.value(ionised), 'A'],
      gm: [at.value(gm), 'S'],
      gds: [at.value(gds()), 'S'],
      cgs: [derivative((v) => total(laws.gate(v, vgd)), vgs), 'F'],
      cgd: [derivative((v) => total(laws.gate(vgs, v)), vgd), 'F'],
    };
  });
}
