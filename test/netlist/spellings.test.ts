import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { expectClose, magnitude, run, VT, warningsOf } from '../support.js';

const volts = async (body) => (await run(`${body}\n.op`))[0].signals['v(a)'].re[0];

describe('model cards', () => {
  it.each([
    '.model dd D (\n+ is=1n\n+ rs=10\n)',
    '.model dd D(is=1n\nrs=10)',
    '.model dd D IS 1e-9 RS 10',
    '.model dd D(IS 1e-9, RS=10 XTI -2 mfg=Diodes Inc)',
    '.param k=4\n.model dd D is={sqrt(k)*0.5n} rs=2*max(5, k)',
    ".model dd D(is='0.5n*(1+1)') (rs=(4+6))",
    '.model dd D(is=1n rs=10))\n)',
    '.model dd D is=1n \\\\\n rs=10',
  ])('%j', async (cards) => {
    expectClose(await volts(`I1 0 a 1m\nD1 a 0 dd\n${cards}`), VT * Math.log(1e6 + 1) + 0.01, 1e-6);
  });
});

describe('a resistance', () => {
  it.each([
    ['.param r 2k\nR1 a 0 {r}', 2000],
    ['.param x 2 y {x * 3} z -1 w = x + 1\nR1 a 0 {x+y+z+w}', 10],
    ['.param x=5//7 is the old value\nR1 a 0 {x}', 5],
    ['R1 a 0 50 *the load', 50],
    ['.csparam x={x}\n.param x=3\nR1 a 0 {x}', 3],
    ['R1 a 0 1k TC=(0.01,0.001) noiseless\n.temp 37', 1200],
    ['R1 a 0 1k tc1=0.01 dtemp=10 scale=2 noisy=0', 2200],
    ['R1 a 0 rm 100\n.model rm RES(tce=1 t_measured=17)', 100 * 1.01 ** 10],
    ['R1 a 0 rm 200\n.model rm RES(T_ABS=-273.15)', 200],
    ['R1 a 0 rm l=21u w=3u\n.model rm R(rsh=50 narrow=0.5u short=0.5u)', 500],
    ['R1 a 0 1k\n.options rshunt=1k', 500],
    ['L1 a 0 1n\n.options rseries=0.25', 0.25],
    ['X1 a part r=7\n.subckt part p\nR1 p 0 {r}\n.ends', 7],
    ['X1 a part\n.subckt part p optional: q=0 params: r=3\nR1 p q {r}\n.ends', 3],
    ['X1 a b c part\n.subckt part p ? ?\nR1 p 0 4\n.ends\nR2 b 0 1\nR3 c 0 1', 4],
    ['X1 a part\n.subckt part p\nR1 p $G_REF 4\n.ends\nR2 $G_REF 0 1', 5],
    ['R1 a Net-(R1-Pad2) 1\nR2 Net-(R1-Pad2) GND 2', 3],
    ['.param g={v(a)/4}\nB1 a 0 I={g}', 4],
    ['R1 a 0 {sqr(3) + uplim(1, 5, 1) + dnlim(-40, 2, 1) + buf(0.6) + xor(1, 0) + limexp(0)}', 15],
  ])('%j', async (cards, ohms) => {
    expectClose(await volts(`I1 0 a 1\n${cards}`), ohms, 1e-9);
  });

  it.each(['1p', '1f', '1u'])('of %s leaves a divider of large ones alone, in every analysis', async (strap) => {
    const results = await run(
      `V1 in 0 dc 5 ac 5 sin(5 1 1g)\nR1 in a 10g\nR2 a out ${strap}\nR3 out b ${strap}\nR4 b 0 10g\n.op\n.ac list 1g\n.hb\n.pss\n.tran 0.1n 1n`,
    );
    for (const { signals } of results) expectClose(signals['v(out)'].re[0], 2.5, 1e-9);
  });
});

it.each([
  ['L1 a 0 1n\n.backanno', 1],
  ['L1 a 0 1n\nL2 a b 1n\nR2 b 0 1\n.backanno', 1],
  ['L1 a 0 1n', 0],
  ['L1 a 0 1n Rser=0\n.backanno', 0],
  ['L1 a 0 1n\n.options rseries=1m\n.backanno', 0],
  ['L1 a 0 1n\nL2 b 0 1n\nR2 b 0 1\nK1 L1 L2 0.5\n.backanno', 0],
])("%j has %d warnings of LTspice's hidden 1 mΩ", async (cards, count) => {
  expect(await warningsOf(`I1 0 a 1\n${cards}\n.op`)).toEqual(Array(count).fill(expect.stringContaining('1 mΩ')));
});

