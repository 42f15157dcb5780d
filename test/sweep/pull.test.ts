import { expect, it } from 'vitest';
import { expectClose, expectPhasor, run } from '../support.js';

/** 20 + j30 Ω at 1 GHz. */
const SERIES = `R1 a m 20\nL1 m b ${30 / (2 * Math.PI * 1e9)}`;

function expectConjugateMatch({ pout_r, pout_x, pout_max }, dbm) {
  expect([pout_r, pout_x, pout_max]).toEqual([expect.closeTo(20, 2), expect.closeTo(-30, 2), expect.closeTo(dbm, 3)]);
}

it("a linear source's best load is its conjugate, and takes its available power", async () => {
  const results = await run(`V1 a 0 sin(0 4 1g)\n${SERIES}\nP1 b 0 port=1\n.hb\n.loadpull p1`);
  expect(results).toHaveLength(200);
  expectConjugateMatch(results[0].measures, 20);
  for (const { step, measures } of results) {
    const [re, im] = [Math.cos, Math.sin].map((part) => step['p1.gamma1'] * part((step['p1.angle1'] * Math.PI) / 180));
    const [r, x] = [1 - re * re - im * im, 2 * im].map((part) => (50 * part) / ((1 - re) ** 2 + im * im));
    expectClose(measures.pout, 10 * Math.log10((8e3 * r) / ((r + 20) ** 2 + (x + 30) ** 2)), 0, 1e-6);
  }
});

it("a linear load's best source is its conjugate, which keeps its available power as it is tuned", async () => {
  const [{ measures }] = await run(
    `P1 b 0 port=1 dbm=7 freq=1g\nV0 a 0 0\n${SERIES}\n.hb\n.sourcepull p1 points=60 out=r1`,
  );
  expectConjugateMatch(measures, 7);
});

it("a doubler's second harmonic is pulled at that line", async () => {
  const source = 'V1 s 0 sin(0 2 0.5g)\nB1 a 0 V=2*v(s)^2';
  const [{ measures }] = await run(
    `${source}\n${SERIES}\nP1 b 0 port=1\n.hb\n.loadpull p1 harmonic=2 line=2 points=400`,
  );
  expectClose(measures.pout_max, 20, 0, 0.02);
});

it('a port presents its own reflection to each harmonic', async () => {
  const sources = [1, 2, 3, 6].map((k) => `I${k} 0 a sin(0 1m ${k}g 0 0 90)`).join('\n');
  const [{ signals }] = await run(
    `${sources}\nP1 a 0 port=1 f0=1g gamma1=0.5 gamma2=1 angle2=180 gamma3=1 angle3=90\n.hb`,
  );
  for (const [k, ohms] of [
    [1, [150, 0]],
    [2, [0, 0]],
    [3, [0, 50]],
    [6, [50, 0]],
  ])
    expectPhasor(
      signals['v(a)'],
      k,
      ohms.map((part) => part / 1e3),
      1e-9,
      1e-12,
    );
});

it('a tuned port is refused in the time domain', async () => {
  await expect(run('P1 a 0 port=1 dbm=0 freq=1g gamma1=0.5\nR1 a 0 50\n.pss')).rejects.toThrow(/p1/);
});
