import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ConvergenceError, simulate } from '../../src/index.js';
import { expectClose, expectPhasor, magnitude, run, valueAt, VT, warningsOf } from '../support.js';
import { frequencies, networks, SCHOTTKY } from './networks.js';

/** The modified Bessel function of the first kind, by its series. */
function besselI(n, x) {
  let term = Array.from({ length: n }).reduce((product, _, k) => (product * x) / 2 / (k + 1), 1);
  let sum = 0;
  for (let k = 1; k < 500; k++) [sum, term] = [sum + term, (term * x * x) / 4 / k / (k + n)];
  return sum;
}

function bisect(f, low, high) {
  for (let k = 0; k < 80; k++)
    [low, high] = f((low + high) / 2) > 0 ? [low, (low + high) / 2] : [(low + high) / 2, high];
  return low;
}

/** The phasors of a waveform given as a function of its phase. */
function phasorsOf(waveform, count, samples = 4096) {
  const values = Array.from({ length: samples }, (_, s) => waveform((2 * Math.PI * s) / samples));
  const sum = (weight) =>
    values.reduce((total, value, s) => total + value * weight((2 * Math.PI * s) / samples), 0) / samples;
  return Array.from({ length: count + 1 }, (_, k) => [
    sum((t) => Math.cos(k * t)) * (k ? 2 : 1),
    sum((t) => -2 * Math.sin(k * t)),
  ]);
}

