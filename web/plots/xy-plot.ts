import uPlot from 'uplot';
import type { Mark, Scale, Trace, XyChart } from '../../src/report/charts/chart.js';
import { axisLabel, tickLabels, valueLabel } from './labels.js';
import { colourOf, FONT, writeOver, type Plot, type Surroundings, type Theme } from './plot.js';

const HEIGHT = 320;
/** About the width of a digit, in pixels. */
const DIGIT = 7.2;

const stems: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const stroke = new Path2D();
  for (let k = first; k <= last; k++) {
    const value = plot.data[series][k];
    if (typeof value !== 'number') continue;
    const x = plot.valToPos(plot.data[0][k], 'x', true);
    stroke.moveTo(x, plot.valToPos(value, 'y', true));
    stroke.lineTo(x, plot.bbox.top + plot.bbox.height + 1e3);
  }
  return { stroke };
};

function seriesOf({ style, isOnRight, x }: Trace, colour: string, show: boolean, { paper }: Theme): uPlot.Series {
  const isDotted = style === 'points' || style === 'rings';
  return {
    show,
    scale: isOnRight ? 'right' : 'y',
    stroke: colour,
    width: style === 'stems' && x.length > 40 ? 1 : 1.75,
    pxAlign: 0,
    dash: style === 'dashed' ? [6, 5] : undefined,
    ...(style === 'stems' ? { paths: stems } : isDotted && { paths: () => null }),
    points:
      style === 'rings'
        ? { show: true, size: 12, width: 1.5, fill: 'transparent' }
        : {
            show: isDotted || x.length <= (style === 'stems' ? 100 : 30),
            size: x.length > 40 && !isDotted ? 3.5 : 5,
            width: 1,
            fill: style === 'dashed' ? paper : colour,
          },
  };
}

function axisOf(scale: Scale, theme: Theme): uPlot.Axis {
  const line = { stroke: theme.grid, width: 1 };
  return {
    label: axisLabel(scale),
    labelSize: 20,
    font: FONT,
    labelFont: FONT,
    stroke: theme.ink,
    grid: line,
    ticks: { ...line, size: 4 },
    values: (_, ticks, __, ___, step) => tickLabels(ticks, step, scale.unit),
  };
}

function horizontalAxis(scale: Scale, theme: Theme): uPlot.Axis {
  const axis = { ...axisOf(scale, theme), size: 28 };
  if (!scale.isLogarithmic)
    return {
      ...axis,
      space: (_, __, low, high) =>
        22 +
        DIGIT *
          Math.max(
            ...tickLabels([low, high], 10 ** Math.floor(Math.log10((high - low || 1) / 8)), scale.unit).map(
              ({ length }) => length,
            ),
          ),
    };
  return { ...axis, ...logarithmicLabels(scale, 58, (plot, value) => plot.valToPos(value, 'x')) };
}

/** Labels the decades, and other ticks if those are few, at least `gap` pixels apart. */
function logarithmicLabels(scale: Scale, gap: number, placeOf: (plot: uPlot, value: number) => number): uPlot.Axis {
  return {
    filter: (_, ticks) => ticks,
    values(plot, ticks) {
      const isDecade = (value: number): boolean => Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9;
      const taken: number[] = [];
      const labelled = [...ticks.filter(isDecade), ...(ticks.filter(isDecade).length < 3 ? ticks : [])].filter(
        (value) => {
          const at = placeOf(plot, value);
          return taken.every((other) => Math.abs(other - at) > gap) && taken.push(at);
        },
      );
      return ticks.map((value) => (labelled.includes(value) ? valueLabel(value, scale.unit) : ''));
    },
  };
}

function verticalAxis(scale: Scale, theme: Theme): uPlot.Axis {
  // The labels decide the axis's width, so they are chosen before the plot has a size.
  const placeOf = ({ scales: { y } }: uPlot, value: number): number =>
    (HEIGHT * Math.log(value)) / Math.log((y.max ?? 10) / (y.min ?? 1));
  return {
    ...axisOf(scale, theme),
    ...(scale.isLogarithmic && logarithmicLabels(scale, 24, placeOf)),
    space: 32,
    size: (_, labels) => 19 + DIGIT * Math.max(2, ...(labels ?? []).map(({ length }) => length)),
  };
}

