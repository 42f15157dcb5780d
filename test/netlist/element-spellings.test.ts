import { describe, expect, it } from 'vitest';
import { expectClose, expectPhasor, run, valueAt, warningsOf } from '../support.js';

const INPUTS = 'Va a 0 2\nVb b 0 3\nRa a 0 1\nRb b 0 1\nRo o 0 1\n';

describe('controlled sources', () => {
  it.each([
    ['E1 o 0 POLY(1) a 0 (0.25,3)', 6.25],
    ['E1 o 0 POLY (2) (a,0) (b,0) (1 2 3)', 14],
    ['E1 o 0 poly(2),(a,0),(b,0),0,0,0,0,1', 6],
    ['E1 o 0 POLY(2) (a,0)(b,0) 0 (1 + 1) (1+2)*(1+1)', 22],
    ['H1 o 0 POLY(2) (Va Vb) 0 1 1', -5],
    ['F1 0 o POLY(1) Va 0 2 ic=0', -4],
    ['E1 o 0 (a,0) (1 + 2)', 6],
    ['E1 o 0 VCVS a 0 4 max=5', 5],
    ['G1 0 o VCCS a 0 4 scale=0.5', 4],
    ['E1 o 0 PWL(1) a 0 0,0 4,1', 0.5],
    ['E1 o 0 TABLE {v(a)} = (0,0) (4,1)', 0.5],
    ['E1 o 0 TABLE {v(a)} ((0,0)(4,1))', 0.5],
    ['E1 o 0 TABLE V(a) = (0 0) (4 {1/2})', 0.25],
    ['E1 o 0 a 0 table=(0,0, 4,1)', 0.5],
    ['G1 0 o a 0 tbl(0 0 4 1)', 0.5],
    ['E1 o 0 VALUE {v(a)*v(b)}', 6],
    ['E1 o 0 value = v(a) + v(b)', 5],
    ['B1 o 0 V=v(a) tc1=0.01 tc2=1e-4 temp=77', 3.5],
    ['B1 o 0 V=v(a) tc1=0.01 dtemp=50 reciproctc=1', 2 / 1.5],
    ['B1 o 0 V=v(a) + 1 NoJacob tripdv=1 tripdt=1n', 3],
    ['B1 a o R=v(b)', 0.5],
    ['R1 a o R={v(b)} tc1=0.01\n.temp 127', 2 / 7],
    ['B1 0 o I=v(a) Rpar=1', 1],
  ])('%s', async (card, volts) => {
    const [op] = await run(`${INPUTS}${card}\n.op`);
    expectClose(op.signals['v(o)'].re[0], volts, 1e-9);
  });
});

