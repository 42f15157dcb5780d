import { afterAll, expect, it } from 'vitest';
import { serve, solved } from '../../scripts/browser.js';
import { moduleOf } from '../verilog-a/support.js';
import { openPage } from './support.js';

const server = await serve();
afterAll(server.stop);

it('a Verilog-A file opens with a netlist of its own, and serves a netlist that loads it', async () => {
  const page = await openPage(server.url);
  await solved(page);
  const give = (ohms: number) => {
    const buffer = Buffer.from(moduleOf('a, b', '', `I(a, b) <+ V(a, b) * V(a, b) / ${ohms};`));
    return page.locator('input[type=file]').setInputFiles({ name: 'square.va', mimeType: 'text/plain', buffer });
  };
  await give(1);
  await page.locator('.cm-content', { hasText: '.hdl "square.va"' }).waitFor();
  await page.locator('figure').first().waitFor();

  await page
    .locator('.cm-content')
    .fill('Square law\n.hdl "square.va"\nI1 0 a 1\nR1 a 0 1e12\nN1 a 0 m\n.nodeset v(a)=1\n.op');
  await give(9);
  await page.locator('dt:text-is("v(a)") + dd', { hasText: /^3 V$/ }).waitFor();
  expect(await page.getByRole('alert').count()).toBe(0);
});
