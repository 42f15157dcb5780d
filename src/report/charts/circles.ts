// Circles of constant noise figure and gain, and of stability (Gonzalez, Microwave Transistor Amplifiers, chapters 3 and 4).
import { Complex } from 'complex.js';
import { engineering } from '../../units.js';
import { fixed } from '../columns.js';
import type { Locus, Mark, RoundChart } from './chart.js';
import type { Curves } from './curves.js';

/** In dB: above the least noise figure, and below the greatest gain. */
const NOISE_STEPS = [0.25, 0.5, 1];
const GAIN_STEPS = [1, 2, 3];
const POINTS = 96;
/** The second colour is too like that of a warning. */
const [NOISE_COLOUR, GAIN_COLOUR] = [0, 2];

/** The reflections Γ at which a·|Γ|² − 2·Re(b·Γ) + c = 0. */
interface Circle {
  readonly a: number;
  readonly b: Complex;
  readonly c: number;
}

const square = (value: Complex): number => value.abs() ** 2;

/** The planes of the source and of the load of ports 1 and 2, at the middle frequency of the sweep. */
export function designCircles({ axis, signals, references = [] }: Curves): RoundChart[] {
  const point = (axis.values.length - 1) >> 1;
  const at = (name: string): Complex => new Complex(signals[name].re[point], signals[name].im?.[point] ?? 0);
  const [s11, s12, s21, s22] = ['1,1', '1,2', '2,1', '2,2'].map((entry) => at(`s(${entry})`));
  if (s21.isZero()) return [];
  const place = engineering(axis.values[point], 'Hz');
  const [optimum, least] = [at('gammaopt'), at('nfmin').re];
  const spread = (4 * at('rn').re) / references[0] / square(optimum.add(1));
  const noise = NOISE_STEPS.flatMap((step) => {
    const excess = 10 ** ((least + step) / 10) - 10 ** (least / 10);
    const circle = { a: spread + excess, b: optimum.conjugate().mul(spread), c: spread * square(optimum) - excess };
    return arcOf(`NF ${fixed(least + step, 2)} dB`, circle, { ohms: references[0], colour: NOISE_COLOUR });
  });
  const [source, load] = [
    gainCircles('available gain', [s11, s12, s21, s22], references[0]),
    gainCircles('operating gain', [s22, s12, s21, s11], references[1]),
  ];
  const best = { x: optimum.re, y: optimum.im, label: `Γopt, NF ${fixed(least, 2)} dB` };
  return [
    {
      kind: 'smith',
      title: `Source circles at ${place}`,
      loci: [...noise, ...source.loci],
      marks: [...source.marks, best],
    },
    { kind: 'smith', title: `Load circles at ${place}`, ...load },
  ];
}

/** In the plane of the termination of the port whose reflection is `near`, with the other port matched to it. */
function gainCircles(name: string, [near, s12, s21, far]: Complex[], ohms: number): { loci: Locus[]; marks: Mark[] } {
  const determinant = near.mul(far).sub(s12.mul(s21));
  // This form is positive where the far port has a positive resistance. The gain is |S21|²·(1 − |Γ|²) over it.
  const stable = {
    a: square(near) - square(determinant),
    b: near.sub(determinant.mul(far.conjugate())),
    c: 1 - square(far),
  };
  const loop = s12.mul(s21).abs();
  const margin = stable.c - stable.a;
  const isStable = margin > 2 * loop && stable.c > 0;
  const root = Math.sqrt(Math.max(0, margin ** 2 - 4 * loop ** 2));
  const greatest = isStable ? (2 * square(s21)) / (margin + root) : s21.abs() / s12.abs();
  const circleFor = (gain: number): Circle => {
    const share = square(s21) / gain;
    return { a: stable.a + share, b: stable.b, c: stable.c - share };
  };
  const label = (gain: number): string => `${name} ${fixed(10 * Math.log10(gain), 1)} dB`;
  const gains = (isStable ? GAIN_STEPS : [0, ...GAIN_STEPS.slice(0, -1)]).map((step) => greatest / 10 ** (step / 10));
  const centre = stable.c > 0 ? 'stable' : 'unstable';
  const limit = arcOf(`stability limit; the centre is ${centre}`, stable, { ohms, isAlert: true });
  const offChart: Locus = {
    name: `stability limit off the chart, which is all ${centre}`,
    re: [],
    im: [],
    style: 'circle',
    isAlert: true,
  };
  const loci = [
    ...gains
      .filter(Number.isFinite)
      .flatMap((gain) => arcOf(label(gain), circleFor(gain), { ohms, colour: GAIN_COLOUR })),
    limit.at(0) ?? offChart,
  ];
  const peak = stable.b.conjugate().div(circleFor(greatest).a);
  return {
    loci,
    marks: isStable ? [{ x: peak.re, y: peak.im, label: `match, ${label(greatest)}`, colour: GAIN_COLOUR }] : [],
  };
}

/** The part of a circle that lies on the chart, if any does. */
function arcOf(name: string, { a, b, c }: Circle, more: Partial<Locus>): Locus[] {
  // A straight line is drawn as a very large circle.
  const bend = Math.abs(a) > 1e-6 * b.abs() ? a : 1e-6 * b.abs();
  const centre = b.conjugate().div(bend);
  const radius = Math.sqrt(square(centre) - c / bend);
  // The angle is taken from the direction of the chart's own centre.
  const edge = (radius ** 2 + square(centre) - 1) / (2 * radius * centre.abs());
  if (!(radius > 0 && edge < 1)) return [];
  const reach = Math.acos(Math.max(-1, edge));
  const points = Array.from({ length: POINTS + 1 }, (_, k) =>
    centre.add(new Complex({ abs: radius, arg: centre.arg() + Math.PI + reach * ((2 * k) / POINTS - 1) })),
  );
  return [{ name, re: points.map(({ re }) => re), im: points.map(({ im }) => im), style: 'circle', ...more }];
}
