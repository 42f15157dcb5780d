import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Fault, InputError } from '../../src/errors.js';
import { modelsOf, readSource } from '../../src/verilog-a/compile.js';
import { MODULES, moduleText } from './support.js';

const WORDS =
  '`define `ifdef `else `endif `include `RAMP ( ) (* *) /* " \\ \n ; , : ? < <+ [ { @ begin end while case ddt $error 1e 0 V inf'.split(
    ' ',
  );
const SETTINGS = { temperature: 300, tnom: 27, copies: 1, connectedPorts: 1, gmin: 0, scale: 1 };
const mutation = fc.record({
  at: fc.nat(),
  from: fc.nat(),
  cut: fc.nat(3),
  word: fc.option(fc.constantFrom(...WORDS), { freq: 2 }),
});

it.each(['chalmers', 'loop', 'macros', 'noise', 'operators', 'parameters'])(
  'a damaged %s.va is compiled, or refused with a file and a line',
  async (name) => {
    const tokens = moduleText(name)
      .replace(/\/\/ .*\n/g, '\n')
      .match(/`?\$?\w+ *|[^]/g) as string[];
    const included = { path: 'macros.vams', text: readFileSync(`${MODULES}/macros.vams`, 'utf8') };
    let refused = 0;
    const property = fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 2 }), async (mutations) => {
      const damaged = [...tokens];
      for (const { at, from, cut, word } of mutations)
        damaged.splice(at % tokens.length, cut, word ?? tokens[from % tokens.length]);
      try {
        const source = await readSource({ path: 'm.va', text: damaged.join('') }, [], async (file) =>
          file === included.path ? included : 'no such file',
        );
        for (const model of modelsOf(source)) model.instantiate(SETTINGS, new Map(), { name, warn() {} });
      } catch (error) {
        if (error instanceof Fault) return;
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/^[\w.]+:\d+: |holds no module/);
        refused++;
      }
    });
    await fc.assert(property, { seed: 17, numRuns: Number(process.env.FUZZ_RUNS ?? 150), unbiased: true });
    expect(refused).toBeGreaterThan(50);
  },
);
