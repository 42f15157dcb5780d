import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../src/index.js';

describe.each(readdirSync('circuits').filter((name) => name.endsWith('.cir')))('circuits/%s', (name) => {
  const text = readFileSync(`circuits/${name}`, 'utf8');

  it('opens with a comment on what it shows', () => {
    expect(text.split('\n')[1]).toMatch(/^\* \S/);
  });

  it('gives only the warnings that it announces, and finite signals that are not all zero', async () => {
    const { warnings, results } = await simulate(text, { fileName: `circuits/${name}`, readFile: readFileSync });
    const announced = [...text.matchAll(/^\* Warns: (.+)/gm)].map(([, words]) => expect.stringContaining(words));
    expect(warnings).toEqual(announced);
    for (const { signals } of results) {
      const values = Object.values(signals).flatMap(({ re, im = [] }) => [re, im].flat());
      expect(values.every(Number.isFinite)).toBe(true);
      expect(values.some((value) => value !== 0)).toBe(true);
    }
  });
});
