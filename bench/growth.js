// How the time grows with the harmonics, the linear nodes, the diodes and the cores.
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { COMMAND, path, text, timeCommand, timeWarm } from './timing.js';

const SOURCE = 'V1 src 0 sin(0 2 1e9)\nRs src n0 50';
const MODEL = '.model dm D(is=1e-12 n=1 rs=5 cjo=0.2p vj=0.7 m=0.5)\n.hb 1e9 harmonics=32';
const sections = (count, cards) =>
  Array.from({ length: count }, (_, k) => cards(k + 1, `n${k}`, `n${k + 1}`)).join('\n');

/** ladder-10.cir, at any length. */
export function diodeLadder(count) {
  return `ladder\n${SOURCE}\n${sections(count, (k, a, b) => `L${k} ${a} ${b} 0.5n\nD${k} ${b} 0 dm`)}\nRl n${count} 0 50\n${MODEL}`;
}

/** One lossy line of 1 ns, cut into so many nodes, with a diode at each end. */
export function linearLadder(count) {
  const section = (k, a, b) =>
    `L${k} ${a} ${b} ${50e-9 / count}\nC${k} ${b} 0 ${20e-12 / count}\nR${k} ${b} 0 ${200 * count}`;
  return `line\n${SOURCE}\nD1 n0 0 dm\n${sections(count, section)}\nD2 0 n${count} dm\nRl n${count} 0 50\n${MODEL}`;
}

async function grown(small, large, smaller) {
  const [first, second] = [await timeWarm(small), await timeWarm(large)];
  return [second.seconds, `${(second.seconds / first.seconds).toFixed(1)} times that of ${smaller}`];
}

/** In a process of its own, so that the peak of memory is its alone. */
function largeLadder() {
  const program = `
    import { simulate } from ${JSON.stringify(path('../dist/src/index.js'))};
    import { readFileSync } from 'node:fs';
    const start = performance.now();
    await simulate(readFileSync(0, 'utf8'));
    console.log(JSON.stringify([(performance.now() - start) / 1000, process.resourceUsage().maxRSS / 1000]));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { input: diodeLadder(500) }),
  );
}

async function gainFromTwoCores() {
  const folder = mkdtempSync(join(tmpdir(), 'overtone-'));
  const file = join(folder, 'sweep.cir');
  const sweep = '.param drive=2\n.step drive 1 2.5 0.001\n.save v(out)\n.end';
  writeFileSync(file, text('ladder-10.cir').replace('sin(0 2 ', 'sin(0 {drive} ').replace('.end', sweep));
  const time = (jobs) => timeCommand(process.execPath, COMMAND, 'run', file, '--jobs', jobs);
  const [one, two] = [await time('1'), await time('2')];
  // What the machine itself gains from its second core, on the same work with nothing shared.
  const alone = () => promisify(execFile)(process.execPath, [COMMAND, 'run', file, '--jobs', '1']);
  const start = performance.now();
  await Promise.all([alone(), alone()]);
  const ceiling = (2000 * one) / (performance.now() - start);
  rmSync(folder, { recursive: true });
  return [one, two, ceiling];
}

export async function* growth() {
  for (const name of ['rectifier', 'ladder-10']) {
    const at = (count) => text(`${name}.cir`).replace('harmonics=32', `harmonics=${count}`);
    yield [`${name}, 320 harmonics`, ...(await grown(at(32), at(320), '32'))];
  }
  yield ['10,000 linear nodes, two diodes', ...(await grown(linearLadder(1000), linearLadder(10_000), '1,000'))];
  const [seconds, megabytes] = largeLadder();
  yield ['ladder of 500 diodes, cold', seconds, `${megabytes.toFixed(0)} MB`];
  const [one, two, ceiling] = await gainFromTwoCores();
  const gains = `${(one / two).toFixed(2)} times as fast as on one; two separate commands gain ${ceiling.toFixed(2)}`;
  yield ['1,501 drives of ladder-10, on two cores', two, gains];
}
