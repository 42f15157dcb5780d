// Lines given by their resistance, inductance, conductance and capacitance per length: LTRA, TXL, TRN and URC.
import { Fault } from '../../errors.js';
import { defineDevice, expr, type DeviceContext, type Unknown } from '../common/device.js';
import { addLineNoise, symmetrical } from '../network/noise-waves.js';
import { idealLine, INITIAL_VALUES, startWaves } from './line.js';
import { characteristics, lumpedLadder } from './lossy-line-in-time.js';
import { scatteringOf, type LineTotals } from './telegrapher.js';
import { filtersOf, terminate, type End } from '../common/waves.js';

const PER_LENGTH = {
  r: { unit: 'Ω/m', default: 0, atLeast: 0, about: 'series resistance' },
  l: { unit: 'H/m', default: 0, atLeast: 0, about: 'series inductance' },
  g: { unit: 'S/m', default: 0, atLeast: 0, about: 'shunt conductance' },
  c: { unit: 'F/m', default: 0, atLeast: 0, about: 'shunt capacitance' },
  len: { unit: 'm', default: 1, above: 0, instance: true, aliases: ['length'], about: 'length' },
  ...INITIAL_VALUES,
} as const;
type Terminals = Record<'aPlus' | 'aMinus' | 'bPlus' | 'bMinus', Unknown>;

export const LOSSY_LINES = [
  defineDevice({
    type: 'ltra',
    modelled: true,
    passive: true,
    about: "Lossy line, by the telegrapher's equations: LTRA, TXL or TRN",
    syntax: 'Oname a+ a- b+ b- model',
    terminals: ['aPlus', 'aMinus', 'bPlus', 'bMinus'],
    parameters: PER_LENGTH,
    build(terminals, p, circuit) {
      const { a, b, z0 } = buildLine(
        terminals,
        { ohms: p.r * p.len, henries: p.l * p.len, siemens: p.g * p.len, farads: p.c * p.len },
        circuit,
      );
      startWaves(a, b, z0, p, circuit);
    },
  }),
  defineDevice({
    type: 'urc',
    modelled: true,
    passive: true,
    about: 'Uniform RC line',
    syntax: 'Uname a b common model l=LENGTH',
    terminals: ['a', 'b', 'common'],
    parameters: {
      rperl: { unit: 'Ω/m', default: 1000, above: 0, about: 'resistance' },
      cperl: { unit: 'F/m', default: 1e-12, atLeast: 0, about: 'capacitance' },
      isperl: {
        unit: 'A/m',
        default: 0,
        atLeast: 0,
        about: 'saturation current of diodes along it; only 0 is supported',
      },
      rsperl: { unit: 'Ω·m', default: 0, atLeast: 0, about: 'their resistance' },
      l: { unit: 'm', default: 1, above: 0, instance: true, about: 'length' },
    },
    build({ a, b, common }, p, circuit) {
      if (p.isperl > 0)
        throw new Fault('an RC line of diodes (isperl) is not supported; write it as a ladder of R and D');
      const totals = { ohms: p.rperl * p.l, henries: 0, siemens: 0, farads: p.cperl * p.l };
      buildLine({ aPlus: a, aMinus: common, bPlus: b, bMinus: common }, totals, circuit);
    },
  }),
];

function buildLine(
  { aPlus, aMinus, bPlus, bMinus }: Terminals,
  line: LineTotals,
  circuit: DeviceContext,
): { a: End; b: End; z0: number } {
  const { ohms, henries, siemens, farads } = line;
  if (ohms + henries === 0) throw new Fault('a line needs r or l');
  const delay = Math.sqrt(henries * farads);
  const z0 = delay > 0 ? Math.sqrt(henries / farads) : Math.max(ohms, 50);
  const a = { plus: aPlus, minus: aMinus, wave: circuit.state('wave a', 1) };
  const b = { plus: bPlus, minus: bMinus, wave: circuit.state('wave b', 1) };
  if (ohms === 0 && aMinus === bMinus) circuit.shortAtDc(aPlus, bPlus);
  if (delay > 0 && ohms + siemens === 0) {
    idealLine(a, b, z0, delay, circuit);
    return { a, b, z0 };
  }
  const ends = [a, b].map((end, k) => {
    const leaving = circuit.state(`the wave out of end ${'ab'[k]}`, 1);
    terminate(end, circuit.value(leaving), z0, circuit);
    return { entering: end.wave, leaving };
  });
  if (ohms + siemens > 0) addLineNoise([a, b], z0, (hertz) => symmetrical(scatteringOf(line, z0, hertz)), circuit);
  circuit.distributed({
    inFrequency() {
      for (const [near, far] of [ends, ends.toReversed()]) {
        const [back, through] = filtersOf((hertz) => scatteringOf(line, z0, hertz));
        circuit.equation(
          near.leaving,
          expr`${circuit.value(near.leaving)} - ${circuit.filtered(near.entering, back, 0)} - ${circuit.filtered(far.entering, through, delay)}`,
        );
      }
    },
    inTime: () => (delay > 0 ? characteristics : lumpedLadder)(ends, line, z0, circuit),
  });
  return { a, b, z0 };
}
