// The cards of lines and of Touchstone blocks.
import { didYouMean, Fault, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { ElementCard, ElementParts } from './element-card.js';
import { refuseExtra, splitArguments } from './fields.js';
import { GROUND_NAME } from './netlist.js';

const MICROSTRIP_USAGE = 'Tname a b substrate w=W l=L, or Tname a substrate w=W l=L open|short';

export function readLine(card: ElementCard): ElementParts {
  const { positional, named } = splitArguments(card.fields);
  if (
    named.has('w') ||
    named.has('l') ||
    positional.slice(1, 3).some((name) => card.scope.model(name)?.type === 'msub')
  )
    return readMicrostrip(card);
  const nodes = card.takeNodes(4);
  const rest = splitArguments(card.fields).positional;
  refuseExtra(
    rest.filter((word) => word !== 'skin'),
    card.usage,
  );
  if (rest.length > 0) named.set('skin', '1');
  return { type: 'line', nodes, values: card.numbers(named) };
}

function readMicrostrip(card: ElementCard): ElementParts {
  const { positional, named } = splitArguments(card.fields);
  const end = ['open', 'short'].find((word) => word === positional.at(-1) && !card.scope.model(word));
  const [name, ...nodes] = end ? [positional[1], positional[0]] : [positional[2], ...positional.slice(0, 2)];
  if (positional.length !== 3) throw new Fault(`write ${MICROSTRIP_USAGE}`);
  const model = card.scope.model(name);
  if (!model)
    throw new Fault(
      `there is no .model ${name}${didYouMean(name, card.scope.visibleNames('models')) || `; add .model ${name} MSUB(er= h=)`}`,
    );
  if (named.has('open')) throw new Fault(`write ${MICROSTRIP_USAGE}`);
  if (end === 'open') named.set('open', '1');
  return {
    type: model.type,
    model,
    nodes: [...nodes.map((node) => card.scope.nodeName(node)), ...(end ? [GROUND_NAME] : [])],
    values: card.numbers(named),
  };
}

/** An S card, or Xyce's YLIN. Its nodes become a pair for each port. */
export function readBlock(card: ElementCard): ElementParts {
  const { scope } = card;
  const { positional, named } = splitArguments(card.fields);
  const modelName = card.card.file ? undefined : (named.get('mname') ?? positional.pop());
  const model = modelName === undefined ? undefined : scope.model(modelName);
  named.delete('mname');
  if (model && ['sw', 'vswitch'].includes(model.type)) throw new Fault('switches are not supported');
  const file = card.card.file ?? model?.file;
  if (!file)
    throw card.incomplete(
      model ? `tstonefile= on .model ${model.name}` : card.card.head[0] === 'y' ? `.model ${modelName} LIN` : 'file=',
    );
  if (!('network' in file)) throw file.where ? new InputError(file.where, file.reason) : new Fault(file.reason);
  for (const { line, text } of file.warnings) scope.surroundings.warn({ file: file.path, line }, text);
  const ignored = [...(model?.values.keys() ?? [])];
  if (model && ignored.length > 0)
    scope.surroundings.warn(
      model.where,
      `.model ${model.name}: ${ignored.join(', ')} ${ignored.length > 1 ? 'are' : 'is'} ignored`,
    );

  const ports = file.network.references.length;
  if (ports > LIMITS.ports) throw new Fault(`${file.path} has ${ports} ports; the limit is ${LIMITS.ports}`);
  const given = positional.map((node) => scope.nodeName(node));
  if (![ports, ports + 1, 2 * ports].includes(given.length))
    throw new Fault(
      `${file.path} has ${ports} port${ports > 1 ? 's' : ''}, but ${given.length} nodes are given; write one for each port and perhaps a common reference, or a pair for each`,
    );
  const nodes =
    given.length === 2 * ports ? given : given.slice(0, ports).flatMap((node) => [node, given[ports] ?? GROUND_NAME]);
  return { type: 'touchstone', nodes, data: { path: file.path, network: file.network }, values: card.numbers(named) };
}
