import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { simulate } from '../dist/src/index.js';

export const path = (name) => fileURLToPath(new URL(name, import.meta.url));
export const text = (name) => readFileSync(path(name), 'utf8');
export const COMMAND = path('../dist/bin/start.cjs');

export async function timeOnce(work) {
  const start = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - start) / 1000 };
}

/** The median time of `work` in seconds: at least three runs, and more for up to a second and a half. */
export async function medianTime(work) {
  const times = [];
  for (let total = 0; times.length < 3 || total < 1.5; total += times.at(-1))
    times.push((await timeOnce(work)).seconds);
  return times.sort((a, b) => a - b)[times.length >> 1];
}

export function timeCommand(command, ...args) {
  return medianTime(() => {
    const { status, error } = spawnSync(command, args, { stdio: 'ignore' });
    if (status === 0) return;
    console.error(error ? `${command} is not installed; on Debian: apt-get install ${command}` : `${command} failed`);
    process.exit(2);
  });
}

/** After a first call in this process, with parsing included and nothing of the solution kept between calls. */
export async function timeWarm(netlist) {
  const { results, warnings } = await simulate(netlist);
  const failed = results.find(({ error }) => error);
  if (failed) throw new Error(failed.error);
  return { results, warnings, seconds: await medianTime(() => simulate(netlist)) };
}

/** The whole command, as ngspice is timed. */
export async function timeCold(input) {
  const run = () => execFileSync(process.execPath, [COMMAND, 'run', '--json', '-'], { input, stdio: 'pipe' });
  return { ...JSON.parse(run()), seconds: await medianTime(run) };
}
