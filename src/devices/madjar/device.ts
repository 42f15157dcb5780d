import { Fault } from '../../errors.js';
import { BOLTZMANN, ELEMENTARY_CHARGE } from '../../units.js';
import { channelNoise } from '../common/channel-noise.js';
import { defineDevice, expr, type DeviceContext, type Expr, type Unknown } from '../common/device.js';
import { besselDelay } from '../common/excess-phase.js';
import { addJunction, flickerNoise } from '../common/junction.js';
import { derivativeAt } from '../common/transistor.js';
import { conduction, gateControl, storage } from './intrinsic.js';
import { MADJAR_PARAMETERS, type MadjarValues } from './parameters.js';
import { tablesFor, type Tables } from './tables.js';

type Terminals = Record<'drain' | 'gate' | 'source', Unknown>;

/** In A per metre of width: the gate current that defines `von`. */
const TURN_ON_CURRENT = 1;
/** A gate diode's exponent at `von` is held to this, so that a cold gate or a high `von` does not overflow. */
const MAX_TURN_ON_EXPONENT = 60;
/** In volts: the step of the differences that give gm and gd to the channel's noise. */
const NOISE_STEP = 1e-4;

/** The GaAs MESFET of Madjar and Rosenbaum (1979), with the network of their figure 4.1. */
export const madjarMesfet = defineDevice({
  type: 'madjar',
  about: 'Madjar-Rosenbaum GaAs MESFET, from geometry and doping',
  syntax: 'Zname drain gate source model [area]',
  modelled: true,
  terminals: ['drain', 'gate', 'source'],
  parameters: MADJAR_PARAMETERS,
  build(pins, p, circuit) {
    if (!Number.isInteger(p.rolloff)) throw new Fault(`rolloff must be 0 or 1, not ${p.rolloff}`);
    const tables = tablesFor({ ...p, kelvin: circuit.temperature });
    const chip = addPackage(pins, p, circuit);
    // Equations 4-10 and 4-11.
    const access = (spacing: number): number =>
      (spacing + (Math.PI * p.a) / 4) / (ELEMENTARY_CHARGE * p.nd * tables.region.mobility * p.w * p.a);
    const inner = {
      drain: circuit.behindResistor(chip.drain, (p.rd ?? access(p.lgd)) / p.area, 'inner drain'),
      gate: circuit.behindResistor(chip.gate, p.rg / p.area, 'inner gate'),
      source: circuit.behindResistor(chip.source, (p.rs ?? access(p.lgs)) / p.area, 'inner source'),
    };
    if (p.rsubst < Infinity) circuit.resistor(chip.drain, chip.source, p.rsubst / p.area);
    addActiveRegion(inner, tables, p, circuit);
  },
});

/** Adds the stray capacitances and the bond wires, and returns the chip's terminals. */
function addPackage({ drain, gate, source }: Terminals, p: MadjarValues, circuit: DeviceContext): Terminals {
  const behindWire = (pin: Unknown, henries: number, label: string): Unknown => {
    if (henries === 0) return pin;
    const pad = circuit.node(`${label} pad`);
    circuit.inductor(pin, pad, henries);
    return pad;
  };
  if (p.cin > 0) circuit.charge(gate, source, expr`${p.cin} * ${circuit.voltage(gate, source)}`);
  if (p.cout > 0) circuit.charge(drain, source, expr`${p.cout} * ${circuit.voltage(drain, source)}`);
  return {
    drain: behindWire(drain, p.ldw, 'drain'),
    gate: behindWire(gate, p.lgw, 'gate'),
    source: behindWire(source, p.lsw, 'source'),
  };
}

