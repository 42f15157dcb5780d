import { Fault } from '../../errors.js';
import { defineDevice, expr, type DeviceContext, type Expr } from '../common/device.js';
import { addLineNoise } from '../network/noise-waves.js';
import { cascadeScattering, type Sections } from './line-response.js';
import type { Parameter, Values } from '../common/parameters.js';
import { filtersOf, terminate, TRANSMISSION, type End } from '../common/waves.js';

const initial = (unit: string, about: string): Parameter & { optional: true } => ({
  unit,
  optional: true,
  instance: true,
  about,
});

/** The values of a line's ic=. */
export const INITIAL_VALUES = {
  v1: initial('V', 'voltage at end a, at the start of a transient with uic'),
  i1: initial('A', 'current into end a then'),
  v2: initial('V', 'voltage at end b then'),
  i2: initial('A', 'current into end b then'),
} as const;

/** With uic, the line starts full of the waves that its ends' initial values imply. */
export function startWaves(a: End, b: End, z0: number, p: Values<typeof INITIAL_VALUES>, circuit: DeviceContext): void {
  for (const [{ wave }, volts = 0, amperes = 0] of [
    [a, p.v1, p.i1],
    [b, p.v2, p.i2],
  ] as const)
    if (volts || amperes) circuit.initialValue(wave, (volts + z0 * amperes) / 2);
}

/** An ideal line by the method of characteristics (Branin, 1967), or with nr the lossy cascade of Gruodis (1979). */
export const transmissionLine = defineDevice({
  type: 'line',
  passive: true,
  about: 'Transmission line: ideal, or lossy with skin effect',
  syntax: 'Tname a+ a- b+ b- z0=Z td=T | f=F [nl=N] [nr=R [norlc=N] [skin]]',
  terminals: ['aPlus', 'aMinus', 'bPlus', 'bMinus'],
  parameters: {
    z0: { unit: 'Ω', above: 0, aliases: ['zo'], about: 'characteristic impedance' },
    td: { unit: 's', optional: true, atLeast: 0, about: 'delay' },
    f: { unit: 'Hz', optional: true, above: 0, aliases: ['freq'], about: 'frequency at which the length is nl' },
    nl: { unit: '', optional: true, atLeast: 0, about: 'length in wavelengths; td·f if both are given, else 0.25' },
    nr: { unit: 'Ω', default: 0, atLeast: 0, about: 'resistance per wavelength' },
    norlc: { unit: '', default: 10, atLeast: 1, atMost: 1000, about: 'number of lossy sections' },
    skin: { unit: '', default: 0, atLeast: 0, atMost: 1, about: 'skin effect; the word alone means 1' },
    len: { unit: '', default: 1, atLeast: 0, aliases: ['l'], about: 'length, if td is a delay per length' },
    ...INITIAL_VALUES,
  },
  build({ aPlus, aMinus, bPlus, bMinus }, given, circuit) {
    const p = { ...given, td: given.td && given.td * given.len };
    const implied = p.td !== undefined && p.f !== undefined ? p.td * p.f : undefined;
    if (implied !== undefined && p.nl !== undefined && Math.abs(implied - p.nl) > 1e-6 * p.nl)
      throw new Fault('td, f and nl disagree; give at most two of them');
    const wavelengths = implied ?? p.nl ?? 0.25;
    const delay = p.td ?? (p.f && wavelengths / p.f);
    if (delay === undefined) throw new Fault('td= or f= is missing');
    if (!Number.isInteger(p.norlc) || !Number.isInteger(p.skin))
      throw new Fault('norlc and skin must be whole numbers');
    const a = { plus: aPlus, minus: aMinus, wave: circuit.state('wave a', 1) };
    const b = { plus: bPlus, minus: bMinus, wave: circuit.state('wave b', 1) };
    startWaves(a, b, p.z0, p, circuit);
    if (p.nr * wavelengths === 0) {
      idealLine(a, b, p.z0, delay, circuit);
      if (aMinus === bMinus) circuit.shortAtDc(aPlus, bPlus);
      return;
    }

    const sections = {
      count: p.norlc,
      z0: p.z0,
      delay: delay / p.norlc,
      ohms: (p.nr * wavelengths) / p.norlc,
      skinHenries: (p.skin * 0.1 * p.z0 * delay) / p.norlc,
    };
    circuit.distributed({
      inFrequency: () => twoPort(a, b, sections, circuit),
      inTime: () => cascade(a, b, sections, circuit),
    });
  },
});

export function idealLine(a: End, b: End, z0: number, delay: number, circuit: DeviceContext): void {
  const arriving = ({ wave }: End): Expr => expr`${TRANSMISSION} * ${circuit.delayed(circuit.value(wave), delay)}`;
  terminate(a, arriving(b), z0, circuit);
  terminate(b, arriving(a), z0, circuit);
}

function twoPort(a: End, b: End, sections: Sections, circuit: DeviceContext): void {
  const [s11, s12, s21, s22] = filtersOf((hertz) => cascadeScattering(sections, hertz));
  const delay = sections.count * sections.delay;
  // In the time domain, the sections' resistors make this noise.
  addLineNoise([a, b], sections.z0, (hertz) => cascadeScattering(sections, hertz), circuit);
  terminate(
    a,
    expr`${circuit.filtered(a.wave, s11, 0)} + ${circuit.filtered(b.wave, s12, delay)}`,
    sections.z0,
    circuit,
  );
  terminate(
    b,
    expr`${circuit.filtered(a.wave, s21, delay)} + ${circuit.filtered(b.wave, s22, 0)}`,
    sections.z0,
    circuit,
  );
}

function cascade(a: End, b: End, { count, z0, delay, ohms, skinHenries }: Sections, circuit: DeviceContext): void {
  let near = a;
  for (let section = 1; section <= count; section++) {
    const isLast = section === count;
    const end = (label: string, plus = circuit.node(`section ${section} ${label}`)): End => ({
      plus,
      minus: isLast ? b.minus : circuit.ground,
      wave: circuit.state(`the wave at the ${label} of section ${section}`, 1),
    });
    const far = end('middle');
    idealLine(near, far, z0, delay, circuit);
    near = isLast ? b : end('end');
    const inner = skinHenries > 0 ? circuit.behindResistor(far.plus, ohms, `section ${section} skin`) : far.plus;
    if (skinHenries > 0) circuit.inductor(far.plus, inner, skinHenries);
    circuit.resistor(inner, near.plus, ohms);
    // The last section ends in a resistor, so its wave is only there to keep the unknowns of both forms the same.
    if (isLast)
      circuit.equation(
        b.wave,
        expr`2 * ${circuit.value(b.wave)} - ${circuit.voltage(b.plus, b.minus)} - ${z0 / ohms} * ${circuit.voltage(b.plus, inner)}`,
      );
  }
}
