import { Code, integers, NO_RESULT, OP, TYPE, type Definition } from '../../../numeric/wasm/encoder.js';

/** How many of each an instance has. */
type Counts = Record<'coefficients' | 'inputs' | 'outputs' | 'derivatives', number>;

/** A `KernelLoop`. It calls function number `pair` on each two samples in turn. An odd one out fills both lanes. */
export function sampleLoop(pair: number, counts: Counts): Definition {
  const [count, samples, row, input, output, derivative, work, left, sample, stride] = Array(10).keys();
  const code = new Code();
  const arrays = [
    [input, counts.inputs],
    [output, counts.outputs],
    [derivative, counts.derivatives],
  ];
  const increase = (local: number, by: number): Code => code.get(local).integer(by).op(OP.add).set(local);
  const advance = (): void => {
    for (const [address] of arrays) increase(address, 8);
    increase(sample, 1).get(sample).get(samples).op(OP.eq).op(OP.if, NO_RESULT);
    increase(row, 8 * counts.coefficients);
    for (const [address, rows] of arrays)
      code
        .get(stride)
        .integer(rows - 1)
        .op(OP.mul)
        .get(address)
        .op(OP.add)
        .set(address);
    code.integer(0).set(sample).op(OP.end);
  };
  code.get(samples).integer(8).op(OP.mul).set(stride);
  code.get(count).get(samples).op(OP.mul).op(OP.tee, left).op(OP.if, NO_RESULT).op(OP.loop, NO_RESULT);
  code.get(row).get(input).get(output).get(derivative);
  code.get(left).integer(1).op(OP.gt).op(OP.if, NO_RESULT);
  advance();
  code.op(OP.end).get(row).get(input).get(output).get(derivative).get(stride).get(work).op(OP.call, pair);
  advance();
  increase(left, -2).get(left).integer(0).op(OP.gt).op(OP.brIf, 0).op(OP.end).op(OP.end);
  return { parameters: integers(left), results: [], locals: [[3, TYPE.i32]], code };
}
