// The closed forms of a microstrip. The symbols are those of the papers; u is the width over the height.
import { Complex } from 'complex.js';
import { VACUUM_PERMITTIVITY } from '../../units.js';

const LIGHT = 299_792_458;
const VACUUM_OHMS = 1 / (VACUUM_PERMITTIVITY * LIGHT);
/** The dispersion formulas hold up to this frequency times height, in Hz·m. Above it, their last values are kept. */
export const HIGHEST_PRODUCT = 25e6;
/** The span of the dielectric's relaxations, in hertz. */
const RELAXATIONS = [1e3, 1e12];

export interface Strip {
  readonly w: number;
  readonly h: number;
  readonly t: number;
  readonly er: number;
  readonly tand: number;
  /** Where er and tand hold, in hertz. */
  readonly freq: number;
  readonly rho: number;
  readonly rough: number;
}

export interface Wave {
  readonly ohms: number;
  /** Per metre: the loss in nepers, and the phase in radians. */
  readonly propagation: Complex;
}

/** Hammerstad and Jensen (1980), with their correction for thickness. `u` is the width that the dielectric sees. */
export function quasiStatic({ w, h, t }: Strip, er: number): { u: number; ohms: number; effective: number } {
  const inAir = (u: number): number => {
    const f = 6 + (2 * Math.PI - 6) * Math.exp(-((30.666 / u) ** 0.7528));
    return (VACUUM_OHMS / (2 * Math.PI)) * Math.log(f / u + Math.hypot(1, 2 / u));
  };
  const widening =
    t && (t / h / Math.PI) * Math.log1p((4 * Math.E * Math.tanh(Math.sqrt((6.517 * w) / h)) ** 2 * h) / t);
  const u = w / h + (widening * (1 + 1 / Math.cosh(Math.sqrt(er - 1)))) / 2;
  const a = 1 + Math.log((u ** 4 + (u / 52) ** 2) / (u ** 4 + 0.432)) / 49 + Math.log1p((u / 18.1) ** 3) / 18.7;
  const b = 0.564 * ((er - 0.9) / (er + 3)) ** 0.053;
  const thin = (er + 1) / 2 + ((er - 1) / 2) * (1 + 10 / u) ** (-a * b);
  return { u, ohms: inAir(u) / Math.sqrt(thin), effective: thin * (inAir(w / h + widening) / inAir(u)) ** 2 };
}

/** Kirschning and Jansen (1982). `fn` is the frequency times the height, in GHz·mm. */
function dispersedPermittivity(u: number, er: number, still: number, fn: number): number {
  const p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * fn) ** 20) * u - 0.065683 * Math.exp(-8.7513 * u);
  const p2 = -0.33622 * Math.expm1(-0.03442 * er);
  const p3 = -0.0363 * Math.exp(-4.6 * u) * Math.expm1(-((fn / 38.7) ** 4.97));
  const p4 = 1 - 2.751 * Math.expm1(-((er / 15.916) ** 8));
  return er - (er - still) / (1 + p1 * p2 * ((0.1844 + p3 * p4) * fn) ** 1.5763);
}

/** Jansen and Kirschning (1983): the power-current impedance over its static value. */
function impedanceRise(u: number, er: number, still: number, dispersed: number, fn: number): number {
  const r3 = 4.766 * Math.exp(-3.228 * u ** 0.641);
  const r4 = 0.016 + (0.0514 * er) ** 4.524;
  const r5 = (fn / 28.843) ** 12;
  const r7 = 1.206 + 0.3144 * Math.exp(-0.03891 * er ** 1.4) * Math.expm1(-0.267 * u ** 7);
  const r8 = 1 - 1.275 * Math.expm1(-0.004625 * r3 * er ** 1.674 * (fn / 18.365) ** 2.745);
  const r9 =
    (5.086 * r4 * r5 * Math.exp(-22.2 * u ** 1.92)) / (0.3838 + 0.386 * r4) / (1 + 1.2992 * r5) / (10 + (er - 1) ** -6);
  const r11 = 1 / (0.0962 + (fn / 19.47) ** -6);
  const r15 = 0.707 * (0.00044 * er ** 2.136 + 0.0184) * (fn / 12.3) ** 1.097;
  const r16 = 1 - 0.0503 * er ** 2 * r11 * Math.expm1(-((u / 15) ** 6));
  const r17 = r7 * (1 - (1.1241 / (1 + 0.00245 * u * u) / r16) * Math.exp(-0.026 * fn ** 1.15656 - r15));
  // On foam, the fit divides by nearly zero, and there is hardly any dispersion.
  return still < 1.1 ? 1 : ((0.9408 * dispersed ** r8 - 0.9603) / ((0.9408 - r9) * still ** r8 - 0.9603)) ** r17;
}

