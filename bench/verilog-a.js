// What a large Verilog-A model costs: to compile, to instantiate again, and to evaluate, beside a built-in diode.
//   node bench/verilog-a.js FILE.va MODULE [parameter=value]...
// With PSP 103, for example: node bench/verilog-a.js psp103.va psp103va swigate=1 swimpact=1 swgidl=1 swjuncap=3
import { readFileSync } from 'node:fs';
import { Region } from '../dist/numeric/wasm/region.js';
import { load } from '../dist/src/load.js';
import { columns } from '../dist/src/report/columns.js';
import { medianTime, path, timeCommand } from './timing.js';

const [file, module, ...parameters] = process.argv.slice(2);
if (!module) {
  console.error('Give a Verilog-A file, the name of a MOSFET module in it, and any parameters.');
  process.exit(2);
}
const SAMPLES = 256;

/** Counts the WebAssembly modules that are compiled. */
let compilations = 0;
WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct: (Module, [bytes]) => (compilations++, new Module(bytes)),
});

/** A function that evaluates a circuit's devices round one cycle, with each input swinging about zero. */
function evaluator({ circuit }) {
  const { nonlinear } = circuit.equations;
  const region = new Region();
  const counts = [nonlinear.inputPlus, nonlinear.outputPlus, nonlinear.derivativeInput];
  const [inputs, outputs, derivatives] = counts.map(({ length }) => region.doubles(SAMPLES * length));
  inputs.forEach((_, k) => (inputs[k] = 0.8 * Math.sin((2 * Math.PI * k) / SAMPLES + Math.floor(k / SAMPLES))));
  return () => nonlinear.evaluate(SAMPLES, inputs, outputs, derivatives);
}

const transistors = (count) =>
  `t\n.hdl "${file}"\n.model m ${module} ${parameters.join(' ')}\n.param width=1u\nVd d 0 1\nVg g 0 1\n` +
  Array.from({ length: count }, (_, k) => `N${k} d g 0 0 m w={${10 + k}*width} l=${130 + 10 * k}n\n`).join('');
const options = { readFile: readFileSync };

const diode = evaluator((await load('t\nV1 a 0 1\nD1 a 0 d\n.model d d(cjo=1p m=0.4 tt=1n)', {})).context);
const perDiode = (await medianTime(diode)) / SAMPLES;

const start = performance.now();
const one = await load(transistors(1), options);
const evaluate = evaluator(one.context);
evaluate();
const first = (performance.now() - start) / 1000;
const perSample = (await medianTime(evaluate)) / SAMPLES;

const before = compilations;
const many = await load(transistors(51), options);
let width = 1e-6;
const timeToBuild = (loaded) => medianTime(() => loaded.contextAt({ width: (width *= 1.001) }));
const [perPoint, forMany] = [await timeToBuild(one), await timeToBuild(many)];
evaluator(many.contextAt({ width }))();

const unit = await timeCommand('ngspice', '-b', path('rectifier-slow.ngspice.sp'));
const rows = [
  ['from source to the first evaluation', `${first.toFixed(2)} s`, `${(first / unit).toFixed(2)} U`],
  [
    'a sample, with all derivatives',
    `${(1e6 * perSample).toFixed(2)} µs`,
    `${(perSample / perDiode).toFixed(0)} diodes`,
  ],
  ['a further point of a sweep', `${(1e3 * perPoint).toFixed(1)} ms`, ''],
  ['a further instance', `${((1e3 * (forMany - perPoint)) / 50).toFixed(1)} ms`, ''],
  ['compilations for all those points and instances', String(compilations - before), ''],
];
console.log(`U = ${unit.toFixed(2)} s, the wall time of ngspice -b rectifier-slow.ngspice.sp\n`);
console.log(columns(rows, 'l').join('\n'));
