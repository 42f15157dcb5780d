import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { launch, serve } from '../../scripts/browser.js';
import { workspace } from '../bin/command.js';

/** Without the variables that `npm run` sets, which would point npm back at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|INIT_CWD)/.test(name)),
);
const shell = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const RECTIFIED = /DC +3\.26\d\d V/;

// These take what is committed, as a user would get it.
describe('outside the checkout', () => {
  const clone = (folder) => (shell(folder, 'git', 'clone', '--quiet', resolve('.'), 'clone'), join(folder, 'clone'));

  async function expectToWork(folder, specifier) {
    const project = join(folder, 'project');
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    shell(project, 'npm', 'install', specifier);
    const overtone = join(project, 'node_modules/.bin/overtone');
    writeFileSync(join(project, 'rectifier.cir'), shell(project, overtone, 'examples', 'rectifier'));
    expect(shell(project, overtone, 'run', 'rectifier.cir')).toMatch(RECTIFIED);

    shell(project, overtone, 'run', 'rectifier.cir', '--html', 'report.html');
    const [server, browser] = [await serve(['rectifier.cir'], { command: overtone, cwd: project }), await launch()];
    onTestFinished(() => (server.stop(), browser.close()));
    const page = await browser.newPage();
    for (const url of [server.url, pathToFileURL(join(project, 'report.html')).href]) {
      await page.goto(url);
      await page.getByRole('img', { name: 'Spectrum of v(out)' }).waitFor();
    }

    const program = `import { simulate, type Simulation } from 'overtone-rf';
import { writeTouchstone } from 'overtone-rf/touchstone';
const simulation: Simulation = await simulate('t\\nV1 a 0 2\\n.op');
console.log(simulation.results[0].signals['v(a)'].re[0] + ' ' + typeof writeTouchstone);`;
    writeFileSync(join(project, 'use.ts'), program);
    shell(
      project,
      process.execPath,
      resolve('node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'use.ts',
    );
    expect(shell(project, process.execPath, 'use.js')).toBe('2 function\n');
  }

  it('npm start works on a fresh clone, and the package packed from it installs and runs', async () => {
    const { folder } = workspace();
    const source = clone(folder);
    expect(shell(source, 'npm', 'start')).toMatch(RECTIFIED);
    await expectToWork(folder, join(source, shell(source, 'npm', 'pack', '--silent').trim()));
  }, 600_000);

  it('a git URL installs and runs', async () => {
    const { folder } = workspace();
    await expectToWork(folder, `git+${pathToFileURL(clone(folder))}`);
  }, 600_000);
});