describe('independent sources', () => {
  it.each([
    ['DC 0 SIN(0 1 1MEG 0 0 0) AC 2 ACPHASE 90', 0, [0, 2]],
    ['ac 1 dc 5', 5, [1, 0]],
    ['dc=5 ac=2 acphase=180', 5, [-2, 0]],
    ['3 ac distof1 1 0 distof2', 3, [1, 0]],
    ['dc 1 trnoise(0 0 0 0) ac 1', 1, [1, 0]],
    ['SINE() AC 1', 0, [1, 0]],
    ['dc ac 1', 0, [1, 0]],
    ['', 0, [0, 0]],
    ['4 AC 1 Rser=1 Cpar=1', 2, [0.25, -0.25]],
    ['r ac m\n.param r=2 m=3', 2, [3, 0]],
    ['portnum 1 z0 1 sin 2 1 freq ac 1\n.param freq=1k', 1, [0.5, 0]],
    ['sin 2 1 freq ac 1\n.param freq=1k', 2, [1, 0]],
  ])('V1 a 0 %s', async (values, dc, ac) => {
    const [op, small] = await run(`R1 a 0 1\nV1 a 0 ${values}\n.op\n.ac lin 1 {1/pi} {1/pi}`);
    expectClose(op.signals['v(a)'].re[0], dc, 1e-9);
    expectPhasor(small.signals['v(a)'], 0, ac, 1e-9);
  });

  it.each([
    ['sin(0 1)', [2.5, 1], [7.5, -1]],
    ['SIN 1 1 0', [2.5, 2]],
    ['sine(0 1 0.25 1 0 0 1)', [2, 1], [4, -1], [6, 0]],
    ['pwl(0 0 +2 1 +2 0)', [3, 0.5]],
    ['pwl(+0 +0 +2 +1 +4 +0)', [3, 0.5]],
    ['pwl(0,0) (2,1) (4,0) r', [6, 1]],
    ['pwl 0 0 2 1 4 0 r=-1 td=1', [3, 1], [7, 0]],
    ['pwl(0 0 2 1 4 0 r=0)', [6, 1]],
    ['pwl (0,0) (1,0) repeat for 2 (1,1) (2,0) endrepeat (9,4)', [2, 1], [4, 1], [7, 2]],
    ['pwl repeat forever (0,0) (1,1) (2,0) endrepeat', [9, 1], [8.5, 0.5]],
    ['pwl time_scale_factor=2 value_scale_factor=3 (0,0) (1,1)', [1, 1.5]],
  ])('V1 a 0 %s in time', async (waveform, ...points) => {
    const [tran] = await run(`V1 a 0 ${waveform}\nR1 a 0 1\n.tran 0.01 10`);
    for (const [time, volts] of points) expectClose(valueAt(tran, 'v(a)', time), volts, 0, 2e-4);
  });

  it("drives ngspice's port with an EMF of sqrt(4 z0 pwr)", async () => {
    const [hb, tran] = await run('V1 a 0 dc 0 ac 1 portnum 1 z0 50 pwr 1m freq 1g\nR1 a 0 50\n.hb\n.tran 1p 1n');
    expectPhasor(hb.signals['v(a)'], 1, [Math.sqrt(0.05), 0], 1e-9);
    expectClose(valueAt(tran, 'v(a)', 0.5e-9), -Math.sqrt(0.05), 1e-4);
  });

  it('warns of an sffm whose frequencies may be swapped', async () => {
    expect(await warningsOf('V1 a 0 sffm(0 1 1k 1 1meg)\nR1 a 0 1\n.op')).toEqual([
      expect.stringMatching(/carrier is below its modulating/),
    ]);
  });
});

it.each([
  ['A1 a o amp\n.model amp gain(gain=2)', /XSPICE code models, such as gain here, are not supported; write/],
  ['A1 a 0 0 0 0 0 o 0 SCHMITT Vt=1', /LTspice's special function schmitt/],
  ['U1 NAND(2) $G_DPWR $G_DGND a b o D_00 IO_STD', /digital parts, such as nand here/],
  [
    'N1 a b o 0 fet\n.model fet bsimcmg',
    /of type bsimcmg, and no Verilog-A module has that name; load its source with \.hdl/,
  ],
  ['YMEMRISTOR m1 a o mod', /Xyce's YMEMRISTOR device is not supported/],
  ['W1 a 0 o 0 RLGCmodel=line N=1 l=1', /HSPICE's W lines/],
  ['E1 o 0 CHEBYSHEV {v(a)} = LP 800 1.2k .1 50', /CHEBYSHEV filters are not supported; give/],
  ['V1 c 0 trnoise(1m 1n)', /trnoise/],
  ['V1 c 0 pwl file="wave.txt"', /from a file is not supported/],
  ['V1 c 0 pwl repeat for 2 (0,0) (1,1)', /endrepeat/],
  ['V1 c 0 sin(0 1)\nR1 c 0 1\n.hb 1k', /its sine has no frequency/],
  ['S1 a o b 0 relay', /there is no .model relay/],
  ['W1 a o Va relay\n.model relay sw', /this switch takes csw or iswitch/],
  ['O1 a 0 o 0 m\n.model m d', /is of type d, not ltra/],
  ['E1 o 0 LAPLACE {v(a)} = {v(b)/s}', /but not on a voltage/],
  ['E1 o 0 FREQ {v(a)} = (2,0,0) (1,0,0)', /must rise/],
  ['E1 o 0 FREQ {v(a)} = (1,0,0) (2,0)', /rows of frequency, magnitude and phase/],
  ['B1 o 0 V=tanh(hertz*v(a))', /can only multiply/],
])('refuses %j by name', async (card, message) => {
  await expect(run(`${INPUTS}${card}\n.op`)).rejects.toThrow(message);
});