describe.each(['hb', 'pss'])('.%s', (analysis) => {
  const solve = async (body, settings = '') => (await run(`${body}\n.${analysis} ${settings}`))[0];

  it('gives peak phasors against a cosine, and one period of the waveform', async () => {
    const result = await solve('V1 a 0 sin(0.5 2 1g)\nR1 a 0 1k\nP1 b 0 port=1 dbm=10 freq=2g phase=90\nR2 b 0 50');
    expect(result.axis.values.slice(0, 3)).toEqual([0, 1e9, 2e9]);
    expect(result.info.harmonics).toBeGreaterThanOrEqual(analysis === 'pss' ? 32 : 16);
    [
      [0.5, 0],
      [0, -2],
      [0, 0],
    ].forEach((value, k) => expectPhasor(result.signals['v(a)'], k, value, 0, 1e-6));
    expectPhasor(result.signals['i(v1)'], 0, [-5e-4, 0], 1e-6);
    expectPhasor(result.signals['v(b)'], 2, [0, 1], 1e-6);
    expect([result.waveforms.axis.values[0], result.waveforms.axis.values.at(-1)]).toEqual([0, 1e-9]);
    expectClose(valueAt(result.waveforms, 'v(a)', 0.25e-9), 2.5, 1e-6);
    expectClose(result.powers.r2.watts[2], 0.01, 1e-6);
    expectClose(result.powers.p1.watts[2], 0, 0, 1e-12);
  });

  it("gives a diode's current the harmonics of the Bessel functions", async () => {
    const { signals } = await solve('V1 a 0 sin(0.4 0.3 1g 0 0 90)\nD1 a 0 dd\n.model dd D(is=1f)');
    for (let k = 0; k <= 8; k++) {
      expectPhasor(signals['i(v1)'], k, [-(k ? 2 : 1) * 1e-15 * Math.exp(0.4 / VT) * besselI(k, 0.3 / VT), 0], 1e-4);
    }
  });

  it('solves a hard clipper with no capacitance', async () => {
    const { signals } = await solve('V1 s 0 sin(0 10 1g)\nR1 s out 50\nD1 out 0 dd\n.model dd D');
    const exact = phasorsOf((t) => bisect((v) => v + 50e-14 * Math.expm1(v / VT) - 10 * Math.sin(t), -11, 1), 8);
    exact.forEach((value, k) => expectPhasor(signals['v(out)'], k, value, 1e-3));
  });

  it('solves a detector whose time constant is a thousand million periods', async () => {
    const { signals } = await solve(
      'V1 a 0 sin(0 0.05 1g)\nD1 a out dd\nC1 out 0 1u\nR1 out 0 1meg\n.model dd D(is=1u)\n.options gmin=0',
    );
    // The diode stays above −3 Vt for all but its least current, so the ideal law holds to a few parts in 10,000.
    const exact = bisect((v) => v / 1e6 - 1e-6 * (Math.exp(-v / VT) * besselI(0, 0.05 / VT) - 1), 0, 1);
    expectClose(signals['v(out)'].re[0], exact, 1e-4);
  });

  it.each(['1u', '1m'])('lets no charge build up in a store of %sF behind a fast ripple', async (farads) => {
    const circuit = (c) =>
      `V1 s 0 sin(0 0.3 2.4g)\nR1 s a 50\nD1 a out dd\nC1 out 0 ${c}\nR2 out 0 10meg\n.model dd D(is=1n rs=5 cjo=0.3p)`;
    const { signals } = await solve(circuit(farads));
    expectClose(-signals['i(v1)'].re[0], signals['v(out)'].re[0] / 1e7, 1e-3);
  });

  it('does not alias a formula of time that lies far above the fundamental', async () => {
    const { signals } = await solve('V1 rf 0 sin(0 1 1meg 0 0 90)\nB1 out 0 V=v(rf)*cos(2*pi*128meg*time)', '1meg');
    for (const [k, re] of [
      [1, 0],
      [127, 0.5],
      [129, 0.5],
    ])
      expectPhasor(signals['v(out)'], k, [re, 0], 0, 1e-4);
  });

  it('does not miss a switch that is closed for a moment', async () => {
    const { signals } = await solve('V1 a 0 sin(0 1 1meg 0 0 13)\nB1 out 0 V=v(a)>0.9999');
    expectClose(signals['v(out)'].re[0], Math.acos(0.9999) / Math.PI, analysis === 'hb' ? 0.03 : 1e-3);
  });

  it('gives a pulse train its Fourier series', async () => {
    const { signals, info } = await solve('V1 a 0 pulse(0 1 0.875n 0 0 0.25n 1n)\nR1 a 0 1');
    expectClose(info.fundamental, 1e9, 1e-15);
    expectClose(signals['v(a)'].re[0], 0.25, 1e-4);
    for (let k = 1; k <= 10; k++)
      expectPhasor(signals['v(a)'], k, [(2 * Math.sin((Math.PI * k) / 4)) / (Math.PI * k), 0], 0, 1e-5);
  });

  it('mixes sources on a common fundamental', async () => {
    const { signals, info } = await solve('V1 a 0 sin(0 1 2g 0 0 90)\nV2 b 0 sin(0 1 3g 0 0 90)\nB1 out 0 V=v(a)*v(b)');
    expect(info.fundamental).toBe(1e9);
    [0, 0.5, 0, 0, 0, 0.5].forEach((re, k) => expectPhasor(signals['v(out)'], k, [re, 0], 0, 1e-5));
  });

  it('follows a formula of time', async () => {
    const { signals } = await solve('B1 a 0 V=cos(2*pi*1g*time)^3', '1g');
    [0, 0.75, 0, 0.25].forEach((re, k) => expectPhasor(signals['v(a)'], k, [re, 0], 0, 1e-5));
  });

  it.each([0.001, 0.1, 0.5, 1, 1.3, 40.25])('delays through a line or a formula by %d periods', async (periods) => {
    const { signals } = await solve(
      `V1 s 0 sin(0 2 1g 0 0 90)\nR1 s a 50\nT1 a 0 b 0 z0=50 td=${periods}n\nR2 b 0 50\nB1 c 0 V=delay(v(a)^2, ${periods}n)`,
    );
    const turn = (k) => [Math.cos(2 * Math.PI * k * periods), -Math.sin(2 * Math.PI * k * periods)];
    expectPhasor(signals['v(b)'], 1, turn(1), 1e-5);
    expectPhasor(
      signals['v(c)'],
      2,
      turn(2).map((part) => part / 2),
      1e-5,
    );
  });

  it('finds a resonance with a Q of 10,000', async () => {
    const { signals } = await solve(
      'I1 0 a sin(0 1u 1g 0 0 90)\nL1 a 0 {10/(2g*pi)}\nC1 a 0 {0.1/(2g*pi)}\nR1 a 0 100k',
    );
    expectPhasor(signals['v(a)'], 1, [0.1, 0], 1e-3);
  });

  it('equals .ac at a tiny drive', async () => {
    const property = fc.asyncProperty(
      networks('RLCTD'),
      frequencies,
      fc.integer({ min: -20, max: 20 }),
      async (network, f, bias) => {
        const body = `${network}\nV1 s 0 dc ${bias / 10} ac 1 -90 sin(${bias / 10} 10u ${f})\nRs s 1 50\nDx 1 2 dd\nRl 2 0 80\n${SCHOTTKY}`;
        const [ac, large] = await run(`${body}\n.ac lin 1 ${f} ${f}\n.${analysis}`);
        for (const node of [1, 2, 3, 4]) {
          const { re, im } = ac.signals[`v(${node})`];
          expectPhasor(
            large.signals[`v(${node})`],
            1,
            [1e-5 * re[0], 1e-5 * im[0]],
            analysis === 'hb' ? 1e-6 : 1e-3,
            analysis === 'hb' ? 1e-12 : 1e-9,
          );
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 40 });
  });

  it('balances power: what the ports send in, they get back through a lossless nonlinear network', async () => {
    const property = fc.asyncProperty(
      networks('LCT'),
      frequencies,
      fc.integer({ min: 0, max: 13 }),
      async (network, f, dbm) => {
        const varactors = 'Cv 1 2 Q={1p*(v(1,2) + 0.2*sqrt(1 + 4*v(1,2)^2))}\nCw 2 0 Q={1p*(v(2) + 0.3*v(2)^3)}';
        const { powers } = await solve(
          `${network}\n${varactors}\nP1 1 0 port=1 dbm=${dbm} freq=${f}\nP2 2 0 port=2 z0=75`,
        );
        const absorbed = [...powers.p1.watts, ...powers.p2.watts].reduce((sum, watts) => sum + watts);
        expectClose(absorbed, 1e-3 * 10 ** (dbm / 10), 1e-4);
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 30 });
  });

  it('balances power in a rectifier: the source gives what the resistors and the diode take', async () => {
    const { signals } = await solve(
      `V1 s 0 sin(0 4 1g)\nR1 s a 50\nD1 a out dd\nC1 out 0 5p\nR2 out 0 300\n${SCHOTTKY}\n.print i(d1) v(a,out) v(s,a)`,
    );
    const power = (v, i) => v.re.reduce((sum, re, k) => sum + (re * i.re[k] + v.im[k] * i.im[k]) / (k ? 2 : 1), 0);
    const [source, out, drop] = ['v(s)', 'v(out)', 'v(s,a)'].map((name) => signals[name]);
    const taken = power(drop, drop) / 50 + power(out, out) / 300 + power(signals['v(a,out)'], signals['i(d1)']);
    expectClose(taken, -power(source, signals['i(v1)']), 1e-5);
  });

  it('names the worst node when there is no periodic solution', async () => {
    const error = await solve('V1 s 0 sin(0 2 1g)\nB1 out 0 I={v(out)^2 + v(out) + v(s)}').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/:4: .*did not converge.*v\(out\).*Tried: operating point, .*hand-over/);
  });
});

