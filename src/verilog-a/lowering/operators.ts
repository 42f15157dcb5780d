// The analog operators and the system functions.
import type { Value } from '../../expression/kernel/program.js';
import { BOLTZMANN, ELEMENTARY_CHARGE } from '../../units.js';
import { requireOperands } from '../checks/calls.js';
import type { Declarations } from '../checks/declarations.js';
import type { Call, Expression } from '../parser/tree.js';
import { errorAt } from '../preprocessor/tokens.js';
import type { Typed } from './arithmetic.js';
import type { ControlFlow } from './control-flow.js';
import { SETTINGS, type Settings } from './module.js';
import type { Network } from './network.js';

/** What an operator needs of the module that is being lowered. */
export interface Context {
  readonly flow: ControlFlow;
  readonly network: Network;
  readonly declarations: Declarations;
  readonly portCount: number;
  real(expression: Expression): Value;
  isGiven(name: Expression): Value;
}

interface Operator {
  readonly operands: readonly [least: number, most: number];
  /** Whether it has a memory or reads the bias, so that it can stand neither in a loop nor in set-up code. */
  readonly isAnalog?: true;
  readonly isInteger?: true;
  build(context: Context, call: Call): Value;
}

const SIMULATOR_PARAMETERS = ['gmin', 'scale', 'tnom'] as const;

function setting({ flow }: Context, name: keyof Settings): Value {
  return flow.program.node('parameter', SETTINGS.indexOf(name));
}

/** A value that is zero where the call is not reached, since it may be undefined there. */
function whereReached({ flow, real }: Context, expression: Expression): Value {
  return flow.program.apply('select', flow.path, real(expression), 0);
}

function noise(isFlicker: boolean): Operator {
  return {
    operands: isFlicker ? [2, 3] : [1, 2],
    isAnalog: true,
    build(context, { at, operands }) {
      const label = operands[isFlicker ? 2 : 1]?.at.text ?? '';
      const exponent = isFlicker ? context.real(operands[1]) : context.flow.program.constant(0);
      return context.network.unique({ kind: 'noise', label, isFlicker, at }, [
        whereReached(context, operands[0]),
        exponent,
      ]);
    },
  };
}

const OPERATORS: Readonly<Record<string, Operator>> = {
  // The second argument is a tolerance.
  ddt: {
    operands: [1, 2],
    isAnalog: true,
    build: (context, { operands }) =>
      context.network.input({ kind: 'ddt' }, [whereReached(context, operands[0]), context.flow.path]),
  },
  idt: {
    operands: [1, 4],
    isAnalog: true,
    build(context, { at, operands }) {
      if (operands.length > 2) throw errorAt(at, 'idt with a reset is not supported');
      return context.network.unique(
        { kind: 'idt' },
        operands.map((operand) => whereReached(context, operand)),
      );
    },
  },
  absdelay: {
    operands: [2, 3],
    isAnalog: true,
    build: (context, { at, operands: [value, delay] }) =>
      context.network.unique({ kind: 'absdelay', at }, [whereReached(context, value), context.real(delay)]),
  },
  ddx: {
    operands: [2, 2],
    isAnalog: true,
    build({ flow, network, real }, { at, operands }) {
      const probe = real(operands[1]);
      const [by, sign] = probe.kind === 'neg' ? [probe.operands[0], -1] : [probe, 1];
      if (by.kind !== 'input' || !['potential', 'flow'].includes(network.signals[by.datum].kind))
        throw errorAt(at, 'the second argument of ddx must be a potential or a flow, such as V(a)');
      return flow.program.apply('mul', sign, network.input({ kind: 'ddx', by: by.datum }, [real(operands[0])]));
    },
  },
  white_noise: noise(false),
  flicker_noise: noise(true),
  // The simulator may choose its own limiting, and does: see junctions.ts.
  $limit: { operands: [1, Infinity], build: ({ real }, { operands }) => real(operands[0]) },
  $temperature: { operands: [0, 0], build: (context) => setting(context, 'temperature') },
  $mfactor: { operands: [0, 0], build: (context) => setting(context, 'copies') },
  $vt: {
    operands: [0, 1],
    build(context, { operands: [kelvin] }) {
      const temperature = kelvin ? context.real(kelvin) : setting(context, 'temperature');
      return context.flow.program.apply('mul', BOLTZMANN / ELEMENTARY_CHARGE, temperature);
    },
  },
  $param_given: { operands: [1, 1], isInteger: true, build: (context, { operands }) => context.isGiven(operands[0]) },
  $port_connected: {
    operands: [1, 1],
    isInteger: true,
    build(context, { operands: [{ at }] }) {
      const port = context.declarations.nodeNames.indexOf(at.text);
      if (port < 0 || port >= context.portCount) throw errorAt(at, `${at.text} is not a port`);
      return context.flow.program.apply('less', port, setting(context, 'connectedPorts'));
    },
  },
  $simparam: {
    operands: [1, 2],
    build(context, { at, operands: [name, fallback] }) {
      if (name.kind !== 'string') throw errorAt(at, 'write $simparam("name", default)');
      const known = SIMULATOR_PARAMETERS.find((other) => other === name.at.text);
      if (known) return setting(context, known);
      if (fallback) return context.real(fallback);
      throw errorAt(
        at,
        `$simparam knows only ${SIMULATOR_PARAMETERS.join(', ')}, so "${name.at.text}" needs a default`,
      );
    },
  },
};

export const operatorNames = (): string[] => Object.keys(OPERATORS);

/** Undefined if the call is not of an operator. `restriction` names the place, if it is one that has no bias. */
export function lowerOperator(context: Context, call: Call, restriction?: string): Typed | undefined {
  const { text } = call.at;
  if (!Object.hasOwn(OPERATORS, text)) return undefined;
  const { operands, isAnalog, isInteger = false, build } = OPERATORS[text];
  requireOperands(call, ...operands);
  const place = restriction ?? (context.flow.loop && 'a loop whose number of turns is not a constant');
  if (isAnalog && place) throw errorAt(call.at, `${text} cannot stand in ${place}`);
  if (isAnalog) context.flow.operatorCount++;
  return { value: build(context, call), isInteger };
}
