// Times harmonic balance and shooting on each circuit here beside ngspice's transient, all in one run.
// Usage: npm run bench [-- NAME...]
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { simulate } from '../dist/src/index.js';
import { readTouchstone } from '../dist/touchstone/index.js';
import { columns } from '../dist/src/report/columns.js';
import { oscillatorSeconds } from './oscillators.js';
import { largeTouchstone } from './touchstone.js';
import { SWEEPS } from './sweeps.js';

/** v(out) at DC and harmonics 1 to 3 from settled transients, and Xyce 7.4's harmonic balance in U, which is quoted. */
const CIRCUITS = {
  rectifier: { volts: [0.994898, 0.0415684, 0.0140201, 0.00686014], xyce: 0.084 },
  'rectifier-slow': { volts: [1.015853, 0.000417775, 0.000143283, 0.0000708736], xyce: 0.089 },
  'ladder-10': { volts: [0.100249, 0.814743, 0.137599, 0.070692], xyce: 0.3 },
  'ladder-50': { volts: [0.126316, 0.714393, 0.229384, 0.131535], xyce: 2.8 },
};
/** A time counts only if each of those values is this close. */
const TOLERANCE = 2e-4;

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

/** The median time of `work` in seconds: at least three runs, and more for up to a second and a half. */
async function medianTime(work) {
  const times = [];
  for (let total = 0; times.length < 3 || (total < 1.5 && times.length < 101); total += times.at(-1)) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return times.sort((a, b) => a - b)[times.length >> 1];
}

function timeCommand(command, ...args) {
  return medianTime(() => {
    const { status, error } = spawnSync(command, args, { stdio: 'ignore' });
    if (status === 0) return;
    console.error(error ? `${command} is not installed; on Debian: apt-get install ${command}` : `${command} failed`);
    process.exit(2);
  });
}

/** Warm: after a first call in this process, with parsing included and nothing of the solution kept between calls. */
async function timeSimulation(netlist, volts) {
  const { re, im } = (await simulate(netlist)).results[0].signals['v(out)'];
  const error = Math.max(...volts.map((expected, k) => Math.abs(Math.hypot(re[k], im[k]) - expected)));
  return { error, seconds: await medianTime(() => simulate(netlist)) };
}

const timeNgspice = (name) => timeCommand('ngspice', '-b', path(`${name}.ngspice.sp`));
const unit = await timeNgspice('rectifier-slow');
const inU = (seconds) => `${(seconds / unit).toPrecision(2)} U`;
const chosen = process.argv.slice(2);
const rows = [['circuit', '.hb', 'error', '.pss', 'error', 'ngspice .tran', 'Xyce HB (quoted)']];
for (const [name, { volts, xyce }] of Object.entries(CIRCUITS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const netlist = readFileSync(path(`${name}.cir`), 'utf8');
  const cells = [];
  for (const text of [netlist, netlist.replace(/^\.hb.*/m, '.pss')]) {
    const { error, seconds } = await timeSimulation(text, volts);
    if (!(error <= TOLERANCE)) process.exitCode = 1;
    cells.push(error <= TOLERANCE ? inU(seconds) : 'WRONG', `${error.toExponential(0)} V`);
  }
  rows.push([name, ...cells, inU(name === 'rectifier-slow' ? unit : await timeNgspice(name)), `${xyce} U`]);
}
const command = await timeCommand(process.execPath, path('../dist/bin/overtone.js'), 'run', path('rectifier.cir'));
const bareNode = await timeCommand(process.execPath, '-e', '0');

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
console.log(`U = ${unit.toFixed(2)} s, the wall time of ngspice -b rectifier-slow.ngspice.sp\n`);
console.log(columns(rows, 'l').join('\n'));
console.log(
  `\nThe whole command on the rectifier: ${inU(command)}, ${(command / bareNode).toFixed(1)} times node -e 0`,
);
for (const [name, netlist] of chosen.length === 0 || chosen.includes('sweeps') ? Object.entries(SWEEPS) : []) {
  const isWhole = (await simulate(netlist)).results.every(({ error }) => !error);
  if (!isWhole) process.exitCode = 1;
  console.log(`MESFET amplifier, ${name}: ${isWhole ? inU(await medianTime(() => simulate(netlist))) : 'FAILED'}`);
}
for (const megabytes of chosen.length === 0 || chosen.includes('touchstone') ? [5, 50] : []) {
  const file = largeTouchstone(megabytes);
  console.log(`Reading a Touchstone two-port of ${megabytes} MB: ${inU(await medianTime(() => readTouchstone(file)))}`);
}
if (chosen.length === 0 || chosen.includes('oscillators')) {
  const times = oscillatorSeconds().map((seconds) => `${inU(seconds)} (${seconds.toFixed(1)} s)`);
  console.log(`MESFET oscillators 1 to 5 by .hb osc, cold: ${times.join(', ')}`);
}
