// The laws of a pn or Schottky junction, as SPICE has them (Antognetti and Massobrio, 1988; the ngspice manual).
import { BOLTZMANN, ELEMENTARY_CHARGE } from '../../units.js';
import { expr, type DeviceContext, type Exponential, type Expr, type Unknown } from './device.js';

export function thermalVoltage(kelvin: number): number {
  return (BOLTZMANN * kelvin) / ELEMENTARY_CHARGE;
}

/** The ideal diode law, with SPICE3's cubic approach to −is below −3·n·Vt. */
export function junctionCurrent(v: Expr, is: number, nVt: number): Expr {
  return expr`${is} * (${v} < ${-3 * nVt} ? -1 - (${(3 * nVt) / Math.E} / ${v})^3 : exp(${v} / ${nVt}) - 1)`;
}

/** PSpice's recombination current, which grows with the width of the depletion layer. */
export function recombinationCurrent(v: Expr, { saturationCurrent, scale }: Exponential, { vj, m }: Depletion): Expr {
  return expr`${saturationCurrent} * (exp(${v} / ${scale}) - 1) * ((1 - ${v} / ${vj})^2 + 0.005)^${m / 2}`;
}

export type Noisy = Pick<DeviceContext, 'noise' | 'correlatedNoise' | 'behindResistor'>;

/**
 * Wraps the context so that a device's resistances are noisy at its own temperature, or all its noise is off. `series`
 * equal devices in series have 1/series of the noise current density of one.
 */
export function noisyParts(circuit: DeviceContext, kelvin: number, { noiseless = 0, series = 1 }): Noisy {
  return {
    noise(a, b, noise) {
      const fraction = noise.kind === 'thermal' ? 1 : 1 / series;
      if (!noiseless) circuit.noise(a, b, { ...noise, density: expr`${fraction} * ${noise.density}` });
    },
    correlatedNoise(paths, noise) {
      if (!noiseless) circuit.correlatedNoise(paths, noise);
    },
    behindResistor(outer, ohms, label = 'inner') {
      if (ohms === 0) return outer;
      const inner = circuit.node(label);
      circuit.resistor(outer, inner, ohms, noiseless ? 0 : kelvin);
      return inner;
    },
  };
}

/** The shot and flicker noise of a current that crosses a junction. */
export function junctionNoise(
  circuit: Pick<Noisy, 'noise'>,
  a: Unknown,
  b: Unknown,
  current: Expr,
  { kf = 0, af = 1 } = {},
): void {
  circuit.noise(a, b, { kind: 'shot', density: expr`${2 * ELEMENTARY_CHARGE} * abs(${current})` });
  flickerNoise(circuit, a, b, current, { kf, af });
}

/** SPICE's flicker noise, kf·|I|^af / f, of a current from a to b. */
export function flickerNoise(
  circuit: Pick<Noisy, 'noise'>,
  a: Unknown,
  b: Unknown,
  current: Expr,
  { kf, af }: { kf: number; af: number },
): void {
  if (kf > 0)
    circuit.noise(a, b, {
      kind: 'flicker',
      density: expr`${kf} * pwr(${current}, ${af})`,
      exponent: 1,
      polarity: current,
    });
}

/** Adds an ideal diode with its shot noise, and returns its voltage and current. */
export function addJunction(
  circuit: DeviceContext,
  anode: Unknown,
  cathode: Unknown,
  is: number,
  nVt: number,
  noisy: Noisy = circuit,
): { v: Expr; current: Expr } {
  const v = circuit.junctionVoltage(anode, cathode, { saturationCurrent: is, scale: nVt });
  const current = junctionCurrent(v, is, nVt);
  circuit.current(anode, cathode, current);
  junctionNoise(noisy, anode, cathode, current);
  return { v, current };
}

/** The voltage at which a breakdown exponential of scale `nVt` must start from `is` to pass `ibv` at `bv`. */
export function breakdownKnee(bv: number, ibv: number, is: number, nVt: number, vt: number): number {
  if (ibv < (is * bv) / vt) return bv;
  let knee = bv - nVt * Math.log1p(ibv / is);
  for (let pass = 0; pass < 25; pass++) knee = bv - nVt * Math.log(Math.max(1, ibv / is + 1 - knee / vt));
  return knee;
}

/** The reverse current beyond the knee. It is zero up to there, so the total stays continuous. */
export function breakdownCurrent(v: Expr, is: number, knee: number, nVt: number): Expr {
  return expr`${v} < ${-knee} ? ${-is} * (exp((${-knee} - ${v}) / ${nVt}) - 1) : 0`;
}

