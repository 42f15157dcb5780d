// The currents and charges of VBIC 1.2, for an NPN transistor (McAndrew et al., IEEE J. Solid-State Circuits 31(10),
// 1996, and the model's published definition). The temperature is an expression, since the transistor heats itself.
import { expr, type Expr, type Value } from '../common/device.js';
import { thermalVoltage } from '../common/junction.js';
import { layerCharge, type Layer } from './depletion.js';
import type { VbicCard } from './parameters.js';

/**
 * The voltages across the junctions: base-emitter and base-collector, intrinsic and extrinsic, and those of the
 * parasitic transistor. `rci` is the voltage along the epitaxial layer.
 */
export type Voltages = Readonly<Record<'bei' | 'bex' | 'bci' | 'bep' | 'bcp' | 'rci', Expr>>;

export interface Laws {
  /** Through each junction. */
  readonly currents: Readonly<Record<keyof Voltages, Expr>>;
  readonly charges: Readonly<Record<Exclude<keyof Voltages, 'rci'> | 'bcx', Expr>>;
  /** The transport currents, and that of the parasitic transistor from the base to the substrate. */
  readonly forward: Expr;
  readonly reverse: Expr;
  readonly parasitic: Expr;
  /** The base charges of the two transistors, over those at zero bias. */
  readonly qb: Expr;
  readonly qbp: Expr;
  /** A resistance at the transistor's temperature. */
  resistance(name: 're' | 'rbx' | 'rbi' | 'rcx' | 'rci' | 'rbp' | 'rs'): Expr;
}

/** `delay` gives the forward transport current its excess phase. */
export function vbicLaws(
  v: Voltages,
  kelvin: Expr,
  nominal: number,
  p: VbicCard,
  delay = (forward: Expr): Expr => forward,
): Laws {
  const { vt, ratio, rise, activated, saturation, layer } = temperatureLaws(kelvin, nominal, p);
  const diode = (u: Expr, is: number, n: number, x: number, energy: number): Expr =>
    expr`${saturation(is, n, x, energy)} * (exp(${u} / (${n} * ${vt})) - 1)`;
  const exponents = {
    re: p.xre,
    rs: p.xrs,
    rbx: p.xrbx ?? p.xrb,
    rbi: p.xrbi ?? p.xrb,
    rcx: p.xrcx ?? p.xrc,
    rci: p.xrci ?? p.xrc,
    rbp: p.xrbp ?? p.xrc,
  };
  const resistance: Laws['resistance'] = (name) => expr`${p[name]} * ${ratio}^${exponents[name]}`;
  const emitter = layer(p.pe, p.me, p.aje, p.eaie);
  const collector = layer(p.pc, p.mc, p.ajc, p.eaic);
  const substrate = layer(p.ps, p.ms, p.ajs, p.eais);
  const collectorCharge = (u: Expr): Expr => layerCharge(u, { ...collector, vrt: p.vrt, art: p.art });
  const [qdbe, qdbc] = [layerCharge(v.bei, emitter), collectorCharge(v.bci)];

  const is = saturation(p.is, p.nf, p.xis, p.ea);
  const drift = expr`(1 + ${p.tnf} * ${rise}) * ${vt}`;
  const ifi = expr`${is} * (exp(${v.bei} / (${p.nf} * ${drift})) - 1)`;
  const iri = expr`${is} * ${saturation(p.isrr, p.nr, p.xisr, p.dear)} * (exp(${v.bci} / (${p.nr} * ${drift})) - 1)`;
  const early = expr`${1 - 1e-4} + ${1 / p.ver} * ${qdbe} + ${1 / p.vef} * ${qdbc}`;
  const q1 = expr`(sqrt(${early}^2 + 1e-8) + ${early}) / 2 + 1e-4`;
  const q2 = expr`${1 / p.ikf} * ${ifi} * ${ratio}^${-p.xikf} + ${1 / p.ikr} * ${iri}`;
  const qb =
    p.qbm < 0.5
      ? expr`(${q1} + (${q1}^${1 / p.nkf} + 4 * ${q2})^${p.nkf}) / 2`
      : expr`${q1} * (1 + (1 + 4 * ${q2})^${p.nkf}) / 2`;
  const [prompt, reverse] = [expr`${ifi} / ${qb}`, expr`${iri} / ${qb}`];
  const forward = delay(prompt);

  const isp = saturation(p.isp, p.nfp, p.xis, p.eap);
  const injected = (u: Expr): Expr => expr`exp(${u} / (${p.nfp} * ${vt})) - 1`;
  const ifp = expr`${isp} * (${p.wsp} * ${injected(v.bep)} + ${1 - p.wsp} * ${injected(v.bci)})`;
  const qbp = expr`(1 + sqrt(1 + ${4 / p.ikp} * ${ifp})) / 2`;

  const breakdown = (u: Expr): Value => {
    if (p.vbbe <= 0) return 0;
    const knee = expr`${p.vbbe} * (1 + ${rise} * (${p.tvbbe1} + ${p.tvbbe2} * ${rise}))`;
    const scale = expr`${p.nbbe} * (1 + ${p.tnbbe} * ${rise}) * ${vt}`;
    return expr`${p.ibbe} * (exp(-(${knee} + ${u}) / ${scale}) - exp(-${knee} / ${scale}))`;
  };
  const toEmitter = (u: Expr): Expr =>
    expr`${diode(u, p.ibei, p.nei, p.xii, p.eaie)} + ${diode(u, p.iben, p.nen, p.xin, p.eane)} - ${breakdown(u)}`;
  const toCollector = (u: Expr, ideal: number, other: number): Expr =>
    expr`${diode(u, ideal, p.nci, p.xii, p.eaic)} + ${diode(u, other, p.ncn, p.xin, p.eanc)}`;
  const ibc = toCollector(v.bci, p.ibci, p.ibcn);
  const drop = expr`${collector.potential} - ${v.bci}`;
  const field = expr`(sqrt(${drop}^2 + 0.01) + ${drop}) / 2`;
  const multiplication = expr`${p.avc1} * ${field} * exp(${-p.avc2} * (1 + ${p.tavc} * ${rise}) * ${field}^${p.mc - 1})`;

  // Kull's epitaxial layer, with a velocity saturation that cannot give a negative resistance.
  const gamm = expr`${p.gamm} * ${activated(p.xis, p.ea, 1)}`;
  const [inner, outer] = [v.bci, expr`${v.bci} - ${v.rci}`].map((u) => expr`sqrt(1 + ${gamm} * exp(${u} / ${vt}))`);
  const ohmic = expr`${v.rci} + ${vt} * (${inner} - ${outer} - ln((${inner} + 1) / (${outer} + 1)))`;
  const perVo = expr`${1 / p.vo} * ${ratio}^${-p.xvo}`;
  const saturated = expr`${perVo} * ${ohmic} / (1 + ${p.hrcf && 0.5 / p.hrcf} * ${perVo} * sqrt(${v.rci}^2 + 0.01))`;

  const crowding = p.itf > 0 ? expr`(${ifi} / (${ifi} + ${p.itf}))^2` : 1;
  const slowing = expr`0 < ${ifi} ? ${p.xtf} * exp(${1 / (1.44 * p.vtf)} * ${v.bci}) * ${crowding} : 0`;
  return {
    currents: {
      bei: expr`${p.wbe} * ${toEmitter(v.bei)}`,
      bex: expr`${1 - p.wbe} * ${toEmitter(v.bex)}`,
      bci: expr`${ibc} - ${multiplication} * (${forward} - ${reverse} - ${ibc})`,
      bep: toCollector(v.bep, p.ibeip, p.ibenp),
      bcp: expr`${diode(v.bcp, p.ibcip, p.ncip, p.xii, p.eais)} + ${diode(v.bcp, p.ibcnp, p.ncnp, p.xin, p.eans)}`,
      rci: p.rci > 0 ? expr`${ohmic} / (${resistance('rci')} * sqrt(1 + ${saturated}^2))` : expr`0`,
    },
    charges: {
      bei: expr`${p.cje * p.wbe} * ${emitter.growth} * ${qdbe} + ${p.tf} * (1 + ${p.qtf} * ${q1}) * (1 + ${slowing}) * ${prompt}`,
      bex: expr`${p.cje * (1 - p.wbe)} * ${emitter.growth} * ${layerCharge(v.bex, emitter)}`,
      bci: expr`${p.cjc} * ${collector.growth} * ${qdbc} + ${p.tr} * ${iri} + ${p.qco} * ${inner}`,
      bcx: expr`${p.qco} * ${outer}`,
      bep: expr`${p.cjep} * ${collector.growth} * ${collectorCharge(v.bep)} + ${p.tr} * ${ifp}`,
      bcp: expr`${p.cjcp} * ${substrate.growth} * ${layerCharge(v.bcp, substrate)} + ${p.ccso} * ${v.bcp}`,
    },
    parasitic: expr`(${ifp} - ${isp} * ${injected(v.bcp)}) / ${qbp}`,
    ...{ forward, reverse, qb, qbp, resistance },
  };
}

