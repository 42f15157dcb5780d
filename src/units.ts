/** From 1e-18 up, a thousand apart. */
export const PREFIXES = ['a', 'f', 'p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'];

/** A value with an SI prefix, such as "1.333 GHz". `keepZeros` pads it to the full number of digits. */
export function engineering(value: number, unit: string, digits = 6, keepZeros = false): string {
  const rounded = Number(value.toPrecision(digits));
  const group = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12);
  const prefix: string | undefined = PREFIXES[group + 6];
  if (prefix === undefined) return `${rounded.toExponential(Math.min(digits, 3) - 1)} ${unit}`.trimEnd();
  const mantissa = (rounded / 1000 ** group).toPrecision(Math.max(digits, 3));
  return `${keepZeros && rounded !== 0 ? mantissa : Number(mantissa)} ${prefix}${unit}`.trimEnd();
}

export function percent(fraction: number): string {
  return `${Number((100 * fraction).toPrecision(2))} %`;
}

export function wattsToDbm(watts: number): number {
  return 10 * Math.log10(watts) + 30;
}

export function dbmToWatts(dbm: number): number {
  return 10 ** ((dbm - 30) / 10);
}

/** In J/K and C: exact in the SI since 2019. */
export const BOLTZMANN = 1.380649e-23;
export const ELEMENTARY_CHARGE = 1.602176634e-19;
/** In kg and F/m (CODATA 2018). */
export const ELECTRON_MASS = 9.1093837015e-31;
export const VACUUM_PERMITTIVITY = 8.8541878128e-12;

export const ZERO_CELSIUS = 273.15;
/** The source temperature T₀ that defines a noise figure. */
export const NOISE_KELVIN = 290;
export const RADIANS_PER_DEGREE = Math.PI / 180;

const SUFFIXES = ['f', 'p', 'n', 'u', 'm', '', 'k', 'meg', 'g', 't'];

/** A number as a netlist would have it, such as 2.2p. */
export function spiceNumber(value: number): string {
  const [mantissa, exponent] = value.toExponential().split('e').map(Number);
  const group = Math.floor(exponent / 3);
  if (value === 0 || Math.abs(exponent) < 3 || SUFFIXES[group + 5] === undefined) return String(value);
  return `${Number(`${mantissa}e${exponent - 3 * group}`)}${SUFFIXES[group + 5]}`;
}
