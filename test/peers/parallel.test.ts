import { execFileSync } from 'node:child_process';
import { it } from 'vitest';
import { COMMAND, workspace } from '../bin/command.js';
import { DETECTOR, expectSameSweep } from '../bin/sweeps.js';

it('shards that GNU parallel runs merge into the unsharded run', () => {
  const { folder, overtone } = workspace({ 'a.cir': DETECTOR });
  const job = '"$NODE" "$OVERTONE" run a.cir --jobs 1 --shard {}/4 > part-{}.json';
  execFileSync('parallel', ['--halt', 'now,fail=1', job, ':::', '1', '2', '3', '4'], {
    cwd: folder,
    env: { ...process.env, NODE: process.execPath, OVERTONE: COMMAND },
  });
  const lines = ['merge part-1.json part-2.json part-3.json part-4.json --json', 'run a.cir --json'];
  expectSameSweep(...lines.map((line) => JSON.parse(overtone(line).stdout)));
});
