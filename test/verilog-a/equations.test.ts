import { describe, expect, it } from 'vitest';
import { load } from '../../src/load.js';
import { modelsOf, readSource } from '../../src/verilog-a/compile.js';
import { expectClose, expectPhasor, magnitude, VT } from '../support.js';
import { moduleOf, moduleText, runWith, simulateWith } from './support.js';

const OMEGA = 2e9 * Math.PI;

describe('branches', () => {
  const chain = moduleOf(
    'a, b',
    `electrical p, q, r; branch (p, q) one, two; parameter real ra = 0, rb = 0;
     (* units = "A" *) real inlet, shorted;`,
    `if (ra > 0) I(a, p) <+ V(a, p) / ra; else V(a, p) <+ 0;
     I(one) <+ V(one) / 300; I(two) <+ V(two) / 150;
     V(q, r) <+ rb * I(q, r); V(b, r) <+ 0;
     inlet = I(<a>); shorted = I(r, b);`,
  );

  it('collapses chains of nodes anew at each point of a sweep, and still reports their flows', async () => {
    const results = await runWith(chain, 'V1 a 0 1\nN1 a 0 m ra={r} rb={2*r}\n.op\n.step r list 0 50 0');
    results.forEach(({ signals, devices }, k) => {
      const amperes = 1 / (k === 1 ? 250 : 100);
      for (const found of [-signals['i(v1)'].re[0], devices?.n1.inlet.value, devices?.n1.shorted.value])
        expectClose(found as number, amperes, 1e-12);
    });
    const { circuit } = (
      await load(`t\n.hdl m.va\nV1 a 0 1\nN1 a 0 m\n.op`, {
        readFile: (path) => (path === 'm.va' ? chain : Promise.reject(new Error('none'))),
      })
    ).context;
    expect(circuit.unknowns.map(({ name }) => name)).toEqual(['v(a)', 'i(v1)']);
  });

  it('reads the flows of a port, of a charge and of an ammeter, for one of several copies', async () => {
    const source = moduleOf(
      'a, x, y, z',
      'electrical p;',
      'I(p) <+ ddt(1p * V(p)); I(a) <+ V(a) / 50; V(x) <+ I(<a>); V(y) <+ I(p); V(z) <+ I(a, p);',
    );
    const [{ signals }] = await runWith(source, 'V1 a 0 ac 1\nN1 a x y z m m=3\n.ac lin 1 1g 1g');
    const susceptance = OMEGA * 1e-12;
    expectPhasor(signals['v(x)'], 0, [0.02, susceptance], 1e-9);
    for (const name of ['v(y)', 'v(z)']) expectPhasor(signals[name], 0, [0, susceptance], 1e-9);
    expectPhasor(signals['i(v1)'], 0, [-0.06, -3 * susceptance], 1e-9);
  });

  it('splits a DC current between an inductor and another in parallel, as their fluxes would', async () => {
    const [{ signals }] = await runWith(
      moduleOf('a', '', 'V(a) <+ ddt(3n * I(a));'),
      'I1 0 a 1\nN1 a m\nL1 a 0 1n\n.op',
    );
    expectClose(signals['i(l1)'].re[0], 0.75, 1e-5);
  });

  it('lets the bias switch a branch between a potential and a flow', async () => {
    const source = moduleOf('a, on', '', 'if (V(on) > 0.5) V(a) <+ 2; else I(a) <+ V(a) / 1k;');
    const [{ signals }] = await runWith(source, 'I1 0 a 5m\nV1 on 0 0\nN1 a on m\n.dc v1 0 1 1');
    expect(signals['v(a)'].re).toEqual([expect.closeTo(5, 6), expect.closeTo(2, 6)]);
  });

  it.each([
    ['N1 a m', 1],
    ['N1 a t m\nRt t 0 400', 0.5],
    ['N1 a 0 m', 0],
  ])('heats a thermal node: %s', async (card, fraction) => {
    const source = `\`include "disciplines.vams"
      module m(a, t); inout a, t; electrical a; thermal t;
      analog begin
        I(a) <+ V(a) / (100 * (1 + Temp(t) / 250));
        Pwr(t) <+ Temp(t) / 400 - V(a) * I(a) + ddt(1n * Temp(t));
      end endmodule`;
    // With the rise u = R·V·I, the current solves 100 I (1 + R·V·I / 250) = V.
    const k = (100 * 400 * fraction * 10) / 250;
    const [{ signals }] = await runWith(source, `V1 a 0 10\n${card}\n.op`);
    expectClose(-signals['i(v1)'].re[0], 20 / (100 + Math.sqrt(1e4 + 40 * k)), 1e-8);
  });
});

