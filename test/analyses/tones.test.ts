import { expect, it } from 'vitest';
import { expectClose, expectPhasor, magnitude, run, warningsOf } from '../support.js';

const lineOf = ({ mixes }, ...mix) => mixes.findIndex((other) => other.join() === mix.join());
/** The modified Bessel function, by its series. */
function bessel(order, x) {
  let term = 1;
  for (let k = 1; k <= order; k++) term *= x / 2 / k;
  let sum = 0;
  for (let k = 1; k < 40; term *= (x * x) / 4 / (k * (k + order)), k++) sum += term;
  return sum;
}
const exponential = (second, card) =>
  `V1 a m sin(0 2 1g 0 0 90)\nV2 m 0 sin(0 0.5 ${second} 0 0 90)\nB1 out 0 V=exp(v(a))\n${card}`;

it.each(['.hb', '.hb 1g 1.37g harmonics=12,7', '.hb 1g 1.37g order=12'])(
  'an exponential of two tones has products of Bessel functions, with %s',
  async (card) => {
    const [result] = await run(exponential('1.37g', card));
    for (const [m, n] of [
      [1, 0],
      [-1, 1],
      [2, -1],
      [1, 2],
    ])
      expectPhasor(
        result.signals['v(out)'],
        lineOf(result, m, n),
        [2 * bessel(Math.abs(m), 2) * bessel(Math.abs(n), 0.5), 0],
        1e-5,
      );
    expect(result.axis.values).toEqual(result.axis.values.toSorted((a, b) => a - b));
  },
);

it('a box and a diamond keep the lines that they should, at any spacing, for the same work', async () => {
  const solve = async (second, settings) => (await run(exponential(second, `.hb 1g ${second} ${settings}`)))[0];
  const [box, close, diamond] = await Promise.all([
    solve('1.37g', 'harmonics=4,2'),
    solve('1000000001', 'harmonics=4,2'),
    solve('1.37g', 'order=4'),
  ]);
  expect([box, close, diamond].map(({ mixes }) => mixes.length)).toEqual([(9 * 5 + 1) / 2, (9 * 5 + 1) / 2, 4 * 5 + 1]);
  expect(close.info.iterations).toBe(box.info.iterations);
});

it('three tones give their triple beat', async () => {
  const [result] = await run(
    'V1 a b sin(0 1 1g)\nV2 b c sin(0 1 1.013g)\nV3 c 0 sin(0 1 1.0371g)\nB1 out 0 V=v(a)^3\n.hb',
  );
  expectClose(magnitude(result.signals['v(out)'], lineOf(result, 1, 1, -1)), 1.5, 1e-6);
});

it('a diode mixer with a line agrees with shooting over the common period', async () => {
  const mixer = `P1 a 0 port=1 dbm=3 freq=2g dbm2=-15 freq2=2.25g\nT1 a 0 in 0 z0=70 td=0.1n\nD1 in out dd\nC1 out 0 5p
P2 out 0 port=2\n.model dd D(is=20n rs=6 cjo=0.2p)\n`;
  const [tones, shot] = await run(`${mixer}.hb 2g 2.25g\n.pss 0.25g\n.measure hb loss convloss(p2, -1, 1)`);
  const { re, im } = shot.signals['v(out)'];
  for (const k of [0, 1, 7, 8, 9])
    expectPhasor(tones.signals['v(out)'], tones.axis.values.indexOf(k * 0.25e9), [re[k], im[k]], 2e-3);
  expectClose(tones.measures.loss, -15 - 10 * Math.log10(10 * (re[1] ** 2 + im[1] ** 2)), 0, 0.02);
});

it('warns of too few lines, and refuses a source that is on none', async () => {
  expect(await warningsOf(exponential('1.37g', 'R1 a d 50\nD1 d 0 dd\n.model dd D\n.hb harmonics=2'))).toEqual([
    expect.stringMatching(/too few/),
  ]);
  await expect(run(exponential('1.37g', '.hb 1g 1.3g'))).rejects.toThrow(/:3: v2: 1.37 GHz is not a harmonic/);
});

it('two close tones that both switch a diode agree with shooting over the common period', async () => {
  const detector = `P1 in 0 port=1 dbm=10 freq=1g dbm2=10 freq2=1.05g\nD1 in out dd\nC1 out 0 2p\nR1 out 0 1k
.model dd D(is=20n rs=6 cjo=0.2p)\n`;
  const [tones, shot] = await run(`${detector}.hb 1g 1.05g harmonics=19\n.pss 0.05g`);
  const { re, im } = shot.signals['v(out)'];
  for (const k of [0, 1, 20, 21])
    expectPhasor(tones.signals['v(out)'], tones.axis.values.indexOf(k * 0.05e9), [re[k], im[k]], 2e-3);
});
