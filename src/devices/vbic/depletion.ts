// VBIC's depletion charges, per farad of their capacitance at zero bias.
import { expr, type Expr } from '../common/device.js';

export interface Layer {
  readonly potential: Expr;
  readonly grading: number;
  /** Above zero, the capacitance levels off smoothly at fc. Otherwise it goes on as a straight line, as in SPICE. */
  readonly smoothing: number;
  readonly fc: number;
  /** The reverse voltage at which the layer reaches through the collector, or zero, and the smoothing there. */
  readonly vrt?: number;
  readonly art?: number;
}

export function layerCharge(v: Expr, layer: Layer): Expr {
  const { potential, grading, smoothing, fc, vrt = 0, art = 0 } = layer;
  const corner = expr`${fc} * ${potential}`;
  const ideal = (x: Expr): Expr => expr`${potential} * (1 - (1 - ${x} / ${potential})^${1 - grading}) / ${1 - grading}`;
  const highest = (1 - fc) ** -grading;
  const lowest = expr`(1 + ${vrt} / ${potential})^${-grading}`;
  if (smoothing <= 0) {
    const past = expr`${v} - ${corner}`;
    const atCorner = expr`${potential} * ${(1 - (1 - fc) ** (1 - grading)) / (1 - grading)}`;
    const forward = expr`${atCorner} + ${highest} * ${past} * (1 + ${grading / 2 / (1 - fc)} * ${past} / ${potential})`;
    const reverse =
      vrt > 0 ? expr`${v} < ${-vrt} ? ${ideal(expr`${-vrt}`)} + ${lowest} * (${v} + ${vrt}) : ${ideal(v)}` : ideal(v);
    return expr`${corner} < ${v} ? ${forward} : ${reverse}`;
  }

  // The voltage is held smoothly below the corner, and above −vrt. The rest of it charges a fixed capacitance.
  const bounded = (x: Expr): { held: Expr; beyond: Expr | number } => {
    if (vrt === 0 || art === 0) {
      const past = expr`${x} - ${corner}`;
      return { held: expr`${corner} + (${past} - sqrt(${past}^2 + ${4 * smoothing ** 2})) / 2`, beyond: highest };
    }
    const span = expr`${vrt} + ${corner}`;
    const scaled = expr`(2 * ${x} + ${vrt} - ${corner}) / ${span}`;
    const place = expr`2 * ${scaled} / (sqrt((${scaled} - 1)^2 + ${4 * smoothing ** 2}) + sqrt((${scaled} + 1)^2 + ${4 * art ** 2}))`;
    const beyond = expr`${lowest} + (${highest} - ${lowest}) * (${place} + 1) / 2`;
    return { held: expr`(${place} * ${span} - ${vrt} + ${corner}) / 2`, beyond };
  };
  const [{ held, beyond }, { held: atZero }] = [bounded(v), bounded(expr`0`)];
  return expr`${ideal(held)} - ${ideal(atZero)} + ${beyond} * (${v} - ${held} + ${atZero})`;
}
