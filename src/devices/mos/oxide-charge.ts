// Charges for the gate oxide of SPICE's MOSFETs, whose derivatives come close to the capacitances of Meyer (1971).
// Those depend on vgs − von. The gate sees the bulk in full below −phi, and less in proportion up to 0. It sees the
// source from −phi/2 upwards, and the drain too in the triode region.
import { expr, type Expr, type Unknown } from '../common/device.js';
import type { Oriented } from '../common/transistor.js';
import { addChannelCharge, fromLowerEnd, type ChannelNodes, type Sheets } from './channel.js';
import type { Level, Process } from './process.js';

export type MosNodes = ChannelNodes & { readonly bulk: Unknown };

interface Sharing {
  /** The drain's fraction of the channel's charge in saturation. */
  readonly drainFraction: number;
  /** Whether drain and source are one node, so that it never saturates. */
  readonly isCapacitor: boolean;
}

/** max(x, 0), with a parabola from −`reach` to `reach`, so that its derivative is a straight ramp. */
function rounded(x: Expr, reach: number): Expr {
  return expr`${x} > ${reach} ? ${x} : ${x} > ${-reach} ? (${x} + ${reach})^2 / ${4 * reach} : 0`;
}

export function addOxideCharge(
  nodes: MosNodes,
  device: Oriented,
  level: Level,
  process: Process,
  bias: Readonly<Record<'vbs' | 'vdsat', Expr>>,
  { drainFraction, isCapacitor }: Sharing,
): void {
  const { drain, gate, source, bulk } = nodes;
  const { oxide, length, width, phi } = process;
  const farads = oxide * length * width;
  const reach = phi / 4;
  const signed = device.voltage(drain, source);
  const [vgs, vds] = fromLowerEnd(device.voltage(gate, source), signed);
  // The lower end's voltage has a kink at vds = 0. Without this rounding, the capacitances of a switch would jump
  // there.
  const corner = rounded(expr`-${vds}`, reach / 2);
  const smoothVds = expr`${vds} + 2 * ${corner}`;
  const { von } = level(smoothVds, expr`${bias.vbs} + ${corner}`);
  const drive = expr`${vgs} - ${von}`;

  // The far end's charge falls with vds, and by this much more if the channel saturates before vds reaches the drive.
  const early = expr`max(${drive} - ${bias.vdsat}, 0) * ${vds}^2 / (${bias.vdsat}^2 + ${reach ** 2})`;
  // Meyer's channel capacitance is complete at threshold, and a capacitor's is too. In a transistor its ramp is centred
  // there, since an earlier one would move the edge of saturation. The bulk must not supply the difference: a bulk charge
  // that follows vgs makes the oxide active, and the common mode of a differential pair then runs away.
  const filling = isCapacitor ? expr`${drive} + ${reach}` : drive;
  const sheets: Sheets = { near: rounded(filling, reach), far: rounded(expr`${filling} - ${vds} - ${early}`, reach) };
  addChannelCharge(nodes, device, sheets, farads, drainFraction);

  // Accumulation follows the gate-bulk voltage alone. With body bias, so does the depletion charge above the zero-bias
  // threshold, until the channel forms and pins it.
  const atRest = level(expr`0`, expr`0`).von;
  const aboveRest = expr`${device.voltage(gate, bulk)} - ${atRest}`;
  const holes = rounded(expr`-${aboveRest} - ${phi / 2}`, phi / 2);
  const onset = expr`${drive} + ${corner}`;
  const bending = surfaceRise(expr`${rounded(aboveRest, reach)} - ${rounded(onset, reach)}`, process);
  const depletion = expr`${level(smoothVds, expr`-${bending}`).von} - ${atRest}`;
  // A higher threshold takes charge from the channel: 2/3 of the rise in saturation, and all of it at vds = 0. The gate
  // has Meyer's capacitances if the depletion charge compensates for that.
  const weight = isCapacitor ? 1 : 2 / 3;
  device.charge(gate, bulk, expr`${farads} * (${weight} * ${depletion} - ${holes})`);
}

/** How far the surface potential rises above phi for a gate voltage `above` that threshold, with no inversion layer. */
function surfaceRise(above: Expr, { gamma, phi }: Process): Expr {
  const root = Math.sqrt(phi);
  const deeper = expr`(sqrt(${(root + gamma / 2) ** 2} + ${above}) - ${gamma / 2})^2 - ${phi}`;
  return gamma === 0 ? above : expr`${above} > 0 ? ${deeper} : ${above} / ${1 + gamma / (2 * root)}`;
}
