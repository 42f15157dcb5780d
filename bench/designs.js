// Whole design jobs at default settings, as whole commands. Each row shows its answer.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMMAND, medianTime, path, timeOnce } from './timing.js';

const frequency = ({ results }) => `${(results[0].info.fundamental / 1e9).toFixed(5)} GHz`;
const points = ({ results }) =>
  `${results.filter(({ analysis, error }) => analysis === 'pnoise' && !error).length} points`;
const amplitude = ({ results: [{ signals }] }) =>
  `${Math.hypot(signals['v(out)'].re[1], signals['v(out)'].im[1]).toFixed(5)} V`;
const goals = (found) =>
  `${found.trials} trials: ${found.goals.map(({ value }) => Number(value.toPrecision(5))).join(', ')}`;

const JOBS = [
  ['vco-cold', ['run'], frequency],
  ['vco-tuning', ['run', '--jobs', '1'], points],
  ['dro', ['run'], frequency],
  ['opamp', ['run'], amplitude],
  ['vco-optimise', ['optimize'], goals],
  ['tripler-optimise', ['optimize'], goals],
];

export async function* designTimes() {
  const folder = mkdtempSync(join(tmpdir(), 'overtone-'));
  try {
    for (const [name, words, answer] of JOBS) {
      const isSearch = words[0] === 'optimize';
      const line = [
        COMMAND,
        ...words,
        path(`designs/${name}.cir`),
        ...(isSearch ? ['--output', join(folder, 'tuned.cir')] : []),
      ];
      const run = (...more) => spawnSync(process.execPath, [...line, ...more], { maxBuffer: 2 ** 30 });
      const { value, seconds } = await timeOnce(() => run('--json'));
      yield [
        `${name}.cir, ${words.join(' ')}`,
        isSearch ? seconds : await medianTime(() => run()),
        answer(JSON.parse(value.stdout)),
      ];
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
