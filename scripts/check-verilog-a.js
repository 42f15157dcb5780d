// Tries the public Verilog-A models, and keeps the figures for the validation page. The models are no part of Overtone.
//   node scripts/check-verilog-a.js FOLDER
// FOLDER holds clones of these GitHub repositories, each under its own name: dwarning/VA-Models, IHP-GmbH/IHP-Open-PDK,
// imr/ngspice, Xyce/Xyce and Xyce/Xyce_Regression.
import { writeFileSync } from 'node:fs';
import { load } from '../dist/src/load.js';
import { modelsOf } from '../dist/src/verilog-a/compile.js';
import { compressed, oscillator, TRANSISTORS } from './public-models/circuits.js';
import { cmcSuite } from './public-models/cmc-suite.js';
import { KIT_PARTS, kitPart } from './public-models/kit.js';
import { hdl, read, run, SOURCES } from './public-models/sources.js';
import { xyceSuite } from './public-models/xyce-suite.js';

const FIGURES = new URL('public-models/figures.json', import.meta.url);
if (process.argv.length !== 3) {
  console.error('Give the folder that holds the repositories; see the top of this script.');
  process.exit(2);
}
process.chdir(process.argv[2]);

const VBIC_SUITE = 'Xyce/utils/ADMS/examples/vbic_r1.3_prerelease';
const element = (cards, module) => (pins, parameters, own) =>
  `${cards}\nN1 ${pins} m ${own}\n.model m ${module} ${parameters}`;
const polarised = (module) => (type, parameters) => `${module} type=${type[0] === 'n' ? 1 : -1} ${parameters}`;
const unchanged = (module) => (_, parameters) => `${module} ${parameters}`;
/** That test prints only Xyce's own names for the model's variables. */
const hasCurrents = (name) => !name.includes('outvars');

/** Each model, the source of its reference results, and their tests. */
const SUITES = [
  [
    'Built-in VBIC',
    'CMC suite',
    () => cmcSuite(VBIC_SUITE, (pins, parameters, own) => `Q1 ${pins} m ${own}\n.model m npn level=12 ${parameters}`),
  ],
  ['VBIC 1.3', 'CMC suite', () => cmcSuite(VBIC_SUITE, element(hdl('VBIC 1.3'), 'vbic13_4t'))],
  [
    'HICUM/L2 2.4',
    'CMC suite',
    () => cmcSuite('ngspice/tests/hicum2/npn', element(hdl('HICUM/L2 2.4', 'PHYSICAL_CONSTANTS_OLD'), 'hicuml2va')),
  ],
  ['HICUM/L2 2.4', 'Xyce', () => xyceSuite('HICUM', hdl('HICUM/L2 2.4'), unchanged('hicuml2va'))],
  // Those results are of the form that has no thermal port.
  [
    'MEXTRAM 504.12',
    'Xyce',
    () => xyceSuite('MEXTRAM', hdl('MEXTRAM 504.12').replace('504t.va', '504.va'), polarised('bjt504va')),
  ],
  ['PSP 103.8.2', 'Xyce', () => xyceSuite('PSP103', hdl('PSP 103.8.2'), polarised('psp103va'), hasCurrents)],
  ['PSP 103.6', 'Xyce', () => xyceSuite('PSP103', hdl('PSP 103.6'), polarised('psp103va'), hasCurrents)],
  ['EKV 2.6', 'Xyce', () => xyceSuite('EKV26', hdl('EKV 2.6'), polarised('ekv26_va'))],
  ['diode_cmc 2.0', 'Xyce', () => xyceSuite('DIODE_CMC', hdl('diode_cmc 2.0'), unchanged('diode_cmc'))],
];

const rounded = (value) => Number(value.toPrecision(4));
const figures = { compiled: {}, references: [], circuits: [], kit: {} };

/** The outcome of some work, or undefined if it fails. */
async function attempt(name, work) {
  const outcome = await work().catch((error) => console.error(`${name}: ${error.message}`));
  if (outcome !== undefined) console.log(name, JSON.stringify(outcome));
  return outcome;
}

for (const name of Object.keys(SOURCES)) {
  const isSolved = await attempt(name, async () => {
    const [{ ports, name: module }] = modelsOf(
      (await load(`t\n${hdl(name)}\nR1 a 0 1`, { readFile: read })).deck.cards[0].verilog,
    );
    const nodes = ports.slice(0, 4).map((_, k) => ['a', 'b'][k] ?? '0');
    await run(`${hdl(name)}\nVa a 0 1\nVb b 0 0.7 ac 1\nN1 ${nodes.join(' ')} ${module}\n.op\n.ac lin 1 1g 1g`);
    return true;
  });
  figures.compiled[name] = isSolved ?? false;
}

for (const [model, source, tests] of SUITES) {
  const kinds = await attempt(`${model}, ${source}`, async () => {
    const found = {};
    for await (const { kind, worst } of tests())
      found[kind] = { count: (found[kind]?.count ?? 0) + 1, worst: Math.max(found[kind]?.worst ?? 0, rounded(worst)) };
    return found;
  });
  if (!kinds) process.exit(1);
  for (const [kind, outcome] of Object.entries(kinds)) figures.references.push({ model, source, kind, ...outcome });
}

for (const [model, transistor] of Object.entries(TRANSISTORS)) {
  const amplifier = await attempt(`${model}, amplifier`, () => compressed(transistor()));
  const frequencies = await attempt(`${model}, oscillator`, async () =>
    (await run(`${oscillator(transistor())}\n.hb osc node=d\n.pss osc node=d`)).map(({ info }) =>
      Number((info.fundamental / 1e9).toPrecision(8)),
    ),
  );
  figures.circuits.push({ model, amplifier, frequencies });
}

for (const name of Object.keys(KIT_PARTS)) figures.kit[name] = (await attempt(name, () => kitPart(name))) ?? false;
writeFileSync(FIGURES, `${JSON.stringify(figures, null, 2)}\n`);
