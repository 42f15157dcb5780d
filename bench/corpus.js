// Times each circuit of corpus/ beside its ngspice twin, a transient that is just long and fine enough for 1 %.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from '../dist/src/index.js';
import { path, text, timeOnce } from './timing.js';

const EXPECTATION = /^\* expect hb\.(?:(re|mag)\('(.+)', (\d+)\)|info\.fundamental) = (\S+) \+- ([^\s%]+)(%?)$/gm;

/** Whether a result has the values from a long ngspice run that the netlist's `* expect` lines give. */
function isRight(netlist, { signals, info }) {
  return [...netlist.matchAll(EXPECTATION)].every(([, part, name, k, value, tolerance, percent]) => {
    const { re, im } = signals[name] ?? {};
    const found = !part ? info.fundamental : part === 're' ? re[k] : Math.hypot(re[k], im[k]);
    return Math.abs(found - value) <= (percent ? Math.abs(value * tolerance) / 100 : Number(tolerance));
  });
}

/** The timed call is the second. The first is at another temperature, so that it shares compiled code and no numbers. */
async function race(name, card, rawFile) {
  const original = text(`corpus/${name}.cir`);
  const netlist = original.replace(/^\.hb/m, card);
  await simulate(netlist.replace(/^\.end$/m, '.temp 27.001'));
  const { value, seconds } = await timeOnce(() => simulate(netlist));
  const twin = () =>
    execFileSync('ngspice', ['-b', '-r', rawFile, path(`corpus/${name}.ngspice.sp`)], { stdio: 'ignore' });
  const peer = Math.min((await timeOnce(twin)).seconds, (await timeOnce(twin)).seconds);
  return { name, seconds, peer, ratio: seconds / peer, isRight: isRight(original, value.results[0]) };
}

export async function* corpusTimes(card) {
  const names = readdirSync(path('corpus')).flatMap((file) => /^(.+)\.cir$/.exec(file)?.[1] ?? []);
  const folder = mkdtempSync(join(tmpdir(), 'overtone-'));
  const races = [];
  try {
    for (const name of names) races.push(await race(name, card, join(folder, 'twin.raw')));
  } finally {
    rmSync(folder, { recursive: true });
  }
  races.sort((a, b) => a.ratio - b.ratio);
  const mean = (key) => Math.exp(races.reduce((sum, entry) => sum + Math.log(entry[key]), 0) / races.length);
  const row = (label, { seconds, peer }) => [
    `corpus, ${card}: ${label}`,
    seconds,
    `${(seconds / peer).toFixed(2)} of ngspice's ${(1000 * peer).toFixed(0)} ms`,
  ];
  yield row('geometric mean', { seconds: mean('seconds'), peer: mean('peer') });
  for (const [label, share] of [
    ['90th percentile', 0.9],
    ['worst', 1],
  ]) {
    const entry = races[Math.floor(share * (races.length - 1))];
    yield row(`${label} (${entry.name})`, entry);
  }
  const wrong = races.filter((entry) => !entry.isRight).map(({ name }) => name);
  if (wrong.length > 0) process.exitCode = 1;
  const faster = races.filter(({ ratio }) => ratio < 1).length;
  yield [
    `corpus, ${card}: ${races.length} circuits`,
    undefined,
    `faster on ${faster}; ${wrong.length > 0 ? `WRONG on ${wrong.join(', ')}` : 'all right'}`,
  ];
}
