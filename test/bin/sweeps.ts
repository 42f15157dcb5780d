import { expect } from 'vitest';

/** A detector over drive and load, with a figure of each point and one of each row. */
export const DETECTOR = `Detector
.param pin=0
P1 in 0 port=1 dbm={pin} freq=1g
D1 in out dd
C1 out 0 2p
R1 out 0 100
.model dd D(is=1n cjo=0.3p rs=5)
.hb
.step pin -10 14 4
.step r1 list 100 1k
.measure hb second dbm(r1, 2)
.measure hb most psat(r1)
`;

export function expectSameSweep(actual, expected) {
  const summary = ({ results }, show) =>
    results.map(({ step, measures, signals }) => ({
      step,
      values: [...Object.values(measures), signals['v(out)'].re[0]].map(show),
    }));
  expect(actual.sweep).toEqual(expected.sweep);
  expect(summary(actual, (value) => value)).toEqual(summary(expected, (value) => expect.closeTo(value, 3)));
}
