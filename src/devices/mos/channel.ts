// What the MOSFETs share: a channel whose ends change places, and its charge.
import { expr, type DeviceContext, type Expr, type Unknown } from '../device.js';
import { channelNoise, oriented, slopeAt, type Polarity } from '../transistor.js';

/** Both laws are for an N-channel device, seen from whichever end is the lower. So `vds` is at least zero. */
export interface ChannelLaws {
  current(vgs: Expr, vds: Expr): Expr;
  /** The sheet charge at that end and at the other, each as a voltage across the oxide. */
  sheets(vgs: Expr, vds: Expr): [near: Expr, far: Expr];
  /** Of the oxide over the channel. */
  readonly farads: number;
}

export function addChannel(
  { drain, gate, source }: Record<'drain' | 'gate' | 'source', Unknown>,
  polarity: Polarity,
  laws: ChannelLaws,
  noise: { kelvin: number; kf: number; af: number },
  circuit: DeviceContext,
): void {
  const device = oriented(circuit, polarity);
  const [vgs, vds] = [device.voltage(gate, source), device.voltage(drain, source)];
  const fromLowerEnd = (control: Expr, along: Expr): [Expr, Expr] => [
    expr`${along} < 0 ? ${control} - ${along} : ${control}`,
    expr`${along} < 0 ? -${along} : ${along}`,
  ];
  const drainCurrent = (control: Expr, along: Expr): Expr =>
    expr`(${along} < 0 ? -1 : 1) * ${laws.current(...fromLowerEnd(control, along))}`;
  const id = drainCurrent(vgs, vds);
  device.current(drain, source, id);

  /** The charge that an end supplies (Ward and Dutton, 1978). The two add up to the charge behind Meyer's capacitances. */
  const share = (own: Expr, other: Expr): Expr => {
    const part = expr`${own} / (${own} + ${other} + 1e-30)`;
    return expr`${(2 / 15) * laws.farads} * (${own} + ${other}) * (2 + ${part} * (${part} * (4 - ${part}) - 2))`;
  };
  const [near, far] = laws.sheets(...fromLowerEnd(vgs, vds));
  if (laws.farads > 0) {
    device.charge(gate, source, expr`${vds} < 0 ? ${share(far, near)} : ${share(near, far)}`);
    device.charge(gate, drain, expr`${vds} < 0 ? ${share(near, far)} : ${share(far, near)}`);
  }

  const gm = slopeAt((v) => drainCurrent(v, vds), vgs);
  channelNoise(circuit, drain, source, { id, gm }, noise);
  circuit.report((at) => ({
    vgs: [at.value(vgs), 'V'],
    vds: [at.value(vds), 'V'],
    id: [at.value(id), 'A'],
    gm: [at.value(gm), 'S'],
    gds: [at.value(slopeAt((v) => drainCurrent(vgs, v), vds)), 'S'],
  }));
}
