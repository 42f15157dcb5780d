import type { Result } from '../../results.js';
import { RADIANS_PER_DEGREE } from '../../units.js';
import { fixed } from '../columns.js';
import type { Chart } from './chart.js';

/** The stepped names that a load-pull or a source-pull moves: the size and the angle of a reflection. */
export function pulledNames({ step }: Result, figures: readonly string[]): string[] {
  const size = Object.keys(step).find((name) => /\.gamma\d$/.test(name));
  return size && figures.includes('pout_gamma') ? [size, size.replace(/gamma(\d)$/, 'angle$1')] : [];
}

function onChart(size: number, degrees: number): { x: number; y: number } {
  return { x: size * Math.cos(degrees * RADIANS_PER_DEGREE), y: size * Math.sin(degrees * RADIANS_PER_DEGREE) };
}

export function pullCharts(points: readonly Result[], [size, angle]: readonly string[], label: string): Chart[] {
  const [port, harmonic] = size.split('.gamma');
  return [
    { measure: 'pout', name: 'output', unit: 'dBm' },
    { measure: 'efficiency', name: 'efficiency', unit: '%' },
  ].flatMap(({ measure, ...along }): Chart[] => {
    const solved = points.filter(({ measures }) => measure in measures);
    if (solved.length === 0) return [];
    const { measures, powers } = solved[0];
    const places = solved.map(({ step }) => onChart(step[size], step[angle]));
    const locus = {
      name: 'solved',
      re: places.map(({ x }) => x),
      im: places.map(({ y }) => y),
      values: solved.map((result) => result.measures[measure]),
      ohms: powers?.[port]?.ohms,
      style: 'points' as const,
    };
    const [best, gamma, degrees] = ['max', 'gamma', 'angle'].map((part) => measures[`${measure}_${part}`]);
    const marks = Number.isFinite(best + gamma + degrees)
      ? [{ ...onChart(gamma, degrees), label: `${fixed(best, 2)} ${along.unit}` }]
      : [];
    const title = `${measure === 'pout' ? 'Power' : 'Efficiency'} over the termination of ${port}${harmonic === '1' ? '' : ` at ${harmonic}f`}${label && `, ${label}`}`;
    return [{ kind: 'smith', title, along, loci: [locus], hasContours: true, marks }];
  });
}
