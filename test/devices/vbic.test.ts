import { describe, expect, it } from 'vitest';
import { expectClose, expectPhasor, run, VT, warningsOf } from '../support.js';

const BIAS = 'Vb b 0 0.8 ac 1\nVc c 0 2';
const collector = async (cards: string): Promise<number> =>
  -(await run(`${BIAS}\n${cards}\n.op`))[0].signals['i(vc)'].re[0];
const IDEAL = 1e-16 * Math.expm1(0.8 / VT);

describe('VBIC', () => {
  it("gives ngspice 39's current on a card with resistances, a knee and an Early voltage", async () => {
    const card = '.model hbt NPN(level=4 is=1e-16 ibei=1e-18 vef=30 ikf=20m rcx=5 rci=10 rbx=10 rbi=20 re=2)';
    expectClose(await collector(`Q1 c b 0 hbt\n${card}`), 2.09261e-3, 1e-4);
  });

  const heated = (kelvin: number): number => {
    const [ratio, vt] = [kelvin / 300.15, (VT * kelvin) / 300.15];
    return 1e-16 * ratio ** 3 * Math.exp((1.12 * (ratio - 1)) / vt) * Math.expm1(0.8 / vt);
  };

  it('follows the temperature law of its saturation current, and scales with its area', async () => {
    expectClose(await collector('Q1 c b 0 hbt 3 dtemp=50\n.model hbt NPN(level=12)'), 3 * heated(350.15), 1e-6);
  });

  it.each([
    'c b 0 0 t hbt\n.model hbt NPN(level=9 rbi=0',
    'c b 0 t hbt\n.model hbt NPN(level=11',
    'c b 0 hbt\n.model hbt NPN(level=12',
  ])('heats itself by its power times rth: %s', async (cards) => {
    const [{ signals, devices }] = await run(`${BIAS}\nQ1 ${cards} ibei=0 rth=500)\n.op`);
    const amperes = -signals['i(vc)'].re[0];
    expectClose(amperes, heated(300.15 + 500 * 2 * amperes), 1e-6);
    expectClose(devices?.q1.tj.value as number, 300.15 + 1000 * amperes, 1e-8);
  });

  it('warns that rth is idle at level 4 with no thermal node', async () => {
    const cards = 'Q1 c b 0 hbt\n.model hbt NPN(level=4 rbi=0 rth=500)';
    expect(await warningsOf(`${BIAS}\n${cards}\n.op`)).toEqual([expect.stringMatching(/rth has no effect.*selft=1/)]);
    expectClose(await collector(cards), IDEAL, 1e-6);
  });

  it('delays its current by a Bessel filter, and has shot noise', async () => {
    const cards = `${BIAS}\nQ1 c b 0 hbt\n.model hbt NPN(level=12 td={1/(2*pi*1g)})\nH1 out 0 vc 1`;
    const [ac, noise] = await run(`${cards}\n.ac lin 1 1g 1g\n.noise v(out) vb lin 1 1k 1k`);
    // 1 / (1 + j − 1/3)
    expectPhasor(ac.signals['i(vc)'], 0, [(-IDEAL / VT) * (6 / 13), (IDEAL / VT) * (9 / 13)], 1e-6);
    expectClose(noise.signals.onoise.re[0] ** 2, 2 * 1.602176634e-19 * IDEAL, 1e-6);
  });
});

describe('the Angelov HEMT', () => {
  const card = '.model gan ANGELOV(ipk0=0.2 vpks=-2 p1=1 alphar=0.5 alphas=0 ij=0';
  const drain = async (vg: number, vd: number, more: string): Promise<number> =>
    -(await run(`Vg g 0 ${vg}\nVd d 0 ${vd}\nZ1 d g 0 gan\n${card} ${more})\n.op`))[0].signals['i(vd)'].re[0];

  it('loses current as it heats', async () => {
    const cold = 0.2 * Math.tanh(10);
    expectClose(await drain(-2, 20, 'rth=20 tcipk0=-2m'), cold / (1 + cold * 2e-3 * 20 * 20), 1e-8);
  });

  it('is the same with source and drain exchanged, in its symmetric form', async () => {
    const form = 'idsmod=1 lambda=0.01 p2=0.1 dvpks=0.3 alphas=0.4 b1=0.2';
    expectClose(await drain(-2.5, -1, form), -(await drain(-1.5, 1, form)), 1e-9);
  });
});
