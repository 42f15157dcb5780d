import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/index.js';
import { expectClose, expectPhasor, magnitude } from '../support.js';
import { LOSSY_MODELS } from './networks.js';
import { CHARGE, decibels, flatFile, KT0, pad, solve } from './noise-support.js';

const at = ({ re, im }, k = 0) => [re[k], im[k]];
const byAnalysis = async (body, files?) => {
  const { results, warnings } = await solve(body, files);
  return { warnings, ...Object.fromEntries(results.map((result) => [result.analysis, result])) };
};

const DIODE_MIXER = `P1 in 0 port=1 ac 1\nC1 in a 3p\nRlo l lo 50\nClo l a 0.6p\nL1 a out 30n\nC2 out 0 10p\nP2 out 0 port=2
Vlo lo 0 sin(0 3 2g)\nD1 a 0 dd\n.model dd D(is=10n n=1.05 rs=8 cjo=0.2p vj=0.7 m=0.5)\n`;
/** A FET with a transit delay and gate noise, between a lossy line and a microstrip. */
const amplifier = (drive) => `P1 in 0 port=1 dc=-0.5 ac 1 ${drive}\nO1 in 0 g 0 cable len=30m\nRg g 0 300\nZ1 d g 0 fet
T1 d m board w=1m l=12m\nLd m dd 8n\nVdd dd 0 4\nCo m out 4p\nP2 out 0 port=2\n${LOSSY_MODELS}
.model fet CURTICE(vto=-1.2 beta=40m lambda=0.05 cgs=0.6p cgd=0.08p rs=2 tau=12p rnoise=0.3 kf=1e-13)\n`;

describe('with no drive', () => {
  it.each(['.hb 1g', '.pss 1g'])('.pac, .psp and .hbnoise about %s are .ac, .sp and .noise', async (card) => {
    const sweep = 'dec 2 10meg 10g';
    const { pac, ac, psp, sp, noise, hbnoise } = await byAnalysis(`${amplifier('')}${card}\n.pac ${sweep}\n.ac ${sweep}
.psp ${sweep}\n.sp ${sweep} noise\n.noise v(out) p1 ${sweep}\n.hbnoise p2 p1 ${sweep} sideband=0`);
    // Shooting finds the bias with the fits of the lines.
    const close = card === '.hb 1g' ? 1e-6 : 1e-3;
    ac.axis.values.forEach((_, k) => {
      for (const name of ['v(out)', 'v(g)', 'i(vdd)']) {
        expectPhasor(pac.signals[`${name}[0]`], k, at(ac.signals[name], k), close);
        expect(magnitude(pac.signals[`${name}[1]`], k)).toBeLessThan(close * magnitude(ac.signals[name], k));
      }
      for (const name of ['s(1,1)', 's(1,2)', 's(2,1)', 's(2,2)'])
        expectPhasor(psp.signals[`${name}[0]`], k, at(sp.signals[name], k), close);
      expectClose(hbnoise.signals.onoise.re[k], noise.signals.onoise.re[k], close);
      expectClose(hbnoise.signals.nfssb.re[k], sp.signals.nf.re[k], close);
      expectClose(hbnoise.signals.gain.re[k], decibels(magnitude(sp.signals['s(2,1)'], k) ** 2), 0, 10 * close);
    });
  });
});

