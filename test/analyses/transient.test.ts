import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ConvergenceError } from '../../src/index.js';
import { expectClose, run, valueAt } from '../support.js';

/** The largest distance of a signal from a function of time, over all points of a result. */
function worstError({ axis, signals }, name, exact, from = 0) {
  return axis.values.reduce(
    (worst, t, k) => (t < from ? worst : Math.max(worst, Math.abs(signals[name].re[k] - exact(t)))),
    0,
  );
}

describe.each(['trap', 'gear'])('.tran by %s', (method) => {
  const tran = async (body) => (await run(`${body}\n.options method=${method}`))[0];

  it('follows a time constant far shorter than the step on the card', async () => {
    const result = await tran('V1 a 0 1\nR1 a out 1k\nC1 out 0 1p\n.ic v(out)=0\n.tran 100n 5u');
    expect(worstError(result, 'v(out)', (t) => -Math.expm1(-t / 1e-9))).toBeLessThan(1e-3);
    expect(result.info.steps).toBeLessThan(400);
  });

  it('rings an RLC circuit down from initial conditions', async () => {
    const result = await tran('C1 out 0 1n ic=2\nL1 out a 1u ic=10m\nR1 a 0 10\n.tran 10n 1u uic');
    const [alpha, omega] = [5e6, Math.sqrt(1e15 - 25e12)];
    const exact = (t) =>
      Math.exp(-alpha * t) * (2 * Math.cos(omega * t) + ((2 * alpha - 1e7) / omega) * Math.sin(omega * t));
    expect(worstError(result, 'v(out)', exact)).toBeLessThan(method === 'trap' ? 4e-3 : 8e-3);
  });

  it('gets closer as reltol falls', async () => {
    const error = async (reltol) =>
      worstError(
        await tran(`C1 out 0 1 ic=1\nL1 out 0 1\n.options reltol=${reltol}\n.tran 1 50 uic`),
        'v(out)',
        Math.cos,
      );
    // A second-order method gains a factor of 100 for 1000 in the local error.
    expect((await error(1e-3)) / (await error(1e-6))).toBeGreaterThan(50);
  });

  it('does not ring in the current of a capacitor across a pulse', async () => {
    const result = await tran('V1 a 0 pulse(0 1 1n 1n 1n 2n)\nC1 a 0 1p\n.tran 0.1n 8n');
    const exact = (t) =>
      t > 1.0000001e-9 && t <= 2.0000001e-9 ? -1e-3 : t > 4.0000001e-9 && t <= 5.0000001e-9 ? 1e-3 : 0;
    expect(worstError(result, 'i(v1)', exact)).toBeLessThan(1e-9);
  });

  it("does not ring after a diode cuts an inductor's current off", async () => {
    const result = await tran('V1 s 0 sin(0 10 1meg)\nL1 s a 10u\nD1 a b dd\nR1 b 0 50\n.model dd D\n.tran 10n 0.95u');
    expect(worstError(result, 'v(a)', (t) => 10 * Math.sin(2e6 * Math.PI * t), 0.7e-6)).toBeLessThan(1e-3);
  });

  it('bounces a step between the mismatched ends of a line', async () => {
    const result = await tran(
      'V1 s 0 pulse(0 1 0 10p)\nR1 s a 150\nT1 a 0 out 0 z0=50 td=1n\nR2 out 0 150\n.tran 0.1n 8n',
    );
    [
      [0.99, 0],
      [1.005, 0.1875],
      [2, 0.375],
      [4, 0.375 * 1.25],
      [6, 0.375 * 1.3125],
    ].forEach(([t, v]) => expectClose(valueAt(result, 'v(out)', t * 1e-9), v, 0, 1e-3));
  });

  it('does not step over a narrow pulse on its way down a long line', async () => {
    const result = await tran(
      'V1 a 0 pulse(0 1 1n 10p 10p 20p)\nT1 a 0 out 0 z0=50 td=500n\nR2 out 0 50\n.tran 20n 1u',
    );
    [
      [500.9, 0],
      [501.005, 0.5],
      [501.02, 1],
      [501.1, 0],
    ].forEach(([t, v]) => expectClose(valueAt(result, 'v(out)', t * 1e-9), v, 0, 2e-3));
  });

  it('finds a narrow pulse wherever the long steps fall', async () => {
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 40_000 }),
      fc.integer({ min: 1, max: 30 }),
      async (start, width) => {
        const source = `pulse(0.2 1 ${start}p ${width}p ${width}p ${width}p)`;
        const result = await tran(
          `V1 a 0 ${source}\nT1 a 0 out 0 z0=50 td=500n\nB1 out 0 I=v(out)/50+1f*v(out)^2\n.tran 20n 1u`,
        );
        [0.2, 0.6, 1, 1, 1, 0.6, 0.2].forEach((volts, k) =>
          expectClose(valueAt(result, 'v(out)', 500e-9 + (start + (k * width) / 2) * 1e-12), volts, 0, 3e-3),
        );
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 100 });
  });

  it('takes steps longer than a short line', async () => {
    const result = await tran('V1 s 0 sin(0 2 1meg)\nR1 s a 50\nT1 a 0 out 0 z0=50 td=1n\nR2 out 0 50\n.tran 10n 2u');
    expect(worstError(result, 'v(out)', (t) => Math.sin(2e6 * Math.PI * (t - 1e-9)), 1e-7)).toBeLessThan(1e-4);
    expect(result.info.steps).toBeLessThan(600);
  });

  it('passes the jump of a comparator', async () => {
    const result = await tran('V1 s 0 pwl(0 -1 2 1)\nB1 a 0 V=v(s)>0\nR1 a out 1\nC1 out 0 0.5\n.tran 0.1 2');
    expect(worstError(result, 'v(out)', (t) => (t < 1 ? 0 : -Math.expm1(-2 * (t - 1))))).toBeLessThan(1e-3);
  });

  it('keeps the charge of a nonlinear capacitor', async () => {
    const result = await tran('I1 0 out pwl(0 0 1 2 2 0)\nC1 out 0 Q={v(out) + v(out)^3}\n.tran 0.1 3');
    expectClose(valueAt(result, 'v(out)', 3), 1, 1e-3);
  });
});

