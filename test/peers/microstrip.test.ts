import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { waveAt } from '../../src/devices/microstrip/physics.js';
import { expectClose, magnitude, run } from '../support.js';

const SCRIPT = `
import contextlib, json, sys
import numpy
numpy.complex = complex
with contextlib.redirect_stdout(sys.stderr):
    import skrf
    from skrf.media import MLine
frequencies, settings = json.load(sys.stdin)
line = MLine(skrf.Frequency.from_f(frequencies, unit='hz'), t=0, diel='frequencyinvariant', **settings)
names = ['Z0', 'Z0_f', 'beta_phase', 'alpha_dielectric', 'alpha_conductor']
json.dump({name: (numpy.real(getattr(line, name)) + 0 * line.frequency.f).tolist() for name in names}, sys.stdout)`;

const scikitRf = (frequencies, settings) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', SCRIPT], { input: JSON.stringify([frequencies, settings]), stdio: 'pipe' }),
  );

describe.each([
  { er: 9.8, h: 0.635e-3, w: 0.6e-3 },
  { er: 4.3, h: 1.6e-3, w: 3e-3 },
  { er: 2.2, h: 0.787e-3, w: 8e-3 },
  { er: 12.9, h: 0.1e-3, w: 20e-6 },
])('a microstrip with %j', ({ er, h, w }) => {
  const frequencies = [0.1e6, 1e6, 4e6, 10e6, 20e6].map((product) => product / h);
  const [tand, rho, rough] = [0.002, 2e-8, 0.5e-6];
  const peer = scikitRf(frequencies, { ep_r: er, h, w, tand, rho, rough });
  const lossless = { er, h, w, t: 0, tand: 0, rho: 0, rough, freq: 1e9 };

  it("has scikit-rf's impedance, dispersion and losses", () => {
    expectClose(waveAt(lossless, 0).ohms, peer.Z0[0], 1e-5);
    frequencies.forEach((hertz, k) => {
      expectClose(waveAt(lossless, hertz).propagation.im, peer.beta_phase[k], 1e-5);
      expectClose(waveAt({ ...lossless, tand, freq: hertz }, hertz).propagation.re, peer.alpha_dielectric[k], 1e-4);
      // It divides by the dispersed impedance, and we by the static one, so the two are compared where those are equal.
      if (k < 2) expectClose(waveAt({ ...lossless, rho }, hertz).propagation.re, peer.alpha_conductor[k], 5e-3);
    });
  });

  it('has that phase and loss between two ports', async () => {
    const [hertz, length, ohms] = [frequencies[1], 100 * h, peer.Z0[0]];
    const [{ signals }] = await run(`P1 a 0 port=1 z0=${ohms}\nP2 b 0 port=2 z0=${ohms}\nT1 a b s w=${w} l=${length}
.model s MSUB(er=${er} h=${h} tand=${tand} freq=${hertz} rho=${rho} rough=${rough})\n.sp lin 1 ${hertz} ${hertz}`);
    const { re, im } = signals['s(2,1)'];
    expectClose(-Math.log(magnitude({ re, im })), length * (peer.alpha_dielectric[1] + peer.alpha_conductor[1]), 5e-3);
    // scikit-rf leaves out the reactance of the skin, which equals its resistance.
    const phase = length * (peer.beta_phase[1] + peer.alpha_conductor[1]);
    expect(Math.abs(Math.sin((Math.atan2(im[0], re[0]) + phase) / 2))).toBeLessThan(2e-4);
  });
});
