import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { expectClose, magnitude, run, VT, warningsOf } from '../support.js';
import { KT, noiseDensities, reportOf } from './transistor-support.js';

/** Per area, with tox=20n. */
const OXIDE = (3.9 * 8.8541878128e-12) / 20e-9;

/** The charge that a terminal takes for each volt on the driven one. `volts` names the circuit's nodes and their biases. */
async function capacitance(
  cards: string,
  volts: Record<string, number>,
  terminal: string,
  driven: string,
): Promise<number> {
  const sources = Object.entries(volts).map(([node, dc]) => `V${node} ${node} 0 ${dc} ac ${Number(node === driven)}`);
  const [{ signals }] = await run(`${sources.join('\n')}\n${cards}\n.ac lin 1 1meg 1meg`);
  return -(signals[`i(v${terminal})`].im?.[0] ?? NaN) / (2e6 * Math.PI);
}

describe.each([1, 2, 3])('the oxide at level %d', (level) => {
  const model = (more = ''): string => `.model mm NMOS(level=${level} vto=0.7 gamma=0.5 tox=20n ${more})`;
  const cards = `M1 d g s b mm l=2u w=10u\n${model()}`;
  const farads = OXIDE * 2e-11;

  it.each([
    ['accumulation', { g: -2, d: 1, s: 0, b: -0.5 }, { g: 1, d: 0, s: 0, b: -1 }],
    ['depletion', { g: 0.25, d: 1, s: 0, b: 0 }, { g: 0.75, d: 0, s: 0, b: -0.75 }],
    ['saturation', { g: 3, d: 5, s: 0, b: -1 }, { g: 2 / 3, d: 0, s: -2 / 3, b: 0 }],
    ['reverse saturation', { g: 3, d: 0, s: 5, b: -1 }, { g: 2 / 3, d: -2 / 3, s: 0, b: 0 }],
  ])("gives the gate Meyer's capacitances in %s", async (_, volts, row) => {
    for (const [driven, fraction] of Object.entries(row))
      expectClose((await capacitance(cards, volts, 'g', driven)) / farads, fraction, 0, 1e-4);
  });

  it('has no jump in capacitance where drain and source change places', async () => {
    for (const g of [0.7, 3]) {
      const at = (d: number): Promise<number> => capacitance(cards, { g, d, s: 0, b: -0.1 }, 'g', 'd');
      expectClose(await at(1e-7), await at(-1e-7), 0, 1e-4 * farads);
    }
  });

  it('is in series with the depletion layer in a capacitor under body bias', async () => {
    const flatBand = 0.7 - 0.6 - 0.5 * Math.sqrt(0.6);
    const found = await capacitance(`M1 s g s b mm l=2u w=10u\n${model()}`, { g: 0, s: 0, b: -10 }, 'g', 'b');
    expectClose(-found, farads / Math.sqrt(1 + (4 * (10 - flatBand)) / 0.5 ** 2), 1e-4);
  });

  it.each([
    ['', 0],
    ['xqc=0.4', 4 / 15],
  ])("with '%s' gives a saturated drain its share of the charge", async (xqc, fraction) => {
    const found = await capacitance(`M1 d g 0 0 mm l=2u w=10u\n${model(xqc)}`, { g: 3, d: 5 }, 'd', 'g');
    expectClose(-found / farads, fraction, 0, 1e-4);
  });
});

describe('the oxide near threshold, with no body effect', () => {
  const MODEL = '.model mm NMOS(vto=0.7 tox=20n)';
  const farads = OXIDE * 2e-11;

  it.each([1.5, 1.6, 1.7, 1.8])('takes no charge from the bulk at a gate voltage of %d V', async (g) => {
    for (const driven of ['g', 'd', 's']) {
      const found = await capacitance(`M1 d g s b mm l=2u w=10u\n${MODEL}`, { g, d: 3, s: 1, b: 0 }, 'b', driven);
      expectClose(found / farads, 0, 0, 1e-9);
    }
  });

  it.each([0.3, 0.5, 0.6, 0.7, 0.8])("has Meyer's two ramps in a capacitor at %d V", async (g) => {
    const toBulk = Math.max(0.7 - g, 0) / 0.6;
    const toChannel = Math.min(Math.max(g - 0.4, 0) / 0.3, 1);
    const found = await capacitance(`M1 0 g 0 0 mm l=2u w=10u\n${MODEL}`, { g }, 'g', 'g');
    expectClose(found / farads, toBulk + toChannel, 1e-6);
  });
});