describe('under drive', () => {
  it('solves a circuit with over a hundred charges', async () => {
    const sections = Array.from({ length: 120 }, (_, k) => `R${k} n${k} n${k + 1} 0.1\nC${k} n${k + 1} 0 10f`);
    const ladder = `${DIODE_MIXER.replace('C1 in a', 'C1 in n0')}${sections.join('\n').replaceAll(/^([RC])/gm, '$1x')}\nVx n120 a 0\n`;
    // An RC line is the limit of that ladder.
    const line = `${DIODE_MIXER.replace('C1 in a', 'C1 in n0')}U1 n0 a 0 rc\n.model rc URC(rperl=12 cperl=1.2p)\n`;
    const [lumped, exact] = [
      await byAnalysis(`${ladder}.hb\n.psp list 2.07g`),
      await byAnalysis(`${line}.hb\n.psp list 2.07g`),
    ];
    expectPhasor(lumped.psp.signals['s(2,1)[-1]'], 0, at(exact.psp.signals['s(2,1)[-1]']), 3e-3);
  });

  it.each([
    ['a diode mixer', DIODE_MIXER, 'P1 in 0 port=1 ac 1', 48],
    ['an amplifier in compression', amplifier('\nI2 0 g sin(0 15m 2g)'), 'P1 in 0 port=1 dc=-0.5 ac 1', 32],
  ])('.pac of %s is a two-tone .hb with a tiny second tone', async (_, circuit, port, harmonics) => {
    const { pac } = await byAnalysis(`${circuit}.hb\n.pac lin 1 2.13g 2.13g tol=1e-4`);
    const offset = port.includes('dc') ? -0.5 : 0;
    const twoTone = circuit.replace(port, `P1 in 0 port=1 sin(${offset} 0.1m 2.13g 0 0 90)`);
    const { hb } = await byAnalysis(`${twoTone}.hb 2g 2.13g harmonics=${harmonics},1 stability=off`);
    const largest = Math.max(...[-1, 0].map((k) => magnitude(pac.signals[`v(out)[${k}]`])));
    for (const k of [-3, -2, -1, 0, 1, 2]) {
      const hertz = 2.13e9 + k * 2e9;
      const [re, im] = at(
        hb.signals['v(out)'],
        hb.axis.values.findIndex((f) => Math.abs(f - Math.abs(hertz)) < 1),
      );
      expectPhasor(pac.signals[`v(out)[${k}]`], 0, [1e4 * re, 1e4 * Math.sign(hertz) * im], 0, 1e-3 * largest);
    }
  });

  it.each([
    ['a diode mixer', DIODE_MIXER, 'lin 2 70meg 300meg sideband=1'],
    // A microstrip's form in time is 2 % off at the fifth harmonic, so shooting would find another solution with it.
    [
      'an amplifier with lines, under a blocker',
      amplifier('dbm=8 freq=2g').replace(/^T1.*/m, 'T1 d 0 m 0 z0=60 td=73p'),
      'lin 2 2.01g 2.3g sideband=0',
    ],
  ])('.hb and .pss give the same for %s', async (_, circuit, sweep) => {
    const cards = `\n.psp lin 2 2.07g 2.3g sidebands=2\n.hbnoise p2 p1 ${sweep}`;
    const [hb, pss] = [await byAnalysis(`${circuit}.hb${cards}`), await byAnalysis(`${circuit}.pss${cards}`)];
    for (const k of [0, 1]) {
      for (const [name, signal] of Object.entries(hb.psp.signals))
        expectPhasor(pss.psp.signals[name], k, at(signal, k), 3e-3, 1e-3);
      for (const name of ['gain', 'nfssb', 'nfdsb'])
        expectClose(pss.hbnoise.signals[name].re[k], hb.hbnoise.signals[name].re[k], 0, 0.02);
    }
  });

  // From a dense conversion matrix of 97 sidebands, written apart from Overtone.
  it("has a diode mixer's loss, match and noise figures", async () => {
    const { psp, hbnoise } = await byAnalysis(
      `${DIODE_MIXER}.hb\n.psp lin 1 2.07g 2.07g\n.hbnoise 2 1 lin 1 70meg 70meg`,
    );
    expectPhasor(psp.signals['s(2,1)[-1]'], 0, [-0.3473, -0.2113], 0, 2e-4);
    expectClose(magnitude(psp.signals['s(1,1)[0]']), 0.4887, 0, 2e-4);
    for (const [name, figure] of Object.entries({ gain: -7.818, nfssb: 6.831, nfdsb: 3.763 }))
      expectClose(hbnoise.signals[name].re[0], figure, 0, 2e-3);
  });

  it('gives along a sweep what it gives at each frequency alone, even on a sharp resonance at a far sideband', async () => {
    const circuit = `${DIODE_MIXER}Lt a t 50n rser=0.05\nCt t 0 ${1 / (50e-9 * (2 * Math.PI * 8.137e9) ** 2)}\n.hb\n`;
    const { psp } = await byAnalysis(`${circuit}.psp lin 41 1.9g 2.2g`);
    for (const k of [7, 26, 31, 32]) {
      const alone = await byAnalysis(`${circuit}.psp list ${psp.axis.values[k]} tol=1e-5`);
      for (const name of ['s(2,1)[-1]', 's(1,1)[3]'])
        expectPhasor(psp.signals[name], k, at(alone.psp.signals[name]), 0, 2e-4);
    }
  });

  it('keeps the Manley-Rowe relation in a pumped lossless capacitor, which has gain', async () => {
    const { psp } =
      await byAnalysis(`P1 in 0 port=1\nL1 in a 12n\nVp p 0 sin(0 1 4g)\nC1 a 0 Q={0.5p*(1 + 0.4*v(p))*v(a)}
.hb\n.psp lin 1 2.02g 2.02g sidebands=12`);
    let photons = -1 / 2.02;
    for (let k = -12; k <= 12; k++) photons += magnitude(psp.signals[`s(1,1)[${k}]`]) ** 2 / (2.02 + 4 * k);
    expectClose(photons, 0, 0, 1e-5);
    expect(magnitude(psp.signals['s(1,1)[0]'])).toBeGreaterThan(1.2);
  });

  it('follows a signal far above the fundamental', async () => {
    const { pac } = await byAnalysis(`V1 in 0 ac 1\nVm m 0 sin(0 1 10k 0 0 90)\nB1 x 0 V=v(in)*(1 + 0.5*v(m))
T1 x 0 out 0 z0=50 td=12.5u\nR1 out 0 50\n.hb\n.pac lin 2 1g 1.5g sidebands=1`);
    for (const point of [0, 1]) {
      expectPhasor(pac.signals['v(out)[0]'], point, [1, 0], 1e-6);
      for (const k of [-1, 1])
        expectPhasor(pac.signals[`v(out)[${k}]`], point, [Math.SQRT2 / 8, (-k * Math.SQRT2) / 8], 1e-6);
    }
  });
});

