import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { expectClose } from '../support.js';
import { CHARGE, outsideField, PEAK_VELOCITY, THRESHOLD_FIELD, velocity } from './gunn-theory.js';
import { periodOf } from './gunn-waveforms.js';

const TRANSIENTS = {
  'transit-time': '.tran 1p 5n 4n',
  delayed: '.tran 1p 8n 7n uic',
  quenched: '.tran 5p 20n 18n uic',
  lsa: '.tran 0.1p 1n 0.94n uic',
};

/** One period of a periodic result, three times over, as a transient would have it. */
function repeated({ waveforms: { axis, signals }, info }) {
  const copies = [0, 1, 2];
  return {
    axis: { values: copies.flatMap((n) => axis.values.slice(1).map((time) => time + n / info.fundamental)) },
    signals: Object.fromEntries(
      Object.entries(signals).map(([name, { re }]) => [name, { re: copies.flatMap(() => re.slice(1)) }]),
    ),
  };
}

/** Runs an example beside a level 1 twin at the same voltage. Their currents differ only while there is a domain. */
async function observeBy(method: string, mode: string, volts: number, len: number, nd: number) {
  const twin = `E1 twin 0 a 0 1\nD2 twin 0 uniform\n.model uniform gunn(len=${len} area=1e-9 nd=${nd})\n.print i(d1) i(d2)\n`;
  const example = readFileSync(`circuits/gunn-oscillator-${mode}.cir`, 'utf8');
  const netlist = method === '.tran' ? example.replace(/^\.pss.*/m, TRANSIENTS[mode]) : example;
  const [found] = (await simulate(netlist.replace(/^\.end/m, twin))).results;
  const result = found.waveforms ? repeated(found) : found;
  const { axis, signals } = result;
  const times = axis?.values ?? [];
  const peakCurrent = CHARGE * nd * 1e-9 * PEAK_VELOCITY;
  const departure = signals['i(d1)'].re.map((current, k) => Math.abs(current - signals['i(d2)'].re[k]) / peakCurrent);
  const withDomain = times.filter((_, k) => departure[k] > 0.02);
  const period = periodOf(result, 'v(a)');
  const pause = withDomain.reduce((most, time, k) => Math.max(most, time - (withDomain[k - 1] ?? time)), 0);
  return {
    period,
    /** The longest time with no domain, and the rest of the period. */
    pause,
    lifetime: period - pause,
    transit: len / velocity(outsideField(volts, len, nd)),
    /** In cm/s, as the paper has it. */
    fL: (100 * len) / period,
    departure: Math.max(...departure),
    lowestField: Math.min(...signals['v(a)'].re) / len,
    highestField: Math.max(...signals['v(a)'].re) / len,
  };
}

describe.each(['.tran', '.pss osc'])('a Gunn diode in a resonator, by %s,', (method) => {
  const observe = (...settings) => observeBy(method, ...settings);

  it('stays above threshold and repeats with each transit in the transit-time mode', async () => {
    const { period, transit, lowestField, departure } = await observe('transit-time', 6, 10e-6, 1e22);
    expect(lowestField).toBeGreaterThan(THRESHOLD_FIELD);
    expect(departure).toBeGreaterThan(0.3);
    expect(period).toBeGreaterThan(transit);
    expect(period).toBeLessThan(transit + 10e-12);
  });

  it('completes each transit and then waits for the voltage in the delayed mode', async () => {
    const { period, transit, lifetime, pause, lowestField } = await observe('delayed', 4.8, 10e-6, 1e22);
    expectClose(period, 2 * Math.PI * Math.sqrt(160e-12 * 6.4e-12), 0.03);
    expect(lowestField).toBeLessThan(THRESHOLD_FIELD);
    expect(lifetime).toBeGreaterThan(transit);
    expect(pause).toBeGreaterThan(0.1 * period);
  });

  it('loses each domain before it is halfway in the quenched mode', async () => {
    const { fL, period, transit, lifetime, pause, departure } = await observe('quenched', 50, 100e-6, 1e22);
    expect(fL).toBeGreaterThan(2e7);
    expect(departure).toBeGreaterThan(0.3);
    expect(lifetime).toBeLessThan(transit / 2);
    expect(pause).toBeGreaterThan(0.1 * period);
  });

  it('swings far past threshold and forms no domain in the LSA mode', async () => {
    const { fL, departure, lowestField, highestField } = await observe('lsa', 8, 10e-6, 3e21);
    expect(fL).toBeGreaterThan(2e7);
    expect(lowestField).toBeLessThan(THRESHOLD_FIELD);
    expect(highestField).toBeGreaterThan(3 * THRESHOLD_FIELD);
    expect(departure).toBeLessThan(0.02);
  });
});

it.each([5e-6, 10e-6, 20e-6, 40e-6])(
  'the transit-time frequency follows velocity over a length of %d m',
  async (len) => {
    const volts = 6e5 * len;
    const { results } = await simulate(
      `pulses\nVb b 0 ${volts}\nR1 b a 0.1\nD1 a 0 gunn\n.model gunn GUNN(level=2 len=${len} area=1e-9 nd=1e22 taud=1p)\n.pss osc node=a`,
    );
    // The collapse and the nucleation add a few picoseconds to each transit.
    const transit = len / velocity(outsideField(volts, len, 1e22));
    expectClose(1 / results[0].info.fundamental, transit, 0.01, 3e-12);
  },
);
