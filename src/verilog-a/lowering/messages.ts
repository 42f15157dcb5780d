// The system tasks, which print or stop.
import type { Value } from '../../expression/kernel/program.js';
import { unknownCall } from '../checks/calls.js';
import type { Expression } from '../parser/tree.js';
import type { Token } from '../preprocessor/tokens.js';
import type { ControlFlow, Variable } from './control-flow.js';
import type { Message } from './module.js';

const PRINTING = ['$strobe', '$display', '$write', '$monitor', '$info', '$warning'];
const STOPPING = ['$error', '$fatal', '$finish', '$stop'];
/** Hints to a simulator whose steps are not chosen by their error, and tracing. */
const IGNORED = ['$discontinuity', '$bound_step', '$debug'];

export class Messages {
  private readonly straight: Message[] = [];
  /** A call in a loop sets a variable, which outlives the loop. */
  private readonly looped = new Map<Token, Omit<Message, 'isReached'> & { readonly flag: Variable }>();

  constructor(private readonly flow: ControlFlow) {}

  add(at: Token, operands: readonly Expression[], lower: (operand: Expression) => Value): void {
    const { flow } = this;
    if (IGNORED.includes(at.text)) return;
    const isFatal = STOPPING.includes(at.text);
    if (!isFatal && !PRINTING.includes(at.text)) throw unknownCall({ at }, [...PRINTING, ...STOPPING]);
    // The first argument of these is a level of detail.
    const shown = isFatal && at.text !== '$error' && operands[0]?.kind !== 'string' ? operands.slice(1) : operands;
    const parts = shown.map((operand) =>
      operand.kind === 'string' ? operand.at.text : flow.loop && lower(operand).loop ? undefined : lower(operand),
    );
    if (!flow.loop) return void this.straight.push({ at, isFatal, parts, isReached: flow.path });
    const flag = this.looped.get(at)?.flag ?? flow.variable(true, 0);
    this.looped.set(at, { at, isFatal, parts, flag });
    flow.assign(flag, flow.program.constant(1));
  }

  all(): Message[] {
    return [
      ...this.straight,
      ...[...this.looped.values()].map(({ flag, ...rest }) => ({ ...rest, isReached: flag.value })),
    ];
  }
}