/** A reverse current that has the size `saturationCurrent` at the voltage `origin`, less its value at zero bias. */
export function softBreakdownCurrent(v: Expr, { saturationCurrent, scale, origin = 0 }: Exponential): Expr {
  return expr`${-saturationCurrent} * (exp((${v} - ${origin}) / ${scale}) - ${Math.exp(-origin / scale)})`;
}

export interface Depletion {
  /** The capacitance at zero bias. */
  readonly cj: number;
  /** The built-in potential. */
  readonly vj: number;
  /** The grading coefficient. */
  readonly m: number;
}

/** The depletion charge. Its capacitance is cj / (1 − v/vj)^m up to fc·vj, and is extrapolated linearly above that. */
export function depletionCharge(v: Expr, { cj, vj, m }: Depletion, fc: number): Expr {
  const below = (x: Expr): Expr => {
    const width = expr`1 - ${x} / ${vj}`;
    if (Math.abs(1 - m) < 1e-7) return expr`${-cj * vj} * log(${width})`;
    const power = m === 0.5 ? expr`sqrt(${width})` : expr`exp(${1 - m} * log(${width}))`;
    return expr`${(cj * vj) / (1 - m)} * (1 - ${power})`;
  };
  if (cj === 0 || m === 0) return expr`${cj} * ${v}`;
  const corner = fc * vj;
  const capacitance = cj / (1 - fc) ** m;
  const curvature = (capacitance * m) / (vj - corner);
  const past = expr`${v} - ${corner}`;
  return expr`${v} < ${corner} ? ${below(v)} : ${below(expr`${corner}`)} + ${past} * (${capacitance} + ${curvature / 2} * ${past})`;
}

/** The factor on a saturation current measured at `nominal` kelvin. `eg` is the activation energy in eV. */
export function saturationFactor(kelvin: number, nominal: number, eg: number, xti: number, n: number): number {
  const ratio = kelvin / nominal;
  return Math.exp((((ratio - 1) * eg) / thermalVoltage(kelvin) + xti * Math.log(ratio)) / n);
}

/** 27 °C, where SPICE's temperature laws start from. */
export const REFERENCE_KELVIN = 300.15;

/** In eV. */
export function siliconGap(kelvin: number): number {
  return 1.16 - (7.02e-4 * kelvin * kelvin) / (kelvin + 1108);
}

/** Moves a built-in potential measured at `nominal` kelvin to `kelvin`. */
export function potentialAt(volts: number, kelvin: number, nominal: number): number {
  return (
    siliconGap(kelvin) +
    ((volts - siliconGap(nominal)) * kelvin) / nominal -
    3 * thermalVoltage(kelvin) * Math.log(kelvin / nominal)
  );
}

/** Heat may take a potential down to this many volts, or to this fraction of its value if that is lower. */
const LOWEST_POTENTIAL = { volts: 0.2, fraction: 0.8 };
/** Temperature may change a capacitance at zero bias by this factor, up or down. */
const WIDEST_CHANGE = 2;

/** SPICE's law for a depletion layer at `kelvin`. It uses silicon's band gap for any material. */
function siliconLayer(layer: Depletion, kelvin: number, nominal: number): Depletion {
  const reference = potentialAt(layer.vj, REFERENCE_KELVIN, nominal);
  const vj = potentialAt(layer.vj, kelvin, nominal);
  const growth = (t: number, potential: number): number =>
    1 + layer.m * (4e-4 * (t - REFERENCE_KELVIN) - (potential - reference) / reference);
  return { cj: (layer.cj * growth(kelvin, vj)) / growth(nominal, layer.vj), vj, m: layer.m };
}

/**
 * Moves a depletion layer measured at `nominal` kelvin to `kelvin`. SPICE's law takes a low potential through zero when
 * hot, and its capacitance through zero when cold. So the layer is clamped where the law reaches a limit, and `isHeld`
 * is set.
 */
export function depletionAt(
  layer: Depletion,
  kelvin: number,
  nominal: number,
  law = (at: number): Depletion => siliconLayer(layer, at, nominal),
): Depletion & { readonly isHeld?: true } {
  if (kelvin === nominal) return layer;
  const lowest = Math.min(LOWEST_POTENTIAL.volts, LOWEST_POTENTIAL.fraction * layer.vj);
  const isSound = ({ cj, vj }: Depletion): boolean =>
    vj >= lowest && cj >= layer.cj / WIDEST_CHANGE && cj <= layer.cj * WIDEST_CHANGE;
  if (isSound(law(kelvin))) return law(kelvin);
  let [inside, outside, held] = [nominal, kelvin, layer];
  for (let pass = 0; pass < 50; pass++) {
    const middle = (inside + outside) / 2;
    if (isSound(law(middle))) [inside, held] = [middle, law(middle)];
    else outside = middle;
  }
  return { ...held, isHeld: true };
}