describe('a reactance', () => {
  const OXIDE = 3.9 * 8.8541878128e-12;
  it.each([
    ['C1 a 0 1n TC=0.01,0.001\n.temp 37', 1 / 1.2e-9],
    ['C1 a 0 cm l=11u w=21u\n.model cm C(cj=1m cjsw=1n narrow=1u short=1u)', 1 / (2e-13 + 6e-14)],
    ['C1 a 0 cm l=10u\n.model cm C(thick=10n defw=20u)', 1e-8 / (OXIDE * 2e-10)],
    ['C1 a 0 cm\n.model cm C(cap=2n)', 0.5e9],
    ['C1 a b cm 1n\nV1 0 b 2\n.model cm CAP(vc1=0.1 vc2=0.05)', 1 / 1.4e-9],
    ['C1 a 0 Q=2n*x', 0.5e9],
    ['C1 a 0 1n\n.options cshunt=1n', 0.5e9],
    ['L1 a 0 2 TC=0.01,0\n.temp 37', 2.2],
    ['L1 a 0 lm 2\nI2 0 a 3\n.model lm IND(il1=0.1)', 2.6],
    ['L1 a 0 1 tc1=0.1\nL2 a 0 1 tc1=0.1 rser=1n\nK1 L1 L2 0.5\n.temp 37', 1.5],
  ])('%j', async (cards, ohmsAtOneRadian) => {
    const [{ signals }] = await run(`I1 0 a ac 1\nR1 a 0 1e20\n${cards}\n.ac list {1/2/pi}`);
    expectClose(magnitude(signals['v(a)']), ohmsAtOneRadian, 1e-8);
  });
});

it.each(['noiseless', 'noisy=0', 'quiet\n.model quiet RES(t_abs=-273.15)'])(
  'a resistor with %j adds no phase noise',
  async (words) => {
    const [, { contributions }] = await run(
      `L1 a 0 1n\nC1 a 0 1n\nB1 a 0 I=0.01*(v(a)^3 - v(a))\nR1 a 0 1k\nR2 a 0 1k ${words}\n.hb osc node=a\n.pnoise v(a) lin 1 1k 1k`,
    );
    expect(contributions.map(({ element }) => element)).toEqual(['r1']);
  },
);

describe('coupled windings', () => {
  const coils = 'P1 a 0 port=1\nR2 b 0 50\nR3 c 0 50\nL1 a 0 1u\nL2 b 0 1u\nL3 c 0 1u\n.sp list 1meg\n';
  it.each([
    ['K1 L1 L2 0.9\nK2 L1 L3 0.9', true],
    ['K1 L1 L2 L3 -0.6', true],
    ['K1 L1 L2 0.6\nK2 L2 L1 0.6', true],
    ['K1 L1 L2 0.7\nK2 L1 L3 0.7', false],
    ['K1 L1 L2 L3 1', false],
    ['K1 L1 L2 1\nK2 L1 L3 -1\nK3 L2 L3 -1', false],
  ])('%j are impossible: %s', async (cards, isImpossible) => {
    expect(await warningsOf(coils + cards)).toEqual(isImpossible ? [expect.stringMatching(/positive definite/)] : []);
  });
});

