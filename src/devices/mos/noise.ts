// The channel noise of SPICE's MOSFETs. `nlev` chooses the equations as in the HSPICE manual.
import { channelNoise, type Channel } from '../common/channel-noise.js';
import { expr, type Expr } from '../common/device.js';
import type { Noisy } from '../common/junction.js';
import type { ChannelNodes } from './channel.js';
import { DEFAULT_OXIDE, type Process } from './process.js';
import type { SpiceCard } from './spice-parameters.js';

/** `drive` is vgs − von. It and `drop`, which is vds, are taken from the channel's lower end. */
type Bias = Readonly<Record<'drive' | 'drop' | 'vdsat', Expr>>;

export function addChannelNoise(
  circuit: Noisy,
  nodes: ChannelNodes,
  { drive, drop, vdsat, ...channel }: Bias & Omit<Channel, 'farads'>,
  p: SpiceCard,
  { length, width, beta, ...process }: Process,
  kelvin: number,
): void {
  const [{ drain, source }, { id, gm }, { kf, af, ef, nlev, gdsnoi }] = [nodes, channel, p];
  // At nlev 3 it is the noise of the channel's whole charge, which is 4kT·gds at vds = 0.
  const far = expr`${drop} < ${vdsat} ? 1 - ${drop} / ${vdsat} : 0`;
  const noiseConductance = nlev === 3 ? expr`${gdsnoi * beta} * max(${drive}, 0) * (1 + ${far}^2 / (1 + ${far}))` : gm;
  const farads = (): number => (2 / 3) * process.oxide * width * length;
  channelNoise(circuit, nodes, { ...channel, farads, noiseConductance }, p, kelvin);

  const oxide = process.oxide || DEFAULT_OXIDE;
  const divisor = oxide * length * (nlev === undefined ? width * oxide : nlev === 0 ? length : width);
  // At nlev 2 and 3 the noise is a voltage at the gate.
  const [strength, exponent, polarity] =
    nlev !== undefined && nlev >= 2 ? [expr`${gm}^2`, af * ef, gm] : [expr`pwr(${id}, ${af})`, ef, id];
  circuit.noise(drain, source, { kind: 'flicker', density: expr`${kf / divisor} * ${strength}`, exponent, polarity });
}
