import { continueToOne } from '../../../numeric/nonlinear/continuation.js';
import { isLinear } from '../../../numeric/system/equations.js';
import { ImplicitStep } from '../../../numeric/system/implicit-step.js';
import type { Task } from '../../../numeric/task.js';
import { copyOf } from '../../../numeric/wasm/region.js';
import { findNode } from '../../circuit/builder.js';
import { addSource, type Circuit, type Source } from '../../circuit/circuit.js';
import { ConvergenceError, type Location, type Warn } from '../../errors.js';
import { refuseDrivenLoops, warnOfLeaks } from '../common/dc-checks.js';

/** A node's voltage or an inductor's current, and the value at which it is held. */
export type Held = readonly [unknown: number, value: number];

/** The conductance that holds a node at its `.ic` or `.nodeset` voltage, and the resistance that holds a current. */
const HOLD = 1e9;
/** gmin stepping takes every node's shunt from the first of these down to the second, and then to zero. */
const FIRST_SHUNT = 1;
const LAST_SHUNT = 1e-13;
/** The pseudo-transient's first step, in seconds, and the number of steps that it may try. */
const FIRST_PSEUDO_STEP = 1e-15;
const PSEUDO_STEPS = 400;

/** Solves for the DC state: by Newton, then by gmin stepping, by source stepping and by a pseudo-transient. */
export class BiasPoint {
  private readonly step: ImplicitStep;
  private readonly excitation: Float64Array;
  private readonly solved: Float64Array;
  private warm = false;

  constructor(readonly circuit: Circuit) {
    const { equations } = circuit;
    this.step = new ImplicitStep(equations, 1);
    this.step.matrix.tapWeights.set(equations.taps.map(({ filter }) => filter?.gain ?? 1));
    this.step.tolerance.set(equations.nominal.map((nominal) => 1e-9 * nominal));
    this.step.junctionTolerance = 1e-4;
    this.excitation = new Float64Array(equations.size);
    this.solved = new Float64Array(equations.size);
  }

  /** The last solution. */
  get x(): Float64Array {
    return this.solved;
  }

  get iterations(): number {
    return this.step.iterations;
  }

  /** The derivatives of the nonlinear part at the last solution. */
  derivatives(): Float64Array {
    this.step.evaluateHere();
    return copyOf(this.step.devices.derivatives);
  }

  /** Warns, and returns true, if the last solution depends on gmin. */
  warnOfLeaks(warn: Warn): boolean {
    return warnOfLeaks(this.circuit, this.solved, warn, (currents) => this.step.solveInPlace(currents));
  }

  startFrom(x: Float64Array): void {
    if (x.length !== this.solved.length) return;
    this.solved.set(x);
    this.warm = true;
  }

  /** Solves with each source at `valueOf`, from the last solution if there is one. Returns whether it converged. */
  *attempt(valueOf: (source: Source) => number, held: readonly Held[] = []): Task<boolean> {
    const { circuit, excitation } = this;
    excitation.set(circuit.bias);
    for (const source of circuit.sources) addSource(excitation, source, valueOf(source));
    const nodeSets = this.warm
      ? []
      : circuit.netlist.nodeSets.map(({ node, volts }): Held => [findNode(circuit.nodes, node), volts]);
    if (nodeSets.length > 0) this.warm = yield* this.search([...nodeSets, ...held]);
    return (this.warm = yield* this.search(held));
  }

  /** The same, but a failure is an error at the card `where`. */
  *solve(where: Location, valueOf: (source: Source) => number, held: readonly Held[] = [], at = ''): Task<void> {
    if (yield* this.attempt(valueOf, held)) return refuseDrivenLoops(this.circuit, this.solved);
    const { name } = this.circuit.unknowns[this.step.worstUnknown];
    const cause = this.step.singular
      ? `the equations do not determine ${name}. Give it a DC path through a resistor`
      : `${name} did not converge, even by gmin and source stepping. Look for a formula with no solution or a jump near it, or give a start with .nodeset`;
    throw new ConvergenceError(where, `no operating point${at}: ${cause}`, name);
  }

  private *search(held: readonly Held[]): Task<boolean> {
    const settle = (shunt: number, drive: number, maxIterations = 40): boolean =>
      this.settle(held, shunt, drive, maxIterations);
    if (!this.warm) this.solved.fill(0);
    if (settle(0, 1, 100)) return true;
    if (isLinear(this.circuit.equations)) return false;

    this.solved.fill(0);
    const shunted = function* (progress: number): Task<boolean> {
      yield { stage: 'gmin stepping', fraction: progress };
      return settle(FIRST_SHUNT * (LAST_SHUNT / FIRST_SHUNT) ** progress, 1);
    };
    if (settle(FIRST_SHUNT, 1, 100) && (yield* continueToOne(shunted, 0.05, 200)) === 1 && settle(0, 1)) return true;

    this.solved.fill(0);
    const driven = function* (drive: number): Task<boolean> {
      yield { stage: 'source stepping', fraction: drive };
      return settle(0, drive);
    };
    return (yield* continueToOne(driven, 0.01, 300)) === 1 || (yield* this.relax(held));
  }

  /**
   * Where the branch of solutions folds back, no continuation gets past, but the circuit's own dynamics do.
   * Takes ever longer backward Euler steps from the last solution, and tries Newton from each.
   */
  private *relax(held: readonly Held[]): Task<boolean> {
    const { step, solved } = this;
    let length = FIRST_PSEUDO_STEP;
    for (let count = 0; count < PSEUDO_STEPS; count++) {
      yield { stage: 'pseudo-transient', fraction: count / PSEUDO_STEPS };
      step.x.set(solved);
      step.evaluateHere();
      step.startCharge.set(step.charges);
      step.matrix.derivative[0] = 1 / length;
      const stepped = this.settle(held, 0, 1, 20);
      step.matrix.derivative[0] = 0;
      if (stepped && this.settle(held, 0, 1, 40)) return true;
      length *= stepped ? 2 : 0.25;
    }
    return this.settle(held, 0, 1, 40);
  }

  /** One Newton solve from the last solution, which it replaces if it converges. */
  private settle(held: readonly Held[], shunt: number, drive: number, maxIterations: number): boolean {
    const { step, circuit, excitation, solved } = this;
    const { shunts } = step.matrix;
    circuit.unknowns.forEach(({ kind }, row) => {
      shunts[row] = kind === 'node' || kind === 'inner node' ? shunt : 0;
      step.known[row] = drive * excitation[row];
    });
    for (const [row, value] of new Map(held)) {
      if (row < 0) continue;
      // A branch's row is v − R·i, so its resistance has the other sign.
      const hold = circuit.unknowns[row].kind === 'branch' ? -HOLD : HOLD;
      shunts[row] += hold;
      step.known[row] -= hold * value;
    }
    step.x.set(solved);
    step.evaluateHere();
    const converged = step.converge(maxIterations, true);
    if (converged) solved.set(step.x);
    return converged;
  }
}

export function requireDcSolution({ dcFault }: Circuit): void {
  if (dcFault) throw dcFault;
}
