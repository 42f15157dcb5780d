import { describe, expect, it } from 'vitest';
import { expectClose, VT } from '../support.js';
import { moduleOf, moduleText, runWith, simulateWith } from './support.js';

/** The value that some statements leave in y, at an input of x volts, and its derivative by x. */
async function valueOf(statements: string, declarations = '', x = 0.7, macros = ''): Promise<number[]> {
  const source = moduleOf('a, o', `real x, y; integer n; ${declarations}`, `x = V(a); ${statements} V(o) <+ y;`);
  const [op, ac] = await runWith(source, `V1 a 0 ${x} ac 1\nN1 a o m\n.op\n.ac lin 1 1 1`, macros);
  return [op, ac].map(({ signals }) => signals['v(o)'].re[0]);
}

describe('expressions and statements', () => {
  it.each([
    ['y = 7 / 2 + (-7) / 2 * 10 + (-7) % 3 * 100;', -127, 0],
    ['y = 2 ** 10 + 2 ** -1 + 7.5 % 2;', 1025.5, 0],
    ['n = 9 * x; y = (n & 3) + 10 * (n | 1) + 100 * (n ^ 5) + 1k * ((-n & ~8) >> 28) + 1M * (1 << 4);', 16_015_372, 0],
    ['n = 5 * x; y = n; n = -2.5; y = y + 10 * n;', -26, 0],
    ['y = log(1k) + ln(exp(x)) + 2M * 1u;', 5.7, 1],
    ['y = pow(x - 2, 3) + hypot(x, 2.4);', -2.197 + 2.5, 5.07 + 0.28],
    ['y = abs(x - 0.7) + min(x, 1) + max(x, 1) + ceil(x);', 2.7, 2],
    ['y = (x > 0 && x < 1) + 2 * (x <= 0 || !x) + (x != 1 ? 4 * x : 8);', 3.8, 4],
    ['if (x > 1) y = sqrt(x - 1); else if (x > 0.5) y = x * x; else y = ln(-x);', 0.49, 1.4],
    ['n = 3 * x; case (n) 0, 1: y = 1; default y = 2; 2: y = 3 * x; endcase', 2.1, 3],
    ['y = 1; repeat (100) y = y * (1 + x / 100);', 1.007 ** 100, 1.007 ** 99],
    ['y = 1; while (abs(y * y - x) > 1e-15) y = (y + x / y) / 2;', Math.sqrt(0.7), 0.5 / Math.sqrt(0.7)],
    [
      'for (n = 0; n < 5 * x; n = n + 1) begin : b integer k; for (k = 0; k < n; k = k + 1) y = y + x * x; end',
      2.94,
      8.4,
    ],
    ['if (x > 1) while (1 > 0 * x + y) y = y - 1; else y = x;', 0.7, 1],
    ['for (n = 1; n < 4; n = n + 1) y = y + ddx(pow(x, n), V(a));', 3.87, 6.2],
    ['y = ddx(ddx(x * x * x * x, V(a)), V(a));', 5.88, 16.8],
    ['y = limexp(x) + $limit(V(a), "pnjlim", 1, 1) + limexp(90) / exp(80);', Math.exp(0.7) + 11.7, Math.exp(0.7) + 1],
    ['y = $vt + $temperature + $simparam("tnom") + $simparam("other", 2);', VT + 329.15, 0],
  ])('%s', async (statements, value, derivative) => {
    const found = await valueOf(statements);
    expectClose(found[0], value, 1e-9);
    expectClose(found[1], derivative, 1e-7, 1e-12);
  });

  it("defines the card's macros, and has the standard's constants", async () => {
    const text =
      '\n`include "constants.h"\n`ifdef OTHER\n y = 1; `elsif GAIN\n y = `GAIN * `P_Q * 1e19; `else y = 2; `endif';
    expectClose((await valueOf(text, '', 0, 'GAIN=3 PHYSICAL_CONSTANTS_SPICE'))[0], 3 * 1.60219, 1e-12);
  });

  it('expands nested macros and includes, and passes values out of functions', async () => {
    const [{ signals }] = await runWith(moduleText('macros'), 'V1 a 0 1\nN1 a o1 o2 o3 o4 o5 macros\n.op');
    const up = (1 + Math.sqrt(1.01)) / 2;
    expectClose(-signals['i(v1)'].re[0], 1.5e-3 * up ** 3 + 20e-3 * up + 1e-3 * (1 - up), 1e-9);
    expectClose(signals['v(o5)'].re[0], 146, 1e-12);
  });
});

