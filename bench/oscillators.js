// Times the report's five MESFET oscillators, each in a new process, as a user meets them.
import { execFileSync } from 'node:child_process';
import { COMMAND, path } from './timing.js';

export function oscillatorSeconds() {
  return [1, 2, 3, 4, 5].map((design) => {
    const command = [COMMAND, 'run', '--json', path(`../circuits/mesfet-oscillator-${design}.cir`)];
    const run = () => JSON.parse(execFileSync(process.execPath, command, { stdio: ['ignore', 'pipe', 'ignore'] }));
    return [run(), run(), run()].map(({ results }) => results[0].info.seconds).sort((a, b) => a - b)[1];
  });
}
