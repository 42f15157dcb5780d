// Joins the command into one file, and saves V8's bytecode for it after a typical run. Loading two hundred modules, and
// compiling their functions on first use, would take several times as long as a small circuit does to solve.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licensesOf } from './licenses.js';

const { metafile } = await build({
  entryPoints: { command: 'dist/bin/overtone.js', 'worker.bundle': 'dist/bin/worker.js' },
  outdir: 'dist/bin',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  external: ['piscina'],
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
  metafile: true,
  minifyWhitespace: true,
  legalComments: 'none',
  logLevel: 'warning',
});

writeFileSync('dist/bin/BUNDLED-LICENSES.txt', licensesOf(metafile));

// esbuild escapes every character outside ASCII, except in regular expressions.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
const command = readFileSync('dist/bin/command.cjs', 'utf8').replace(/[\u0080-\uffff]/g, escaped);
writeFileSync('dist/bin/command.cjs', `(function (require, module, __filename) {${command}\n})`);

chmodSync('dist/bin/start.cjs', 0o755);
const { status } = spawnSync(process.execPath, ['dist/bin/start.cjs', 'run', 'circuits/rectifier.cir'], {
  env: { ...process.env, OVERTONE_SAVE_BYTECODE: '1' },
  stdio: ['ignore', 'ignore', 'inherit'],
});
if (status !== 0) process.exit(status ?? 1);