describe('the analog operators', () => {
  it('give their closed forms in .ac and .hb', async () => {
    const cards = `Vx x 0 dc 0.5 ac 1 sin(0.5 0.8 1g)\nVy y 0 dc 0.2 ac 0.5 sin(0.2 0.5 1g 0 0 90)\nI1 0 coil ac 1\nRp product 0 100
      N1 coil x y slope late product lag idle operators\n.ac lin 1 1g 1g\n.hb 1g`;
    const [{ signals: ac }, { signals: hb }] = await runWith(moduleText('operators'), cards);
    const [delay, lag] = [OMEGA * 100e-12, OMEGA * 200e-12];
    expectPhasor(ac['v(coil)'], 0, [2, OMEGA * 20e-9], 1e-9);
    expectPhasor(ac['v(late)'], 0, [Math.cos(delay), -Math.sin(delay)], 1e-9);
    expectPhasor(ac['v(lag)'], 0, [1 / (1 + lag ** 2), -lag / (1 + lag ** 2)], 1e-9);
    expectClose(hb['v(slope)'].re[0], 0.4204587, 1e-4);
    expectClose(hb['v(product)'].re[0], (-100 * 1e-12 * OMEGA * 0.8 * 0.5) / 2, 1e-6);
    expectClose(magnitude(hb['v(late)'], 2), 0.32, 1e-6);
    expectClose(hb['v(idle)'].re[0], 0.25, 1e-9);
  });

  it('take a second derivative, and the rate of a delayed value', async () => {
    const source = moduleOf('a, x, y', '', 'V(x) <+ 1e-18 * ddt(ddt(V(a))); V(y) <+ ddt(1n * absdelay(V(a), 250p));');
    const [{ signals }] = await runWith(source, 'V1 a 0 ac 1\nN1 a x y m\n.ac lin 1 1g 1g');
    expectPhasor(signals['v(x)'], 0, [-4 * Math.PI ** 2, 0], 1e-9);
    expectPhasor(signals['v(y)'], 0, [2 * Math.PI, 0], 1e-9);
  });

  it('start a transient integral at its initial value', async () => {
    const [{ signals }] = await runWith(
      moduleOf('a, o', '', 'V(o) <+ idt(1G * V(a), 0.25);'),
      'V1 a 0 2\nN1 a o m\n.tran 0.1n 3n',
    );
    expect([signals['v(o)'].re[0], signals['v(o)'].re.at(-1)]).toEqual([
      expect.closeTo(0.25, 6),
      expect.closeTo(6.25, 3),
    ]);
  });

  it("oscillate with an inductor that is written as an integral, at van der Pol's amplitude", async () => {
    const source = moduleOf('a', '', 'I(a) <+ 1m * (pow(V(a), 3) - 3 * V(a)) + ddt(100p * V(a)) + idt(V(a), 0) / 1n;');
    const [{ info, signals }] = await runWith(source, 'N1 a m\nI1 a 0 0\n.hb osc node=a');
    expectClose(info.fundamental as number, 1 / (2 * Math.PI * Math.sqrt(1e-19)), 1e-4);
    expectClose(magnitude(signals['v(a)'], 1), 2, 1e-4);
  });

  it.each(['exp', 'limexp'])(
    'limit a junction that is written with %s, as a built-in diode is limited',
    async (name) => {
      const source = moduleOf(
        'a, k',
        '',
        `I(a, k) <+ 1e-14 * (${name}((V(a) - V(k)) / $vt) - 1) + ddt(0.1p * V(a, k));`,
      );
      const cards = 'V1 in 0 sin(30 60 1g)\nR1 in a 1k\nR2 k 0 10\n.op\n.hb harmonics=64';
      const [op, hb] = await runWith(source, `${cards}\nN1 a k m`);
      const amperes = -op.signals['i(v1)'].re[0];
      expectClose(30 - 1010 * amperes, VT * Math.log1p(amperes / 1e-14), 1e-6);
      expect(op.info.iterations).toBeLessThan(15);
      expect(hb.info.attempts?.map(({ converged }) => converged)).toEqual([true]);
    },
  );
});

