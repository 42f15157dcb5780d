// Plots in the complex plane: the Smith chart and the unit circle.
import type { Locus, RoundChart } from '../../src/report/charts/chart.js';
import { element } from '../dom.js';
import { contoursOf } from './contours.js';
import { drawPolarGrid, drawSmithGrid, type Plane } from './grids.js';
import { valueLabel } from './labels.js';
import { colourOf, FONT, type LegendEntry, type Plot, type Surroundings } from './plot.js';

const HEIGHT = 320;
/** Room for the labels, above and at the sides. */
const [ABOVE, BESIDE] = [24, 42];
/** A point further out than this is drawn at this distance, in its own direction. */
const FURTHEST = 3;
/** The cursor reads a point from this many pixels away. */
const NEAR = 30;

function pixelOf({ x, y, radius }: Plane, re: number, im: number): [number, number] {
  const unit = radius * Math.min(1, FURTHEST / Math.hypot(re, im));
  return [x + unit * re, y - unit * im];
}

function strokeLine(plane: Plane, points: readonly (readonly number[])[]): void {
  plane.context.beginPath();
  for (const [re, im] of points) plane.context.lineTo(...pixelOf(plane, re, im));
  plane.context.stroke();
}

function dot(plane: Plane, re: number, im: number, radius: number): void {
  plane.context.beginPath();
  plane.context.arc(...pixelOf(plane, re, im), radius, 0, 2 * Math.PI);
  plane.context.fill();
}

function cross(plane: Plane, re: number, im: number): void {
  const { context } = plane;
  const [x, y] = pixelOf(plane, re, im);
  context.beginPath();
  for (const rise of [4.5, -4.5]) {
    context.moveTo(x - 4.5, y - rise);
    context.lineTo(x + 4.5, y + rise);
  }
  context.stroke();
}

function ring(plane: Plane, re: number, im: number): void {
  plane.context.beginPath();
  plane.context.arc(...pixelOf(plane, re, im), 3.5, 0, 2 * Math.PI);
  plane.context.stroke();
}

function drawLocus(plane: Plane, { re, im, style }: Locus): void {
  if (style === 'rings') return re.forEach((part, k) => ring(plane, part, im[k]));
  if (style === 'crosses') return re.forEach((part, k) => cross(plane, part, im[k]));
  if (style === 'points') return re.forEach((part, k) => dot(plane, part, im[k], 1.25));
  strokeLine(
    plane,
    re.map((part, k) => [part, im[k]]),
  );
  if (style !== 'circle') dot(plane, re[0], im[0], 3.5);
}

function describe({ along }: RoundChart, { name, re, im, values, ohms }: Locus, k: number): string[][] {
  const rows = [
    [
      name,
      `${Number(Math.hypot(re[k], im[k]).toPrecision(4))} ∠ ${valueLabel(Number(((Math.atan2(im[k], re[k]) * 180) / Math.PI).toFixed(1)), '°')}`,
    ],
  ];
  if (along && values) rows.unshift([along.name, valueLabel(values[k], along.unit, 9)]);
  if (ohms === undefined) return rows;
  const gap = (1 - re[k]) ** 2 + im[k] ** 2;
  const [r, x] = [1 - re[k] ** 2 - im[k] ** 2, 2 * im[k]].map((part) => Number(((ohms * part) / gap).toFixed(2)));
  return [
    ...rows,
    ['Z', gap < 1e-12 ? '∞' : `${valueLabel(r, '')} ${x < 0 ? '−' : '+'} j${valueLabel(Math.abs(x), '')} Ω`],
  ];
}

export function drawRound(chart: RoundChart, { host, width, theme, choices, read }: Surroundings): Plot {
  const { kind, loci, along, hasContours, marks = [] } = chart;
  const height = Math.min(HEIGHT, width - 2 * (BESIDE - ABOVE));
  const canvas = host.appendChild(
    element('canvas', { width: width * devicePixelRatio, height: height * devicePixelRatio }),
  );
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext('2d');
  if (!context) return { canvas, legend: [] };
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: FONT, textBaseline: 'middle', lineJoin: 'round' });

  const shown = loci.filter(({ name }) => choices.get(name) ?? true);
  const furthest = Math.min(
    FURTHEST,
    shown.reduce((most, { re, im }) => re.reduce((own, part, k) => Math.max(own, Math.hypot(part, im[k])), most), 1),
  );
  const reach = furthest < 1.01 ? 1 : kind === 'polar' ? 1.1 * furthest : furthest;
  const plane = { context, x: width / 2, y: height / 2, radius: (height / 2 - ABOVE) / reach };
  if (kind === 'smith') drawSmithGrid(plane, theme, marks);
  else drawPolarGrid(plane, theme, reach);

  const legend: LegendEntry[] = [];
  const paint = (colour: string): string => (
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.75 }),
    colour
  );
  const levels = hasContours ? contoursOf(loci[0].re, loci[0].im, loci[0].values ?? []) : [];
  levels.forEach(({ level, lines }, k) => {
    legend.push({
      name: `${valueLabel(level, '')} ${along?.unit ?? ''}`,
      colour: paint(theme.ramp(1 - k / Math.max(1, levels.length - 1))),
    });
    for (const line of lines) strokeLine(plane, line);
  });
  loci.forEach((locus, k) => {
    const own = locus.colour === undefined ? colourOf(theme, k, loci.length) : theme.colours[locus.colour];
    const colour = paint(locus.isAlert ? theme.alert : hasContours ? theme.faint : own);
    const style = locus.style === 'circle' ? undefined : locus.style;
    legend.push({ name: locus.name, colour, style, isShown: shown.includes(locus) });
    if (shown.includes(locus)) drawLocus(plane, locus);
  });
  for (const { x, y, label, isAlert, colour } of marks) {
    const own = colour === undefined ? theme.ink : theme.colours[colour];
    legend.unshift({ name: label, colour: paint(isAlert ? theme.alert : own), style: 'crosses' });
    cross(plane, x, y);
  }
  const references = [...new Set(loci.flatMap(({ ohms }) => ohms ?? []))];
  if (references.length > 0) legend.push({ name: `Z₀ = ${references.join(', ')} Ω`, colour: '' });
  if (along && !hasContours)
    legend.push({
      name: `from ${valueLabel(loci[0].values?.[0] ?? 0, along.unit)}`,
      colour: theme.faint,
      style: 'points',
    });

  const pointer = host.appendChild(element('div', { className: 'pointer', hidden: true }));
  const leave = (): void => ((pointer.hidden = true), read([], 0));
  canvas.onpointerleave = leave;
  canvas.onpointermove = canvas.onpointerdown = ({ offsetX, offsetY }) => {
    let nearest: { locus: Locus; k: number } | undefined;
    let least = NEAR;
    for (const locus of shown) {
      for (let k = 0; k < locus.re.length; k++) {
        const [x, y] = pixelOf(plane, locus.re[k], locus.im[k]);
        // If two loci pass through one point, the cursor reads the later one, which carries more information.
        if (Math.hypot(x - offsetX, y - offsetY) <= least)
          [nearest, least] = [{ locus, k }, Math.hypot(x - offsetX, y - offsetY)];
      }
    }
    if (!nearest) return leave();
    const [x, y] = pixelOf(plane, nearest.locus.re[nearest.k], nearest.locus.im[nearest.k]);
    Object.assign(pointer.style, { left: `${x}px`, top: `${y}px` });
    pointer.hidden = false;
    read(describe(chart, nearest.locus, nearest.k), x);
  };
  return { canvas, legend };
}
