// The N card, which is an instance of a Verilog-A module.
import { didYouMean, Fault } from '../../errors.js';
import { splitArguments } from '../text/fields.js';
import type { ElementCard, ElementParts } from './element-card.js';

/** Ports may be left off the end. The module's own name serves as a model that gives no parameter. */
export function readModuleInstance(card: ElementCard): ElementParts {
  const { scope } = card;
  const { positional, named } = splitArguments(card.fields, { greedy: true, lastWins: true });
  const name = positional.pop();
  if (name === undefined || positional.length === 0) throw card.incomplete(name ? 'a node or the model' : 'a node');
  const modules = scope.modules();
  const model = modules.has(name) ? scope.model(name) : card.model(name);
  const type = model?.written ?? name;
  const module = modules.get(type);
  if (type === 'dinput') throw new Fault("PSpice's digital inputs are not supported; use a switch or a B source");
  if (!module) {
    const loaded =
      modules.size > 0 ? `. The modules are ${[...modules.keys()].join(', ')}${didYouMean(type, modules.keys())}` : '';
    throw new Fault(
      `model ${name} is of type ${type}, and no Verilog-A module has that name; load its source with .hdl "file.va"${loaded}`,
    );
  }
  const { ports } = module;
  if (positional.length > ports.length)
    throw new Fault(
      `module ${module.name} has ${ports.length} port${ports.length === 1 ? '' : 's'} (${ports.join(' ')}), but ${positional.length} nodes are given`,
    );
  return {
    type: 'module',
    nodes: positional.map((node) => scope.nodeName(node)),
    model,
    module,
    values: card.numbers(named),
  };
}
