import { expect, it } from 'vitest';
import { readTouchstone } from '../../touchstone/index.js';
import { workspace } from './command.js';

const AMPLIFIER =
  '! An amplifier\n# MHz S MA R 50\n100 0 0 4 90 0.5 0 0 0\n900 0 0 1 0 0.5 0 0 0\n100 1.5 0.2 45 0.4\n';

it('touchstone info gives ports, band, passivity, reciprocity, stability and noise', () => {
  const { overtone } = workspace({ 'a.s2p': AMPLIFIER });
  expect(overtone('touchstone info a.s2p').stdout).toMatch(
    /ports +2, against 50 Ω\n +band +100 MHz to 900 MHz, 2 points\n +passive +no.* 4 at 100 MHz\n +reciprocal +no.*\n +stable +not .*mu is 0.5 at 100 MHz.*\n +noise +100 MHz only/,
  );
  expect(JSON.parse(overtone('touchstone info - --json', AMPLIFIER).stdout)).toMatchObject({
    ports: 2,
    band: [1e8, 9e8],
    passive: false,
  });
});

it('touchstone convert changes version, parameter, format and reference, and comes back with its noise', () => {
  const { overtone, read } = workspace({ 'a.s2p': AMPLIFIER });
  expect(
    overtone('touchstone convert a.s2p b.ts --parameter y --format db --reference 75,25 --version 2.1').status,
  ).toBe(0);
  expect(read('b.ts')).toMatch(/^! An amplifier\n\[Version\] 2.1\n# MHz Y DB R 75\n[^]*\[Noise Data\]/);
  expect(overtone('touchstone convert b.ts c.s2p --reference 50').status).toBe(0);
  const { matrices, noise, parameter } = readTouchstone(read('c.s2p')).network;
  expect([parameter, matrices[0].im[2], noise[0].resistance, noise[0].optimum.im]).toEqual([
    'S',
    ...[4, 20, 0.2 * Math.SQRT1_2].map((value) => expect.closeTo(value, 9)),
  ]);
});

it.each([
  ['touchstone info bad.s1p', /^error: bad.s1p:3: frequencies must ascend/],
  ['touchstone convert a.s2p a.s2p', /a.s2p/],
  ['touchstone convert a.s2p b.s3p', /must end in .s2p or .ts/],
  ['touchstone convert a.s2p b.ts --reference 1,2,3', /one reference per port/],
  ['run a.cir --csv a.s2p', /a.s2p/],
])('%s is refused, and changes nothing', (line, message) => {
  const { overtone, read } = workspace({
    'a.s2p': AMPLIFIER,
    'bad.s1p': '#\n2 0 0\n1 0 0',
    'a.cir': 't\nS1 a b file=a.s2p\n.op',
  });
  expect(overtone(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(read('a.s2p')).toBe(AMPLIFIER);
});
