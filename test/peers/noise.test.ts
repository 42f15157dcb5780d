import { describe, expect, it } from 'vitest';
import { ngspice } from '../../scripts/ngspice.js';
import { DEVICES } from '../../src/devices/registry.js';
import { KT0 } from '../analyses/noise-support.js';
import { expectClose, run } from '../support.js';

/** A stage with the part between the nodes out, g and s. A P-type part has `sign` −1. */
const stage = (part: string, volts: number, sign = 1): string => `Vdd dd 0 ${9 * sign}\nVin in 0 dc ${volts * sign} ac 1
Rg in g 200\nRd dd out 1k\nRs s 0 20\n${part}`;
const BIPOLAR = 'is=2e-16 bf=120 vaf=40 ikf=30m ise=1e-14 rb=40 re=1 rc=6 cje=1p cjc=0.4p tf=20p kf=2e-14 af=1.1';
const JFET = 'vto=-2 beta=1m lambda=0.02 rd=8 rs=6 cgs=2p cgd=1p is=1e-16 kf=1e-15 af=1.2';
const MOS = 'tox=20n rd=10 rs=8 cgso=0.3n cgdo=0.3n kf=1e-28 af=1.1';
const mosfet = (type, card, sign = 1) =>
  stage(`M1 out g s 0 dut l=2u w=40u\n.model dut ${type}(vto=${0.7 * sign} ${card} ${MOS})`, 2, sign);

/**
 * By the type of the device. The cards keep clear of these faults of ngspice 39, which its own listing of the sources shows:
 * - A resistor's noise ignores its temp=, though not its dtemp=.
 * - The noise of a diode's rs is scaled by its area twice.
 * - With rbm, its .ac leaves out the derivative of the base resistance.
 * - A JFET's gate leakage has no shot noise, and a VDMOS's rg and rd have no thermal noise.
 * - Its .ac and .noise take a voltage-controlled switch to be off.
 */
const CIRCUITS: [string, string][] = [
  ['resistor', stage('R1 out g 3k dtemp=60\nR2 out s 2k noisy=0\nR3 g s 5k m=3 dtemp=-40', 1)],
  ['capacitor', stage('C1 out g 1n', 1)],
  ['inductor', stage('L1 out g 1u\nL2 s 0 2u\nK1 L1 L2 0.7', 1)],
  ['line', stage('T1 g 0 out 0 z0=75 td=1.3n', 1)],
  ['bcurrent', stage('B1 out s I=1m*tanh(v(g))\nG1 out 0 g 0 1m\nE1 x 0 g 0 2\nR1 x s 1k', 1)],
  ['d', stage('D1 g out dut\n.model dut D(is=1e-12 n=1.3 rs=15 cjo=2p tt=1n kf=1e-14 af=1.2)', 11)],
  ['d', stage('D1 s out dut\nR1 g out 1k\n.model dut D(bv=5 ibv=1m rs=4 kf=1e-15)', 9)],
  ['npn', stage(`Q1 out g s dut\n.model dut NPN(${BIPOLAR})`, 0.85)],
  ['pnp', stage(`Q1 out g s dut area=2 m=2\n.model dut PNP(${BIPOLAR})`, 0.8, -1)],
  ['njf', stage(`J1 out g s dut\n.model dut NJF(${JFET})`, -0.5)],
  ['pjf', stage(`J1 out g s dut 2\n.model dut PJF(${JFET})`, -0.8, -1)],
  ['nmf', stage('Z1 out g s dut\n.model dut NMF(vto=-2 beta=2m b=0.3 alpha=2 rd=8 rs=6 kf=1e-15 af=1.2)', -0.5)],
  ['pmf', stage('Z1 out g s dut\n.model dut PMF(vto=-2 beta=2m b=0.3 alpha=2 rd=8 rs=6 kf=1e-15)', -0.5, -1)],
  ['nmos', mosfet('NMOS', 'level=1 kp=100u lambda=0.02')],
  ['pmos', mosfet('PMOS', 'level=1 kp=50u', -1)],
  ['nmos', mosfet('NMOS', 'level=2 uo=500')],
  ['nmos', mosfet('NMOS', 'level=3 uo=500 theta=0.1')],
  ['vdmos', stage('M1 out g s dut\n.model dut VDMOS(vto=2 kp=0.05 rs=2 cgs=20p kf=1e-26)', 2.4)],
  ['sw', stage('S1 out s g 0 dut\nR1 g out 5k\n.model dut SW(vt=5 ron=10 roff=3k)', 1)],
  ['csw', stage('W1 out s vdd dut\nR1 g out 5k\n.model dut CSW(it=1 ron=10 roff=3k)', 1)],
];

describe.each([27, 85])('.noise at %d °C', (celsius) => {
  it.each(CIRCUITS)("is ngspice's for %s (%#)", async (type, cards) => {
    expect(DEVICES.map((device) => device.type)).toContain(type);
    const [circuit, sweep] = [`${cards}\n.temp ${celsius}`, 'noise v(out,s) vin dec 10 1 100meg'];
    const [{ axis, signals, integrated }] = await run(`${circuit}\n.${sweep}`);
    const [spectra, totals] = [1, 2].map((plot) => ngspice(`t\n${circuit}`, `${sweep}\nsetplot noise${plot}`).signals);
    expect(spectra.onoise_spectrum.re).toHaveLength(axis.values.length);
    for (const name of ['onoise', 'inoise'])
      signals[name].re.forEach((volts, k) => expectClose(volts, spectra[`${name}_spectrum`].re[k], 1e-3));
    expectClose(integrated.onoise, totals['v(onoise_total)'].re[0], 1e-3);
  });
});

// The nf, nfmin and sopt of ngspice 39's .sp disagree with its own .noise, and are sometimes NaN. Its rn is sound.
it.each([20, 50, 140])(
  "the noise parameters of a transistor give the figure of ngspice's .noise from %d Ω",
  async (ohms) => {
    const stage = `L1 in b 4n\nQ1 out b e dut\nLe e 0 0.5n\nRf out b 5k\n.model dut NPN(${BIPOLAR})\n.temp 16.85\nVb bias 0 0.85
Lb bias in 1\nCb source in 1u`;
    const ports = `V1 source 0 dc 0 ac 1 portnum 1 z0 50\nV2 out 0 dc 4 ac 1 portnum 2 z0 50\n${stage}`;
    const [{ signals }] = await run(`${ports}\n.sp lin 3 0.5g 2.5g 1`);
    const { 'v(rn)': rn } = ngspice(`t\n${ports}`, 'sp lin 3 0.5g 2.5g 1').signals;
    const driven = `t\nV1 s 0 dc 0 ac 1\nRs s source ${ohms}\nV2 l 0 4\nRl l out 50 noisy=0\n${stage}`;
    const { inoise_spectrum: referred } = ngspice(driven, 'noise v(out) v1 lin 3 0.5g 2.5g\nsetplot noise1').signals;
    const gamma = (ohms - 50) / (ohms + 50);
    for (let k = 0; k < 3; k++) {
      const [re, im] = [signals.gammaopt.re[k], signals.gammaopt.im[k]];
      const spread = (4 * signals.rn.re[k]) / 50 / ((1 + re) ** 2 + im ** 2);
      const factor = 10 ** (signals.nfmin.re[k] / 10) + (spread * ((gamma - re) ** 2 + im ** 2)) / (1 - gamma ** 2);
      expectClose(factor, referred.re[k] ** 2 / (4 * KT0 * ohms), 1e-4);
      expectClose(signals.rn.re[k], rn.re[k], 1e-4);
    }
  },
);
