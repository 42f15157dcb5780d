import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/index.js';
import { expectClose, magnitude, VT } from '../support.js';
import { LOSSY_MODELS } from './networks.js';
import { OMEGA, ring, solve, tank } from './oscillators.js';

const CHARGE = 1.602176634e-19;
const KT = VT * CHARGE;

/** Holds each point of a `.pnoise` to a closed form of the offset in rad/s, to 0.05 dB. */
function expectNoise({ axis, signals }, law, decibels = 0.05, name = 'phasenoise') {
  expect(axis.values.length).toBeGreaterThan(1);
  axis.values.forEach((offset, k) =>
    expectClose(signals[name].re[k], 10 * Math.log10(law(2 * Math.PI * offset)), 0, decibels),
  );
}

/** Of a 10 pF tank with 1 V on it, from a white current of this density. */
const tankNoise = (density) => (offset) => density / (4 * (10e-12 * offset) ** 2);
const thermal = (q) => (4 * KT * OMEGA * 10e-12) / q;

describe.each(['.hb', '.pss'])('.pnoise about %s', (card) => {
  it.each([30, 1e3, 1e6])(
    'falls as the square of the offset from a tank of Q = %d, with no false floor near it',
    async (q) => {
      const { results } = await solve(`${tank(q)}${card} osc node=a\n.pnoise v(a) dec 1 0.01 1meg`);
      expectNoise(results[1], tankNoise(thermal(q)));
      expect(results[1].contributions).toMatchObject([{ element: 'r1', kind: 'thermal' }]);
    },
  );

  it('rises by 20·log 3 at the third harmonic', async () => {
    const { results } = await solve(
      `${tank(100)}B2 out 0 V={v(a)^3}\n${card} osc node=a\n.pnoise v(out) dec 1 1k 10k harmonic=3`,
    );
    expectNoise(results[1], tankNoise(9 * thermal(100)));
    expectClose(results[1].info.carrier, 3e9, 1e-4);
  });

  it("levels off at a buffer's floor", async () => {
    const { results } = await solve(
      `${tank(1000)}E1 b 0 a 0 1\nR2 b out 100k\nR3 out 0 100k\n${card} osc node=out\n.pnoise v(out) dec 2 10k 10meg`,
    );
    expectNoise(results[1], (offset) => tankNoise(thermal(1000))(offset) + (4 * KT * 50e3) / 0.5 ** 2);
  });

  it('weighs shot noise by the moment at which it flows', async () => {
    // Limiting diodes conduct at the peaks, where the phase is deaf. By Bessel's functions, their noise counts as G·kT
    // with a weight of one, and that is half of what a resistor G would give.
    const limited = `L1 a 0 ${1 / (OMEGA ** 2 * 10e-12)}\nC1 a 0 10p\nG1 0 a a 0 20u\nD1 a 0 dd\nD2 0 a dd\n.model dd D(is=1e-14)\n`;
    const { results } = await solve(`${limited}${card} osc node=a\n.pnoise v(a) dec 1 100 1k`);
    const volts = magnitude(results[0].signals['v(a)'], 1);
    expectNoise(results[1], tankNoise((2 * KT * 20e-6) / volts ** 2));
  });

  it('turns the flicker and shot noise of a tuning voltage into phase noise, and ranks them', async () => {
    const [current, bias] = [1e-6, VT * Math.log(1e8)];
    const tuned = `${tank(1000, `C1 a 0 Q={10p*(1 + 0.1*(v(t) - ${bias}))*v(a)}`)}I1 0 t ${current}\nD1 t 0 dd\n.model dd D(is=1e-14 kf=1e-14)\n`;
    const { results } = await solve(`${tuned}${card} osc node=a\n.pnoise v(a) dec 1 100 1meg`);
    const flicker = (offset) => (1e-14 * current * 2 * Math.PI) / offset;
    const tuning = (density, offset) => (density * (VT / current) ** 2 * (0.05 * OMEGA) ** 2) / (2 * offset ** 2);
    // White noise near twice the carrier pumps the capacitance too, which adds half as much again.
    const total = (offset) =>
      tuning(1.5 * 2 * CHARGE * current + flicker(offset), offset) + tankNoise(thermal(1000))(offset);
    expectNoise(results[1], total);
    const { contributions } = results[1];
    expect(contributions.map(({ element, kind }) => `${element} ${kind}`)).toEqual([
      'd1 flicker',
      'd1 shot',
      'r1 thermal',
    ]);
    expectClose(contributions[0].shares[3], tuning(flicker(2e5 * Math.PI), 2e5 * Math.PI) / total(2e5 * Math.PI), 0.01);
  });

  it('has the ripple of a delay line', async () => {
    const loop = tank(50).replace(/^B1.*/m, 'B1 0 a I={2m*tanh(delay(v(a), 20n))}');
    const { results } = await solve(`${loop}${card} osc node=a\n.pnoise v(a) lin 7 100k 60meg`);
    // Leeson's loop: the tank's own phase noise, fed back through the delay and the tank's lag.
    const added = (4 * KT * 50) / (OMEGA * 10e-12) / magnitude(results[0].signals['v(a)'], 1) ** 2;
    const law = (offset) =>
      added / ((1 - Math.cos(offset * 20e-9)) ** 2 + ((offset * 100) / OMEGA + Math.sin(offset * 20e-9)) ** 2);
    expectNoise(results[1], law, 0.1);
  });

  // The references are Demir's c, from the adjoint equation integrated by SciPy's DOP853 to 1e-11.
  it.each([
    [`${ring(3)}`, 'n0', -97.63],
    ['L1 a 0 10n\nC1 a 0 1p\nR1 a 0 100\nB1 a 0 I={-30m*v(a) + 20m*v(a)^3/3}\n', 'a', -125.31],
  ])('holds for a waveform far from a sine (%#)', async (circuit, node, atOneMegahertz) => {
    const { results } = await solve(`${circuit}${card} osc node=${node}\n.pnoise v(${node}) dec 1 100k 1meg`);
    expectNoise(results[1], (offset) => 10 ** (atOneMegahertz / 10) * ((2e6 * Math.PI) / offset) ** 2);
  });

  it('is kT/P for a driven source and its matched load, half from each', async () => {
    const { results } = await solve(`P1 a 0 port=1 dbm=0 freq=1g\nR1 a 0 50\n.pnoise v(a) dec 1 1 100meg\n${card}`);
    expectNoise(results[0], () => KT / 1e-3);
    expectNoise(results[0], () => KT / 1e-3, 0.05, 'amplitudenoise');
    expectClose(results[0].contributions[0].shares[0], 0.5, 1e-6);
  });

  it.each([100, 1e4])('has the amplitude noise of a tank of Q = %d, which levels off close in', async (q) => {
    const { results } = await solve(`${tank(q)}${card} osc node=a\n.pnoise v(a) dec 1 0.01 10meg`);
    // The cubic pulls the amplitude back at the rate ω/Q.
    const law = (offset) => tankNoise(thermal(q))(Math.hypot(offset, OMEGA / q));
    expectNoise(results[1], law, 0.05, 'amplitudenoise');
  });

  it("adds 20·log N to a source's own phase noise, above a multiplier's floor", async () => {
    const { results } = await solve(`V1 a 0 sin(0 1 100meg) phasenoise(100 -90 1meg -170)\nB1 b 0 V={4*v(a)^3 - 3*v(a)}
B2 c 0 V={2*v(b)^2 - 1}\nR1 c out 1meg\n${card}\n.pnoise v(out) dec 2 10 10meg`);
    const own = (hertz) => 1e-9 * (100 / Math.min(1e6, Math.max(100, hertz))) ** 2;
    expectNoise(results[1], (offset) => 36 * own(offset / (2 * Math.PI)) + 4 * KT * 1e6);
    expectNoise(results[1], () => 4 * KT * 1e6, 0.05, 'amplitudenoise');
    expect(results[1].contributions[0]).toMatchObject({ element: 'v1', kind: 'phase' });
  });

  it.each(['V1 a 0 pulse(0 1 0 20p 20p 0.3n 1n) pnoise=(1k -100)', 'P1 a 0 port=1 dbm=0 freq=1g phasenoise(1k, -100)'])(
    'passes on the phase noise of %s',
    async (source) => {
      const { results } = await solve(`${source}\nR1 a out 100\nC1 out 0 2p\n${card}\n.pnoise v(out) dec 1 1k 100k`);
      expectNoise(results[1], () => 1e-10);
    },
  );

  it.each([
    ['an ideal line', 'T1 a 0 b 0 z0=50 td=0.637n'],
    ['a microstrip', 'T1 a b board w=1m l=0.15'],
    ['an RLGC line', 'O1 a 0 b 0 cable len=0.3'],
    ['a line with skin effect', 'T1 a 0 b 0 z0=70 f=1g nl=0.6 nr=30 skin'],
  ])("has Nyquist's noise behind %s", async (_, line) => {
    const { results } = await solve(`P1 a 0 port=1 dbm=0 freq=1g\n${line}\nP2 b 0 port=2\n${LOSSY_MODELS}
${card}\n.pnoise v(b) dec 1 1k 10k\n.sp lin 1 1g 1g`);
    const [volts, reflection] = [magnitude(results[0].signals['v(b)'], 1), results[2].signals['s(2,2)'].re[0]];
    expectNoise(results[1], () => (2 * KT * 50 * (1 + reflection)) / volts ** 2);
  });

  it("has Leeson's noise from the loss of a microstrip resonator", async () => {
    const stub = `T1 a board w=1m l=40m short\n${LOSSY_MODELS}\n`;
    const { results } = await solve(
      `${stub}B1 a 0 I={-0.33m*v(a) + 0.2m*v(a)^3}\n${card} osc node=a freq=1g\n.pnoise v(a) dec 1 1k 10k`,
    );
    const { fundamental } = results[0].info;
    const network = await solve(
      `${stub}P1 a 0 port=1\n.sp lin 3 ${0.999 * fundamental} ${1.001 * fundamental}\n.print y(1,1)`,
    );
    const { re, im } = network.results[0].signals['y(1,1)'];
    // Near resonance the stub is a tank whose susceptance has the slope 2C.
    const farads = (im[2] - im[0]) / (2 * 0.002 * 2 * Math.PI * fundamental);
    const volts = magnitude(results[0].signals['v(a)'], 1);
    expectNoise(results[1], (offset) => (KT * re[1]) / (farads * volts * offset) ** 2, 0.1);
    expect(results[1].contributions).toMatchObject([{ element: 't1', kind: 'thermal' }]);
  });
});