interface TemperatureLaws {
  readonly vt: Expr;
  /** The temperature over the nominal one, and less it. */
  readonly ratio: Expr;
  readonly rise: Expr;
  /** The factor on a current with this exponent of temperature, activation energy and emission coefficient. */
  activated(exponent: number, energy: number, n: number): Expr;
  saturation(is: number, n: number, exponent: number, energy: number): Expr;
  /** `growth` is the factor on the layer's capacitance at zero bias. */
  layer(potential: number, grading: number, smoothing: number, energy: number): Layer & { readonly growth: Expr };
}

function temperatureLaws(kelvin: Expr, nominal: number, { fc }: VbicCard): TemperatureLaws {
  const [vt, ratio] = [expr`${thermalVoltage(1)} * ${kelvin}`, expr`${kelvin} / ${nominal}`];
  const activated: TemperatureLaws['activated'] = (exponent, energy, n) =>
    expr`exp((${exponent} * ln(${ratio}) + ${energy} * (${ratio} - 1) / ${vt}) / ${n})`;
  return {
    ...{ vt, ratio, activated },
    rise: expr`${kelvin} - ${nominal}`,
    saturation: (is, n, exponent, energy) => expr`${is} * ${activated(exponent, energy, n)}`,
    // This law keeps a potential above zero at any temperature.
    layer(volts, grading, smoothing, energy) {
      const vt0 = thermalVoltage(nominal);
      const measured = volts + 2 * vt0 * Math.log(-Math.expm1(-volts / vt0));
      const usual = expr`${measured} * ${ratio} - 3 * ${vt} * ln(${ratio}) - ${energy} * (${ratio} - 1)`;
      const potential = expr`${usual} + 2 * ${vt} * ln((1 + sqrt(1 + 4 * exp(-${usual} / ${vt}))) / 2)`;
      return { potential, grading, smoothing, fc, growth: expr`(${volts} / ${potential})^${grading}` };
    },
  };
}
