import type { Filter } from '../../../numeric/system/equations.js';
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { BOLTZMANN, dbmToWatts } from '../../units.js';
import { defineDevice, expr, type Expr, type Unknown } from '../common/device.js';
import type { Parameter } from '../common/parameters.js';
import { stimulusOf, switchedCosine } from './waveforms.js';

const power = (about: string): Parameter & { optional: true } => ({ unit: 'dBm', optional: true, below: 200, about });
const frequency = (about: string): Parameter & { optional: true } => ({ unit: 'Hz', optional: true, above: 0, about });
const angle = (about: string): Parameter & { default: number; optional?: undefined } => ({
  unit: '°',
  default: 0,
  about,
});
const size = (about: string): Parameter & { optional: true } => ({
  unit: '',
  optional: true,
  atLeast: 0,
  atMost: 1,
  about,
});

export const port = defineDevice({
  type: 'port',
  passive: true,
  about: 'Port: cosine sources of a given available power behind its reference impedance, or behind a tuner',
  syntax: 'Pname plus minus port=N [z0=50] [dc=V] [dbm=P freq=F [phase=DEG]] [dbm2=P freq2=F] [gamma1=G angle1=DEG]',
  hasBranch: true,
  terminals: ['plus', 'minus'],
  parameters: {
    port: { unit: '', atLeast: 1, atMost: LIMITS.ports, about: 'port number' },
    z0: { unit: 'Ω', default: 50, above: 0, about: 'reference impedance' },
    dbm: power('available power'),
    freq: frequency('frequency of the drive'),
    phase: angle('phase of the drive'),
    dbm2: power('available power of a second tone'),
    freq2: frequency('its frequency'),
    phase2: angle('its phase'),
    dbm3: power('available power of a third tone'),
    freq3: frequency('its frequency'),
    phase3: angle('its phase'),
    dbm4: power('available power of a fourth tone'),
    freq4: frequency('its frequency'),
    phase4: angle('its phase'),
    f0: frequency("the tuner's fundamental; that of .hb if absent"),
    gamma1: size('reflection at the fundamental'),
    angle1: angle('its angle'),
    gamma2: size('reflection at harmonic 2'),
    angle2: angle('its angle'),
    gamma3: size('reflection at harmonic 3'),
    angle3: angle('its angle'),
    gamma4: size('reflection at harmonic 4'),
    angle4: angle('its angle'),
    gamma5: size('reflection at harmonic 5'),
    angle5: angle('its angle'),
  },
  build({ plus, minus }, p, circuit, { source }) {
    if (!Number.isInteger(p.port)) throw new Fault(`the port number must be whole, not ${p.port}`);
    const harmonics = [1, 2, 3, 4, 5] as const;
    const isTuned = harmonics.some((k) => p[`gamma${k}`] !== undefined);
    const { f0 = 0 } = p;
    if (isTuned && f0 === 0) throw new Fault('a tuned port needs f0=, since nothing else gives the fundamental');
    const reflection = tuner(
      f0,
      harmonics.map((k) => [p[`gamma${k}`] ?? 0, p[`angle${k}`]]),
    );

    const branch = circuit.branch(plus, minus);
    circuit.equation(branch, expr`${circuit.voltage(plus, minus)} - ${p.z0} * ${circuit.value(branch)}`);
    if (isTuned) {
      // The outgoing wave is the source's own wave plus Γ times the incoming wave.
      const reflected = (unknown: Unknown): Expr | 0 =>
        unknown === circuit.ground ? 0 : circuit.filtered(unknown, { ...reflection }, 0);
      circuit.distributed({
        inFrequency: () =>
          circuit.equation(branch, expr`${reflected(minus)} - ${reflected(plus)} - ${p.z0} * ${reflected(branch)}`),
        inTime: () => undefined,
      });
    }

    for (const tone of ['', '2', '3', '4'] as const) {
      const [dbm, hertz] = [p[`dbm${tone}`], p[`freq${tone}`]];
      if ((dbm === undefined) !== (hertz === undefined))
        throw new Fault(`a driven port needs both dbm${tone}= and freq${tone}=`);
      let stimulus = stimulusOf(tone ? { phaseNoise: source?.phaseNoise } : source);
      if (dbm !== undefined && hertz !== undefined) {
        if (stimulus.waveform) throw new Fault('give dbm= or a waveform, not both');
        const accepted = 1 - (isTuned ? Math.hypot(...reflection.response(hertz)) ** 2 : 0);
        if (accepted < 1e-9) throw new Fault('a source that reflects everything has no power available');
        const amplitude = Math.sqrt(8 * p.z0 * accepted * dbmToWatts(dbm));
        stimulus = { ...stimulus, waveform: switchedCosine(stimulus.dc, amplitude, hertz, p[`phase${tone}`]) };
      }
      if (!tone || stimulus.waveform) circuit.driveBranch(branch, stimulus, tone && `tone ${tone}`);
    }
    circuit.noise(branch, circuit.ground, {
      kind: 'thermal',
      density: 4 * BOLTZMANN * circuit.temperature * p.z0,
      ...(isTuned && { spectrum: (hertz) => 1 - Math.hypot(...reflection.response(hertz)) ** 2 }),
    });
    circuit.load(plus, minus, p.z0, { number: p.port, branch, ...(isTuned && { reflection }) });
  },
});

/** Each reflection holds over the band that is nearest to its harmonic. DC and the higher bands are matched. */
function tuner(fundamental: number, settings: readonly (readonly [size: number, degrees: number])[]): Filter {
  return {
    gain: 0,
    response(hertz) {
      const [gamma, degrees] = settings[Math.round(hertz / fundamental) - 1] ?? [0, 0];
      return [gamma * Math.cos((degrees * Math.PI) / 180), gamma * Math.sin((degrees * Math.PI) / 180)];
    },
  };
}
