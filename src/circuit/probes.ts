import { GROUND, TIME } from '../../numeric/system/equations.js';
import { expr, type DeviceContext, type Expr } from '../devices/common/device.js';
import { integralOf, relate } from '../devices/transfer/transfer.js';
import { Fault } from '../errors.js';
import type { Probe } from '../netlist/flat/netlist.js';
import type { CircuitBuilder } from './builder.js';

/** A ddt() is held as the change over this time, which keeps its unknown near the size of a voltage. */
const DERIVATIVE_TIME = 1e-9;

/** What a netlist's formula reads, in terms of the unknowns. */
export function readProbe(probe: Probe, circuit: DeviceContext, builder: CircuitBuilder): Expr {
  switch (probe.kind) {
    case 'voltage':
      return circuit.voltage(builder.node(probe.plus), builder.node(probe.minus));
    case 'current': {
      const { branch } = circuit.other(probe.element);
      builder.topology.markCoupled(branch);
      return circuit.value(branch);
    }
    case 'time':
      return circuit.voltage(TIME, GROUND);
    case 'frequency':
      throw new Fault(
        'a function of frequency cannot stand inside ddt(), idt(), delay() or the input of a transfer function',
      );
    case 'filtered': {
      const output = circuit.state('the output of the transfer function', 1);
      relate(probe.transfer, circuit.bind(probe.of), output, 1, circuit);
      return circuit.value(output);
    }
    case 'integral':
      return integralOf(circuit.bind(probe.of), circuit);
    case 'delayed':
      return circuit.delayed(circuit.bind(probe.of), probe.seconds);
    case 'derivative': {
      const change = circuit.state('a ddt()', 1);
      circuit.equation(change, circuit.value(change), expr`${-DERIVATIVE_TIME} * ${circuit.bind(probe.of)}`);
      return expr`${circuit.value(change)} / ${DERIVATIVE_TIME}`;
    }
  }
}