describe('the harmonic count', () => {
  const CLIPPER = 'V1 s 0 sin(0 5 1g)\nR1 s out 50\nD1 out 0 dd\n.model dd D\n';

  it('rises as tol= falls', async () => {
    const [loose, tight] = await run(`${CLIPPER}.hb tol=0.05\n.hb tol=1e-5`);
    expect(tight.info.harmonics).toBeGreaterThan(2 * loose.info.harmonics);
    expect(tight.info.estimatedError).toBeLessThan(1e-5);
  });

  it.each(['.hb harmonics=2', '.hb harmonics=32', '.options hbint numfreq=5\n.hb'])(
    'is too low with %j, which is said',
    async (cards) => {
      expect(await warningsOf(CLIPPER + cards)).toEqual([
        expect.stringMatching(/harmonics are too few: the estimated error is [\d.]+ %/),
      ]);
    },
  );

  it('is blamed for a pulse too narrow for any count, where two low counts would agree on nothing', async () => {
    const body = 'V1 s 0 pulse(0 2 100n 100p 100p 1n 10u)\nR1 s a 50\nD1 a out dd\nR2 out 0 1k\n.model dd D\n';
    expect(await warningsOf(`${body}.hb harmonics=64`)).toEqual([
      expect.stringMatching(/leave out \d+ % of the AC power of v1/),
    ]);
    const { results, warnings } = await simulate(`t\n${body}.hb`);
    expect(warnings).toEqual([expect.stringMatching(/solved by shooting/)]);
    expectClose(results[0].signals['v(s)'].re[0], (2 * 1.1e-9) / 10e-6, 1e-3);
  });

  it('follows the weak harmonics of an inner node only once a card names it', async () => {
    const body = 'V1 a 0 sin(0 1 1g)\nB1 out 0 V=v(a)^2\nB2 inner 0 V=30*v(a) + tanh(20*v(a))\n.hb\n';
    const [[unread], [read]] = [await run(body), await run(`${body}.print hb v(inner)`)];
    expect(unread.axis.values.length).toBeLessThan(read.axis.values.length);
    const exact = phasorsOf((t) => 30 * Math.sin(t) + Math.tanh(20 * Math.sin(t)), 9);
    for (const k of [1, 3, 9]) {
      expectPhasor(read.signals['v(inner)'], k, exact[k], 1e-3);
      expectPhasor(unread.signals['v(inner)'], k, exact[k], 0, 1e-3 * Math.hypot(...exact[1]));
    }
  });

  it('is not blamed when it holds the whole spectrum', async () => {
    expect(await warningsOf('V1 a 0 sin(0 1 1g)\nB1 b 0 V=v(a)^3\n.hb harmonics=3')).toEqual([]);
  });

  it('is blamed at its cap, with a square wave that no count resolves', async () => {
    const body = 'V1 a 0 sin(0.2 1 1g)\nB1 b 0 V=sgn(v(a))\n';
    expect(await warningsOf(`${body}.hb harmonics=2048`)).toEqual([
      expect.stringMatching(/2048 harmonics are too few/),
    ]);
    expect(await warningsOf(`${body}.hb`)).toEqual([expect.stringMatching(/solved by shooting/)]);
    for (const { signals } of await run(`${body}.hb\n.pss`))
      expectClose(magnitude(signals['v(b)'], 1), (4 / Math.PI) * Math.sqrt(1 - 0.04), 1e-3);
  });

  it('cannot resolve a node that only leakage holds, which is said', async () => {
    const body = 'V1 s 0 sin(0 20 1meg)\nR1 s out 100\nD1 m out dd\nD2 m 0 dd\n.model dd D(bv=5.1 rs=2)\n.hb';
    expect(await warningsOf(body)).toEqual([expect.stringMatching(/only leakage holds v\(m\)/)]);
  });
});

it('.pss finds a window in a formula of time, however narrow', async () => {
  const [{ signals }] = await run('B1 out 0 V=abs(time % 1u - 200.1234n) < 1p\n.pss 1meg');
  expectClose(signals['v(out)'].re[0], 2e-6, 1e-3);
});
