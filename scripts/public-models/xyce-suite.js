// Runs the netlists of Xyce's regression suite, with a Verilog-A module in place of its built-in device.
import { existsSync, readdirSync } from 'node:fs';
import { columnsOf, LEAST_CURRENT, read, run, worstOf } from './sources.js';

const ENDINGS = { DC: 'prn', AC: 'FD.prn', noise: 'NOISE.prn' };

/** `model(type, parameters)` gives the module and the parameters that stand for those of a card. */
function translated(folder, name, model) {
  return read(`${folder}/${name}`)
    .replace(/^.*\n/, '')
    .replace(/^\.inc\w* "?([^"\s]+)"?/gim, (_, file) => read(`${folder}/${file}`))
    .replace(/^\s*\*.*\n|\r/gm, '')
    .replace(/\n\s*\+/g, ' ')
    .replace(/^\.(print|end\b|options (?!device)).*/gim, '')
    .replace(/^([mqd]\w* )/gim, 'N$1')
    .replace(
      /^(\.model +\S+) +(\w+)(.*)/gim,
      (_, start, type, rest) =>
        `${start} ${model(type.toLowerCase(), rest.replace(/[()]|\b(level|version) *= *[\d.]+/gi, ' '))}`,
    );
}

/** The currents, or else the voltages: each one's signal, the columns of its parts, and whether it is a logarithm. */
function comparedColumns(names, kind) {
  if (kind === 'noise')
    return names.flatMap((name, k) =>
      /^(onoise|\{log\(onoise\)\})$/.test(name) ? [{ signal: 'onoise', places: [k], isLog: name[0] === '{' }] : [],
    );
  const signals = names.map((name) =>
    kind === 'AC' ? /^re\((.*)\)$/.exec(name)?.[1] : name.replace(/^id\((.*)\)/, 'i(n$1)'),
  );
  const letter = signals.some((signal) => signal?.startsWith('i(')) ? 'i(' : 'v(';
  return signals.flatMap((signal, k) =>
    signal?.startsWith(letter) ? [{ signal, places: kind === 'AC' ? [k, k + 1] : [k] }] : [],
  );
}

/** Yields each test's name, kind and worst relative difference. Transients are left out. */
export async function* xyceSuite(suite, load, model, isWanted = () => true) {
  const folder = `Xyce_Regression/Netlists/${suite}`;
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.cir') && isWanted(file))) {
    const cards = translated(folder, name, model);
    const kind = /^\.noise/im.test(cards) ? 'noise' : /^\.ac/im.test(cards) ? 'AC' : 'DC';
    const gold = `Xyce_Regression/OutputData/${suite}/${name}.${ENDINGS[kind]}`;
    if (/^\.tran/im.test(cards) || !existsSync(gold)) continue;
    const { names, rows } = columnsOf(gold);
    // One file has another simulator's layout.
    if (names[0] !== 'index') continue;
    const columns = comparedColumns(names, kind);
    const asked = columns.filter(({ signal }) => signal.startsWith('i(n')).map(({ signal }) => `.print ${signal}`);
    const results = await run([load, cards, ...asked].join('\n'));
    const found = results.flatMap(({ axis, signals }) =>
      axis.values.map((_, k) =>
        columns.map(({ signal }) =>
          kind === 'noise' ? [signals[signal].re[k] ** 2] : [signals[signal].re[k], signals[signal].im?.[k]],
        ),
      ),
    );
    if (found.length !== rows.length || columns.length === 0)
      throw new Error(`${name}: the columns or rows do not match`);
    const theirs = (row) => columns.map(({ places, isLog }) => places.map((k) => (isLog ? 10 ** row[k] : row[k])));
    const errors = rows.map((row, k) => worstOf(found[k], theirs(row), kind === 'noise' ? 0 : LEAST_CURRENT));
    yield { name, kind, worst: Math.max(...errors) };
  }
}
