import { expect } from 'vitest';
import { differenceOf } from '../../scripts/measuring.js';

/** Holds every row of a section of docs/validation.md to its reference. */
export async function expectSectionToHold(name: string): Promise<void> {
  const { rows } = await (await import(`../../scripts/validation/${name}.js`)).default();
  const misses = rows.filter((row) => !(Math.abs(differenceOf(row).difference) <= differenceOf(row).allowed));
  expect(rows.length).toBeGreaterThan(5);
  expect(misses).toEqual([]);
}