describe('a hard-switched mixer', () => {
  const SWITCH = '.model sw SW(vt=0.5 ron=1m roff=1g)\nVlo lo 0 pulse(0 1 0 1p 1p 0.299n 1n)\n';

  it.each(['.hb', '.pss'])('commutates with 2/π to each side, and folds all of its noise, about %s', async (card) => {
    const { pac, hbnoise, warnings } = await byAnalysis(`P1 rf 0 port=1 ac 1\nVlo lo 0 sin(0 1 1g)
B1 x 0 V=v(rf)*sgn(v(lo))\nP2 x 0 port=2\n${card}\n.pac lin 1 1.1g 1.1g\n.hbnoise p2 p1 lin 1 0.1g 0.1g`);
    expect(warnings).toEqual([]);
    for (const k of [-3, -1, 1, 3]) expectPhasor(pac.signals[`v(x)[${k}]`], 0, [0, -2 / (k * Math.PI)], 0, 1e-3);
    expectClose(hbnoise.signals.nfssb.re[0], decibels(Math.PI ** 2 / 4), 0, 0.005);
    expectClose(hbnoise.signals.nfdsb.re[0], decibels(Math.PI ** 2 / 8), 0, 0.005);
    for (const { sideband, shares } of hbnoise.sidebands.slice(0, 6))
      expectClose(shares[0], (2 / (sideband * Math.PI)) ** 2, 3e-3);
    expect(hbnoise.contributions[0].sidebands).toEqual(hbnoise.sidebands);
  });

  it("passes its duty's spectrum through an ideal switch, and its estimated error is honest", async () => {
    const { psp } = await byAnalysis(
      `P1 in 0 port=1\nS1 in out lo 0 sw\nP2 out 0 port=2\n${SWITCH}.pss\n.psp lin 1 1.1g 1.1g`,
    );
    for (const k of [-2, -1, 0, 1]) {
      const [size, angle] = [k ? Math.sin(0.3 * k * Math.PI) / (k * Math.PI) : 0.3, -2 * Math.PI * k * 0.1505];
      const allowed = 0.3 * (2 * psp.info.estimatedError + 1e-5);
      expectPhasor(psp.signals[`s(2,1)[${k}]`], 0, [size * Math.cos(angle), size * Math.sin(angle)], 0, allowed);
    }
    expect(psp.info.estimatedError).toBeLessThan(1e-3);
  });

  // Twiss's theorem holds for switched conductances too: what a port does not get back of its own noise, the loss gives.
  it.each([
    ['a sampling capacitor', 'C1 out 0 2p\nR1 in 0 200'],
    ['lossy lines', 'O1 in 0 m 0 cable len=0.1\nC1 m 0 1p\nT1 out board w=1m l=20m open'],
    ['a Touchstone pad', 'S2 out m file=pad.s2p\nL1 m 0 5n\nC1 out 0 1p'],
  ])('is in thermal equilibrium with %s', async (_, parts) => {
    const { psp, hbnoise } = await byAnalysis(
      `P1 in 0 port=1\nS1 in out lo 0 sw\nP2 out 0 port=2\n${parts}\n${LOSSY_MODELS}\n${SWITCH.replace('1m', '10')}.pss
.psp lin 1 0.2g 0.2g sidebands=0 tol=0.01\n.hbnoise p2 p1 lin 1 0.2g 0.2g tol=0.01`,
      { 'pad.s2p': pad(0.6) },
    );
    const [re] = at(psp.signals['s(2,2)[0]']);
    expectClose(hbnoise.signals.onoise.re[0] ** 2, 2 * KT0 * 50 * (1 + re), 2e-3);
  });

  it('says when a small signal would move an ideal edge, and follows a steep one', async () => {
    const gate = (law) => `V1 in 0 sin(0 1 1g) ac 1\nB1 out 0 V=${law}\nR1 out 0 1\n.pss\n.pac lin 1 0.1g 0.1g`;
    expect((await byAnalysis(gate('v(in) > 0 ? 1 : -1'))).warnings).toEqual([
      expect.stringMatching(/v\(in\) switches the circuit too abruptly/),
    ]);
    // Each of the two edges in a period has the area 2/ω. The offset keeps them between the samples of a coarse grid.
    const steep = await byAnalysis(gate('tanh(300*(v(in) - 0.1))'));
    expect(steep.warnings).toEqual([]);
    expectPhasor(steep.pac.signals['v(out)[0]'], 0, [2 / Math.PI / Math.sqrt(0.99), 0], 1e-3);
  });

  it('says when its sidebands are too few', async () => {
    const { warnings } = await byAnalysis(`P1 in 0 port=1\nS1 in 0 lo 0 sw\n${SWITCH}.pss\n.psp list 1.1g tol=1e-6`);
    expect(warnings).toEqual([expect.stringMatching(/8192 sidebands each way are too few: the estimated error/)]);
  });
});

