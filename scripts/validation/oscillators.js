import { readFileSync } from 'node:fs';
import { simulate } from '../../dist/src/index.js';
import { BOLTZMANN, wattsToDbm } from '../../dist/src/units.js';

const REPORT = 'report, table 5.2';
const example = (name) => readFileSync(new URL(`../../circuits/${name}.cir`, import.meta.url), 'utf8');
const first = async (netlist) => (await simulate(netlist)).results[0];

/** Output in dBm and DC power in mW. */
const DESIGNS = [
  [13.9, 245],
  [12.7, 428],
  [17.1, 257],
  [17.0, 228],
  [17.0, 394],
];

function powerRows(what, output, supplied, [dbm, milliwatts]) {
  return [
    {
      quantity: `${what}, output`,
      unit: 'dBm',
      ours: wattsToDbm(output),
      reference: dbm,
      source: REPORT,
      tolerance: { absolute: 1 },
    },
    {
      quantity: `${what}, DC power`,
      unit: 'mW',
      ours: 1e3 * supplied,
      reference: milliwatts,
      source: REPORT,
      tolerance: 0.12,
    },
  ];
}

/** The rows of design 1's transient, and its swing every 4 ns. */
async function buildUp() {
  const { axis, signals } = await first(example('mesfet-oscillator-startup').replace('40n', '60n'));
  const [times, volts] = [axis.values, signals['v(out)'].re];
  const rises = volts.flatMap((value, k) => (times[k] > 55e-9 && volts[k - 1] < 0 && value >= 0 ? [k] : []));
  const mean = (values) => {
    let sum = 0;
    for (let k = rises[0]; k < rises.at(-1); k++) sum += ((values[k] + values[k + 1]) / 2) * (times[k + 1] - times[k]);
    return sum / (times[rises.at(-1)] - times[rises[0]]);
  };
  const swings = [1, 4, 8, 12, 16, 24, 40].map((ns) => {
    const cycle = volts.filter((_, k) => Math.abs(times[k] - ns * 1e-9) < 0.25e-9);
    return `${((Math.max(...cycle) - Math.min(...cycle)) / 2).toFixed(1)} V at ${ns} ns`;
  });
  const rows = powerRows(
    'design 1 by transient',
    mean(volts.map((value) => value ** 2)) / 1000,
    -6 * mean(signals['i(vdd)'].re),
    DESIGNS[0],
  );
  return { rows, swings };
}

async function frequencyRow(quantity, netlist, reference, source, tolerance) {
  return { quantity, unit: 'MHz', ours: (await first(netlist)).info.fundamental / 1e6, reference, source, tolerance };
}

export default async () => {
  const rows = [];
  const verdicts = [];
  for (const [k, reference] of DESIGNS.entries()) {
    const { oscillation, stability } = await first(example(`mesfet-oscillator-${k + 1}`));
    rows.push(...powerRows(`design ${k + 1}`, oscillation.outputPower, oscillation.dcPower, reference));
    const { kind, frequency } = stability.instability ?? {};
    verdicts.push(
      `${k + 1} ${kind ? `has a ${kind} at ${(frequency / 1e9).toFixed(0)} GHz` : `is ${stability.verdict}`}`,
    );
  }
  const transient = await buildUp();
  const tank =
    'tank\nL1 a 0 2.533029591n\nC1 a 0 10p\nR1 a 0 15915.49431\nB1 a 0 I={-125.6637061u*v(a) + 83.7758041u*v(a)^3}';
  const noise = (await simulate(`${tank}\n.hb osc node=a\n.pnoise v(a) lin 1 1k 1k`)).results[1];
  const vanDerPol = 'van der Pol\nL1 a 0 1n\nC1 a 0 1n\nB1 a 0 I={10*(v(a)^3/3 - v(a))}\n.pss osc node=a';
  rows.push(
    ...transient.rows,
    await frequencyRow('Colpitts, frequency', example('colpitts'), 172.599, 'ngspice transient', 5e-4),
    await frequencyRow('van der Pol at μ = 10, frequency', vanDerPol, 1e3 / 19.07837, 'known period, 19.07837', 1e-4),
    {
      quantity: 'tank of Q = 1000, phase noise at 1 kHz',
      unit: 'dBc/Hz',
      ours: noise.signals.phasenoise.re[0],
      reference: 10 * Math.log10((BOLTZMANN * 300.15) / 15915.49431 / (1e-11 * 2e3 * Math.PI) ** 2),
      source: 'closed form',
      tolerance: { absolute: 0.05 },
    },
  );
  return {
    title: 'Oscillators',
    notes: `The five tuned-gate designs of Madjar and Rosenbaum (1979) are solved by \`.hb osc\` with the card of their table 5.1 unchanged, and set beside the report's own simulation, which is not a measurement. Of the cycles that harmonic balance finds, design ${verdicts.join(', ')}. The report saw a parasitic near 10 GHz in design 1, which here is a ringing that dies away. Designs 1, 3, 4 and 5 stop at 128 harmonics with a warning about their weaker lines.\n\nSwitched on at time zero, design 1 swings by ${transient.swings.join(', ')}. Its rows are from 55 to 60 ns. From rest it ends on a second stable state, which repeats every other period and has the same power to 0.1 dB.`,
    rows,
  };
};