describe('sources in a transient', () => {
  it.each([
    [
      'sin(1 2 1 0.5 1 90)',
      [
        [0.25, 3],
        [1, 1 - 2 * Math.exp(-0.5)],
      ],
    ],
    [
      'pulse(-1 1 0.5 0.2 0.4 0.3 1)',
      [
        [0.4, -1],
        [0.6, 0],
        [0.9, 1],
        [1.2, 0],
        [1.45, -1],
        [2.6, 0],
      ],
    ],
    [
      'pulse(0 1 0 0.1 0.1 0.3 1 2)',
      [
        [1.2, 1],
        [2.2, 0],
      ],
    ],
    [
      'pwl(0.5 1, 1 3) r=0.5 td=0.25',
      [
        [0.5, 1],
        [1, 2],
        [1.5, 2],
        [2.125, 2.5],
      ],
    ],
    [
      'pwl (0,0) (1,2) (1,5) (2,5)',
      [
        [0.5, 1],
        [1.5, 5],
        [3, 5],
      ],
    ],
    [
      'exp(0 1 0.5 0.5 2 0.25)',
      [
        [0.4, 0],
        [1, 1 - Math.exp(-1)],
        [2.5, Math.exp(-2) - Math.exp(-4)],
      ],
    ],
    [
      'dc 7 sin(0 1 1)',
      [
        [0, 0],
        [0.25, 1],
      ],
    ],
  ])('%s', async (source, points) => {
    const [result] = await run(`V1 a 0 ${source}\n.tran 1m 3`);
    for (const [t, v] of points) expectClose(valueAt(result, 'v(a)', t), v, 0, 1e-4);
  });

  it('starts a port from its bias, not from the peak of its drive', async () => {
    const [result] = await run('P1 a 0 port=1 dc=1 dbm=10 freq=1g\nC1 a out 1u\nR1 out 0 50\n.tran 5p 2n');
    expect(worstError(result, 'v(out)', (t) => Math.cos(2e9 * Math.PI * t), 1e-13)).toBeLessThan(1e-4);
  });

  it('covers just the times from start to stop', async () => {
    const [{ axis }] = await run('V1 a 0 sin(0 1 1g)\nR1 a 0 1\n.tran 10p 5n 3n');
    expect([axis.values[0], axis.values.at(-1)]).toEqual([3e-9, 5e-9]);
  });
});