function addActiveRegion(inner: Terminals, tables: Tables, p: MadjarValues, circuit: DeviceContext): void {
  const { drain, gate, source } = inner;
  const width = p.w * p.area;
  const delay = p.tau ?? tables.delay;
  const fourKT = 4 * BOLTZMANN * circuit.temperature;
  const charged = p.rc === 0 ? gate : circuit.state('the voltage behind the charging resistance', 1);
  const vsg = circuit.voltage(source, charged);
  const vds = circuit.voltage(drain, source);

  // Only the gate's control is delayed (equations 5-10 and 5-11). A delayed output conductance would be active.
  const undelayed = gateControl(vsg, vds);
  const control =
    p.rolloff && delay > 0
      ? besselDelay(undelayed, delay, { name: 'gate control voltage', nominal: 1 }, circuit).late
      : circuit.delayed(undelayed, delay);
  const currentAt = (moreVsg: number, moreVds: number): Expr =>
    expr`${width} * ${conduction(tables, expr`${control} + ${moreVsg}`, expr`${vds} + ${moreVds}`)}`;
  const current = currentAt(0, 0);
  circuit.current(drain, source, current);

  const stored = storage(tables, vsg, vds);
  circuit.charge(drain, gate, expr`${width} * ${stored.drain}`);
  circuit.charge(source, gate, expr`${width} * ${stored.source}`);
  const rc = p.rc === undefined ? expr`${stored.resistance} / ${width}` : expr`${p.rc / p.area}`;
  if (charged !== gate) {
    circuit.equation(charged, expr`${circuit.voltage(charged, gate)} / ${rc}`, expr`${-width} * ${stored.charged}`);
    circuit.noise(charged, circuit.ground, { kind: 'thermal', density: expr`${fourKT} / ${rc}` });
  }
  const gateCurrent = expr`${addGateDiode(gate, source, p, circuit)} + ${addGateDiode(gate, drain, p, circuit)}`;

  // Nyquist's noise at Vds = 0, and van der Ziel's in saturation.
  const gm = expr`abs(${currentAt(-NOISE_STEP, 0)} - ${current}) / ${NOISE_STEP}`;
  const gd = expr`abs(${currentAt(0, NOISE_STEP)} - ${current}) / ${NOISE_STEP}`;
  const farads = (): Expr => expr`${width} * ${derivativeAt((v) => storage(tables, v, vds).gate, vsg)}`;
  channelNoise(
    circuit,
    inner,
    { id: current, gm, gds: () => gd, vds, farads },
    { ...p, gdnoise: 1 },
    circuit.temperature,
  );
  flickerNoise(circuit, drain, source, current, p);

  circuit.report((at) => {
    const { region } = tables;
    // The delay filter's output is a separate unknown, which would hide gm, so the report uses the undelayed control.
    const atDc = expr`${width} * ${conduction(tables, undelayed, vds)}`;
    const state = region.solve(Math.max(at.value(control), region.fullyOpen), Math.abs(at.value(vds)));
    return {
      mode: region.mode(state),
      vgs: [-at.value(vsg), 'V'],
      vds: [at.value(vds), 'V'],
      v1: [state.v1, 'V'],
      id: [at.value(current), 'A'],
      ig: [at.value(gateCurrent), 'A'],
      gm: [-at.derivative(atDc, vsg), 'S'],
      gd: [at.derivative(atDc, vds), 'S'],
      cgg: [width * at.derivative(stored.gate, vsg), 'F'],
      cgd: [width * at.derivative(stored.gate, vds), 'F'],
      cdg: [width * at.derivative(stored.drain, vsg), 'F'],
      cdd: [width * at.derivative(stored.drain, vds), 'F'],
      rc: [at.value(rc), 'Ω'],
      tau: [delay, 's'],
      transit: [region.transitTime(state) || NaN, 's'],
    };
  });
}

/** The report's diode is an ideal switch at `von`. Newton needs a finite derivative, so this one is an exponential. */
function addGateDiode(gate: Unknown, end: Unknown, p: MadjarValues, circuit: DeviceContext): Expr {
  const scale = Math.max(circuit.vt, p.von / MAX_TURN_ON_EXPONENT);
  const saturationCurrent = (TURN_ON_CURRENT * p.w * p.area) / Math.expm1(p.von / scale);
  return addJunction(circuit, gate, end, saturationCurrent, scale).current;
}
