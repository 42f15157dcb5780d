// Runs a test suite in the Compact Model Coalition's format: a qaSpec file, with parameters/ and reference/ beside it.
import { columnsOf, LEAST_CURRENT, read, run, worstOf } from './sources.js';

const pinsIn = (text) => /\((.*)\)/.exec(text)[1].split(',');

/** Each test's settings, by their keywords. What stands before the first test holds for all. */
function testsOf(folder) {
  const text = read(`${folder}/qaSpec`).replace(/\/\/.*|`ifdef[^]*?`endif/g, '');
  const [common, ...tests] = text.split(/^(?=test\s)/m).map((part) => {
    const lines = part.split('\n').map((line) => line.trim().split(/\s+/));
    return Object.fromEntries(lines.map(([keyword, ...words]) => [keyword, words]));
  });
  return tests.map((test) => ({ ...common, ...test }));
}

const numbersIn = (text) => text.split('=')[1].split(',').map(Number);

/** The settings of the sources for each run at one temperature, in the reference's order. A DC sweep is one run. */
function biasesOf({ biases, biasList, biasSweep }, kind) {
  const settings = (text, values) => values.map((value) => [`${text.split('=')[0]}=${value}`]);
  const [from, to, step] = biasSweep ? numbersIn(biasSweep[0]) : [];
  const count = kind === 'DC' ? 1 : Math.round((to - from) / step) + 1;
  const swept = Array.from({ length: count }, (_, k) => from + k * step);
  const outer = biasList ? settings(biasList[0], numbersIn(biasList[0])) : [[]];
  const inner = biasSweep ? settings(biasSweep[0], swept) : [[]];
  return outer.flatMap((first) => inner.map((second) => [...biases, ...first, ...second]));
}

/** An ammeter and a source on each pin. A bias may be given from another pin, as V(c,b)=0. */
function sources(bias, driven) {
  const cards = bias.map((text) => {
    const [pin, from] = pinsIn(text);
    const source = `Vat${pin} at${pin} ${from ? `at${from}` : 0} ${numbersIn(text)}`;
    return [pin, `V${pin} ${pin} at${pin} 0 ac ${Number(pin === driven)}\n${source}`];
  });
  return [...new Map(cards).values()].join('\n');
}

/** For each kind of test: our values in one run, one list for each row of the reference, and how to read such a row. */
const KINDS = {
  DC: {
    least: LEAST_CURRENT,
    async ours(circuit, { outputs, biasSweep: [sweep] }) {
      const [{ axis, signals }] = await run(`${circuit()}\n.dc vat${pinsIn(sweep)[0]} ${numbersIn(sweep).join(' ')}`);
      return axis.values.map((_, k) => outputs.map((output) => [-signals[`i(v${pinsIn(output)})`].re[k]]));
    },
    theirs: (row) => row.slice(1).map((value) => [value]),
  },
  AC: {
    least: 1e-7,
    async ours(circuit, { outputs }, hertz) {
      const columns = [];
      for (const [pin, driven] of outputs.filter((output) => output[0] === 'G').map(pinsIn)) {
        const [{ signals }] = await run(`${circuit(driven)}\n.ac list ${hertz.join(' ')}`);
        columns.push(signals[`i(v${pin})`]);
      }
      return hertz.map((_, k) => columns.map(({ re, im }) => [-re[k], -im[k]]));
    },
    theirs([hertz, ...row], { outputs }) {
      const pairs = outputs.slice(0, row.length / 2).map(pinsIn);
      return pairs.map(([pin, driven], k) => [
        row[k],
        (pin === driven ? 2 : -2) * Math.PI * hertz * row[pairs.length + k],
      ]);
    },
  },
  noise: {
    least: 0,
    async ours(circuit, { outputs }, hertz) {
      const cards = `Hnoise noise 0 V${pinsIn(outputs[0])} 1\n.noise v(noise) v${pinsIn(outputs[0])} list ${hertz.join(' ')}`;
      const [{ signals }] = await run(`${circuit()}\n${cards}`);
      return signals.onoise.re.map((value) => [[value ** 2]]);
    },
    theirs: ([, density]) => [[density]],
  },
};

/**
 * Yields each test's name, kind and worst relative difference. `device(pins, parameters, own)` gives the cards of the
 * transistor.
 */
export async function* cmcSuite(folder, device) {
  for (const test of testsOf(folder)) {
    const kind = { I: 'DC', G: 'AC', N: 'noise' }[test.outputs[0][0]];
    const { ours, theirs, least } = KINDS[kind];
    const parameters = read(`${folder}/${test.modelParameters[0]}`)
      .replace(/\/\/.*|^\*.*|^\+|[()]/gm, '')
      .replace(/\s+/g, ' ');
    const transistor = device(test.pins.join(' '), parameters, test.instanceParameters?.join(' ') ?? '');
    const { rows } = columnsOf(`${folder}/reference/${test.test[0]}.standard`);
    const points = test.temperature
      .flatMap((text) => text.split(','))
      .flatMap((celsius) => biasesOf(test, kind).map((bias) => ({ celsius, bias })));
    const count = rows.length / points.length;
    if (!Number.isInteger(count))
      throw new Error(`${test.test[0]} has ${rows.length} rows for ${points.length} biases`);
    let worst = 0;
    for (let n = 0; n < points.length; n++) {
      const { celsius, bias } = points[n];
      const own = rows.slice(n * count, (n + 1) * count);
      const circuit = (driven) => `${transistor}\n${sources(bias, driven)}\n.temp ${celsius}`;
      const found = await ours(
        circuit,
        test,
        own.map(([hertz]) => hertz),
      );
      worst = Math.max(worst, ...own.map((row, k) => worstOf(found[k], theirs(row, test), least)));
    }
    yield { name: test.test[0], kind, worst };
  }
}
