import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { expectPhasor, run } from '../support.js';

it('large-signal S-parameters at a tiny drive are those of .sp', async () => {
  const amplifier = readFileSync('circuits/mesfet-amplifier.cir', 'utf8').replace('port=2 z0=50', 'port=2 z0=75');
  const { results } = await simulate(amplifier.replace(/^\.hb/m, '.lssp lin 3 1g 5g dbm=-70\n.sp lin 3 1g 5g'));
  const [large, small] = results;
  expect(Object.keys(large.signals)).toHaveLength(4);
  for (const [name, { re, im }] of Object.entries(small.signals))
    re.forEach((_, k) => expectPhasor(large.signals[name], k, [re[k], im[k]], 1e-5));
});

it('large-signal S21 of a cubic falls with the drive', async () => {
  const results = await run(`P1 a 0 port=1\nR1 a 0 50\nB1 m 0 V=4*v(a) - v(a)^3\nR2 m b 50\nP2 b 0 port=2
.lssp lin 1 1g 1g dbm={p}\n.step p list 0 10`);
  [0.1, 1].forEach((square, k) => expectPhasor(results[k].signals['s(2,1)'], 0, [(4 - 0.75 * square) / 2, 0], 1e-6));
});

it('the harmonic impedance of a cubic resistor is its closed form', async () => {
  // With i = I·cos, v = r·i + b·i² + c·i³.
  const [{ signals }] = await run(`I1 0 m sin(0 0.1 1g 0 0 90)\nVs m a 0\nB1 a 0 V=50*i(vs) + 200*i(vs)^2 + 4000*i(vs)^3
.hbz b1 lin 2 1g 2g`);
  for (const [m, ohms] of [
    [1, 50 + 0.75 * 40],
    [2, 10],
    [3, 10],
  ])
    expectPhasor(signals[`z(${m},1)`], 1, [ohms, 0], 1e-6);
});

it('that of an inductor follows the swept fundamental', async () => {
  const [{ signals }] = await run('V1 a 0 sin(0 1 1g)\nR1 a b 50\nL1 b 0 1n\n.hbz l1 lin 2 2g 4g m=1');
  [2, 4].forEach((f, k) => expectPhasor(signals['z(1,1)'], k, [0, 2 * Math.PI * f], 1e-9));
});
