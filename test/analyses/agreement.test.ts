import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { compare } from '../../src/compare.js';
import { expectPhasor, magnitude, run } from '../support.js';
import { HARD_CIRCUITS, STEADY_ONLY } from './hard-circuits.js';

describe('with no solver option', () => {
  it.each(HARD_CIRCUITS)('all three methods agree on $name', async ({ body }) => {
    const { agree, worst, warnings } = await compare(`test\n${body}`);
    expect({ agree, warnings }, JSON.stringify(worst)).toEqual({ agree: true, warnings: [] });
  });

  it.each(STEADY_ONLY)('harmonic balance and shooting agree on $name', async ({ body }) => {
    const [hb, pss] = await run(`${body}\n.hb\n.pss`);
    for (const [name, signal] of Object.entries(hb.signals)) {
      const largest = Math.max(...[1, 2, 3].map((k) => magnitude(signal, k)));
      for (let k = 0; k <= 10; k++)
        expectPhasor(pss.signals[name], k, [signal.re[k], signal.im[k]], 2e-3, 1e-4 * largest + 1e-12);
    }
  });
});

describe('compare', () => {
  it('disagrees, and says where, when harmonic balance is given too few harmonics', async () => {
    const { agree, worst } = await compare(
      't\nV1 s 0 sin(0 5 1g)\nR1 s out 50\nD1 out 0 dd\n.model dd D\n.hb harmonics=3',
    );
    expect(agree).toBe(false);
    expect(worst.difference).toBeGreaterThan(0.5);
  });

  it('waits for a slow drift that is small from one period to the next', async () => {
    const { agree, methods } = await compare(
      't\nV1 a 0 sin(10 0.1 1g)\nB1 b 0 V=10+(v(a)-10)^2*40\nR1 b out 1k\nC1 out 0 200p',
    );
    expect(agree).toBe(true);
    expect(methods.tran.periods).toBeGreaterThan(600);
  });

  it('waits for a faint charge on a blocking capacitor, which the faster start-up hides', async () => {
    const { agree, worst } = await compare(readFileSync('circuits/limiter.cir'));
    expect(agree, JSON.stringify(worst)).toBe(true);
  });

  it('finds a side of a latch, and not the unstable orbit round its middle', async () => {
    const { agree, signals } = await compare(
      't\nI1 0 out sin(0 1m 1g)\nC1 out 0 1p\nB1 out 0 I=1m*(v(out)^3 - v(out))',
    );
    expect(agree).toBe(true);
    expect(Math.abs(signals['v(out)'].hb.re[0])).toBeGreaterThan(0.9);
  });
});