/** Djordjevic et al. (2001): a loss that is flat over many decades, and the fall of the permittivity that it must bring. */
function permittivityAt({ er, tand, freq }: Strip, hertz: number): Complex {
  const [own, stated] = [hertz, freq].map((f) =>
    new Complex(RELAXATIONS[1], f).div(new Complex(RELAXATIONS[0], f)).log(),
  );
  return own
    .sub(stated.re)
    .mul((-er * tand) / stated.im)
    .add(er);
}

export function dcOhmsPerMetre({ rho, w, t }: Strip): number {
  return t && rho / (w * t);
}

/** The wave at a frequency. Its loss leaves out the resistance at DC. */
export function waveAt(strip: Strip, hertz: number): Wave {
  const { w, h, rho, rough } = strip;
  const permittivity = permittivityAt(strip, hertz);
  const er = Math.max(1, permittivity.re);
  const { u, ohms, effective } = quasiStatic(strip, er);
  const fn = Math.min(hertz * h, HIGHEST_PRODUCT) / 1e6;
  const dispersed = dispersedPermittivity(u, er, effective, fn);
  const filling = er > 1 ? (effective - 1) / (er - 1) : 0;
  const dielectric = (-Math.PI * hertz * filling * permittivity.im) / (LIGHT * Math.sqrt(effective));

  // Hammerstad and Jensen again. The skin's reactance equals its resistance, and slows the wave.
  const surface = Math.sqrt((Math.PI * hertz * rho * VACUUM_OHMS) / LIGHT);
  const roughening = 1 + (2 / Math.PI) * Math.atan(1.4 * (rho && (rough * surface) / rho) ** 2);
  const skin = (2 * surface * roughening * Math.exp(-1.2 * (ohms / VACUUM_OHMS) ** 0.7)) / w;
  const direct = dcOhmsPerMetre(strip);
  const conductor = new Complex(direct ** 2, 2 * skin ** 2)
    .sqrt()
    .sub(direct)
    .div(2 * ohms);
  return {
    ohms: ohms * impedanceRise(u, er, effective, dispersed, fn),
    propagation: conductor.add(new Complex(dielectric, (2 * Math.PI * hertz * Math.sqrt(dispersed)) / LIGHT)),
  };
}

/** The length that the fringing field adds to an open end (Kirschning, Jansen and Koster, 1981). */
export function openEnd(strip: Strip): number {
  const { er, h } = strip;
  const { u, effective } = quasiStatic(strip, er);
  const x1 =
    (0.434907 * (effective ** 0.81 + 0.26) * (u ** 0.8544 + 0.236)) /
    (effective ** 0.81 - 0.189) /
    (u ** 0.8544 + 0.87);
  const x2 = 1 + u ** 0.371 / (2.358 * er + 1);
  const x3 = 1 + (0.5274 * Math.atan(0.084 * u ** (1.9413 / x2))) / effective ** 0.9236;
  const x4 = 1 + 0.0377 * Math.atan(0.067 * u ** 1.456) * (6 - 5 * Math.exp(0.036 * (1 - er)));
  return (h * x1 * x3 * (1 - 0.218 * Math.exp(-7.5 * u))) / x4;
}
