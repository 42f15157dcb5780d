import { describe, expect, it } from 'vitest';
import { ConvergenceError, simulate } from '../../src/index.js';
import { expectClose, magnitude, run } from '../support.js';

const strategies = ({ info }) =>
  info.attempts.map(({ strategy, converged }) => `${strategy}${converged ? '' : ' failed'}`);
const CLIPPER = 'R1 a out 50\nD1 out 0 d\n.model d D(is=1e-12 rs=2 cjo=0.2p)\n';

describe('info.attempts', () => {
  it.each([
    ['V1 a 0 sin(0 1 1g)\n.hb'],
    ['V1 a 0 sin(0 1 1g)\n.pss'],
    ['V1 a m sin(0 0.2 1g)\nV2 m 0 sin(0 0.2 1.01g)\n.hb'],
  ])('starts from the operating point, and then follows the sweep: %j', async (cards) => {
    const results = await run(`${CLIPPER}${cards}\n.step r1 list 50 60`);
    expect(results.map(strategies)).toEqual([['operating point'], ['sweep continuation']]);
    for (const { info } of results) expect(info.attempts[0].seconds).toBeGreaterThan(0);
  });

  it('is carried by a failure', async () => {
    const error = await run('V1 s 0 sin(0 2 1g)\nB1 out 0 I={v(out)^2 + v(out) + v(s)}\n.hb').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.attempts.map(({ strategy }) => strategy)).toEqual(
      expect.arrayContaining(['shooting start', 'exhaustive Newton', 'hand-over']),
    );
    expect(error.attempts.some(({ converged }) => converged)).toBe(false);
  });
});

it.each(['.hb', '.pss'])('%s keeps a diode with only stored charge between the levels of its source', async (card) => {
  const [{ waveforms }] = await run(
    `V1 a 0 pulse(100 -100 100n 0.01n 0.01n 500n 1u)\nR1 a out 10k\nD1 out 0 d\n.model d D(is=1e-14 tt=100n)\n${card}`,
  );
  expectClose(Math.min(...waveforms.signals['v(out)'].re), -100, 1e-3);
});

describe('a bare .hb', () => {
  it.each([
    [1.88e9, 2e6],
    [7e6, 1e3],
  ])('takes %d Hz and %d Hz as two tones', async (fast, slow) => {
    const [{ signals, mixes, info }] = await run(
      `V1 a 0 sin(0 2 ${fast})\nV2 m 0 sin(0 0.5 ${slow})\nB1 out 0 V=v(a)*v(m)\n.hb`,
    );
    expect(info.tones).toEqual([fast, slow]);
    expectClose(
      magnitude(
        signals['v(out)'],
        mixes.findIndex((mix) => mix.join() === '1,1'),
      ),
      0.5,
      1e-9,
    );
  });

  it('names the limit if the sources make five tones', async () => {
    const sources = [1, 1.013, 1.029, 1.071, 1.113].map((f, k) => `I${k} 0 a sin(0 1m ${f}g)`).join('\n');
    await expect(run(`${sources}\nR1 a 0 50\n.hb`)).rejects.toThrow(/5 tones, over the limit of 4/);
  });
});

it.each(['.hb', '.pss'])("%s osc node=a,b gives van der Pol's amplitude between the nodes", async (card) => {
  const [{ signals, oscillation }] = await run(`L1 a b 2.533029591n\nC1 a b 10p\nRa a 0 1k\nRb b 0 1k
B1 a b I=-1.5m*v(a,b) + 4m/3*v(a,b)^3\n${card} osc node=a,b tol=1e-4`);
  expect(oscillation.signal).toBe('v(a,b)');
  expectClose(signals['v(a,b)'].re[1], 1, 1e-3);
});