describe('options', () => {
  const LOAD = 'V1 a 0 1\nR1 a 0 1\n.op\n';

  it("that only steer another simulator's solver pass quietly", async () => {
    const cards = '.options itl4=100 plotwinsize=0 nopage method gear trtol 7\n.options nonlin-hb abstol=5 maxstep=20';
    expect(await warningsOf(LOAD + cards)).toEqual([]);
  });

  it.each(['scalm=1u', 'wl', 'badmos3'])('that would change the answer, as %s does, are refused', async (option) => {
    await expect(run(`${LOAD}.options ${option}`)).rejects.toThrow(/would change the answer/);
  });

  it.each([
    ['w=20 l=2\n.options scale=1u', 'ld=0.5u'],
    ['\n.options defw=40u defl=2u', ''],
  ])('size a MOSFET: %j', async (size, model) => {
    const [{ signals }] = await run(`V1 d 0 2\nM1 d d 0 0 n ${size}\n.model n NMOS(vto=1 kp=100u ${model})\n.op`);
    expectClose(-signals['i(v1)'].re[0], 1e-3, 1e-6);
  });

  it("make Xyce's .hb an oscillator's", async () => {
    const [{ signals, info }] = await run(`L1 n 0 25.33n\nC1 n 0 100p\nR1 n 0 2k\nB1 n 0 I={-1m*v(n)+2m/3*v(n)**3}
.hb 95e6\n.options hbint numfreq=9 hbosc=1 refnode="V(n)"`);
    expectClose(magnitude(signals['v(n)'], 1), 1, 1e-3);
    expectClose(info.fundamental, 1 / (2 * Math.PI * Math.sqrt(25.33e-9 * 1e-10)), 1e-4);
  });

  it.each([
    ['', 1 / 16],
    ['selectharms=box', 1 / 16],
    ['selectharms=diamond', undefined],
  ])("leave each tone its own harmonics beside intmodmax, unless Xyce's would not: %j", async (shape, fifth) => {
    const [{ signals, mixes }] = await run(`V1 lo 0 sin(0 1 1g)\nV2 rf 0 sin(0 0.1 1.13g)
B1 out 0 V={v(lo)^5+v(lo)*v(rf)}\n.hb 1g 1.13g\n.options hbint numfreq=7,2 intmodmax=3 ${shape}`);
    const at = (mix) => mixes.findIndex((other) => other.join() === mix);
    expectClose(magnitude(signals['v(out)'], at('-1,1')), 0.05, 1e-9);
    expect(at('3,1') >= 0).toBe(shape.endsWith('box'));
    if (fifth) expectClose(magnitude(signals['v(out)'], at('5,0')), fifth, 1e-9);
    else expect(at('5,0')).toBe(-1);
  });
});

describe('where simulators disagree', () => {
  it.each([
    ['B1 a 0 V=log(100)\n.options device temp=27', /log\(\) is the natural logarithm here.*Xyce/],
    ['B1 a 0 V=v(b)^2\nV1 b 0 1\n.options plotwinsize=0', /\^ is a power here.*LTspice/],
    ['B1 a 0 V=agauss(1, 0.1, 3)', /nominal value/],
    ['B1 a 0 V=1\n.noise v(a) v1 dec 1 1 10', /.noise is skipped/],
  ])('%j gets a warning', async (cards, message) => {
    expect(await warningsOf(`${cards}\nR1 a 0 1\n.op`)).toEqual([expect.stringMatching(message)]);
  });

  it('log is natural, with no warning, in a netlist of no other origin', async () => {
    const { results, warnings } = await simulate('t\nB1 a 0 V=log(100)\n.op');
    expectClose(results[0].signals['v(a)'].re[0], Math.log(100), 1e-12);
    expect(warnings).toEqual([]);
  });

  it('five tones name the limit', async () => {
    await expect(run('V1 a 0 sin(0 1 1g)\n.hb 1g 1.1g 1.3g 1.7g 1.9g')).rejects.toThrow(/limit of 4/);
  });
});

describe("ngspice's scripts", () => {
  const script = (lines) => simulate(`t\n.param r=1\nI1 0 a 1 ac 1\nR1 a 0 {r}\n.control\n${lines}\n.endc`);

  it('give every analysis that a reset parts', async () => {
    const { results } = await script('ac lin 2 1 2\nwrite x v(a)\ndestroy all\nreset\ntran 1n 5n\nreset\nexit');
    expect(results.map(({ analysis }) => analysis)).toEqual(['ac', 'tran']);
  });

  it('have their variables written out', async () => {
    const { results } = await simulate(`t\n.param f=2meg\n.csparam f={f}\nV1 a 0 1
.control\nlet period = 1/const.f\nlet stop = 10*period\nset step = 1n\ntran $step $&stop\n.endc`);
    expectClose(results[0].axis.values.at(-1), 5e-6, 1e-12);
  });

  it.each(['alter r1 = $x', 'alterparam r = $x\nreset'])('have a loop of %j stepped', async (change) => {
    const { results } = await script(`foreach x 2 3\n${change}\nop\nend`);
    expect(results.map(({ signals }) => signals['v(a)'].re[0])).toEqual([2, 3]);
  });

  it('say which change was not made', async () => {
    const { results, warnings } = await script('alter r1 = 5\nop');
    expect(results[0].signals['v(a)'].re[0]).toBe(1);
    expect(warnings[1]).toMatch(/:6: "alter r1 = 5" is not run/);
  });
});

