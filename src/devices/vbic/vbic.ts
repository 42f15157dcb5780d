// The VBIC transistor: its network of resistances, junctions and a parasitic transistor, with self-heating and noise.
import { BOLTZMANN, ELEMENTARY_CHARGE } from '../../units.js';
import {
  defineDevice,
  expr,
  type Device,
  type DeviceContext,
  type Exponential,
  type Expr,
  type Unknown,
} from '../common/device.js';
import { besselDelay } from '../common/excess-phase.js';
import { saturationFactor } from '../common/junction.js';
import { selfHeating } from '../common/self-heating.js';
import { temperatureOf, type Temperature } from '../common/temperature.js';
import { derivativeAt, oriented, type Polarity } from '../common/transistor.js';
import { vbicLaws, type Laws, type Voltages } from './laws.js';
import { completed, followsNgspice, VBIC_PARAMETERS, type VbicCard } from './parameters.js';

type Terminals = Record<'c' | 'b' | 'e' | 's', Unknown> & { readonly thermal?: Unknown };

export const VBICS = [defineVbic('nvbic', 'NPN', 1), defineVbic('pvbic', 'PNP', -1)];

function defineVbic(type: string, name: string, polarity: Polarity): Device {
  return defineDevice({
    type,
    about: `VBIC ${name} transistor with self-heating; also ${name} with level=4, 9, 11 or 12`,
    syntax: 'Qname collector base emitter [substrate [thermal]] model [area]',
    modelled: true,
    terminals: ['c', 'b', 'e', 's', 'thermal'],
    parameters: VBIC_PARAMETERS,
    build: (terminals, card, circuit) => buildVbic(terminals, completed(card), polarity, circuit),
  });
}

function heats({ thermal }: Terminals, p: VbicCard, circuit: DeviceContext): boolean {
  if (p.selft !== undefined) return p.selft !== 0;
  if (thermal !== undefined || !followsNgspice(p)) return true;
  if (p.rth > 0)
    circuit.warn(
      'as in ngspice, rth has no effect on a transistor with no thermal node; give it a fifth node, or selft=1',
    );
  return false;
}

function buildVbic(terminals: Terminals, p: VbicCard, polarity: Polarity, circuit: DeviceContext): void {
  const { c, b, e, s } = terminals;
  const temperature = temperatureOf(p, circuit);
  const network = { rth: heats(terminals, p, circuit) ? p.rth : 0, cth: p.cth };
  const { kelvin, dissipate } = selfHeating(terminals.thermal, temperature.kelvin, network, circuit);
  const npn = oriented(circuit, polarity);
  const behind = (outer: Unknown, ohms: number, label: string): Unknown => (ohms > 0 ? circuit.node(label) : outer);
  const [cx, bx, ei, si] = [
    behind(c, p.rcx, 'cx'),
    behind(b, p.rbx, 'bx'),
    behind(e, p.re, 'ei'),
    behind(s, p.rs, 'si'),
  ];
  const hasParasitic = p.isp + p.ibeip + p.ibenp + p.cjep + p.ibcip + p.ibcnp + p.cjcp + p.ccso > 0;
  const [ci, bi, bp] = [behind(cx, p.rci, 'ci'), behind(bx, p.rbi, 'bi'), behind(cx, hasParasitic ? p.rbp : 0, 'bp')];
  const ends = {
    bei: [bi, ei],
    bex: [bx, ei],
    bci: [bi, ci],
    bep: [bx, bp],
    bcp: [si, bp],
    rci: [cx, ci],
    bcx: [bi, cx],
  } as const;

  const limits = exponentialsOf(p, temperature);
  const junction = (name: keyof typeof limits): Expr =>
    npn.junctionVoltage(ends[name][0], ends[name][1], ...limits[name]);
  const v = {
    bei: junction('bei'),
    bex: junction('bex'),
    bci: junction('bci'),
    bep: junction('bep'),
    bcp: junction('bcp'),
    rci: npn.voltage(cx, ci),
  };
  const delay = (forward: Expr): Expr =>
    p.td > 0 ? besselDelay(forward, p.td, { name: 'collector current', nominal: 0.02 }, circuit).late : forward;
  const laws = vbicLaws(v, kelvin, temperature.nominal, p, delay);
  const powers: Expr[] = [];
  const conduct = (from: Unknown, to: Unknown, amperes: Expr, volts = npn.voltage(from, to)): void => {
    npn.current(from, to, amperes);
    powers.push(expr`${amperes} * ${volts}`);
  };
  for (const name of Object.keys(v) as (keyof Voltages)[]) conduct(ends[name][0], ends[name][1], laws.currents[name]);
  conduct(ci, ei, expr`${laws.forward} - ${laws.reverse}`, expr`${v.bei} - ${v.bci}`);
  conduct(bx, si, laws.parasitic, expr`${v.bep} - ${v.bcp}`);
  for (const name of Object.keys(laws.charges) as (keyof Laws['charges'])[])
    npn.charge(ends[name][0], ends[name][1], laws.charges[name]);
  npn.charge(b, e, expr`${p.cbeo} * ${npn.voltage(b, e)}`);
  npn.charge(b, c, expr`${p.cbco} * ${npn.voltage(b, c)}`);

  const thermalNoise = (from: Unknown, to: Unknown, siemens: Expr): void =>
    circuit.noise(from, to, { kind: 'thermal', density: expr`${4 * BOLTZMANN} * ${kelvin} * ${siemens}` });
  const resistors = [
    ['rcx', c, cx, 1],
    ['rbx', b, bx, 1],
    ['re', e, ei, 1],
    ['rs', s, si, 1],
    ['rbi', bx, bi, laws.qb],
    ['rbp', bp, cx, laws.qbp],
  ] as const;
  for (const [name, from, to, modulation] of resistors) {
    if (from === to) continue;
    const siemens = expr`${modulation} / ${laws.resistance(name)}`;
    conduct(from, to, expr`${siemens} * ${npn.voltage(from, to)}`);
    thermalNoise(from, to, siemens);
  }
  if (p.rci > 0)
    thermalNoise(
      cx,
      ci,
      expr`(abs(${laws.currents.rci}) + 1e-10 / ${laws.resistance('rci')}) / (abs(${v.rci}) + 1e-10)`,
    );
  dissipate(powers.reduce((sum, watts) => expr`${sum} + ${watts}`));

  const shotNoise = (from: Unknown, to: Unknown, amperes: Expr): void =>
    circuit.noise(from, to, { kind: 'shot', density: expr`${2 * ELEMENTARY_CHARGE} * abs(${amperes})` });
  shotNoise(ci, ei, laws.forward);
  shotNoise(bx, si, laws.parasitic);
  for (const name of ['bei', 'bex', 'bep'] as const) {
    const [[from, to], amperes] = [ends[name], laws.currents[name]];
    shotNoise(from, to, amperes);
    circuit.noise(from, to, {
      kind: 'flicker',
      density: expr`${p.kfn} * pwr(${amperes}, ${p.afn})`,
      exponent: p.bfn,
      polarity: amperes,
    });
  }
  addReport(v, kelvin, (moved) => vbicLaws({ ...v, ...moved }, kelvin, temperature.nominal, p), circuit);
}

