import { describe, expect, it } from 'vitest';
import type { Signal } from '../../src/index.js';
import { expectClose, run, VT, warningsOf } from '../support.js';
import { KT, reportOf, terminalNoise } from './transistor-support.js';

const imaginary = ({ im }: Signal): number => im?.[0] ?? NaN;

const HELD = {
  d: 'V1 a 0 0.3\nD1 a 0 dut',
  q: 'V1 b 0 0.7\nV2 c 0 3\nQ1 c b 0 dut',
  j: 'V1 g 0 -1\nV2 d 0 3\nJ1 d g 0 dut',
  z: 'V1 g 0 -1\nV2 d 0 3\nZ1 d g 0 dut',
};
type Letter = keyof typeof HELD;
const circuit = (letter: Letter, model: string): string => `${HELD[letter]}\n.model dut ${model}`;
const report = (letter: Letter, model: string, more = '') =>
  reportOf(`${circuit(letter, model)}\n${more}`, `${letter}1`);
const warnings = (letter: Letter, model: string, more = '') => warningsOf(`${circuit(letter, model)}\n${more}\n.op`);

describe('a low junction potential', () => {
  it('leaves a hot Schottky detector near its output with the capacitance of 27 °C', async () => {
    const [{ signals }] = await run(`V1 a 0 sin(0 1 2.4g)\nR1 a b 50\nD1 b out d\nC1 out 0 5p\nR2 out 0 1k\n.temp 85
.model d D(is=70n n=1.07 eg=.6 xti=1.5 cjo=140f vj=.11 m=.14)\n.hb`);
    // ngspice 39, with the capacitance held at its law of 27 °C.
    expectClose(signals['v(out)'].re[0], 0.55679, 0.01);
  });

  it.each<[Letter, string, string, string]>([
    ['d', 'D(cjo=1p vj=0.11)', 'cd', 'vj'],
    ['d', 'D(cjsw=1p php=0.11 pj=1)', 'cd', 'php'],
    ['d', 'SD(cjo=1p vj=0.11)', 'cd', 'vj'],
    ['q', 'NPN(cje=1p vje=0.11)', 'cpi', 'vje'],
    ['q', 'NPN(cjc=1p vjc=0.11)', 'cmu', 'vjc'],
    ['j', 'NJF(cgs=1p pb=0.11)', 'cgs', 'pb'],
    ['z', 'CURTICE(cgs=1p pb=0.11)', 'cgs', 'pb'],
  ])('keeps the capacitance of %s %s in bounds, with a warning', async (letter, model, label, potential) => {
    const nominal = (await report(letter, model))[label];
    for (const celsius of [-200, -55, 85, 200]) {
      const ratio = (await report(letter, model, `.temp ${celsius}`))[label] / nominal;
      expect(ratio).toBeGreaterThan(0.2);
      expect(ratio).toBeLessThan(1.5);
    }
    expect(await warnings(letter, model, '.temp 85')).toEqual([expect.stringContaining(`for ${potential}=0.11`)]);
    expect(await warnings(letter, model, '.temp 29')).toEqual([]);
  });

  it('has no jump against temperature', async () => {
    const results = await run(`${circuit('d', 'D(cjo=1p vj=0.3)')}\n.step temp -80 120 2\n.op`);
    const farads = results.map(({ devices }) => Number(devices?.d1.cd.value));
    const steps = farads.slice(1).map((value, k) => Math.abs(value / farads[k] - 1));
    expect(Math.max(...steps)).toBeLessThan(0.04);
  });
});

