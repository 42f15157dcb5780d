import { describe, expect, it } from 'vitest';
import { load } from '../../src/load.js';
import { expectClose, expectPhasor, magnitude, run, valueAt } from '../support.js';

const PORTS = 'P1 a 0 port=1 z0=30\nP2 b 0 port=2 z0=80\n';

/** The cascade written out: three sections of 2 Ω, with 0.1·z0·td/3 = 2 nH of skin inductance if asked for. */
function writtenOut(skin) {
  return [0, 1, 2]
    .map((k) => {
      const [from, to] = [k ? `n${k}` : 'a', k < 2 ? `n${k + 1}` : 'b'];
      const series = skin ? `Rs${k} m${k} s${k} 2\nLs${k} m${k} s${k} 2n\nR${k} s${k} ${to} 2` : `R${k} m${k} ${to} 2`;
      return `T${k} ${from} 0 m${k} 0 z0=50 td=0.4n\n${series}`;
    })
    .join('\n');
}

describe('the lossy line', () => {
  it.each(['', 'skin'])('has the S-parameters of its sections written out %s', async (skin) => {
    const [ours] = await run(`${PORTS}T1 a 0 b 0 z0=50 td=1.2n nl=0.5 nr=12 norlc=3 ${skin}\n.sp lin 9 0 5g`);
    const [{ signals }] = await run(`${PORTS}${writtenOut(skin)}\n.sp lin 9 0 5g`);
    for (const [name, { re, im }] of Object.entries(signals))
      re.forEach((part, k) => expectPhasor(ours.signals[name], k, [part, im[k]], 0, 1e-10));
  });

  it('is its resistance at DC, and loses exp(−R/2z0) at high frequency when cut finely', async () => {
    const [{ signals }] = await run(
      'P1 a 0 port=1\nP2 b 0 port=2\nT1 a 0 b 0 z0=50 f=1g nl=2 nr=5 norlc=1000\n.sp lin 2 0 10g',
    );
    expectClose(signals['s(2,1)'].re[0], 100 / 110, 1e-5);
    expectClose(magnitude(signals['s(2,1)'], 1), Math.exp(-0.1), 1e-4);
  });

  it('has no inner unknowns in the frequency domain', async () => {
    const size = async (sections) =>
      (await load(`t\n${PORTS}T1 a 0 b 0 z0=50 td=1n nr=5 norlc=${sections} skin`, {})).context.circuit.equations.size;
    expect([await size(1), await size(500)]).toEqual([6, 6]);
  });

  it('takes its length in wavelengths from any two of td, f and nl', async () => {
    for (const length of ['td=1n nl=2', 'f=2g nl=2', 'td=1n f=2g']) {
      const [{ signals }] = await run(`I1 0 a 1\nT1 a 0 0 0 z0=50 ${length} nr=5\n.op`);
      expectClose(signals['v(a)'].re[0], 10, 1e-6);
    }
  });

  it("reads its paper's netlist, and gives the step response of ngspice 39 on the written-out cascade", async () => {
    const [result] = await run(
      'V 1 0 Pulse (0 1 1ns .2ns .2ns 9.4ns 10ns)\nT 1 0 2 0 Z0 = 50 Td = 1ns NL = 1 NorLc = 10 Nr = 10\nR 2 0 50\n.Tran .1ns 6ns\n.Print Tran V(1) V(2)\n.Plot Tran V(1) (0.0, 1.0) V(2) (0.0, 1.0)',
    );
    for (const [ns, volts] of [
      [1.9, 0],
      [2.3, 0.9012],
      [3, 0.8735],
      [4, 0.8371],
      [5.9, 0.8334],
    ])
      expectClose(valueAt(result, 'v(2)', ns * 1e-9), volts, 0, 1e-3);
  });

  it('keeps its two ends apart, in both forms', async () => {
    const [hb, pss] = await run(
      'V1 a 0 sin(1 1 1g)\nT1 a 0 b c z0=50 td=0.3n nl=1 nr=10 norlc=2 skin\nR1 b c 40\nV2 c 0 5\n.hb\n.pss',
    );
    for (const { signals } of [hb, pss]) {
      expectClose(signals['v(b)'].re[0], 5.8, 1e-6);
      expectClose(magnitude(signals['i(v2)'], 1), 0, 0, 1e-12);
    }
    expectPhasor(pss.signals['v(b)'], 1, [hb.signals['v(b)'].re[1], hb.signals['v(b)'].im[1]], 1e-5);
  });

  it.each([
    ['td=1n nr=-1', /nr .* must be at least 0/],
    ['td=1n nr=1 norlc=2.5', /whole numbers/],
    ['td=1n f=1g nl=3', /td, f and nl disagree/],
  ])('refuses %s', async (values, message) => {
    await expect(run(`${PORTS}T1 a 0 b 0 z0=50 ${values}\n.op`)).rejects.toThrow(message);
  });
});