/** What each junction's voltage drives, for the limiting of Newton's steps. */
function exponentialsOf(
  p: VbicCard,
  { kelvin, nominal, vt }: Temperature,
): Record<Exclude<keyof Voltages, 'rci'>, Exponential[]> {
  const factor = saturationFactor(kelvin, nominal, p.ea, p.xis, 1);
  const steepest = (n: number, ...currents: number[]): Exponential[] => [
    { saturationCurrent: factor * Math.max(...currents), scale: n * vt },
  ];
  const breakdown = p.vbbe > 0 ? [{ saturationCurrent: p.ibbe, scale: -p.nbbe * vt, origin: -p.vbbe }] : [];
  return {
    bei: [...steepest(Math.min(p.nf, p.nei), p.is, p.ibei), ...breakdown],
    bex: p.wbe < 1 ? [...steepest(p.nei, p.ibei, p.iben), ...breakdown] : [],
    bci: steepest(Math.min(p.nr, p.nci), p.is * p.isrr, p.ibci),
    bep: steepest(Math.min(p.nfp, p.nci), p.isp, p.ibeip, p.ibenp),
    bcp: steepest(Math.min(p.nfp, p.ncip), p.isp, p.ibcip, p.ibcnp),
  };
}

/** The derivatives are those of the intrinsic transistor, at a fixed temperature. */
function addReport(
  v: Voltages,
  kelvin: Expr,
  lawsAt: (moved: Partial<Voltages>) => Laws,
  circuit: DeviceContext,
): void {
  circuit.report((at) => {
    const transport = ({ forward, reverse }: Laws): Expr => expr`${forward} - ${reverse}`;
    const by = (name: keyof Voltages, part: (laws: Laws) => Expr): number =>
      at.value(derivativeAt((u) => part(lawsAt({ [name]: u })), v[name]));
    const stored = (name: keyof Laws['charges'] & keyof Voltages): number => by(name, ({ charges }) => charges[name]);
    const laws = lawsAt({});
    const { bei, bex, bci, bep } = laws.currents;
    const go = -by('bci', transport);
    const gm = by('bei', transport) - go;
    const [cpi, cmu] = [stored('bei') + stored('bex'), stored('bci') + stored('bep')];
    return {
      vbe: [at.value(v.bei), 'V'],
      vbc: [at.value(v.bci), 'V'],
      ic: [at.value(expr`${transport(laws)} - ${bci}`), 'A'],
      ib: [at.value(expr`${bei} + ${bex} + ${bci} + ${bep} + ${laws.parasitic}`), 'A'],
      gm: [gm, 'S'],
      gpi: [by('bei', ({ currents }) => currents.bei) + by('bex', ({ currents }) => currents.bex), 'S'],
      go: [go, 'S'],
      cpi: [cpi, 'F'],
      cmu: [cmu, 'F'],
      ...(cpi + cmu > 0 && { ft: [Math.max(0, gm) / (2 * Math.PI * (cpi + cmu)), 'Hz'] }),
      tj: [at.value(kelvin), 'K'],
    };
  });
}
