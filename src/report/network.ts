import type { Network } from '../../touchstone/index.js';
import type { Result } from '../results.js';

/** The analyses whose results are network data. */
export const NETWORK_ANALYSES = ['sp', 'lssp', 'psp', 'hbz'];

/** A harmonic impedance is a one-port, from the first of its signals. Of `.psp`, the parameters at sideband 0 are taken. */
export function networkOf({ analysis, axis, signals, info: { references = [50] } }: Result): Network {
  const frequencies = axis?.values ?? [];
  const entries =
    analysis === 'hbz'
      ? Object.values(signals).slice(0, 1)
      : references.flatMap((_, row) =>
          references.map((_, column) => signals[`s(${row + 1},${column + 1})${analysis === 'psp' ? '[0]' : ''}`]),
        );
  const matrices = frequencies.map((_, k) => ({
    re: entries.map(({ re }) => re[k]),
    im: entries.map(({ im }) => im?.[k] ?? 0),
  }));
  const { nfmin, rn, gammaopt } = signals;
  const noise =
    gammaopt?.im && references.length === 2
      ? frequencies.map((frequency, k) => ({
          frequency,
          minimumFigure: nfmin.re[k],
          optimum: { re: gammaopt.re[k], im: gammaopt.im?.[k] ?? 0 },
          resistance: rn.re[k],
        }))
      : undefined;
  return { parameter: analysis === 'hbz' ? 'Z' : 'S', frequencies, references, matrices, ...(noise && { noise }) };
}
