import { Fault } from '../errors.js';
import { LIMITS } from '../limits.js';
import { BOLTZMANN, dbmToWatts } from '../units.js';
import { defineDevice, expr } from './device.js';
import { stimulusOf, switchedCosine } from './waveforms.js';

const VALUES = '[[dc] VALUE] [ac MAG [DEG]] [sin(...) | pulse(...) | pwl(...) | exp(...)]';

export const voltageSource = defineDevice({
  type: 'vsource',
  passive: true,
  about: 'Independent voltage source',
  syntax: `Vname plus minus ${VALUES}`,
  hasBranch: true,
  terminals: ['plus', 'minus'],
  parameters: {},
  build({ plus, minus }, _, circuit, { source }) {
    const branch = circuit.branch(plus, minus, { kind: 'source' });
    circuit.equation(branch, circuit.voltage(plus, minus));
    circuit.driveBranch(branch, stimulusOf(source));
  },
});

export const currentSource = defineDevice({
  type: 'isource',
  passive: true,
  about: 'Independent current source; the current flows from plus to minus through it',
  syntax: `Iname plus minus ${VALUES}`,
  terminals: ['plus', 'minus'],
  parameters: {},
  build({ plus, minus }, _, circuit, { source }) {
    circuit.driveCurrent(plus, minus, stimulusOf(source));
  },
});

export const port = defineDevice({
  type: 'port',
  passive: true,
  about: 'Port: a cosine source of a given available power behind its reference impedance',
  syntax: 'Pname plus minus port=N [z0=50] [dc=V] [dbm=P freq=F [phase=DEG]]',
  hasBranch: true,
  terminals: ['plus', 'minus'],
  parameters: {
    port: { unit: '', atLeast: 1, atMost: LIMITS.ports, about: 'port number' },
    z0: { unit: 'Ω', default: 50, above: 0, about: 'reference impedance' },
    dbm: { unit: 'dBm', optional: true, below: 200, about: 'available power' },
    freq: { unit: 'Hz', optional: true, above: 0, about: 'frequency of the drive' },
    phase: { unit: '°', default: 0, about: 'phase of the drive' },
  },
  build({ plus, minus }, p, circuit, { source }) {
    if (!Number.isInteger(p.port)) throw new Fault(`the port number must be whole, not ${p.port}`);
    if ((p.dbm === undefined) !== (p.freq === undefined)) throw new Fault('a driven port needs both dbm= and freq=');
    let stimulus = stimulusOf(source);
    if (p.dbm !== undefined && p.freq !== undefined) {
      if (stimulus.waveform) throw new Fault('give dbm= or a waveform, not both');
      const amplitude = Math.sqrt(8 * p.z0 * dbmToWatts(p.dbm));
      stimulus = { ...stimulus, waveform: switchedCosine(stimulus.dc, amplitude, p.freq, p.phase) };
    }
    const branch = circuit.branch(plus, minus);
    circuit.equation(branch, expr`${circuit.voltage(plus, minus)} - ${p.z0} * ${circuit.value(branch)}`);
    circuit.driveBranch(branch, stimulus);
    circuit.noise(branch, circuit.ground, { kind: 'thermal', density: 4 * BOLTZMANN * circuit.temperature * p.z0 });
    circuit.load(plus, minus, p.z0, { number: p.port, branch });
  },
});
