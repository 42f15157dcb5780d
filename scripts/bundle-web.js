// Builds dist/web: the viewer that a report embeds, and the workbench as a static site.
import { appendFileSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licensesOf } from './licenses.js';

const bundle = (outdir, entryPoints) =>
  build({
    entryPoints,
    outdir,
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
  });

const report = await bundle('dist/web', [
  { in: 'web/report.ts', out: 'report' },
  { in: 'web/plots/plots.css', out: 'report' },
]);
appendFileSync('dist/web/report.js', `/*\n${licensesOf(report.metafile)}\n*/`);

const SITE = 'dist/web/workbench';
const workbench = await bundle(
  SITE,
  ['main.ts', 'worker.ts', 'workbench.css'].map((name) => `web/workbench/${name}`),
);
writeFileSync(`${SITE}/LICENSES.txt`, `${readFileSync('LICENSE', 'utf8')}\n\n${licensesOf(workbench.metafile)}`);
copyFileSync('web/workbench/index.html', `${SITE}/index.html`);
writeFileSync(`${SITE}/project.json`, 'null');

const names = readdirSync('circuits').sort();
const examples = names
  .filter((name) => name.endsWith('.cir'))
  .map((name) => {
    const text = readFileSync(`circuits/${name}`, 'utf8');
    const files = names.filter((other) => !other.endsWith('.cir') && text.includes(other));
    return { name, text, files: files.map((other) => [other, readFileSync(`circuits/${other}`, 'base64')]) };
  });
writeFileSync(`${SITE}/examples.json`, JSON.stringify(examples));
