// Shared by the MOSFETs: a channel whose source and drain can swap roles, and its charge.
import type { Channel } from '../common/channel-noise.js';
import { expr, type DeviceContext, type Expr, type Unknown } from '../common/device.js';
import { oriented, derivativeAt, type Oriented, type Polarity } from '../common/transistor.js';

export type ChannelNodes = Readonly<Record<'drain' | 'gate' | 'source', Unknown>>;

/** Re-references a control voltage and vds from the source to whichever end of the channel is at the lower voltage. */
export function fromLowerEnd(control: Expr, vds: Expr): [control: Expr, vds: Expr] {
  return [expr`${vds} < 0 ? ${control} - ${vds} : ${control}`, expr`${vds} < 0 ? -${vds} : ${vds}`];
}

/**
 * Adds the drain current and its `.op` report. `law` is for an N-channel device, seen from the lower end, so its `vds`
 * is at least zero. `factor` multiplies it, and reads the voltages against the source whichever end is the lower.
 */
export function addChannel(
  { drain, gate, source }: ChannelNodes,
  polarity: Polarity,
  circuit: DeviceContext,
  law: (vgs: Expr, vds: Expr) => Expr,
  factor?: (vgs: Expr, vds: Expr) => Expr,
): Omit<Channel, 'farads'> {
  const device = oriented(circuit, polarity);
  const [vgs, vds] = [device.voltage(gate, source), device.voltage(drain, source)];
  const drainCurrent = (control: Expr, along: Expr): Expr =>
    expr`(${along} < 0 ? -1 : 1) * ${law(...fromLowerEnd(control, along))} * ${factor?.(control, along) ?? 1}`;
  const id = drainCurrent(vgs, vds);
  const gm = derivativeAt((v) => drainCurrent(v, vds), vgs);
  const gds = (): Expr => derivativeAt((v) => drainCurrent(vgs, v), vds);
  device.current(drain, source, id);
  circuit.report((at) => ({
    vgs: [at.value(vgs), 'V'],
    vds: [at.value(vds), 'V'],
    id: [at.value(id), 'A'],
    gm: [at.value(gm), 'S'],
    gds: [at.value(gds()), 'S'],
  }));
  return { id, gm, gds, vds };
}

/** The sheet charge at the channel's lower end and at the other, each as a voltage across the oxide. */
export type Sheets = Readonly<Record<'near' | 'far', Expr>>;

/** The drain's fraction of a saturated channel's charge in the partition of Ward and Dutton (1978). */
export const WARD_DUTTON = 0.4;

/**
 * Adds the inversion charge, whose derivatives are Meyer's gate-source and gate-drain capacitances. The two ends supply
 * equal parts at vds = 0, and in saturation the far end supplies `drainFraction` of it.
 */
export function addChannelCharge(
  { drain, gate, source }: ChannelNodes,
  device: Oriented,
  { near, far }: Sheets,
  farads: number,
  drainFraction: number,
): void {
  const sum = expr`${near} + ${far} + 1e-30`;
  const part = expr`${far} / ${sum}`;
  const total = expr`${2 / 3} * (${near} + ${far} * ${part})`;
  const wardDutton = expr`${2 / 15} * ${sum} * (2 + ${part} * (${part} * (4 - ${part}) - 2))`;
  // The lowest polynomial that has Meyer's capacitances both in saturation and at vds = 0.
  const ratio = expr`${far} / (${near} + 1e-30)`;
  const meyer = expr`${far} * ${ratio} * (1 - ${ratio} / 2)`;
  const weight = drainFraction / WARD_DUTTON;
  const atFar = expr`${weight} * ${wardDutton} + ${1 - weight} * ${meyer}`;
  const atNear = expr`${total} - ${atFar}`;
  const isReversed = expr`${device.voltage(drain, source)} < 0`;
  device.charge(gate, source, expr`${farads} * (${isReversed} ? ${atFar} : ${atNear})`);
  device.charge(gate, drain, expr`${farads} * (${isReversed} ? ${atNear} : ${atFar})`);
}

/** The square law for a gain factor of 1: the current at a gate drive, which stays constant once vds has passed that. */
export function squareLaw(drive: Expr, vds: Expr): Expr {
  const drop = expr`min(${drive}, ${vds})`;
  return expr`${drop} * (${drive} - ${drop} / 2)`;
}
