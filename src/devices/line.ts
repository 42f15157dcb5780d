import { Fault } from '../errors.js';
import { defineDevice, expr, type DeviceContext, type Expr } from './device.js';
import { cascadeScattering, type Sections } from './line-response.js';
import { filtersOf, terminate, TRANSMISSION, type End } from './waves.js';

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
  },
  build({ aPlus, aMinus, bPlus, bMinus }, p, circuit) {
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

function idealLine(a: End, b: End, z0: number, delay: number, circuit: DeviceContext): void {
  const arriving = ({ wave }: End): Expr => expr`${TRANSMISSION} * ${circuit.delayed(circuit.value(wave), delay)}`;
  terminate(a, arriving(b), z0, circuit);
  terminate(b, arriving(a), z0, circuit);
}

function twoPort(a: End, b: End, sections: Sections, circuit: DeviceContext): void {
  const [s11, s12, s21, s22] = filtersOf((hertz) => cascadeScattering(sections, hertz));
  const delay = sections.count * sections.delay;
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
