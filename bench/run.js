// Times Overtone beside ngspice, all in one run. Usage: npm run bench [-- PART...]
import { cpus } from 'node:os';
import { columns } from '../dist/src/report/columns.js';
import { readTouchstone } from '../dist/touchstone/index.js';
import { corpusTimes } from './corpus.js';
import { designTimes } from './designs.js';
import { growth } from './growth.js';
import { mixerNoise } from './noise.js';
import { oscillatorSeconds } from './oscillators.js';
import { sliderTimes } from './slider.js';
import { SWEEPS } from './sweeps.js';
import { COMMAND, medianTime, path, text, timeCold, timeCommand, timeWarm } from './timing.js';
import { largeTouchstone } from './touchstone.js';

/** v(out) at DC and harmonics 1 to 3, from settled transients. */
const VOLTS = {
  rectifier: [0.994898, 0.0415684, 0.0140201, 0.00686014],
  'rectifier-slow': [1.015853, 0.000417775, 0.000143283, 0.0000708736],
  'ladder-10': [0.100249, 0.814743, 0.137599, 0.070692],
  'ladder-50': [0.126316, 0.714393, 0.229384, 0.131535],
};
/** A time counts only if each of those values is this close. */
const TOLERANCE = 2e-4;

const timeNgspice = (name) => timeCommand('ngspice', '-b', path(`${name}.ngspice.sp`));

/** The size of harmonic k of v(out). A transient must cover whole periods of 1 ns. */
function amplitude({ axis, signals }, k) {
  const { re, im } = signals['v(out)'];
  if (im) return Math.hypot(re[k], im[k]);
  const times = axis.values;
  const mean = (wave) =>
    times.reduce(
      (sum, time, n) =>
        sum + (re[n] * wave(2e9 * Math.PI * k * time) * ((times[n + 1] ?? time) - (times[n - 1] ?? time))) / 2,
      0,
    ) /
    (times.at(-1) - times[0]);
  return (k === 0 ? 1 : 2) * Math.hypot(mean(Math.cos), mean(Math.sin));
}

async function checkedRow(label, name, card, peer, time = timeWarm) {
  const { results, seconds } = await time(text(`${name}.cir`).replace(/^\.hb.*/m, card));
  const error = Math.max(...VOLTS[name].map((volts, k) => Math.abs(amplitude(results[0], k) - volts)));
  if (error <= TOLERANCE)
    return [
      `${name}, ${label}`,
      seconds,
      `${Number((seconds / peer).toPrecision(2))} of ngspice's ${(1000 * peer).toFixed(0)} ms`,
    ];
  process.exitCode = 1;
  return [`${name}, ${label}`, undefined, `WRONG by ${error.toExponential(0)} V`];
}

/** Each yields rows of: what is timed, its time in seconds if it has one, and a remark. */
const PARTS = {
  corpus: () => corpusTimes('.hb'),
  shooting: () => corpusTimes('.pss'),
  designs: designTimes,
  async *diodes() {
    for (const name of Object.keys(VOLTS)) {
      const peer = await timeNgspice(name);
      yield await checkedRow('.hb', name, '$&', peer);
      yield await checkedRow('.hb, whole command', name, '$&', peer, timeCold);
      yield await checkedRow('.pss', name, '.pss', peer);
    }
    const comb = text('../circuits/comb-generator.cir').replace(/^\.hb$/m, '.hb harmonics=256');
    yield ['comb generator, 256 harmonics', (await timeWarm(comb)).seconds];
  },
  async *transient() {
    const peer = await timeNgspice('rectifier-slow');
    yield await checkedRow('.tran, whole command', 'rectifier-slow', '.tran 5p 3000n 2998n 5p', peer, timeCold);
  },
  async *command() {
    const whole = await timeCommand(process.execPath, COMMAND, 'run', path('../circuits/rectifier.cir'));
    const bare = await timeCommand(process.execPath, '-e', '0');
    yield ['circuits/rectifier.cir, whole command', whole, `${(whole / bare).toFixed(1)} times node -e 0`];
  },
  growth,
  async *sweeps() {
    for (const { name, netlist } of SWEEPS) yield [`MESFET amplifier, ${name}`, (await timeWarm(netlist)).seconds];
  },
  noise: mixerNoise,
  async *touchstone() {
    const file = largeTouchstone(50);
    yield ['reading a Touchstone file of 50 MB', await medianTime(() => readTouchstone(file))];
  },
  workbench: sliderTimes,
  async *oscillators() {
    for (const [k, seconds] of oscillatorSeconds().entries()) yield [`MESFET oscillator ${k + 1}, cold`, seconds];
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((part) => part in PARTS)) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
const units = [];
const rows = [['', 'ms', 'U', '']];
for (const part of chosen) {
  // A shared machine changes its pace, so U is taken afresh for each part.
  units.push(await timeNgspice('rectifier-slow'));
  for await (const [label, seconds, remark = ''] of PARTS[part]()) {
    const figures = [1000, 1 / units.at(-1)].map((scale) =>
      seconds ? String(Number((seconds * scale).toPrecision(2))) : '',
    );
    rows.push([label, ...figures, remark]);
  }
}
const [least, most] = [Math.min, Math.max].map((pick) => pick(...units).toFixed(2));
console.log(`U = ${least} to ${most} s, the wall time of ngspice -b rectifier-slow.ngspice.sp\n`);
console.log(columns(rows, 'lrrl').join('\n'));
