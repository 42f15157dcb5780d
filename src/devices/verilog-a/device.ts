// A Verilog-A module as a device.
import { Fault } from '../../errors.js';
import type { Element } from '../../netlist/flat/netlist.js';
import { ZERO_CELSIUS } from '../../units.js';
import type { Model } from '../../verilog-a/compile.js';
import type { Device, DeviceContext } from '../common/device.js';
import type { Parameter, ParameterTable, Values } from '../common/parameters.js';
import { temperatureOf } from '../common/temperature.js';
import { addNoises } from './noises.js';
import { Placement } from './placement.js';

/** Its range and its default are the module's to apply. An element may give any parameter. */
const ANY_VALUE: Parameter = { unit: '', about: '', optional: true, instance: true };
/** These are accepted unless the module has its own of the same name. */
const STANDARD = ['temp', 'dtemp', 'level'];

const devices = new WeakMap<Model, Device>();

export function moduleDevice(model: Model): Device {
  const device = devices.get(model) ?? {
    type: model.name.toLowerCase(),
    about: `Verilog-A module ${model.name}`,
    syntax: `Nname ${model.ports.join(' ')} model [parameter=value ...]`,
    modelled: true,
    terminals: [],
    parameters: Object.fromEntries([...model.parameterNames(), ...STANDARD].map((name) => [name, ANY_VALUE])),
    build: (terminals, p, circuit, element) => build(model, Object.values(terminals), p, circuit, element),
  };
  devices.set(model, device);
  return device;
}

function build(
  model: Model,
  ports: number[],
  p: Values<ParameterTable>,
  circuit: DeviceContext,
  element: Element,
): void {
  const values = new Map<number, number>();
  const standard: Record<string, number> = {};
  for (const [name, value] of Object.entries(p)) {
    const number = model.parameterNumber(name);
    if (number === undefined) standard[name] = value;
    else values.set(number, value);
  }
  if (standard.temp <= -ZERO_CELSIUS) throw new Fault('temp is below absolute zero');
  const { gmin, scale } = circuit.options;
  const settings = {
    temperature: temperatureOf(standard, circuit).kelvin,
    tnom: circuit.nominalTemperature - ZERO_CELSIUS,
    copies: element.multiplier,
    connectedPorts: ports.length,
    ...{ gmin, scale },
  };
  const instance = model.instantiate(settings, values, { name: element.name, warn: (text) => circuit.warn(text) });
  const placement = new Placement(model.module, instance, ports, circuit);
  placement.addLinear();
  placement.addNonlinear(element.multiplier);
  addNoises(placement);
  circuit.report((at) => circuit.located(() => instance.report((number) => at.value(placement.value(number)))));
}
