import { expect, it } from 'vitest';
import { moduleText } from '../verilog-a/support.js';
import { workspace } from './command.js';

const files = {
  'sheet.va': moduleText('parameters'),
  'top.cir': 't\n.hdl sheet.va\nV1 a 0 1\nN1 a 0 c p s sheet rsh={r}\n.op\n.step r list 10 20 40 50',
};

it("lists a module's ports and parameters", () => {
  const { stdout } = workspace(files).overtone('models sheet.va');
  expect(stdout).toContain('Nname p n copies probe setting model');
  expect(stdout).toMatch(/RSHEET, rsh +100 +\(0:inf\)\n[^]*polarity +1 +\[-1:1\] exclude 0/);
});

it('sweeps a module on worker threads', () => {
  const { results } = JSON.parse(workspace(files).overtone('run top.cir --jobs 2 --json').stdout);
  const ohms = results.map(({ signals }) => -1 / signals['i(v1)'].re[0]);
  expect(ohms).toEqual([20, 40, 80, 100].map((value) => expect.closeTo(value, 9)));
});
