import { didYouMean, Fault } from '../errors.js';
import type { Element } from '../netlist/flat/netlist.js';
import { behaviouralCharge, behaviouralCurrent, behaviouralVoltage } from './lumped/behavioural.js';
import { npn, pnp } from './bipolar/bipolar.js';
import { angelov } from './fets/angelov.js';
import { curtice, curticeCubic } from './fets/curtice.js';
import type { Device } from './common/device.js';
import { diode } from './diodes/diode.js';
import { gunnDiode } from './diodes/gunn.js';
import { njf, pjf } from './fets/jfet.js';
import { transmissionLine } from './lines/line.js';
import { LOSSY_LINES } from './lines/lossy-line.js';
import { madjarMesfet } from './madjar/device.js';
import { memristiveDiode } from './diodes/memristive-diode.js';
import { microstrip } from './microstrip/device.js';
import { modulatedDiode } from './diodes/modulated-diode.js';
import { MOSFETS } from './mos/mosfets.js';
import { touchstoneBlock } from './network/block.js';
import { capacitor, coupling, inductor, resistor } from './lumped/passives.js';
import { port } from './sources/port.js';
import { schottkyDiode } from './diodes/schottky.js';
import { currentSource, voltageSource } from './sources/sources.js';
import { nmf, pmf } from './fets/statz.js';
import { stepRecoveryDiode } from './diodes/step-recovery.js';
import { SWITCHES } from './lumped/switch.js';
import { thyristor } from './bipolar/thyristor.js';
import { admittanceOfFrequency } from './transfer/admittance.js';
import { hydrodynamicDiode } from './transport/hydrodynamic.js';
import { VBICS } from './vbic/vbic.js';
import { moduleDevice } from './verilog-a/device.js';

export const DEVICES: readonly Device[] = [
  resistor,
  capacitor,
  inductor,
  coupling,
  voltageSource,
  currentSource,
  port,
  behaviouralVoltage,
  behaviouralCurrent,
  behaviouralCharge,
  admittanceOfFrequency,
  ...SWITCHES,
  transmissionLine,
  ...LOSSY_LINES,
  microstrip,
  touchstoneBlock,
  diode,
  schottkyDiode,
  stepRecoveryDiode,
  modulatedDiode,
  memristiveDiode,
  gunnDiode,
  hydrodynamicDiode,
  madjarMesfet,
  nmf,
  pmf,
  curtice,
  curticeCubic,
  angelov,
  njf,
  pjf,
  ...MOSFETS,
  npn,
  pnp,
  ...VBICS,
  thyristor,
];

const BY_TYPE = new Map(DEVICES.map((device) => [device.type, device]));

/** With a model, these letters name the devices of another: PSpice's GaAs FET and lossy line, and ngspice's TXL. */
const LETTERS: Readonly<Record<string, string>> = { b: 'z', t: 'to', y: 'o' };

export function deviceFor({ letter, type, model, module }: Element): Device {
  if (module) return moduleDevice(module);
  const device = BY_TYPE.get(type);
  if (device && !model) return device;
  const fitting = DEVICES.filter(
    ({ modelled, syntax }) => modelled && (LETTERS[letter] ?? letter).includes(syntax[0].toLowerCase()),
  );
  if (device && fitting.includes(device)) return device;
  const types = fitting.map((candidate) => candidate.type);
  throw new Fault(
    `model ${model?.name} is of type ${type}, but this element takes ${types.join(', ')}${didYouMean(type, types) || '. A Verilog-A module needs an N element'}`,
  );
}