describe('injection locking', () => {
  /** A tank at 1 GHz that runs free at 1 V, with a net negative conductance of 1 mS. */
  const tank = (farads, amperes, hertz) => `L1 out 0 ${1 / (farads * (2e9 * Math.PI) ** 2)}\nC1 out 0 ${farads}
B1 0 out I={1m*v(out)-4m/3*v(out)^3}\nI1 0 out sin(0 ${amperes} ${hertz})\n`;
  /** Adler's half range, I / (4π C V). */
  const halfRange = (farads, amperes) => amperes / (4 * Math.PI * farads);

  it.each(['.hb', '.pss'])('is found by %s on a tank of very high Q, at the phase that Adler gives', async (card) => {
    const [{ signals, stability, locking }] = await run(
      `${tank(200e-12, 20e-6, 1e9 + halfRange(200e-12, 20e-6) / 2)}${card}`,
    );
    expect([stability.verdict, locking.locked]).toEqual(['stable', true]);
    const { re, im } = signals['v(out)'];
    // The drive is a sine, and the oscillator lags it by the arcsine of the detuning over the half range.
    expectClose(Math.atan2(im[1], re[1]), -Math.PI / 2 - Math.asin(0.5), 0.01);
    expectClose(magnitude(signals['v(out)'], 1), 1 + 0.01 * Math.cos(Math.asin(0.5)), 1e-3);
  });

  it("measures Adler's range, and calls the points outside it unlocked, whichever way a sweep runs", async () => {
    const half = halfRange(100e-12, 20e-6);
    const offsets = [-1.5, -0.9, 0, 0.9, 1.5];
    for (const order of [offsets, offsets.toReversed()]) {
      const { results, warnings } = await simulate(`t\n${tank(100e-12, 20e-6, '{1g+df}')}.hb
.step df list ${order.map((offset) => offset * half).join(' ')}\n.measure hb range lockrange()\n.measure hb on locked()`);
      expect(results.map(({ measures }) => measures.on)).toEqual([0, 1, 1, 1, 0]);
      for (const { measures } of results) expectClose(measures.range, 2 * half, 1e-3);
      expect(warnings).toEqual([expect.stringMatching(/unlocked/)]);
    }
  });

  it('divides by three', async () => {
    const [{ signals, stability }] = await run(`${tank(100e-12, 0.5, 3e9)}.hb 1g`);
    // The forced response B at 3 GHz compresses the gain. Locked on tune, A² + 2B² − AB = 1.
    const forced = 0.5 / (2e9 * Math.PI * 100e-12 * (3 - 1 / 3));
    expect(stability.verdict).toBe('stable');
    expectClose(magnitude(signals['v(out)'], 1), forced / 2 + Math.sqrt(1 - 1.75 * forced ** 2), 2e-3);
  });

  it('locks to the third harmonic of a pulse train', async () => {
    const cards = tank(100e-12, 0, 1e9).replace(/I1 .*/, 'I1 0 out pulse(-20u 20u 0 10p 10p 1.49n 3n)');
    const [{ signals, locking }] = await run(`${cards}.hb`);
    expect(locking).toMatchObject({ locked: true, harmonic: 3 });
    expectClose(3 * (locking.range[1] - locking.range[0]), 2 * halfRange(100e-12, 80e-6 / (3 * Math.PI)), 0.01);
    expectClose(magnitude(signals['v(out)'], 3), 1 + 0.04 / (3 * Math.PI), 1e-3);
  });
});

it.each(['.hb', '.pss'])("%s osc stays on one of two tanks' modes, whatever the step of its sweep", async (card) => {
  // The tanks share one gain, so the mode that runs holds the other off. At the end, the other is the nearer to freq=.
  const cards = `.param k=1\nL1 a m {2.533029591n/k^2}\nC1 a m 10p\nL2 m 0 12.5n\nC2 m 0 10p
B1 0 a I={1m*v(a)-4m/3*v(a)^3}\n${card} osc node=a freq=1g\n`;
  for (const step of [3, 0.75]) {
    const results = await run(`${cards}.step k 1 4 ${step}`);
    for (const {
      info,
      step: { k },
    } of results)
      expectClose(info.fundamental, k * 1e9, 2e-3);
  }
});

describe('a packaged Clapp VCO whose sixth harmonic meets a parasitic resonance, and which has a mode near 8 GHz', () => {
  // The transistor's parameters are those of Infineon's BFP420.
  const VCO = `Vcc vcc 0 3.3\nVt vt 0 {vtune}\nLvt vt k 33n rser=3\nLs 0 a 0.7n\nD1 a k dv\nCp a k 0.2p\nCs k t 2.2p
Lt t 0 1.65n rser=0.4\nCc t b 1.5p\nR1 vcc b 4.7k\nR2 b 0 6.8k\nC1 b e 1.2p\nC2 e 0 1.2p\nLe e e2 22n rser=2\nRe e2 0 220
Co e out 0.5p\nP1 out 0 port=1\nLb b bi 0.7n\nLc vcc ci 0.5n\nLlead e ei 0.25n\nCbe bi ei 100f\nCce ci ei 130f\nCbc bi ci 7f
Q1 ci bi ei chip\n.model dv D(is=1e-14 rs=0.8 cjo=8.75p vj=2.3 m=1.1 bv=15)
.model chip NPN(is=0.20045f bf=72.534 nf=1.2432 vaf=28.383 ikf=0.48731 ise=19.049f ne=2.0518 br=7.8287 nr=1.3325
+ var=19.705 ikr=0.69141 isc=0.019237f nc=1.1724 rb=8.5757 irb=0.72983m rbm=3.4849 re=0.31111 rc=0.10105 cje=1.8063f
+ vje=0.8051 mje=0.46576 tf=6.7661p xtf=0.42199 vtf=0.23794 itf=1m cjc=234.53f vjc=0.81969 mjc=0.30232 xcjc=0.3
+ tr=2.3249n fc=0.73234)\n.hb osc node=out freq=2.4g\n`;
  const expectOnLowestMode = ({ info, oscillation }) =>
    expectClose(info.fundamental, oscillation.poles[0].frequency, 0.1);

  it('is found on the mode that freq= names, though the path of its growth folds back', async () => {
    expectOnLowestMode((await run(`${VCO}.param vtune=2`))[0]);
  });

  it('stays on that mode past the end of a branch, whatever the step', async () => {
    const [coarse, fine] = [await run(`${VCO}.step vtune list 3 9`), await run(`${VCO}.step vtune list 3 7.5 8 9`)];
    [...coarse, ...fine].forEach(expectOnLowestMode);
    expectClose(coarse.at(-1).info.fundamental, fine.at(-1).info.fundamental, 1e-4);
  });
});
