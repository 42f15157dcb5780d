import { describe, expect, it } from 'vitest';
import { CARDS, CASES } from '../../scripts/vbic-cases.js';

describe.each(Object.entries(CARDS))('VBIC with %s', (_, card) => {
  it.each(Object.entries(CASES))('matches ngspice: %s', async (_, [errorOf, allowed]) => {
    expect(await errorOf(card)).toBeLessThan(allowed);
  });
});
