// The options that change the circuit itself.
import type { Location, Warn } from '../../errors.js';
import { GROUND_NAME, type Element, type Options } from '../flat/netlist.js';

/** The dimensions on an element's card, with the power of `scale` that each takes. */
const DIMENSIONS = { l: 1, w: 1, pd: 1, ps: 1, ad: 2, as: 2 };

/** The elements with the options' geometry and series resistance, and the shunts from every node to ground. */
export function withOptions(elements: readonly Element[], { geometry, added }: Options, where: Location): Element[] {
  const changed = elements.map((element) => {
    const hasGeometry = element.letter === 'm' && element.type !== 'vdmos';
    if (hasGeometry && Object.keys(geometry).length > 0) return withGeometry(element, geometry);
    if (element.type !== 'inductor' || !added.seriesOhms) return element;
    const { values } = element;
    return { ...element, values: new Map(values).set('rser', (values.get('rser') ?? 0) + added.seriesOhms) };
  });
  const shunts = [
    { type: 'resistor', letter: 'r', value: added.shuntOhms },
    { type: 'capacitor', letter: 'c', value: added.shuntFarads },
  ];
  for (const { type, letter, value } of shunts) {
    if (value === undefined) continue;
    for (const node of new Set(elements.flatMap(({ nodes }) => nodes))) {
      const shunt = { name: `${letter}shunt.${node}`, letter, type, where, nodes: [node, GROUND_NAME], multiplier: 1 };
      if (node !== GROUND_NAME) changed.push({ ...shunt, values: new Map([[letter, value]]) });
    }
  }
  return changed;
}

function withGeometry(element: Element, { scale = 1, ...defaults }: Options['geometry']): Element {
  const values = new Map(element.values);
  for (const [name, power] of Object.entries(DIMENSIONS)) {
    const given = values.get(name);
    if (given !== undefined) values.set(name, given * scale ** power);
  }
  for (const [name, value] of Object.entries(defaults))
    if (!values.has(name) && !element.model?.values.has(name)) values.set(name, value);
  return { ...element, values };
}

/** LTspice gives 1 mΩ to an inductor that has no `rser` and is not coupled. One warning covers them all. */
export function warnOfLosslessInductors(elements: readonly Element[], warn: Warn): void {
  const coupled = new Set(elements.flatMap(({ type, references = [] }) => (type === 'coupling' ? references : [])));
  const lossless = elements.find(
    ({ type, name, values }) => type === 'inductor' && !values.has('rser') && !coupled.has(name),
  );
  if (lossless)
    warn(
      lossless.where,
      `an inductor with no rser, such as ${lossless.name}, is lossless here, but this netlist seems to be for LTspice, where it has 1 mΩ; write Rser=1m or .options rseries=1m`,
    );
}