it('a transient that runs away stops with the time and the node', async () => {
  const error = await run('C1 out 0 1 ic=1\nB1 0 out I=v(out)^2\n.tran 0.01 2 uic').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error.message).toMatch(/stopped at (1|999\.\d+ m) ?s.*v\(out\)/);
});

it('a transient finds a short pulse in a formula of time', async () => {
  const [result] = await run('B1 a 0 V=u(time-500n)-u(time-505n)\nR1 a out 1k\nC1 out 0 1n\n.tran 20n 1u');
  expectClose(valueAt(result, 'v(out)', 1e-6), -Math.expm1(-0.005) * Math.exp(-0.495), 1e-3);
});

it('a transient is as accurate at microvolts as at volts', async () => {
  const end = async (amperes) => {
    const [{ signals }] = await run(
      `I1 0 out sin(0 ${amperes} 1g)\nR1 out 0 5k\nL1 out 0 10n\nC1 out 0 {1e8/(2g*pi)^2}\n.tran 1n 100.25n`,
    );
    return signals['v(out)'].re.at(-1) / amperes;
  };
  for (const amperes of [1e-9, 1e-3])
    expectClose(await end(amperes), -5e3 * Math.expm1(-100.25e-9 / (1e4 * (1e8 / (2e9 * Math.PI) ** 2))), 3e-3);
});

it('a transient takes an amplifier with a gain of a million in and out of clipping', async () => {
  const [result] = await run(
    'V1 a 0 sin(0 1 1k)\nR1 a m 1k\nR2 m out 10k\nB1 out 0 V=5*tanh(-1e6*v(m)/5)\n.tran 10u 2m',
  );
  expect(
    worstError(result, 'v(out)', (t) => Math.max(-5, Math.min(5, -10 * Math.sin(2e3 * Math.PI * t)))),
  ).toBeLessThan(0.01);
});

it('a transient that chatters stops, and names the node', async () => {
  const body = 'V1 a 0 sin(0 1 1meg)\nR1 a out 1k\nC1 out 0 10p\nB1 out 0 I=0.5m*sgn(v(out))\n.tran 10n 2u';
  await expect(run(body)).rejects.toThrow(/the transient stopped at .*v\(out\)/);
});

it('keeps the solution of a pair whose common mode loses all its capacitance', async () => {
  const pair = `Vdd vdd 0 1.2\nL1 vdd op 2n rser=2\nL2 vdd on 2n rser=2\nC1 op on 1p\nI1 s 0 3m
M1 op on s 0 nch w=40u l=0.13u\nM2 on op s 0 nch w=40u l=0.13u
.model nch nmos(level=1 vto=0.4 kp=300u lambda=0.1 tox=3n cgso=0.3n cgdo=0.3n)\n.tran 1p 12n`;
  const [{ signals }] = await run(pair);
  // Each coil carries half of the tail current, and what the tank adds to that stays under V·√(C/L) at twice the supply.
  const [first, second] = [signals['i(l1)'].re, signals['i(l2)'].re];
  for (let k = 0; k < first.length; k += 50) {
    expectClose(first[k] + second[k], 3e-3, 1e-2);
    expect(Math.abs(first[k] - 1.5e-3)).toBeLessThan(2.4 * Math.sqrt(1e-12 / 4e-9));
  }
  expect(signals['v(op)'].re.every((volts) => Math.abs(volts) < 20)).toBe(true);
});
