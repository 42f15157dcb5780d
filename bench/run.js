// Times Overtone beside ngspice, all in one run. Usage: npm run bench [-- PART...]
import { cpus } from 'node:os';
import { columns } from '../dist/src/report/columns.js';
import { readTouchstone } from '../dist/touchstone/index.js';
import { growth } from './growth.js';
import { mixerNoise } from './noise.js';
import { oscillatorSeconds } from './oscillators.js';
import { sliderTimes } from './slider.js';
import { SWEEPS } from './sweeps.js';
import { COMMAND, medianTime, path, text, timeCold, timeCommand, timeWarm } from './timing.js';
import { largeTouchstone } from './touchstone.js';

/** v(out) at DC and harmonics 1 to 3 from settled transients, and the target for harmonic balance in U. */
const CIRCUITS = {
  rectifier: { volts: [0.994898, 0.0415684, 0.0140201, 0.00686014], target: 0.004 },
  'rectifier-slow': { volts: [1.015853, 0.000417775, 0.000143283, 0.0000708736], target: 0.004 },
  'ladder-10': { volts: [0.100249, 0.814743, 0.137599, 0.070692], target: 0.02 },
  'ladder-50': { volts: [0.126316, 0.714393, 0.229384, 0.131535], target: 0.14 },
};
/** A time counts only if each of those values is this close. */
const TOLERANCE = 2e-4;

const timeNgspice = (name) => timeCommand('ngspice', '-b', path(`${name}.ngspice.sp`));
/** A shared machine changes its pace, so U is taken afresh for each part. */
let unit;
const inU = (seconds) => `${Number((seconds / unit).toPrecision(2))} U`;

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

async function checkedTime(name, card, time = timeWarm) {
  const { results, seconds } = await time(text(`${name}.cir`).replace(/^\.hb.*/m, card));
  const error = Math.max(...CIRCUITS[name].volts.map((volts, k) => Math.abs(amplitude(results[0], k) - volts)));
  if (error <= TOLERANCE) return inU(seconds);
  process.exitCode = 1;
  return `WRONG by ${error.toExponential(0)} V`;
}

/** Each yields rows of: what is timed, the figure, and its target. */
const PARTS = {
  async *hb() {
    for (const [name, { target }] of Object.entries(CIRCUITS))
      yield [`${name}, .hb`, await checkedTime(name, '$&'), `${target} U`];
    const comb = text('../circuits/comb-generator.cir').replace(/^\.hb$/m, '.hb harmonics=256');
    yield ['comb generator, 256 harmonics', inU((await timeWarm(comb)).seconds), '0.5 U'];
  },
  async *time() {
    for (const name of Object.keys(CIRCUITS)) {
      const peer = name === 'rectifier-slow' ? unit : await timeNgspice(name);
      yield [`${name}, .pss`, await checkedTime(name, '.pss'), `${inU(peer)} (ngspice)`];
    }
    yield [
      'rectifier-slow, .tran of 3000 periods, whole command',
      await checkedTime('rectifier-slow', '.tran 5p 3000n 2998n 5p', timeCold),
      '1 U',
    ];
  },
  async *command() {
    const whole = await timeCommand(process.execPath, COMMAND, 'run', path('rectifier.cir'));
    const bare = await timeCommand(process.execPath, '-e', '0');
    yield ['the whole command on the rectifier', `${(whole / bare).toFixed(1)} times node -e 0`, '2 times'];
  },
  growth: () => growth(inU),
  async *sweeps() {
    for (const { name, netlist, target } of SWEEPS)
      yield [`MESFET amplifier, ${name}`, inU((await timeWarm(netlist)).seconds), `${target} U`];
  },
  noise: () => mixerNoise(inU),
  async *touchstone() {
    for (const megabytes of [5, 50]) {
      const file = largeTouchstone(megabytes);
      const seconds = await medianTime(() => readTouchstone(file));
      yield [`reading a Touchstone file of ${megabytes} MB`, inU(seconds), `${(3 * megabytes) / 50} U`];
    }
  },
  async *workbench() {
    yield* sliderTimes();
  },
  async *oscillators() {
    const times = oscillatorSeconds().map((seconds) => seconds.toFixed(1));
    yield ['MESFET oscillators 1 to 5, .hb osc, cold', `${times.join(', ')} s`, '2 s'];
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((part) => part in PARTS)) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
const units = [];
const rows = [['', 'measured', 'target']];
for (const part of chosen) {
  units.push((unit = await timeNgspice('rectifier-slow')));
  for await (const row of PARTS[part]()) rows.push(row);
}
const [least, most] = [Math.min, Math.max].map((pick) => pick(...units).toFixed(2));
console.log(`U = ${least} to ${most} s, the wall time of ngspice -b rectifier-slow.ngspice.sp\n`);
console.log(columns(rows, 'l').join('\n'));
