import { readFileSync } from 'node:fs';
import { simulate } from '../../dist/src/index.js';
import { wattsToDbm } from '../../dist/src/units.js';

const CHECK = 'independent implementation';
const amplifier = readFileSync(new URL('../../circuits/mesfet-amplifier.cir', import.meta.url), 'utf8');
const CARD = /^\.model[^]*?\)/m;
/** The whole package of table 5.1. The example leaves the drain wire out. */
const card = '.model fet MADJAR(rg=2 rsubst=200k lgw=0.5n ldw=0.27n lsw=0.1n cin=0.15p cout=0.15p)';

/** Vsg and Vds, then the quantities of `REPORTED`. */
const BIASES = [
  [0, 0.3, 86.2, 38.8, 0.92, 22.7, 0.97],
  [2.1, 5.8, 53.2, 35.7, 0.465, 12.6, 4.61],
  [2.6, 3, 36.2, 31.3, 0.426, 13.1, 4.92],
  [3.5, 3, 7.4, 20, 0.372, 13.6, 14.7],
];
const REPORTED = [
  ['id', 'mA', 1e3],
  ['gm', 'mS', 1e3],
  ['cgg', 'pF', 1e12],
  ['transit', 'ps', 1e12],
  ['rc', 'Ω', 1],
];

async function biasRows([vsg, vds, ...references]) {
  const { results } = await simulate(
    `bias\nVg g 0 ${-vsg}\nVd d 0 ${vds}\nZ1 d g 0 fet\n.model fet madjar(rs=0 rd=0)\n.op`,
  );
  return REPORTED.map(([name, unit, scale], k) => ({
    quantity: `${name} at Vsg = ${vsg} V, Vds = ${vds} V`,
    unit,
    ours: results[0].devices.z1[name].value * scale,
    reference: references[k],
    source: CHECK,
    tolerance: 0.01,
  }));
}

async function amplifierRow(quantity, pin, reference) {
  const { results } = await simulate(amplifier.replace(CARD, card).replace('.hb', '.pss'), { parameters: { pin } });
  const ours = wattsToDbm(results[0].powers.p2.watts[1]);
  return { quantity, unit: 'dBm', ours, reference, source: CHECK, tolerance: { absolute: 0.5 } };
}

export default async () => {
  const rows = [];
  for (const bias of BIASES) rows.push(...(await biasRows(bias)));
  rows.push(await amplifierRow('amplifier output at -20 dBm', -20, -10));
  rows.push(await amplifierRow('amplifier output, saturated (20 dBm in)', 20, 24.5));
  return {
    title: 'Madjar-Rosenbaum MESFET',
    notes:
      "The device is that of table 5.1 in Madjar and Rosenbaum (1979). The report's plots were not available, so there is no published figure for the bias points or the amplifier: their references come from a separate implementation of the same equations, by direct quadrature. The amplifier's rows are its 2 GHz periodic solution; at low drive that is unstable, with an oscillation near 37 GHz. None of these is a measurement.",
    rows,
  };
};