it('noise is correlated through an inner node, and follows the number of copies', async () => {
  const outputs = ['a,b', 'c', 'e'].map((nodes) => `.noise v(${nodes}) i1 lin 1 1meg 1meg`).join('\n');
  const [difference, thermal, flicker] = await runWith(
    moduleText('noise'),
    `I1 0 a ac 1\nN1 a b c d e noisy m=4\n${outputs}`,
  );
  const squared = ({ signals }: typeof thermal): number => 4 * signals.onoise.re[0] ** 2;
  expectClose(squared(difference), 1e6 * (4e-22 * (0.4 ** 2 + (0.1 * Math.PI) ** 2) + 2e-23), 1e-9);
  expectClose(squared(thermal), 4 * 1.3806503e-23 * 300.15 * 1e3, 1e-9);
  expectClose(squared(flicker), (1e6 * 1e-13) / 1e6 ** 1.2, 1e-9);
});

it('a HEMT gives the harmonics of an independent spectral solution, by both methods, as the built-in Angelov does', async () => {
  const stage = 'P1 g 0 port=1 dc -2.4 sin(-2.4 3.5 2g)\nP2 d 0 port=2 dc 20\nVdd supply 0 20\nL1 supply d 20n\n.hb';
  const builtIn = `Z1 d g 0 gan\n.model gan ANGELOV(ipk=0.25 vpk=-1.6 p1=0.9 p2=-0.05 p3=0.12 alphar=0.3 alphas=0.2 lambda=3m tau=3p
    + cgspi=0.35p cgs0=0.3p p10=3 p11=1.2 p20=0.5 p21=0.05 cgdpi=40f cgd0=60f p30=0.3 p31=0.02 p40=1 p41=0.2 cds=0.15p
    + ij=1p vjg=0 pg={1/0.045} rg=1.5 rd=1.2 rs=0.6)`;
  for (const device of ['N1 d g 0 chalmers\n.pss', builtIn]) {
    const { results, warnings } = await simulateWith(moduleText('chalmers'), `${stage}\n${device}`);
    expect(warnings).toEqual([]);
    for (const { signals } of results)
      [13.66421, 2.372691, 1.85886].forEach((volts, k) => expectClose(magnitude(signals['v(d)'], k + 1), volts, 2e-3));
  }
});

it('instances share their equations until a parameter switches a part of the model off', async () => {
  const source = await readSource({ path: 'loop.va', text: moduleText('loop') }, [], async () => 'no such file');
  const [model] = modelsOf(structuredClone(source));
  expect(model).toBe(modelsOf(source)[0]);
  const settings = { temperature: 300, tnom: 27, copies: 1, connectedPorts: 3, gmin: 0, scale: 1 };
  const equationsWith = (name: string, value: number) =>
    model.instantiate(settings, new Map([[model.parameterNumber(name) as number, value]]), { name: '', warn() {} })
      .equations;
  expect(equationsWith('rs', 9)).toBe(equationsWith('terms', 7));
});