describe("a card's own temperature", () => {
  it.each<[Letter, string, string]>([
    ['d', 'D', 'id'],
    ['d', 'SD', 'id'],
    ['d', 'SRD cr=1p cf=1n', 'id'],
    ['q', 'NPN', 'ic'],
    ['j', 'NJF vtotc=-2m', 'id'],
    ['z', 'NMF vtotc=-2m', 'id'],
  ])('of %s %s is set by T_ABS, T_REL_GLOBAL and T_REL_LOCAL', async (letter, model, label) => {
    const hot = (await report(letter, model, '.temp 77'))[label];
    expect(Math.abs(hot / (await report(letter, model))[label] - 1)).toBeGreaterThan(0.1);
    expectClose((await report(letter, `${model} T_ABS=77`, '.temp 0'))[label], hot, 1e-9);
    expectClose((await report(letter, `${model} T_REL_GLOBAL=50`))[label], hot, 1e-9);
    const kind = `ako:base ${model.split(' ')[0]}(T_REL_LOCAL=7)`;
    expectClose((await report(letter, kind, `.model base ${model} T_ABS=70`))[label], hot, 1e-9);
  });

  it("is that of its resistances' noise", async () => {
    const density = await terminalNoise(
      'D1 t0 t1 d\n.model d D(is=1meg xti=0 eg=0 rs=100 t_abs=327.15)',
      [0, 0],
      27,
      0,
      1,
    );
    expectClose(density, (8 * KT) / 100, 1e-6);
  });
});

describe('noiseless', () => {
  it.each([
    ['D1 t0 t1 dut', 'D(rs=5 kf=1f'],
    ['D1 t0 t1 dut', 'SD(rs=5'],
    ['D1 t0 t1 dut', 'D(ron=5'],
    ['Q1 t0 t0 t1 dut', 'NPN(rb=50 rbm=5 re=1 rc=2 kf=1f'],
    ['J1 t0 t1 t1 dut', 'NJF(rd=5 kf=1f'],
  ])('silences %s %s)', async (element, card) => {
    const noise = (extra: string) => terminalNoise(`${element}\n.model dut ${card} ${extra})`, [0.7, 0], 27, 0, 1e3);
    expect(await noise('')).toBeGreaterThan(1e-25);
    expect(await noise('noiseless=1')).toBe(0);
  });
});

describe("another simulator's card", () => {
  it.each<[Letter, string, RegExp]>([
    ['q', 'NPN(c10=2e-30 level=8)', /level=8 is HICUM\/L2.*Gummel-Poon.*\.hdl/],
    ['q', 'PNP(c10=1e-30 level=8)', /HICUM/],
    ['q', 'NPN(vef=40 level=504)', /MEXTRAM/],
    ['j', 'NJF(lfgam=0.1 level=2)', /Parker and Skellern/],
    ['z', 'NMF(eta=1.2 level=5)', /HFET1.*Statz/],
    ['d', 'D(level=200)', /JUNCAP2/],
  ])('%s %s is refused by the name of its model', async (letter, model, message) => {
    await expect(run(`${circuit(letter, model)}\n.op`)).rejects.toThrow(message);
  });

  it('takes a negative eg, with which op-amp models make a bias current fall when hot', async () => {
    const reverse = await reportOf('V1 a 0 -5\nD1 a 0 d\n.model d D(is=1n eg=-0.5 xti=0)\n.temp 127', 'd1');
    expectClose(reverse.id, -1e-9 * Math.exp((-0.5 / VT) * (1 - 300.15 / 400.15)), 1e-5);
  });

  it('warns of a parameter that is not modelled only where it would matter', async () => {
    expect(await warnings('q', 'NPN(tlev=0 kb=0 vce_max=40 vjs=0 ne=0)')).toEqual([]);
    expect(await warnings('q', 'NPN(tlev=1)')).toEqual([expect.stringMatching(/tlev is not modelled.*may differ/)]);
  });

  it.each<[Letter, string, string, string]>([
    ['d', 'D(cjo=1p vj=0.2 fc=1)', 'D(cjo=1p vj=0.2 fc=0.95)', 'cd'],
    ['d', 'D(cjo=1p vj=0)', 'D(cjo=1p)', 'cd'],
    ['d', 'D(bv=-5)', 'D(bv=5)', 'id'],
    ['q', 'NPN(nf=0)', 'NPN', 'ic'],
    ['q', 'NPN(ikf=10u nk=1.2)', 'NPN(ikf=10u nk=1)', 'ic'],
    ['q', 'NPN(cjc=1p xcjc=1.5)', 'NPN(cjc=1p)', 'cmu'],
  ])('%s %s is read as %s, with a warning', async (letter, odd, plain, label) => {
    expect((await report(letter, odd))[label]).toBe((await report(letter, plain))[label]);
    expect(await warnings(letter, odd)).toEqual([expect.stringMatching(/it is taken as/)]);
  });
});