describe('.hbnoise', () => {
  it('folds shot noise by its mean, and converts flicker noise by its swing', async () => {
    const { hbnoise } = await byAnalysis(`Vb a 0 sin(0.6 20m 1g)\nD1 a b dd\nVs b 0 0\nH1 out 0 vs 1\nP2 out 0 port=2
P1 in 0 port=1\nG1 b 0 in 0 1n\n.model dd D(kf=1e-10 af=2)\n.hb\n.hbnoise p2 p1 list 1.000001g sideband=0`);
    const [x, scale] = [0.02 / (KT0 / CHARGE), 1e-14 * Math.exp(0.6 / (KT0 / CHARGE))];
    const bessel = (n) =>
      [1, 1, 2, 6, 24, 120].reduce((sum, f, k) => sum + (x / 2) ** (2 * k + n) / (f * f * (k + 1) ** n), 0);
    const partOf = (kind) => hbnoise.contributions.find((own) => own.kind === kind);
    const powerOf = (kind) => partOf(kind).shares[0] * hbnoise.signals.onoise.re[0] ** 2;
    expectClose(powerOf('shot'), 2 * CHARGE * scale * bessel(0), 1e-4);
    expectClose(powerOf('flicker'), (1e-10 * (scale * bessel(1)) ** 2) / 1e3, 1e-4);
    expect(partOf('flicker').sidebands[0].sideband).toBe(-1);
  });

  it("puts an LO's phase noise on a blocker, which is reciprocal mixing", async () => {
    const { hbnoise } =
      await byAnalysis(`P1 rf 0 port=1 sin(0 0.1 1.1g)\nVlo lo 0 sin(0 1 1g) phasenoise(10k -100 1meg -140)
B1 x 0 V=2*v(rf)*v(lo)\nP2 x 0 port=2\n.hb\n.hbnoise p2 p1 list 100.1meg sideband=10`);
    // The blocker comes out at 100 MHz, which is 100 kHz away, and at −100 MHz, where the LO's floor holds.
    expectClose(hbnoise.signals['onoise(vlo)'].re[0] ** 2, (0.1 ** 2 / 2) * (1e-12 + 1e-14), 1e-5);
  });

  it.each([
    ['with lines', (circuit) => circuit],
    [
      'that is lumped',
      (circuit) => circuit.replace(/^O1.*/m, 'L1 in g 5n').replace(/^T1.*/m, 'L2 d m 3n').replace('tau=12p', ''),
    ],
  ])('agrees with .pnoise on the two sidebands of a carrier, in an amplifier %s', async (_, changed) => {
    const { pnoise, hbnoise, hb } =
      await byAnalysis(`${changed(amplifier('dbm=8 freq=2g')).replace('rnoise=0.3', 'rnoise=30')}.hb
.pnoise v(out) lin 1 1meg 1meg\n.hbnoise p2 p1 list 1.999g 2.001g sideband=0`);
    const [lower, upper] = hbnoise.signals.onoise.re;
    const modulation = ['phasenoise', 'amplitudenoise'].map((name) => 10 ** (pnoise.signals[name].re[0] / 10));
    expectClose(
      modulation[0] + modulation[1],
      (lower ** 2 + upper ** 2) / magnitude(hb.signals['v(out)'], 1) ** 2,
      0.01,
    );
    expect(hbnoise.contributions.find(({ kind }) => kind === 'gate').shares[0]).toBeGreaterThan(0.2);
  });

  it('has the gain of .psp, between ports or between the resistors that stand for them', async () => {
    const cards = (ends) => `.hb\n.hbnoise ${ends} list 2.07g sideband=-1`;
    const { psp, hbnoise } = await byAnalysis(`${DIODE_MIXER}${cards('p1 p2')}\n.psp list 70meg`);
    expectClose(hbnoise.signals.gain.re[0], decibels(magnitude(psp.signals['s(1,2)[1]']) ** 2), 1e-5);
    const plain = DIODE_MIXER.replace(/P(\d) (\w+) 0 port.*/g, 'R$1 $2 0 50');
    const resistive = (await byAnalysis(plain + cards('r1 r2'))).hbnoise;
    for (const name of ['gain', 'nfssb', 'nfdsb', 'onoise'])
      expectClose(resistive.signals[name].re[0], hbnoise.signals[name].re[0], 1e-5);
  });

  it("takes a reflection amplifier's gain and noise from the wave that comes back", async () => {
    const { hbnoise } = await byAnalysis('P1 a 0 port=1\nR1 a 0 -100\n.hb 1g\n.hbnoise p1 p1 list 2.1g sideband=0');
    expectClose(hbnoise.signals.gain.re[0], decibels(9), 1e-6);
    expectClose(hbnoise.signals.nfssb.re[0], decibels(1 + 8 / 9), 1e-6);
  });

  it('has the noise figure of a tuned source, and keeps 290 K there in a hot circuit', async () => {
    const files = { 'amp.s2p': flatFile('0.5 -100 6 80 0 0 0 0', '0.8 0.4 60 0.2') };
    const { hbnoise } = await byAnalysis(
      `P1 in 0 port=1 gamma1=0.4 angle1=60\nS1 in out file=amp.s2p\nP2 out 0 port=2 gamma1=0.6 angle1=10\n.temp 100
.hb 2g\n.hbnoise p2 p1 list 2.1g sideband=0`,
      files,
    );
    const mismatch = 1 - 2 * 0.2 * Math.cos((40 * Math.PI) / 180) + 0.2 ** 2;
    expectClose(hbnoise.signals.nfssb.re[0], 0.8, 1e-6);
    expectClose(hbnoise.signals.gain.re[0], decibels((36 * 0.84 * 0.64) / mismatch), 1e-6);
  });

  it.each([
    ['.hb 1g\n.hbnoise p2 p1 list 0.1g', /nothing is converted from p1 at f \+ f0/],
    ['S1 in x file=b.s2p\nR2 x 0 50\n.hb 1g\n.psp list 4.1g', /s1 is used at 4.1 GHz, but b.s2p has no data above/],
    ['S1 in out file=b.s2p\n.hb 1g\n.hbnoise p2 p1 list 2.1g sideband=0', /has gain and no noise data/],
    ['.hb 1g\n.pac list 1g', /no source has an ac value/],
  ])('warns of %j', async (cards, message) => {
    const files = { 'b.s2p': flatFile('0 0 2 0 0 0 0 0') };
    const { warnings, results } = await solve(`P1 in 0 port=1\nR1 in out 50\nP2 out 0 port=2\n${cards}`, files);
    expect(warnings).toEqual([expect.stringMatching(message)]);
    expect(JSON.stringify(results)).not.toContain('null');
  });
});

it.each([
  ['.pac lin 1 1g 1g', /needs a periodic solution/],
  ['.hb 2g 2.1234g\n.psp lin 1 1g 1g', /several tones have no period/],
  ['.hb osc node=a\n.pac lin 1 1g 1g', /needs a driven solution/],
  ['.hb\n.pac lin 1 1g 1g sidebands=-1', /sidebands must be a whole number from 0/],
  ['.hb\n.pac lin 1 1g 1g sideband=1', /did you mean sidebands/],
  ['.hb\n.hbnoise p2 p1 lin 1 0 0', /above 0/],
  ['.hb\n.hbnoise p2 lin 1 1g 1g', /write .hbnoise OUTPORT INPORT/],
  ['.hb\n.hbnoise p2 d1 lin 1 1g 1g', /d1 is not a port or a resistor/],
  ['.hb\n.hbnoise p2 p1 lin 1 1g 1g sideband=0.5', /whole number/],
])('%j is refused', async (cards, message) => {
  const circuit = cards.includes('osc') ? DIODE_MIXER.replace('sin(0 3 2g)', '0') : DIODE_MIXER;
  const failure = await solve(circuit + cards).catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(message);
});
