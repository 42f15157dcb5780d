// Other simulators' elements that have no counterpart here, each refused by its own name.
import { Fault } from '../../errors.js';
import type { Card } from '../text/cards.js';
import { INSTEAD_OF_OSDI } from '../text/verilog-files.js';
import type { Scope } from '../scopes/scope.js';

const LTSPICE_FUNCTIONS =
  /^(and|or|xor|inv|buf|schmitt|schmtbuf|schmtinv|diffschmt\w*|dflop|srflop|phasedet|samplehold|modulat(e|or)2?|varistor|ota|counter)$/;
const PSPICE_DIGITAL =
  /^(buf|inv|n?and|n?or|n?xor|[dj]k?ff|srff|dltch|pull(up|dn)|dlyline|logicexp|pindly|constraint|f?stim|adc|dac|rom|ram|ao|oa)\w*$/;
const BEHAVIOUR = 'write its behaviour with B sources, switches or LAPLACE';

export function refuseUnsupported({ head, text }: Card, scope: Scope): void {
  if (/^(pre_)?osdi$/.test(head)) throw new Fault(INSTEAD_OF_OSDI);
  if (!'auyw'.includes(head[0]) || /^y(lin|transline)_/.test(head)) return;
  const words = text
    .split(/[ ,()[\]]+/)
    .slice(1)
    .filter(Boolean);
  const positional = text
    .replace(/ \S+ ?=.*/, '')
    .split(/[ ,()[\]]+/)
    .slice(1)
    .filter(Boolean);
  const type = positional.length > 0 ? scope.model(positional[positional.length - 1])?.written : undefined;
  if (head[0] === 'a') {
    const own = type ? undefined : words.find((word) => LTSPICE_FUNCTIONS.test(word));
    throw new Fault(
      own
        ? `LTspice's special function ${own} (an A device) is not supported; ${BEHAVIOUR}`
        : `XSPICE code models${type ? `, such as ${type} here,` : ''} are not supported; ${BEHAVIOUR}`,
    );
  }
  if (head[0] === 'u' && type !== 'urc' && PSPICE_DIGITAL.test(words[0] ?? ''))
    throw new Fault(
      `digital parts, such as ${words[0]} here, are not supported; use a pulse source for a clock, and B sources or switches for logic`,
    );
  if (head[0] === 'w' && /\b(rlgc(model|file)|[uf]s?model|tablemodel) ?=/.test(text))
    throw new Fault("HSPICE's W lines are not supported; use an O line with an LTRA model, or a Touchstone block");
  if (head[0] === 'y' && type !== 'txl' && !(positional.length === 5 && /\d/.test(head)))
    throw new Fault(
      `Xyce's ${head.toUpperCase()} device is not supported; of its Y devices only YLIN and YTRANSLINE are. Use a built-in model (overtone models lists them) or B sources`,
    );
}