describe("PSpice's and LTspice's additions to the diode", () => {
  const current = async (card: string, volts: number, size = '') =>
    (await reportOf(`V1 a 0 ${volts}\nD1 a 0 d ${size}\n.model d D(${card})`, 'd1')).id;

  it("has PSpice's high injection and breakdown at level 2", async () => {
    const ideal = 1e-14 * Math.expm1(0.7 / VT);
    expectClose(await current('level=2 ikf=5m', 0.7), ideal * Math.sqrt(5e-3 / (5e-3 + ideal)), 1e-9);
    expectClose(await current('level=2 bv=5 ibv=1m', -5, '3'), -3e-3, 1e-6);
  });

  it('has a low-level breakdown current', async () => {
    expectClose(await current('bv=5 ibvl=1u nbvl=10', -4), -1e-6 * Math.exp(-1 / (10 * VT)), 1e-5);
  });

  it('moves ikf by tikf', async () => {
    expectClose(await current('ikf=1m tikf=0.01', 0.7, 'temp=77'), await current('ikf=1.5m', 0.7, 'temp=77'), 1e-9);
  });

  it('lags the stored charge by vp·tt', async () => {
    const [{ signals }] = await run('V1 a 0 0.7 ac 1\nD1 a 0 d\n.model d D(tt=10n vp=0.3)\n.ac lin 1 50meg 50meg');
    const [g, x] = [(1e-14 / VT) * Math.exp(0.7 / VT), 2 * Math.PI * 0.5];
    expectClose(-imaginary(signals['i(v1)']), (g * x) / (1 + (0.3 * x) ** 2), 1e-8);
  });

  it('stands for diodes in series with n= on the element', async () => {
    const card = '.model d D(rs=10 cjo=1p tt=1n bv=2)\n.dc v1 -5 2 1\n.ac lin 1 100meg 100meg';
    const [dc, ac] = await run(
      `V1 a 0 1.2 ac 1\nE2 b 0 a 0 1\nV2 b c 0\nV3 b e 0\nD1 c 0 d n=2\nD2 e f d\nD3 f 0 d\n${card}`,
    );
    dc.signals['i(v3)'].re.forEach((amperes, k) => expectClose(dc.signals['i(v2)'].re[k], amperes, 1e-6, 1e-11));
    expectClose(imaginary(ac.signals['i(v2)']), imaginary(ac.signals['i(v3)']), 1e-6);
  });

  it.each([
    ['ron=2 vfwd=1', 3, 1],
    ['ron=2 roff=1k vfwd=1', 0.5, 0.5e-3],
    ['ron=2 roff=1k vfwd=1', 3, 1.001],
    ['ron=2 vrev=5 rrev=4', -7, -0.5],
    ['ron=2 vfwd=1 vrev=-0.3', 0.1, -0.1],
    ['ron=1 epsilon=0.2', 0.1, 0.025],
    ['ron=1 epsilon=0.2', 1, 0.9],
    ['ron=1 vrev=1 revepsilon=0.2', -2, -0.9],
    ['ron=1 ilimit=2', 3, 2 * Math.tanh(1.5)],
    ['vrev=1 revilimit=2', -4, -2 * Math.tanh(1.5)],
  ])('is piecewise linear with %s at %f V', async (card, volts, amperes) => {
    expectClose(await current(card, volts), amperes, 1e-9);
  });

  it.each(['hb', 'pss'])('rectifies half of a sine in .%s when it is piecewise linear', async (analysis) => {
    const [{ signals }] = await run(`V1 a 0 sin(0 10 1meg)\nD1 a b d\nR1 b 0 99\n.model d D(ron=1)\n.${analysis}`);
    expectClose(signals['v(b)'].re[0], 9.9 / Math.PI, 1e-3);
  });
});

