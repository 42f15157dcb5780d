// The GaAs FET laws of Curtice (1980) and of Curtice and Ettenberg (1985).
import { Fault } from '../../errors.js';
import { NYQUIST_CHANNEL_NOISE } from '../common/channel-noise.js';
import { defineDevice, expr } from '../common/device.js';
import { buildFet, depletionGate, FET_PARAMETERS, heatedSquareLaw, SQUARE_LAW_PARAMETERS } from './fet.js';

const CURTICE = {
  syntax: 'Zname drain gate source model [area]',
  modelled: true,
  terminals: ['drain', 'gate', 'source'],
} as const;

const CIRCUIT_PARAMETERS = {
  m: { unit: '', default: 0.5, atLeast: 0, about: 'grading coefficient of the gate; 0 makes cgs and cgd constant' },
  ...FET_PARAMETERS,
  ...NYQUIST_CHANNEL_NOISE,
} as const;

export const curtice = defineDevice({
  ...CURTICE,
  type: 'curtice',
  about: 'Curtice quadratic FET',
  parameters: {
    ...SQUARE_LAW_PARAMETERS,
    beta: { ...SQUARE_LAW_PARAMETERS.beta, default: 2.5e-3 },
    alpha: { unit: '1/V', default: 2, above: 0, about: 'saturation parameter' },
    ...CIRCUIT_PARAMETERS,
  },
  build: (terminals, p, circuit) =>
    buildFet(terminals, p, 1, circuit, (temperature) => {
      const { vto, beta } = heatedSquareLaw(p, temperature);
      return {
        channel: (vgs, vds) =>
          expr`${beta} * max(${vgs} - ${vto}, 0)^2 * (1 + ${p.lambda} * ${vds}) * tanh(${p.alpha} * ${vds})`,
        gate: depletionGate(p, p.m, temperature),
      };
    }),
});

export const curticeCubic = defineDevice({
  ...CURTICE,
  type: 'curtice3',
  about: 'Curtice-Ettenberg cubic FET',
  parameters: {
    a0: { unit: 'A', about: 'saturated current at zero gate voltage' },
    a1: { unit: 'A/V', default: 0, about: 'linear coefficient' },
    a2: { unit: 'A/V²', default: 0, about: 'quadratic coefficient' },
    a3: { unit: 'A/V³', default: 0, about: 'cubic coefficient' },
    beta: { unit: '1/V', default: 0, about: 'change of pinch-off with drain voltage' },
    vds0: { unit: 'V', default: 0, atLeast: 0, aliases: ['vdso'], about: 'drain voltage at which a0 to a3 hold' },
    gamma: { unit: '1/V', default: 2, above: 0, about: 'saturation parameter' },
    ...CIRCUIT_PARAMETERS,
  },
  build(terminals, p, circuit) {
    const [lowest, highest] = risingRange(p.a1, p.a2, p.a3);
    buildFet(terminals, p, 1, circuit, (temperature) => ({
      channel(vgs, vds) {
        let v = expr`${vgs} * (1 + ${p.beta} * (${p.vds0} - ${vds}))`;
        if (lowest > -Infinity) v = expr`max(${v}, ${lowest})`;
        if (highest < Infinity) v = expr`min(${v}, ${highest})`;
        return expr`max(${p.a0} + ${v} * (${p.a1} + ${v} * (${p.a2} + ${v} * ${p.a3})), 0) * tanh(${p.gamma} * ${vds})`;
      },
      gate: depletionGate(p, p.m, temperature),
    }));
  },
});

/** The interval in which a1·v + a2·v² + a3·v³ rises. If there are two, it is the one nearer to v = 0. */
function risingRange(a1: number, a2: number, a3: number): [lowest: number, highest: number] {
  const discriminant = a2 * a2 - 3 * a1 * a3;
  if (discriminant <= 0) {
    if (a1 > 0 || a3 > 0) return [-Infinity, Infinity];
    throw new Fault('a1, a2 and a3 must give a current that rises with the gate voltage');
  }
  if (a3 === 0) return a2 > 0 ? [-a1 / (2 * a2), Infinity] : [-Infinity, -a1 / (2 * a2)];
  const [minimum, maximum] = [1, -1].map((sign) => (sign * Math.sqrt(discriminant) - a2) / (3 * a3));
  if (a3 < 0) return [minimum, maximum];
  return a2 >= 0 ? [minimum, Infinity] : [-Infinity, maximum];
}
