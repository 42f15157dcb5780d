import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { COMMAND, workspace } from './command.js';
import { DETECTOR, expectSameSweep } from './sweeps.js';

describe('shards', () => {
  function sharded(count) {
    const space = workspace({ 'a.cir': DETECTOR });
    const shard = (name, rest) =>
      writeFileSync(join(space.folder, name), space.overtone(`run a.cir --shard ${rest}`).stdout);
    for (let part = 1; part <= count; part++) shard(`s${part}`, `${part}/${count}`);
    return { ...space, shard };
  }

  it('merge, in any order, into the unsharded run', () => {
    const { overtone } = sharded(3);
    expectSameSweep(...['merge s3 s1 s2 --json', 'run a.cir --json'].map((line) => JSON.parse(overtone(line).stdout)));
  });

  it('are named when they are missing, repeated, foreign or damaged', () => {
    const { overtone, shard, read, folder } = sharded(3);
    shard('other', '2/3 --set pin=1');
    shard('half', '2/2');
    writeFileSync(join(folder, 'cut'), read('s2').slice(0, 500));
    for (const [files, message] of [
      ['s1', /shards 2\/3, 3\/3 are missing/],
      ['s1 s1 s2 s3', /both shard 1\/3/],
      ['s1 other s3', /other is from another netlist.*shard 2\/3 is missing/],
      ['s1 half s3', /half is one of 2 shards/],
      ['s1 cut s3', /cut: this is not a whole shard/],
    ])
      expect(overtone(`merge ${files}`)).toMatchObject({
        status: 2,
        stdout: '',
        stderr: expect.stringMatching(message),
      });
  });
});

const LONG = DETECTOR.replace('-10 14 4', '-10 14 0.03').replace('.hb', '.save v(out)\n.hb harmonics=32 tol=0.5');

it('a sweep on two threads equals the sweep on one', () => {
  const { overtone, read } = workspace({ 'a.cir': LONG });
  const [one, two] = [1, 2].map((jobs) => {
    expect(overtone(`run a.cir --jobs ${jobs} --measures m.csv`).status).toBe(0);
    return read('m.csv')
      .trim()
      .split('\n')
      .slice(1)
      .flatMap((row) => row.split(',').map(Number))
      .filter(Number.isFinite);
  });
  expect(one.length).toBeGreaterThanOrEqual(4 * 1602);
  expect(two).toEqual(one.map((value) => expect.closeTo(value, 3)));
});

it('Ctrl-C keeps the points that are done', async () => {
  const { folder } = workspace({ 'a.cir': LONG.replace('0.03', '0.002') });
  // A signal that comes before the sweep has begun ends the process, so it is sent later each time.
  for (let wait = 1000; ; wait *= 2) {
    const child = spawn(process.execPath, [COMMAND, 'run', 'a.cir', '--json'], { cwd: folder });
    const ended = Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
    await setTimeout(wait);
    child.kill('SIGINT');
    const [[status], output, complaints] = await ended;
    if (status === null || JSON.parse(output).results.length === 0) continue;
    const { sweep, results } = JSON.parse(output);
    expect(status).toBe(130);
    expect(complaints).toContain(`interrupted: only ${results.length} of ${sweep.points} points`);
    expect(Object.keys(results[0].measures)).toEqual(['second']);
    return;
  }
});

it('writes one Touchstone file for each drive, with the conditions in its comments', () => {
  const { overtone, read, folder } = workspace({
    'a.cir':
      't\nP1 a 0 port=1\nD1 a b dd\nP2 b 0 port=2\n.model dd D\n.lssp lin 2 1g 2g dbm={pin}\n.step pin list -10 5',
    'z.cir': 't\nV1 a 0 sin(0 1 1g)\nR1 a 0 75\n.hbz r1 lin 2 1g 2g m=1',
  });
  expect([overtone('run a.cir --touchstone a.s2p').status, overtone('run z.cir --touchstone z.s1p').status]).toEqual([
    0, 0,
  ]);
  expect(readdirSync(folder).filter((name) => name.endsWith('.s2p'))).toEqual(['a_pin=-10.s2p', 'a_pin=5.s2p']);
  expect(read('a_pin=5.s2p')).toMatch(/^!.* 5 dBm available/m);
  expect(read('z.s1p')).toMatch(/^! Harmonic impedance Z\(1,1\) of r1[^]*# \w+ Z RI R 50\n/m);
  expect(Number(read('z.s1p').trim().split(' ').at(-2))).toBeCloseTo(75 / 50, 9);
});

it('optimize writes a netlist that meets the goal when it is run, and fails if it cannot', () => {
  const divider = (goal) =>
    `t\n.param r=10\nV1 in 0 1\nR1 in out 100\nR2 out 0 {r}\n.op\n.measure op v v(out)\n.vary r 1 1k\n.goal v ${goal}\n`;
  const { overtone } = workspace({ 'a.cir': divider('= 0.75'), 'b.cir': divider('> 2') });
  expect([overtone('optimize a.cir').status, overtone('optimize b.cir').status]).toEqual([0, 1]);
  expect(JSON.parse(overtone('run a.tuned.cir --json').stdout).results[0].measures.v).toBeCloseTo(0.75, 3);
});

it('optimize finds the same design on two threads as on one', () => {
  // From x = 0.9 the nearest minimum is −0.05. The deepest is −0.45, near x = 0.1.
  const wells = `t\n.param x=0.9\nB1 out 0 V={0.5*x - 0.5 + 1 - cos(2*pi*(x - 0.1)/0.4)}\n.op\n.measure op v v(out)
.vary x 0 1\n.goal min v\n`;
  const { overtone } = workspace({ 'a.cir': wells });
  const [one, two] = [1, 2].map((jobs) =>
    JSON.parse(overtone(`optimize a.cir --starts 8 --json --jobs ${jobs}`).stdout),
  );
  expect(two.variables).toEqual(one.variables);
  const rate = (2 * Math.PI) / 0.4;
  expect(two.variables[0].value).toBeCloseTo(0.1 - Math.asin(0.5 / rate) / rate, 3);
});

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  function limited(gigabytes, netlist, line) {
    const { folder } = workspace({ 'a.cir': netlist });
    const script = `ulimit -v ${gigabytes * 2 ** 20}; exec "$0" "$1" ${line}`;
    return spawnSync('sh', ['-c', script, process.execPath, COMMAND], { cwd: folder, encoding: 'utf8' });
  }

  it('a sweep runs on many threads in 4 GB', () => {
    const { status, stdout, stderr } = limited(4, DETECTOR, 'run a.cir --json --jobs 13');
    expect([status, stderr]).toEqual([0, '']);
    expectSameSweep(
      JSON.parse(stdout),
      JSON.parse(workspace({ 'a.cir': DETECTOR }).overtone('run a.cir --json').stdout),
    );
  });

  it('running out of memory takes one line', () => {
    const sections = Array.from({ length: 400 }, (_, k) => `L${k} n${k} n${k + 1} 1n\nD${k} 0 n${k + 1} dd`);
    const ladder = `t\nV1 n0 0 sin(2 1 1g)\n${sections.join('\n')}\nR1 n400 0 50\n.model dd D(cjo=1p rs=1)\n.hb harmonics=2048`;
    expect(limited(2, ladder, 'run a.cir')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^[^\n]*out of memory[^\n]*\n$/),
    });
  });
});