describe('a cross-coupled pair', () => {
  const oscillator = (tail: string, card: string): string => `Vdd vdd 0 1.2\nI1 s 0 ${tail}
L1 vdd op 2n rser=2\nL2 vdd on 2n rser=2\nC1 op on 1p\nM1 op on s 0 mm w=40u l=0.13u\nM2 on op s 0 mm w=40u l=0.13u
.model mm NMOS(vto=0.4 kp=300u lambda=0.1 cgso=0.3n cgdo=0.3n ${card})`;

  // From ngspice 39, by Gear's method at 0.25 ps.
  it('keeps its swing in a transient, with no capacitance from its common mode to ground', async () => {
    const [{ signals }] = await run(`${oscillator('2m', 'tox=3n')}\n.tran 1p 16n 15n`);
    expectClose(Math.min(...signals['v(op)'].re), 0.6024, 0, 0.01);
    expectClose(Math.max(...signals['v(op)'].re), 1.7979, 0, 0.01);
  });

  // In ngspice 39, a current of ε·√id beside one channel lowers the frequency by ε times 7.84 MHz/√A. There is no tox,
  // so both simulators have the same equations.
  it('has the phase noise of the frequency shift that its flicker noise causes', async () => {
    const [, { signals }] = await run(`${oscillator('3m', 'kf=1e-28')}\n.hb osc node=op\n.pnoise v(op,on) lin 1 1k 1k`);
    const perAmpere = 1e-28 / ((OXIDE / 5) ** 2 * 40e-6 * 0.13e-6);
    expectClose(signals.phasenoise.re[0], 10 * Math.log10((7.84e6 ** 2 * perAmpere) / 1e3 ** 3), 0, 0.1);
  });
});

describe('the noise of a MOSFET', () => {
  const cards = (more: string): string =>
    `Vg g 0 3\nVd d 0 5\nM1 d g 0 0 mm l=2u w=10u\n.model mm NMOS(vto=1 kp=100u tox=20n kf=1e-25 ${more})`;

  // The current is 1 mA, and gm is 1 mS.
  it.each([
    ['', 1e-28 / (OXIDE ** 2 * 2e-11)],
    ['nlev=0 af=2', 1e-31 / (OXIDE * 4e-12)],
    ['nlev=1', 1e-28 / (OXIDE * 2e-11)],
    ['nlev=2', 1e-31 / (OXIDE * 2e-11)],
  ])("has the flicker density of '%s'", async (more, density) => {
    expectClose((await noiseDensities(cards(more), 'flicker', { g: 3, d: 5 }))[0], density, 1e-5);
  });

  it('is left out by noiseless', async () => {
    for (const kind of ['thermal', 'shot', 'flicker'])
      expect(await noiseDensities(cards('rg=5 noiseless'), kind, { g: 3, d: 5 })).toEqual([]);
  });

  it('with nlev=3 is that of its resistance at vds = 0', async () => {
    expectClose((await noiseDensities(cards('nlev=3'), 'thermal', { g: 3 }))[0], 4 * KT * 1e-3, 1e-9);
  });
});

describe('the drain current', () => {
  const LEVEL_2 = 'level=2 tox=20n nsub=3e16 vto=0.7 xj=0.4u delta=2 nfs=2e11 uexp=0.2 ucrit=5e4 vmax=6e4 neff=2';
  const LEVEL_3 = 'level=3 tox=20n nsub=3e16 vto=0.7 xj=0.3u delta=1 nfs=5e11 theta=0.1 eta=0.1 vmax=1.5e5 kappa=0.5';

  // From ngspice 39: weak inversion, the triode region and saturation.
  it.each([
    [LEVEL_2, [7.5415e-8, 2.5106e-4, 5.7896e-4]],
    [LEVEL_3, [1.0432e-7, 2.8998e-4, 6.0579e-4]],
  ])('of %s is right at 85 °C', async (card, currents) => {
    const biases = [
      [0.8, 2],
      [3, 0.5],
      [3, 5],
    ];
    for (const [k, [vg, vd]] of biases.entries()) {
      const cards = `Vg g 0 ${vg}\nVd d 0 ${vd}\nVb b 0 -1\nM1 d g 0 b mm\n.model mm NMOS(${card} l=2u w=10u)\n.temp 85`;
      expectClose((await reportOf(cards, 'm1')).id, currents[k], 1e-3);
    }
  });

  it('warns of a parameter of another level, and refuses a level between two', async () => {
    const cards = (card: string): string => `V1 d 0 1\nM1 d d 0 0 mm\n.model mm NMOS(${card})\n.op`;
    expect(await warningsOf(cards('level=3 lambda=0.1'))).toEqual([
      expect.stringContaining('level 3 does not use lambda'),
    ]);
    expect(await warningsOf(cards('level=1 theta=0 kappa=0.2 vmax=0'))).toEqual([]);
    await expect(run(cards('level=2.5'))).rejects.toThrow(/level/);
  });
});