function verticalRange({ depth = Infinity, isLogarithmic }: Scale, hasStems: boolean): uPlot.Range.Function {
  return (_, least, high) => {
    if (isLogarithmic) return least === null ? [1, 10] : uPlot.rangeLog(least / 1.05, 1.05 * high, 10, false);
    if (least === null) return [0, 1];
    const low = Math.max(least, high - depth);
    return hasStems
      ? [
          Math.max(10 * Math.floor(Math.min(low - 5, high - 40) / 10), 10 * Math.floor((high - depth) / 10)),
          10 * Math.ceil((high + 2) / 10),
        ]
      : uPlot.rangeNum(low, high - low < 1e-9 * Math.abs(high) ? low : high, 0.08, true);
  };
}

function drawMarks(plot: uPlot, marks: readonly Mark[], { ink, paper }: Theme): void {
  const { ctx: context, bbox } = plot;
  const ratio = uPlot.pxRatio;
  context.save();
  Object.assign(context, {
    font: FONT.replace('12', `600 ${12 * ratio}`),
    fillStyle: ink,
    strokeStyle: ink,
    lineWidth: 1.5 * ratio,
    textAlign: 'right',
    textBaseline: 'middle',
  });
  context.setLineDash([]);
  for (const mark of marks) {
    const [x, y] = [plot.valToPos(mark.x, 'x', true), plot.valToPos(mark.y, 'y', true)];
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    context.beginPath();
    context.arc(x, y, 5 * ratio, 0, 2 * Math.PI);
    context.stroke();
    const right = Math.max(x - 10 * ratio, bbox.left + context.measureText(mark.label).width + 4 * ratio);
    writeOver(context, mark.label, right, y + (mark.isBelow ? 13 : -11) * ratio, paper, 4 * ratio);
  }
  context.restore();
}

export function drawXy(chart: XyChart, { host, width, theme, choices, read }: Surroundings): Plot {
  const { x, y, right = y, traces, marks = [] } = chart;
  const legend = traces.map(({ name, style, isHidden, colour }, k) => ({
    name,
    style,
    colour: traces.some((other) => other.isHidden)
      ? theme.colours[k % theme.colours.length]
      : colourOf(theme, colour ?? k, traces.length),
    isShown: choices.get(name) ?? !isHidden,
  }));
  const hasStems = traces.some(({ style }) => style === 'stems');
  const margin = traces.every(({ style }) => style && style !== 'dashed') ? 0.04 : 0;
  const hasRight = traces.some(({ isOnRight }) => isOnRight);
  const report = (plot: uPlot): void => {
    const { idx, idxs = [], left = -1 } = plot.cursor;
    const rows = traces.flatMap(({ name, isOnRight }, k) => {
      const value = plot.data[k + 1][idxs[k + 1] ?? -1];
      return legend[k].isShown && typeof value === 'number'
        ? [[name, valueLabel(value, (isOnRight ? right : y).unit)]]
        : [];
    });
    read(
      typeof idx === 'number' && left >= 0
        ? [[x.name, valueLabel(plot.data[0][idx], x.unit, x.unit === 'Hz' ? 9 : 6)], ...rows]
        : [],
      left + plot.over.offsetLeft,
    );
  };
  const plot = new uPlot(
    {
      width,
      height: HEIGHT,
      padding: [12, hasRight ? 0 : 26, 0, 0],
      legend: { show: false },
      cursor: { y: false },
      scales: {
        x: {
          time: false,
          distr: x.isLogarithmic ? 3 : 1,
          range: (_, low, high) =>
            high > low
              ? [low - margin * (high - low), high + margin * (high - low)]
              : uPlot.rangeNum(low, high, 0.1, true),
        },
        y: { distr: y.isLogarithmic ? 3 : 1, range: verticalRange(y, hasStems) },
        right: { range: verticalRange(right, false) },
      },
      series: [{}, ...traces.map((own, k) => seriesOf(own, legend[k].colour, legend[k].isShown, theme))],
      axes: [
        horizontalAxis(x, theme),
        verticalAxis(y, theme),
        ...(hasRight ? [{ ...verticalAxis(right, theme), scale: 'right', side: 1, grid: { show: false } }] : []),
      ],
      hooks: { setCursor: [report], draw: [(own) => drawMarks(own, marks, theme)] },
    },
    uPlot.join(traces.map((own) => [[...own.x], [...own.y]])),
    host,
  );
  return { canvas: plot.ctx.canvas, legend, destroy: () => plot.destroy() };
}
