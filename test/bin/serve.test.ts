import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../../scripts/browser.js';
import { workspace } from './command.js';

const FILES = { 'a.cir': 't\nV1 a 0 1\n.include r.lib\n.op', 'r.lib': 'R1 a 0 1', 'other.txt': 'private' };

async function served() {
  const space = workspace(FILES);
  const { url, stop } = await serve(['a.cir'], { cwd: space.folder });
  onTestFinished(stop);
  const statusOf = (path, options = {}) =>
    new Promise((resolve) =>
      request(url, { path, ...options }, (response) => resolve(response.resume().statusCode)).end(),
    );
  return { ...space, url, statusOf };
}

it('gives the workbench, and the netlist with the files that it refers to', async () => {
  const { url } = await served();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await (await fetch(url)).text()).toContain('<title>Overtone');
  expect(await (await fetch(`${url}project.json`)).json()).toEqual({
    name: 'a.cir',
    text: FILES['a.cir'],
    files: [['r.lib', btoa(FILES['r.lib'])]],
  });
});

it('gives nothing else, to no other name, and changes nothing', async () => {
  const { statusOf } = await served();
  for (const path of ['/other.txt', '/../report.js', '/%2e%2e/report.js', '//index.html'])
    expect(await statusOf(path)).toBe(404);
  expect(await statusOf('/project.json', { headers: { host: 'elsewhere.test' } })).toBe(403);
  expect(await statusOf('/project.json', { method: 'PUT' })).toBe(405);
});

it('names a port that is taken, and a netlist that is missing', async () => {
  const { url, overtone } = await served();
  expect(overtone(`serve --port ${new URL(url).port}`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/it is in use/),
  });
  expect(overtone('serve b.cir')).toMatchObject({ status: 2, stderr: 'error: b.cir: no such file or folder\n' });
});

it('writes itself as static files, but not over others', () => {
  const { folder, overtone, read } = workspace(FILES);
  expect(overtone('serve a.cir --export site').status).toBe(0);
  expect(readdirSync(join(folder, 'site'))).toEqual(expect.arrayContaining(['index.html', 'worker.js']));
  expect(JSON.parse(read('site/project.json')).name).toBe('a.cir');
  expect(overtone('serve --export site')).toMatchObject({ status: 2, stderr: expect.stringMatching(/not empty/) });
});