describe('the additions to the bipolar transistor', () => {
  it('leads in phase with a negative ptf', async () => {
    const [{ signals }] = await run(`Vb b 0 dc 0.78 ac 1m\nVc c 0 6\nRc c out 220\nQ1 out b 0 q
.model q NPN(is=4e-16 bf=90 rb=6 re=1 cje=1.5p cjc=0.5p tf=25p ptf=-40)\n.ac lin 1 300meg 300meg`);
    const { re, im } = signals['v(out)'];
    // ngspice 39.
    expectClose((Math.atan2(im?.[0] ?? 0, re[0]) * 180) / Math.PI, 165.655, 0, 0.01);
  });

  it('has quasi-saturation', async () => {
    const [{ signals }] = await run('Vb b 0 0.8\nVc c 0 0.2\nQ1 c b 0 q\n.model q NPN(rco=100 vo=5 gamma=1n)\n.op');
    // ngspice 39.
    expectClose(signals['i(vb)'].re[0], -4.2802e-5, 1e-4);
  });

  it("multiplies the collector current by Miller's law", async () => {
    expectClose((await report('q', 'NPN(bvcbo=4.6)')).ic, (await report('q', 'NPN')).ic / (1 - 0.5 ** 4), 1e-9);
  });

  it('breaks down at bvcbo/(1 + bf)^(1/n) with an open base, and at bvbe in reverse', async () => {
    const card = '.model q NPN(bf=80 bvcbo=60 bvbe=7 ibvbe=1m)\n.op';
    const [{ signals }] = await run(`I1 0 c 1m\nQ1 c b 0 q\nI2 0 e 1m\nQ2 0 0 e q\n${card}`);
    expectClose(signals['v(c)'].re[0] - signals['v(b)'].re[0], 20, 1e-4);
    expectClose(signals['v(e)'].re[0], 7, 1e-6);
  });

  it.each(['cjc=1p mjc=0 xcjc2=0.25', 'cjs=1p xcjs=0.25'])('puts part of a layer outside rc with %s', async (card) => {
    const [{ signals }] = await run(`Vc c 0 1 ac 1\nQ1 c 0 0 q\n.model q NPN(rc=1g ${card})\n.ac lin 1 1g 1g`);
    expectClose(-imaginary(signals['i(vc)']) / (2e9 * Math.PI), 0.75e-12, 1e-6);
  });
});

describe("PSpice's additions to the JFET", () => {
  it("takes m on the card as the gate's grading, and m on the element as a multiplier", async () => {
    const [{ signals }] = await run('V1 g 0 -3 ac 1\nJ1 0 g 0 j m=2\n.model j NJF(cgs=1p m=0.3)\n.ac lin 1 1meg 1meg');
    expectClose(-imaginary(signals['i(v1)']) / (2e6 * Math.PI), 2e-12 / 4 ** 0.3, 1e-9);
  });

  it('has a recombination current in the gate', async () => {
    const leak = (v: number): number => 1e-9 * Math.expm1(v / (2 * VT)) * ((1 - v) ** 2 + 0.005) ** 0.25;
    expectClose((await report('j', 'NJF(is=0 isr=1n)')).ig, leak(-1) + leak(-4), 1e-9);
  });

  it.each(['J1 d g 0 j', 'J1 0 g d j'])('draws a gate current by impact ionisation in %s', async (element) => {
    const [{ signals }] = await run(`Vg g 0 -1\nVd d 0 21\n${element}\n.model j NJF(beta=1m alpha=0.01 vk=40)\n.op`);
    const ionised = 1e-3 * 0.01 * 20 * Math.exp(-2);
    expectClose(signals['i(vg)'].re[0], ionised, 1e-5);
    expectClose(signals['i(vd)'].re[0], -1e-3 - ionised, 1e-5);
  });
});