it('says where the phase wanders too far for a sideband', async () => {
  const { warnings } = await solve(`${ring(3)}.hb osc node=n0\n.pnoise v(n0) dec 1 1 1meg`);
  expect(warnings).toEqual([expect.stringMatching(/up to 100 Hz the phase wanders by over a radian/)]);
});

it.each([
  ['.pnoise v(a) dec 1 1k 1meg', /needs a periodic solution; add a card such as .hb osc node=a/],
  ['.hb osc node=a\n.pnoise v(b) dec 1 1k 1meg', /there is no node b/],
  ['.hb osc node=a\n.pnoise i(l1) dec 1 1k 1meg', /write .pnoise v\(NODE\)/],
  ['.hb osc node=a\n.pnoise v(a) lin 3 0 1meg', /above 0/],
  ['.hb osc node=a\n.pnoise v(a) dec 1 1k 1g', /below half the fundamental/],
  ['.hb osc node=a\n.pnoise v(a) dec 1 1k 1meg harmonic=2', /no carrier at harmonic 2/],
  ['V1 b 0 1 phasenoise(1k -90)\n.op', /phasenoise needs a periodic waveform/],
  ['V1 b 0 sin(0 1 1g) phasenoise(1k -90 100 -80)\n.op', /offsets that rise/],
  ['V1 b 0 sin(0 1 1g) phasenoise(1k -90 1meg)\n.op', /write phasenoise\(OFFSET DBC/],
  ['V1 b 0 sin(0 1 1g) phasenoise(1k 90)\n.op', /minus sign/],
])('%j is refused', async (cards, message) => {
  const failure = await solve(`${tank(20)}${cards}`).catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(message);
});

it('an ideal comparator is refused, since its noise would be far too low', async () => {
  const netlist = `${tank(100)}B2 x 0 V={sgn(v(a))}\nR2 x out 1k\nC2 out 0 0.1p\n.pss osc node=a\n.pnoise v(out) dec 1 1k 1meg`;
  await expect(solve(netlist)).rejects.toThrow(/switches too abruptly.*tanh/);
});
