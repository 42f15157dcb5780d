import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { DEVICES } from '../src/devices/registry.js';

const MAY_IMPORT = {
  bin: ['src', 'touchstone', 'numeric'],
  web: ['src', 'touchstone'],
  src: ['hb', 'touchstone', 'numeric'],
  hb: ['numeric'],
  touchstone: [],
  numeric: [],
};
/** Inside src/, a file imports only from its own layer and those before it. */
const LAYERS = [
  'shared',
  'expression',
  'verilog-a',
  'netlist',
  'devices',
  'circuit',
  'analyses',
  'measure',
  'report',
  'entry',
];
const ENTRY_FOLDERS = ['sweep', 'optimize'];
const SHARED = ['errors', 'fault-log', 'limits', 'results', 'units'];

const imports = Object.keys(MAY_IMPORT).flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .flatMap((file) =>
      ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => ({
        file,
        target: fileName.startsWith('.') ? posix.join(posix.dirname(file), fileName) : fileName,
        ours: fileName.startsWith('.'),
      })),
    ),
);
const folderOf = (path) => path.split('/')[0];

function layerOf(path) {
  const [, name, inner] = path.split('/');
  const layer =
    inner && !ENTRY_FOLDERS.includes(name) ? name : SHARED.includes(name.replace(/\.\w+$/, '')) ? 'shared' : 'entry';
  expect(LAYERS).toContain(layer);
  return LAYERS.indexOf(layer);
}

/** The sub-folders of each of these folders, in order. Each imports only from those before it. */
const SUB_FOLDERS = {
  numeric: ['wasm', 'linear', 'fourier', 'fitting', 'nonlinear', 'system'],
  'src/verilog-a': ['preprocessor', 'parser', 'checks', 'lowering', 'set-up', 'equations'],
  'src/netlist': ['text', 'flat', 'scopes', 'signals', 'controls', 'reading', 'elements', 'measures', 'outputs'],
  'src/analyses': [
    ...['common', 'dc', 'noise', 'small-signal', 'periodic', 'transient', 'shooting', 'stability', 'steady-state'],
    ...['sidebands', 'phase-noise', 'drive-sweep', 'compare'],
  ],
};

/** An import between the two entries, files or folders, at which the paths part. */
function betweenSiblings({ file, target }) {
  const [from, to] = [file, target].map((path) => path.replace(/\.\w+$/, '.ts').split('/'));
  const depth = from.findIndex((part, k) => part !== to[k]);
  return [from, to].map((parts) => parts.slice(0, depth + 1).join('/'));
}

/** The links that are left when every entry that imports nothing, or that nothing imports, is taken away in turn. */
function linksInCycles(links) {
  const [importers, imported] = [0, 1].map((end) => new Set(links.map((link) => link[end])));
  const left = links.filter(([from, to]) => imported.has(from) && importers.has(to));
  return left.length < links.length ? linksInCycles(left) : left;
}

describe('the order of imports', () => {
  it('has no cycle among the files and sub-folders of any folder, even of types', () => {
    expect(linksInCycles(['ab', 'bc', 'cb', 'cd'].map((pair) => [...pair]))).toHaveLength(2);
    expect(linksInCycles(imports.filter(({ ours }) => ours).map(betweenSiblings))).toEqual([]);
  });

  it.each(Object.entries(SUB_FOLDERS))('runs down the sub-folders of %s', (folder, order) => {
    const subFolders = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    expect(subFolders.map(({ name }) => name).sort()).toEqual(order.toSorted());
    const rank = (path) => order.findIndex((name) => path.startsWith(`${folder}/${name}/`));
    expect(imports.filter(({ file, target }) => rank(file) >= 0 && rank(target) > rank(file))).toEqual([]);
  });

  it('keeps shooting a leaf, which calls neither harmonic balance nor a transient', () => {
    const used = imports.filter(({ file }) => file.startsWith('src/analyses/shooting/')).map(({ target }) => target);
    expect(used.filter((target) => /^hb\/(?!problem)|\/transient\//.test(target))).toEqual([]);
  });

  it('runs down the folders and never up', () => {
    expect(imports.length).toBeGreaterThan(200);
    const allowed = ({ file, target }) => [folderOf(file), ...MAY_IMPORT[folderOf(file)]].includes(folderOf(target));
    expect(imports.filter((link) => link.ours && !allowed(link))).toEqual([]);
  });

  it('runs down the layers of src/', () => {
    const inside = imports.filter(({ file, target }) => folderOf(file) === 'src' && folderOf(target) === 'src');
    expect(inside.filter(({ file, target }) => layerOf(target) > layerOf(file))).toEqual([]);
  });

  it("keeps Node's modules in bin/, so that the rest runs in a browser", () => {
    const outside = imports.filter(({ file, ours }) => !ours && !['bin', 'web'].includes(folderOf(file)));
    expect(imports.filter(({ file, target }) => folderOf(file) === 'web' && target.startsWith('node:'))).toEqual([]);
    expect([...new Set(outside.map(({ target }) => target))].sort()).toEqual(['complex.js', 'ml-matrix']);
  });

  it('lets no analysis name a device', () => {
    const used = imports.filter(
      ({ file, target }) => file.startsWith('src/analyses/') && target.startsWith('src/devices/'),
    );
    expect([...new Set(used.map(({ target }) => target))]).toEqual(['src/devices/common/stimulus.js']);
  });
});

describe('the manual', () => {
  it('has a parameter table for every device that has parameters', () => {
    const pages = readdirSync('docs', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.md'));
    const marked = pages.flatMap((page) =>
      [...readFileSync(`docs/${page}`, 'utf8').matchAll(/^<!-- parameters: (\S+)/gm)].map(([, type]) => type),
    );
    const documented = DEVICES.filter(({ type }) => marked.includes(type)).map(({ parameters }) => parameters);
    const missing = DEVICES.filter(
      ({ parameters }) => Object.keys(parameters).length > 0 && !documented.includes(parameters),
    );
    expect(missing.map(({ type }) => type)).toEqual([]);
  });

  it('has parameter tables that match the devices', () => {
    const { status, stderr } = spawnSync(process.execPath, ['scripts/doc-tables.js', '--check'], { encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
