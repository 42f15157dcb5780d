// The circuit linearised at its operating point, and solved at each frequency of a card.
import { ComplexLu } from '../../../numeric/linear/sparse-lu.js';
import { isLinear } from '../../../numeric/system/equations.js';
import { FrequencyMatrix, operatorResponses } from '../../../numeric/system/frequency-matrix.js';
import { transposed } from '../../../numeric/system/transposed.js';
import type { Task } from '../../../numeric/task.js';
import type { Circuit } from '../../circuit/circuit.js';
import { ConvergenceError, type Warn } from '../../errors.js';
import type { Located } from '../../netlist/flat/netlist.js';
import type { Axis } from '../../results.js';
import { engineering } from '../../units.js';
import { checkResultSize } from '../common/analysis.js';
import { warnOfBands, warnOfBias } from '../common/band-warnings.js';
import { BiasPoint, requireDcSolution } from '../dc/bias-point.js';

type SweepCard = Located<{ readonly frequencies: readonly number[] }>;

/** Is given each frequency in turn, with a function that overwrites a right-hand side by its solution. */
export type Visitor = (solve: (x: Float64Array) => void, frequency: number) => void;

export class LinearSweep {
  /** The operating point. It is zero if nothing depends on it. */
  bias: Float64Array;
  private derivatives: Float64Array = new Float64Array(0);
  private readonly needsBias: boolean;

  /** Checks the card at once. `readsBias` asks for the operating point even of a linear circuit. */
  constructor(
    private readonly card: SweepCard,
    private readonly circuit: Circuit,
    signalCount: number,
    readsBias = false,
  ) {
    this.needsBias = readsBias || !isLinear(circuit.equations);
    this.bias = new Float64Array(circuit.equations.size);
    if (this.needsBias || card.frequencies[0] === 0) requireDcSolution(circuit);
    checkResultSize(card.frequencies.length, signalCount);
  }

  get axis(): Axis {
    return { name: 'frequency', unit: 'Hz', values: [...this.card.frequencies] };
  }

  *linearise(warn: Warn): Task<void> {
    const { card, circuit } = this;
    if (this.needsBias) {
      const point = new BiasPoint(circuit);
      yield* point.solve(card.where, ({ stimulus }) => stimulus.dc);
      point.warnOfLeaks(warn);
      this.derivatives = point.derivatives();
      this.bias = point.x;
      warnOfBias(circuit, point.x, warn);
    }
    warnOfBands(circuit, card.frequencies, () => 1, warn);
  }

  /** The adjoint equations give the response of one output to a current at every row. */
  *run(form: 'direct' | 'adjoint', visit: Visitor): Task<void> {
    const { equations, unknowns } = this.circuit;
    const { where, frequencies } = this.card;
    const matrix = new FrequencyMatrix(form === 'adjoint' ? transposed(equations) : equations);
    const lu = new ComplexLu(matrix.pattern);
    const scratch = new Float64Array(2 * equations.size);
    for (const [index, frequency] of frequencies.entries()) {
      yield { stage: 'sweeping frequency', fraction: index / frequencies.length };
      const values = matrix.assemble(this.derivatives, operatorResponses(equations, frequency));
      if (!lu.factor(values)) {
        const { name } = unknowns[lu.singularColumn];
        const cause = `the equations do not determine ${name}. Add some loss near it, or move off this frequency`;
        throw new ConvergenceError(where, `no solution at ${engineering(frequency, 'Hz')}: ${cause}`, name);
      }
      visit((x) => lu.solveRefined(values, x, scratch), frequency);
    }
  }
}
