import { Complex } from 'complex.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/index.js';
import { expectClose, expectPhasor } from '../support.js';
import { frequencies, impedances, LOSSY_MODELS, networks } from './networks.js';
import { BOLTZMANN, CHARGE, decibels, flatFile, KT0, solve } from './noise-support.js';

const PORTS = 'P1 in 0 port=1\nP2 out 0 port=2\n';
const first = async (body, files?) => (await solve(body, files)).results[0];
const valueOf = ({ signals }, name) => new Complex(signals[name].re[0], signals[name].im?.[0] ?? 0);

describe('.noise', () => {
  it('gives a divider the noise of its resistors in parallel, by element and referred to the source', async () => {
    const { signals, contributions } = await first(
      'V1 in 0 ac 7\nR1 in out 3k\nR2 out 0 1k\n.noise v(out) V1 lin 1 1k 1k',
    );
    expectClose(signals.onoise.re[0] ** 2, 4 * KT0 * 750, 1e-12);
    expectClose(signals.inoise.re[0], 4 * signals.onoise.re[0], 1e-12);
    expectClose(signals['onoise(r1)'].re[0] ** 2, (4 * KT0 * 3000) / 16, 1e-12);
    expect(contributions).toMatchObject([
      { element: 'r2', kind: 'thermal', shares: [expect.closeTo(0.75, 9)] },
      { element: 'r1', kind: 'thermal', shares: [expect.closeTo(0.25, 9)] },
    ]);
  });

  it('integrates to kT/C, and refers to a current in amperes', async () => {
    const { signals, integrated } = await first('I1 0 out 0\nR1 out 0 1k\nC1 out 0 1n\n.noise v(out) I1 dec 40 1 1e11');
    expectClose(integrated.onoise ** 2, KT0 / 1e-9, 5e-4);
    expectClose(integrated.inoise ** 2, ((4 * KT0) / 1e3) * (1e11 - 1), 1e-9);
    expect(signals.inoise.unit).toBe('A/√Hz');
  });

  it('integrates flicker noise exactly, from one point per decade', async () => {
    const diode = 'I1 0 out 1m\nD1 out 0 dd\n.model dd D(kf=1e-14)\n';
    const { integrated, contributions } = await first(`${diode}.noise v(out) I1 dec 1 1 1meg`);
    const [flicker, shot] = [1e-17 * Math.log(1e6), 2 * CHARGE * 1e-3 * (1e6 - 1)];
    expectClose(integrated.inoise ** 2, flicker + shot, 1e-6);
    expectClose(contributions.find(({ kind }) => kind === 'flicker').totalShare, flicker / (flicker + shot), 1e-6);
  });

  // ngspice 39 gives these.
  it('has the noise of a common-emitter stage', async () => {
    const { signals } =
      await first(`.options temp=27 tnom=27\nVcc vcc 0 5\nVin in 0 dc 0.85 ac 1\nRs in b 50\nQ1 out b e qq
Re e 0 20\nRc vcc out 500\n.noise v(out) Vin dec 1 10 1g
.model qq NPN(is=2e-16 bf=120 vaf=40 rb=18 re=0.6 rc=4 cje=0.5p cjc=0.2p tf=12p kf=2e-14 af=1)`);
    [3.263e-7, 1.1805e-8].forEach((volts, k) => expectClose(signals.onoise.re[8 * k], volts, 2e-4));
    [1.9567e-8, 1.3273e-9].forEach((volts, k) => expectClose(signals.inoise.re[8 * k], volts, 2e-4));
  });

  it.each([
    ['a port', 'P2 out 0 port=2'],
    ['a resistor', 'R2 out 0 50'],
    ['a lossy line', 'O1 out 0 far 0 cable\nR2 far 0 80'],
    ['a MADJAR FET', 'Z1 d out 0 fet\nVd d 0 3\n.model fet MADJAR(rnoise=0.3)'],
  ])('gives m=3 of %s the noise of three separate ones', async (_, cards) => {
    const part = `.subckt part out\n${cards.replace(/^\.model.*/m, '')}\n.ends\n${/^\.model.*/m.exec(cards)?.[0] ?? ''}`;
    const around = `\n${LOSSY_MODELS}\nV1 in 0 0\nR1 in out 1k noiseless\n.noise v(out) v1 list 3g`;
    const [together, apart] = [
      await first(`${part}\nX1 out part m=3${around}`),
      await first(`${part}\nX1 out part\nX2 out part\nX3 out part${around}`),
    ];
    expectClose(together.signals.onoise.re[0], apart.signals.onoise.re[0], 1e-6);
  });

  it.each([
    ['.noise v(out,0) v1 dec 1 1 100 5', [1, 10, 100]],
    ['.noise V (out) V1 oct 1 1 2', [1, 2]],
    ['.noise v(x1:mid) v1 list 3 2', [2, 3]],
    ['.noise v(out) v1 10k', [1e4]],
    ['.noise v(out) v1 10\n.ac dec 1 1 10', [1, 10]],
    ['.control\nnoise v(out) v1 dec 1 1 10\n.endc', [1, 10]],
  ])('reads %j', async (card, values) => {
    const { results } = await solve(
      `V1 in 0 ac 1\nX1 in out half\n.subckt half a b\nR1 a mid 1\nR2 mid b 1\nR3 b 0 2\n.ends\n${card}`,
    );
    expect(results.find(({ analysis }) => analysis === 'noise').axis.values).toEqual(values);
  });

  it.each([
    ['.noise v(nope) v1 dec 1 1 10', /there is no node nope/],
    ['.noise v(a) r1 dec 1 1 10', /r1 is not an independent source/],
    ['.noise v(a,a) v1 dec 1 1 10', /always zero/],
    ['.noise i(v1) v1 dec 1 1 10', /write .noise v\(OUT/],
    ['.noise v(a) v1', /write .noise v\(OUT/],
  ])('refuses %j, or beside another analysis skips it', async (card, message) => {
    const circuit = `V1 a 0 1\nR1 a 0 1\n${card}`;
    const failure = await solve(circuit).catch((error) => error);
    expect(failure).toBeInstanceOf(InputError);
    expect(failure.message).toMatch(message);
    expect((await solve(`${circuit}\n.op`)).warnings).toEqual([expect.stringMatching(message)]);
  });

  it.each([
    ['V1 a 0 1\nR1 a 0 1\nR2 out 0 1\n.noise v(out) v1 list 1', /v1 does not reach v\(out\)/],
    ['V1 out 0 1\n.noise v(out) v1 list 1', /no element makes noise/],
    ['I1 0 out 1m\nD1 out 0 dd\n.model dd D(kf=1f)\n.noise v(out) i1 lin 2 0 1', /d1 is infinite at 0 Hz/],
  ])('warns of %j, and stays finite', async (body, message) => {
    const { warnings, results } = await solve(body);
    expect(warnings).toEqual([expect.stringMatching(message)]);
    expect(JSON.stringify(results)).not.toContain('null');
  });
});

describe('the noise figure of .sp', () => {
  const availableLoss = (result) => (1 - valueOf(result, 's(2,2)').abs() ** 2) / valueOf(result, 's(2,1)').abs() ** 2;

  it('is the available loss of any passive network', async () => {
    const cases = [networks('RLCTNMOUF'), impedances, impedances, frequencies] as const;
    const property = fc.asyncProperty(...cases, async (network, z1, z2, f) => {
      const ports = `P1 1 0 port=1 z0=${z1}\nP2 2 0 port=2 z0=${z2}\nCthrough 1 2 0.2p`;
      const result = await first(`${network}\n${LOSSY_MODELS}\n${ports}\n.sp lin 1 ${f} ${f} noise`);
      // An ideal line's loss of 1e-9 is noiseless, and shows behind a deep null.
      fc.pre(valueOf(result, 's(2,1)').abs() > 0.01);
      expectClose(result.signals.nf.re[0], decibels(availableLoss(result)), 0, 1e-3);
      expect(result.signals.nfmin.re[0]).toBeLessThanOrEqual(result.signals.nf.re[0] + 1e-9);
    });
    await fc.assert(property, { seed: 16, numRuns: 200 });
  });

  it('is the available loss of any passive Touchstone block, reciprocal or not, with its third port loaded', async () => {
    const entry = fc.tuple(fc.integer({ min: 5, max: 33 }), fc.integer({ min: -180, max: 180 }));
    const property = fc.asyncProperty(
      fc.array(entry, { minLength: 9, maxLength: 9 }),
      impedances,
      async (entries, z0) => {
        const cells = entries.map(([size, degrees], k) => `${size / 100} ${degrees}${k % 3 === 2 ? '\n' : ''}`);
        const block = `S1 in out third file=b.s3p\nR3 third 0 ${z0}\nL3 third out 3n\nP1 in 0 port=1 z0=${z0}\nP2 out 0 port=2`;
        const result = await first(`${block}\n.sp lin 1 2g 2g noise`, { 'b.s3p': flatFile(cells.join(' ')) });
        expectClose(result.signals.nf.re[0], decibels(availableLoss(result)), 0, 1e-6);
      },
    );
    await fc.assert(property, { seed: 17, numRuns: 40 });
  });

  it("follows a passive block's own temperature, and is never negative for data with a slight gain", async () => {
    const figure = async (row, settings = '') =>
      (await first(`${PORTS}S1 in out file=b.s2p ${settings}\n.sp lin 1 2g 2g 1`, { 'b.s2p': flatFile(row) })).signals
        .nf.re[0];
    const halving = '0 0 0.5 -30 0.5 -30 0 0';
    expectClose(await figure(halving, 'temp=-196.15'), decibels(1 + (3 * 77) / 290), 1e-6);
    expect(await figure(halving, 'noiseless=1')).toBe(0);
    expectClose(await figure('0 0 1.01 -30 1.01 -30 0 0'), 0, 0, 1e-9);
  });

  const AMPLIFIER = { 'amp.s2p': flatFile('0.5 -100 6 80 0.05 40 0.3 -40', '0.8 0.4 60 0.2') };
  const OPTIMUM = new Complex({ abs: 0.4, arg: Math.PI / 3 });
  const factorAt = (gamma) =>
    10 ** 0.08 + (4 * 0.2 * gamma.sub(OPTIMUM).abs() ** 2) / (OPTIMUM.add(1).abs() ** 2 * (1 - gamma.abs() ** 2));

  it("gives back an active block's noise data, at any temperature", async () => {
    const result = await first(`${PORTS}S1 in out file=amp.s2p\n.temp 85\n.sp lin 1 1.5g 1.5g noise`, AMPLIFIER);
    expectClose(result.signals.nfmin.re[0], 0.8, 1e-7);
    expectClose(result.signals.rn.re[0], 10, 1e-7);
    expectPhasor(result.signals.gammaopt, 0, [OPTIMUM.re, OPTIMUM.im], 1e-7);
    expect(result.contributions).toMatchObject([{ element: 's1', kind: 'measured' }]);
  });

  it('has the figure that those data give behind any source, and that of Friis in a cascade', async () => {
    const source = new Complex(20, 2 * Math.PI * 2e9 * 3e-9);
    const chain = 'P1 a 0 port=1 z0=20\nL1 a in 3n\nS1 in out file=amp.s2p\n';
    const one = await first(`${chain}P2 out 0 port=2\n.sp lin 1 2g 2g noise`, AMPLIFIER);
    const alone = factorAt(source.sub(50).div(source.add(50)));
    expectClose(one.signals.nf.re[0], decibels(alone), 1e-6);
    const two = await first(`${chain}S2 out b file=amp.s2p\nP2 b 0 port=2\n.sp lin 1 2g 2g noise`, AMPLIFIER);
    const second = (factorAt(valueOf(one, 's(2,2)')) - 1) * availableLoss(one);
    expectClose(two.signals.nf.re[0], decibels(alone + second), 1e-6);
  });

  it.each([
    [flatFile('0 0 6 0 0 0 0 0'), /has gain and no noise data/],
    [`${flatFile('0 0 6 0 0 0 0 0')}1 1 0.1 0 0.2\n1.5 1 0.1 0 0.2\n`, /noise data only at 1 GHz to 1.5 GHz/],
  ])('warns of noise data that are missing (%#)', async (file, message) => {
    const { warnings } = await solve(`${PORTS}S1 in out file=b.s2p\n.sp lin 1 2g 2g noise`, { 'b.s2p': file });
    expect(warnings).toEqual([expect.stringMatching(message)]);
  });

  // Pucel, Haus and Statz (1975), for a FET with no parasitics. It is exact for that circuit.
  it.each([
    ['CURTICE(vto=-2 beta=20m alpha=20 m=0 cgs=1p pn=1.1', 'Z1 out in 0', 1, 0.04, 1e-12, 1.1],
    ['NMOS(vto=-2 kp=40m tox=230.2n pn=1.5', 'M1 out in 0 0', 1, 0.04, 1e-12, 1.5],
    ['PJF(vto=-2 beta=20m cgs=1p pb=1e9', 'J1 out in 0', -1, 0.04, 1e-12, 2 / 3],
    ['NJF(vto=-2 beta=20m cgd=1p pb=1e9', 'J1 0 in out', 1, 0.04, 1e-12, 2 / 3],
  ])('has the noise parameters of induced gate noise for %s)', async (model, card, sign, gm, farads, p) => {
    const [r, c, omega] = [0.3, 0.6, 2 * Math.PI * 2e9];
    const { signals } = await first(`P1 in 0 port=1 dc=${-sign}\nP2 out 0 port=2 dc=${6 * sign}\n${card} fet
.model fet ${model} is=0 rnoise=${r} cnoise=${c})\n.options gmin=0\n.sp lin 1 2g 2g noise`);
    const susceptance = omega * farads;
    const optimum = new Complex(Math.sqrt((r / p) * (1 - c * c)), c * Math.sqrt(r / p) - 1).mul(50 * susceptance);
    const gamma = Complex.ONE.sub(optimum).div(optimum.add(1));
    expectClose(signals.nfmin.re[0], decibels(1 + ((2 * susceptance) / gm) * Math.sqrt(p * r * (1 - c * c))), 1e-4);
    expectClose(signals.rn.re[0], p / gm, 1e-4);
    expectPhasor(signals.gammaopt, 0, [gamma.re, gamma.im], 1e-4);
  });

  it.each([
    'Z1 in 0 out fet\n.model fet CURTICE',
    'M1 in g out 0 fet\nVg g 0 3\n.model fet NMOS(kp=5m gdnoise=1)',
    'Z1 in 0 out fet\n.model fet NMF(gdnoise=1)',
  ])('is the loss of a FET that is a switch at vds = 0 (%#)', async (fet) => {
    const result = await first(`${PORTS}${fet}\n.sp lin 1 1meg 1meg noise`);
    expectClose(result.signals.nf.re[0], decibels(availableLoss(result)), 1e-6);
  });

  it.each(['R1 in out 25', 'R1 in out R={25*sqrt(hertz/1g)}'])(
    'is that of a series resistor at its own temperature, whose best source is an open (%#)',
    async (resistor) => {
      const { signals } = await first(`${PORTS}${resistor} temp=126.85\n.sp lin 1 1g 1g noise`);
      expectClose(signals.nf.re[0], decibels(1 + (0.5 * BOLTZMANN * 400) / KT0), 1e-9);
      expectClose(signals.rn.re[0], (25 * 400) / 290, 1e-6);
      expectPhasor(signals.gammaopt, 0, [1, 0], 1e-6);
    },
  );

  it.each([
    ['P1 in 0 port=1\nR1 in 0 50\n', /need two ports/],
    [`${PORTS}R1 in 0 50\nR2 out 0 50\n`, /S21 is zero/],
  ])('warns where there is no path (%#)', async (circuit, message) => {
    const { warnings, results } = await solve(`${circuit}.sp lin 1 1g 1g noise`);
    expect(warnings).toEqual([expect.stringMatching(message)]);
    expect(JSON.stringify(results)).not.toContain('null');
  });
});