it("PSpice's rb, n and tt shape the bulk diode", async () => {
  const cards = 'I1 d 0 1m ac 1\nM1 d d 0 0 mm\n.model mm NMOS(kp=0 is=1p n=1.5 tt=10n rb=20)';
  const [op, ac] = await run(`${cards}\n.op\n.ac lin 1 ${1e8 / (2 * Math.PI)} ${1e8 / (2 * Math.PI)}`);
  const ohms = (1.5 * VT) / 1e-3;
  expectClose(op.signals['v(d)'].re[0], -0.02 - 1.5 * VT * Math.log(1e9), 1e-6);
  expectClose(magnitude(ac.signals['v(d)']), Math.hypot(20 + ohms / 2, ohms / 2), 1e-5);
});

describe('a VDMOS', () => {
  const drainCurrent = async (card: string, vg: number, vd: number, element = 'M1 d g 0 mm'): Promise<number> =>
    -(await run(`Vg g 0 ${vg}\nVd d 0 ${vd}\n${element}\n.model mm VDMOS(${card})\n.op`))[0].signals['i(vd)'].re[0];

  it.each([
    ['vto=2 kp=2 lambda=0.01 theta=0.1', 5, 10, (9 * 1.1) / 1.5],
    ['pchan vto=-2 kp=2', -5, -10, -9],
    ['nchan vto=2 kp=2 mtriode=0.5', 5, 2, 5],
    ['vto=2 kp=2 ksubthres=0.2 subshift=0.1', 2.1, 10, (0.2 * Math.LN2) ** 2],
    ['vto=2 kp=2 bex=0 vtotc=-10m tnom=-73', 5, 10, 16],
    ['pchan vto=-2 kp=2 mu=0 tcvth=10m tnom=-73', -5, -10, -16],
    ['vto=2 kp=1e7 rd=1 rq=2 vq=3', 12, 5, 5 / 2.25],
    ['vto=9 is=1p rd=100', 0, -0.6, -1e-12 * Math.exp(0.6 / VT)],
    ['pchan vto=-9 bv=-50 ibv=1m', 0, -50, -1e-3],
  ])('with %s follows its law', async (card, vg, vd, amperes) => {
    expectClose(await drainCurrent(card, vg, vd), amperes, 1e-5);
  });

  it('takes the fourth node of LTspice, and a multiplier', async () => {
    expectClose(await drainCurrent('vto=2 kp=2 m=0.3', 5, 10, 'M1 d g 0 0 mm m=3'), 27, 1e-9);
  });

  it.each([-20, -1, 0, 3])('has the gate-drain capacitance of the manual at %d V', async (vgd) => {
    const cards = 'M1 d g 0 mm\n.model mm VDMOS(vto=99 cgdmax=100p cgdmin=10p a=0.5)';
    const swing = 90e-12 / (1 + Math.PI / 2);
    const farads = 100e-12 - swing + swing * (vgd > 0 ? Math.tanh : Math.atan)(0.5 * vgd);
    expectClose(-(await capacitance(cards, { g: vgd, d: 0 }, 'd', 'g')), farads, 1e-9);
  });

  it('passes ratings quietly, and warns of a body that is not on its source', async () => {
    const cards = (body: string): string =>
      `V1 d 0 1\nM1 d d 0 ${body} mm\n.model mm VDMOS(vto=2 mfg=Acme Vds=60 Ron=2 Qg=1.5n)\n.op`;
    expect(await warningsOf(cards('0'))).toEqual([]);
    expect(await warningsOf(cards('d'))).toEqual([expect.stringContaining('body on its source')]);
  });

  it('carries a class D bridge through its dead time, in harmonic balance and in shooting', async () => {
    const results =
      await run(`V1 dd 0 48\nVh gh sw pulse(0 12 50n 20n 20n 400n 1u)\nVl gl 0 pulse(0 12 550n 20n 20n 400n 1u)
M1 dd gh sw mm\nM2 sw gl 0 mm\nL1 sw a 8u\nC1 a out 3.6n\nR1 out 0 8
.model mm VDMOS(vto=3.6 kp=30 rg=3 rd=5m rb=5m cgdmax=300p cgdmin=20p cgs=500p cjo=200p is=50p)
.hb\n.pss`);
    // A square wave across the load network.
    const reactance = 2e6 * Math.PI * 8e-6 - 1 / (2e6 * Math.PI * 3.6e-9);
    for (const { signals } of results)
      expectClose(magnitude(signals['v(out)'], 1), ((96 / Math.PI) * 8) / Math.hypot(8, reactance), 0.01);
  });
});

it("the class E example gives the power of Sokal's equations, and switches near zero volts", async () => {
  const netlist = readFileSync('circuits/class-e.cir', 'utf8').replace('.end', '.measure hb closing at(v(d), 0)');
  const [{ measures }] = (await simulate(netlist)).results;
  expectClose(measures.pout, 5, 0.02);
  expectClose(measures.peak, 3.56 * 12, 0.03);
  expect(measures.eta).toBeGreaterThan(95);
  expect(Math.abs(measures.closing)).toBeLessThan(0.05 * measures.peak);
});
