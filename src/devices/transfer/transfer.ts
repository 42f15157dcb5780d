// A linear transfer function between two of a device's quantities, in every analysis.
import { Complex } from 'complex.js';
import { TIME, type Filter } from '../../../numeric/system/equations.js';
import { leaf } from '../../expression/graph.js';
import type { Transfer } from '../../netlist/flat/netlist.js';
import { engineering } from '../../units.js';
import { expr, type DeviceContext, type Expr, type Unknown } from '../common/device.js';
import { realize, summaryOf } from '../network/realization.js';
import { approximate } from './approximation.js';
import { subtractFoster } from './foster.js';
import { asRatio, realizeRatio } from './ratio.js';
import { NEARLY_DC, responseOf, type Response } from './response.js';

/** A band that is trusted at every frequency. It carries only a remark. */
const EVERYWHERE = { low: 0, high: Infinity, above: '' };

/** Adds the equation output = H·input, where `output` is an unknown of about the size `nominal`. */
export function relate(
  transfer: Transfer,
  input: Expr,
  output: Unknown,
  nominal: number,
  circuit: DeviceContext,
): void {
  const response = responseOf(transfer);
  if (response.isUnbounded) watchDc(output, circuit);
  const ratio = transfer.kind === 'table' ? undefined : asRatio(transfer);
  if (ratio) return realizeRatio(ratio, input, output, nominal, circuit);

  const given = circuit.state('the input of the transfer function', 1);
  circuit.equation(given, circuit.value(given));
  circuit.equation(given, expr`-${input}`);
  if (transfer.kind === 'table') {
    const [low, high] = [transfer.frequencies[0], transfer.frequencies.at(-1) ?? 0];
    circuit.trusted({
      waves: [given],
      low,
      high,
      atDc: `its table starts at ${engineering(low, 'Hz')}, so the magnitude of that row is used at DC. Add a row at 0 Hz to set the DC value`,
      below: `its table starts at ${engineering(low, 'Hz')}, so that row is held below`,
      above: `its table ends at ${engineering(high, 'Hz')}, so that row is held above, or in the time domain its fit is extrapolated`,
    });
  }
  circuit.distributed({
    inFrequency: () => relateExactly(response, given, output, nominal, circuit),
    inTime() {
      const form = approximate(transfer, response, circuit.workingBand());
      const [from, to] = [circuit.value(given), circuit.value(output)];
      if (form.kind === 'matched') realizeRatio(form.ratio, from, output, nominal, circuit);
      else if (form.kind === 'foster') {
        circuit.equation(output, form.isInverse ? from : to);
        subtractFoster(form.foster, form.isInverse ? to : from, form.isInverse ? nominal : 1, output, circuit);
      } else {
        circuit.equation(output, to);
        realize(form.fit, [given], [output], [form.gain], circuit);
        const high = form.fit.unit;
        if (transfer.kind === 'table' && transfer.frequencies.some((hertz) => hertz > 1.001 * high))
          circuit.trusted({
            waves: [given],
            low: 0,
            high,
            above: `in the time domain its table is fitted only up to ${engineering(high, 'Hz', 3)}`,
          });
      }
      if (form.kind === 'poles') circuit.fitted({ ...summaryOf(form.fit), error: form.error, passive: form.gain <= 1 });
      else if (form.kind === 'foster' && !form.caveat)
        circuit.fitted({ poles: form.foster.sections.length, delay: 0, error: form.error, passive: true });
      else {
        if (form.kind === 'matched' && form.error !== undefined)
          circuit.fitted({
            poles: Math.max(...form.ratio[1].map(({ power }) => power)),
            delay: 0,
            error: form.error,
            passive: false,
          });
        const caveat = `its function of frequency is not causal or has no close fit, so in .tran, .pss and an oscillator ${form.caveat}. A driven .hb, .ac and .sp are exact`;
        circuit.trusted({ ...EVERYWHERE, waves: [output], caveat, tunedTo: form.kind === 'matched' ? form.hertz : 0 });
      }
    },
  });
}

/**
 * Adds a·output = b·input, where b/a is the response. Both a and b are kept bounded, so the equation stays finite at a
 * pole.
 */
function relateExactly(
  response: Response,
  input: Unknown,
  output: Unknown,
  nominal: number,
  circuit: DeviceContext,
): void {
  const split = (value: Complex): Complex[] =>
    value.abs() <= nominal ? [Complex.ONE, value] : [value.inverse().mul(nominal), new Complex(nominal, 0)];
  const atDc = split(new Complex(response.dc, 0));
  let last = { hertz: 0, sides: atDc };
  const [a, b] = atDc.map(({ re: gain }, side): Filter => ({
    gain,
    response(hertz) {
      if (hertz !== last.hertz)
        last = { hertz, sides: hertz === 0 ? atDc : split(circuit.located(() => response.at(Math.abs(hertz)))) };
      return [last.sides[side].re, (hertz < 0 ? -1 : 1) * last.sides[side].im];
    },
  }));
  circuit.equation(output, expr`${circuit.filtered(output, a, 0)} - ${circuit.filtered(input, b, 0)}`);
}

function watchDc(output: Unknown, circuit: DeviceContext): void {
  const absurd = `has no finite gain at DC, and no feedback or resistance holds its input at zero there. Its DC output is that at ${engineering(NEARLY_DC, 'Hz')}, and means nothing`;
  circuit.trusted({ ...EVERYWHERE, waves: [output], absurd });
}

/** The integral over time, which is 1/s. With `startsAtZero` a transient does that, and the integral then reads time. */
export function integralOf(input: Expr, circuit: DeviceContext, startsAtZero = true): Expr {
  const [rate, total] = [circuit.state('the input of an idt()', 1), circuit.state('an idt()', 1)];
  circuit.equation(rate, expr`${circuit.value(rate)} - ${input}`);
  const held = circuit.value(total);
  const inFrequency = (): void => {
    watchDc(total, circuit);
    circuit.equation(total, expr`${2 * Math.PI * NEARLY_DC} * ${held} - ${circuit.value(rate)}`, held);
  };
  const inTime = (): void => {
    const time = leaf({ plus: TIME, minus: circuit.ground, delay: 0 });
    circuit.part(() => circuit.equation(total, expr`${time} > 0 ? -${circuit.value(rate)} : ${held}`, held));
  };
  if (startsAtZero) circuit.distributed({ inFrequency, inTime });
  else inFrequency();
  return held;
}