describe('parameters', () => {
  const sheet = (cards: string) => simulateWith(moduleText('parameters'), `V1 a 0 1\n${cards}\n.op`);

  it.each([
    ['N1 a 0 c p s sheet', 200],
    ['N1 a 0 c p s card lstrip=5u\n.model card sheet(rsh=40 lstrip=9u)', 200],
    ['N1 a 0 c p s card\n.model card sheet(rfixed=1k)', 1000],
    ["N1 a 0 c p s card m=4\n.model card SHEET RSHEET='(1+2)*(3+4)'", 10.5],
  ])('%s', async (cards, ohms) => {
    expectClose((await sheet(cards)).results[0].signals['i(v1)'].re[0], -1 / ohms, 1e-12);
  });

  it.each([
    ['polarity=0', /netlist:4: n1: polarity=0 is outside its range, which is \[-1:1\] exclude 0 at m.va:\d+/],
    ['wstrip=3u lstrip=2u', /lstrip=2e-6 is outside its range, which is \[3e-6:inf\)/],
    ['wstrip=250u', /the strip is 2.5 times too wide \(\$error at m.va:\d+\)/],
    ['wstrp=1u', /unknown parameter wstrp; did you mean wstrip/],
  ])('refuses %s', async (values, message) => {
    await expect(sheet(`N1 a 0 c p s sheet ${values}`)).rejects.toThrow(message);
  });

  it('gives a message that depends on the bias only where it holds', async () => {
    const source = moduleOf('a', '', 'I(a) <+ V(a); if (V(a) > 2) $strobe("%m is at %.1f V", V(a));');
    const warningsAt = async (volts: number) => (await simulateWith(source, `V1 a 0 ${volts}\nN1 a m\n.op`)).warnings;
    expect([await warningsAt(1), await warningsAt(3)]).toEqual([[], [expect.stringContaining('n1 is at 3.0 V')]]);
  });
});

describe('what is refused', () => {
  it.each([
    ['', 'I(a) <+ laplace_nd(V(a), {1}, {1, 2});', /m.va:4: laplace_nd is not supported/],
    [
      '`define IN(x) transition(x)\n`define OUT `IN(V(a))',
      '\nI(a) <+ `OUT;',
      /m.va:3: transition is not .*from `IN at m.va:4, from `OUT at m.va:6/,
    ],
    ['integer f;', 'f = $fopen("x");', /\$fopen is not supported: a model may not read or write files/],
    ['', '@(cross(V(a))) ;', /the event cross is not supported/],
    ['real x[0:3];', '', /m.va:3: arrays are not supported/],
    ['other #(.r(1)) one(a);', '', /an instance of another module, here other/],
    ['real gain;', 'I(a) <+ gian;', /m.va:4: gian is not declared; did you mean gain/],
    ['', 'I(a) <+ V(a) ^ 2;', /\^ works on the bits of integers; a power is written \*\*/],
    ['parameter real r = 0;', 'I(a) <+ V(a) / r;', /n1: a contribution to \(a\) is not a finite number/],
    ['real x', '', /m.va:3: expected ;, but found "analog"/],
    ['', 'Pwr(a) <+ 1;', /Pwr\(\) does not suit the discipline of a/],
    ['real x;', '@(initial_step) x = V(a);', /V\(\) cannot stand in initial code/],
    ['real x;', 'while (x < V(a)) x = x + ddt(x);', /ddt cannot stand in a loop/],
    ['', 'I(a) <+ absdelay(V(a), V(a));', /a delay that depends on the bias/],
    ['`define A `A', '`A', /nested over 64 deep/],
    ['`include "m.va"', '', /nested over 64 deep/],
    ['`define D(x) x x x x x x x x', `${'`D('.repeat(12)};${')'.repeat(12)}`, /expands to over 3000000 tokens/],
    ['', `I(a) <+ ${'('.repeat(5000)}`, /nested over 800 deep/],
    ['analog function real f; input x; real x; f = f(x); endfunction', 'I(a) <+ f(1);', /a function calls itself/],
    [
      'parameter real p = 1; real x;',
      'while (p > 0) x = x + 1; I(a) <+ x;',
      /m.va:4: this loop has not ended after 100000 turns/,
    ],
    ['real x;', 'while (x <= V(a)) x = x - 1; I(a) <+ x;', /m.va:4: this loop has not ended after 100000 turns/],
  ])('%s %s', async (declarations, analog, message) => {
    await expect(runWith(moduleOf('a', declarations, analog), 'V1 a 0 1\nN1 a m\n.op')).rejects.toThrow(message);
  });

  it.each([
    ['N1 a 0 m', /module m has 1 ports? \(a\), but 2 nodes/],
    ['osdi psp103.osdi', /OSDI library cannot be loaded.*\.hdl "model.va"/],
    ['M1 a a 0 0 n\n.model n nmos level=54', /BSIM4.*\.hdl "file.va"/],
  ])('%s', async (card, message) => {
    await expect(runWith(moduleOf('a', '', ''), `V1 a 0 1\n${card}\n.op`)).rejects.toThrow(message);
  });
});