it("PSpice's step of a model's parameter, and an .ic inside a subcircuit, are applied", async () => {
  const results = await run(`X1 a part\n.subckt part p\nC1 p 0 1\nD1 p 0 dd\n.ic v(p)=-2\n.ends
.model dd D\n.step d dd(is) list 1m 2m\n.tran 1m 1`);
  results.forEach(({ signals }, k) => expectClose(signals['v(a)'].re.at(-1), -2 + 1e-3 * (k + 1), 1e-6));
});

it('a model value that has lost the e of its exponent is a warning', async () => {
  expect(await warningsOf('I1 0 a 1m\nD1 a 0 dd\n.model dd D(rs=12.5-2)\n.op')).toEqual([
    expect.stringMatching(/rs=12.5-2 is read as a sum; is an e missing\?/),
  ]);
});

it('an empty .subckt with no .ends is skipped, and the cards after it still count', async () => {
  const { results, warnings } = await simulate('t\nI1 0 a 1\nR1 a 0 {r}\n.subckt spare 1 2\n.param r=3\n.op');
  expect(results[0].signals['v(a)'].re[0]).toBe(3);
  expect(warnings).toEqual([expect.stringMatching(/:4: .subckt spare has no elements and no .ends/)]);
});

it("a loose part of an LTspice schematic is a warning, and another netlist's is an error", async () => {
  const cards = 'I1 0 a 1\nR1 a 0 2\nR2 x y 1k\nC2 x y 1p\n.op';
  expect(await warningsOf(`${cards}\n.backanno`)).toEqual([expect.stringMatching(/x, y are without a DC path/)]);
  await expect(run(cards)).rejects.toThrow(/x, y are floating/);
});

it("Xyce's YTRANSLINE is the line that its lumps stand for", async () => {
  // A matched lossless line of 50 Ω and 2 × 5 ns turns 12.5 MHz by 45°.
  const [{ signals }] = await run(`V1 a 0 ac 1\nYTRANSLINE one a b cable len=2 lumps=500\nR1 b 0 50
.model cable transline l=250n c=100p\n.ac lin 1 12.5meg 12.5meg`);
  expectClose(signals['v(b)'].re[0], Math.SQRT1_2, 1e-6);
  expectClose(signals['v(b)'].im[0], -Math.SQRT1_2, 1e-6);
});

it('an XSPICE model with arrays is refused by its name', async () => {
  await expect(run('V1 a 0 1\nA1 a b clock\n.model clock d_osc(cntl_array=[0 1 2])\n.op')).rejects.toThrow(
    /^netlist:3: a1: XSPICE code models, such as d_osc here, are not supported[^\n]*$/,
  );
});

it('the faults of several analyses are reported together', async () => {
  const error = await run('V1 a 0 1\nR1 a 0 1\n.sp lin 2 1 2\n.hb').catch((thrown) => thrown);
  expect(error.faults.map(({ line }) => line)).toEqual([4, 5]);
});

it('.if chooses a model for each instance', async () => {
  const [{ signals }] = await run(`.subckt part p big=0\nR1 p 0 film 1k
.if (big)\n.model film RES(r=3)\n.else\n.model film RES(r=2)\n.endif\n.ends
I1 0 a 1m\nX1 a part\nI2 0 b 1m\nX2 b part big=1\n.op`);
  expectClose(signals['v(a)'].re[0], 2, 1e-12);
  expectClose(signals['v(b)'].re[0], 3, 1e-12);
});

it.each([
  'R1 a ground 2\n.preprocess replaceground true',
  'R1 a 0 2\n.preprocess replaceground false',
  '# load\nR1 a 0 2',
])('%j is read', async (cards) => expectClose(await volts(`I1 0 a 1\n${cards}`), 2, 1e-12));

it("Gnucap's words at the end of .tran are passed over", async () => {
  const [{ axis }] = await run('V1 a 0 1\nR1 a 0 1\n.tran 1n 10n 0 trace all > listing.out');
  expectClose(axis.values.at(-1), 1e-8, 1e-12);
});
