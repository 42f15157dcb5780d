import { expect, it } from 'vitest';
import { expectClose, expectPhasor, magnitude, run, warningsOf } from '../support.js';

const LIGHT = 299_792_458;
/** Wheeler's impedance of a thin strip as wide as it is high, in air. */
const AIR = 126.42;

it('in air it is a line of 126.4 Ω at the speed of light', async () => {
  const ports = `P1 a 0 port=1 z0=${AIR}\nP2 b 0 port=2 z0=${AIR}`;
  const [{ signals }] = await run(`${ports}\nT1 a b air w=1m l=0.1\n.model air MSUB(er=1 h=1m rho=0)\n.sp lin 1 1g 1g`);
  expectPhasor(
    signals['s(2,1)'],
    0,
    [Math.cos, Math.sin].map((part) => part((-2e8 * Math.PI) / LIGHT)),
    1e-6,
  );
  expect(magnitude(signals['s(1,1)'])).toBeLessThan(2e-4);
});

it('a shorted stub is j·z0·tan, and an open one is longer by its fringe', async () => {
  const reflection = async (end, metres) =>
    (
      await run(
        `P1 a 0 port=1 z0=${AIR}\nT1 a air w=1m l=${metres} ${end}\n.model air MSUB(er=1 h=1m rho=0)\n.sp lin 1 1g 1g`,
      )
    )[0].signals['s(1,1)'];
  expectPhasor(await reflection('short', LIGHT / 8e9), 0, [0, 1], 3e-4);
  const { re, im } = await reflection('open', 0.01);
  // Hammerstad's older, rougher formula: 0.412·h·(ε + 0.3)(u + 0.264) / ((ε − 0.258)(u + 0.8)).
  expectClose(
    (-Math.atan2(im[0], re[0]) * LIGHT) / (4e9 * Math.PI) - 0.01,
    (0.412e-3 * 1.3 * 1.264) / (0.742 * 1.8),
    0.15,
  );
});

it('has the resistance of its metal at DC, and no leak, in both domains', async () => {
  const [op, tran] = await run(
    'V1 a 0 1\nT1 a b s w=10u l=10m\nR1 b 0 20\n.model s MSUB(er=12.9 h=0.1m t=1u rho=2e-8 tand=0.01)\n.op\n.tran 1p 10p',
  );
  expectClose(-op.signals['i(v1)'].re[0], 1 / 40, 1e-7);
  expectClose(tran.signals['v(b)'].re[0], 0.5, 1e-3);
});

it('warns above the range of its model', async () => {
  expect(
    await warningsOf('P1 a 0 port=1\nT1 a s w=3m l=5m open\n.model s MSUB(er=4.3 h=1.6m)\n.sp lin 2 1g 20g'),
  ).toEqual([expect.stringMatching(/t1 is used at 20 GHz, but the microstrip model holds up to 15.6 GHz/)]);
});

it.each([
  ['T1 a b s w=1 l=10', /Lengths are in metres/],
  ['T1 a b s w=1m', /l= is missing/],
  ['T1 a s w=1m l=1m', /write Tname a b substrate/],
  ['T1 a b board w=1m l=1m', /there is no .model board/],
])('refuses %s', async (card, message) => {
  await expect(run(`R1 a 0 1\n${card}\n.model s MSUB(er=4 h=1m)\n.op`)).rejects.toThrow(message);
});
