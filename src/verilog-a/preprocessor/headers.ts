// The standard headers, for a model that has no copy of them beside it (Verilog-AMS 2.4, annex D).

/** Each discipline's access functions for its potential and its flow. */
const DISCIPLINES = {
  electrical: ['V', 'I'],
  voltage: ['V'],
  current: [undefined, 'I'],
  thermal: ['Temp', 'Pwr'],
  magnetic: ['MMF', 'Phi'],
  kinematic: ['Pos', 'F'],
  kinematic_v: ['Vel', 'F'],
  rotational: ['Theta', 'Tau'],
  rotational_omega: ['Omega', 'Tau'],
};
const NATURES = {
  ...{ V: 'Voltage', I: 'Current', Q: 'Charge', Phi: 'Flux', MMF: 'Magneto_Motive_Force', Temp: 'Temperature' },
  ...{ Pwr: 'Power', Pos: 'Position', Vel: 'Velocity', F: 'Force', Theta: 'Angle', Omega: 'Angular_Velocity' },
  Tau: 'Angular_Force',
} as Readonly<Record<string, string>>;

function disciplines(): string[] {
  const natures = Object.entries(NATURES).map(([access, name]) => `nature ${name}; access = ${access}; endnature`);
  const declared = Object.entries(DISCIPLINES).map(([name, [potential, flow]]) => {
    const parts = [potential && `potential ${NATURES[potential]};`, flow && `flow ${NATURES[flow]};`];
    return `discipline ${name}; ${parts.join(' ')} enddiscipline`;
  });
  return [...natures, ...declared];
}

function constants(): string[] {
  const { E, LOG2E, LOG10E, LN2, LN10, PI, SQRT2, SQRT1_2 } = Math;
  const ofPi = {
    TWO_PI: 2 * PI,
    PI_2: PI / 2,
    PI_4: PI / 4,
    '1_PI': 1 / PI,
    '2_PI': 2 / PI,
    '2_SQRTPI': 2 / PI ** 0.5,
  };
  const mathematical = Object.entries({ E, LOG2E, LOG10E, LN2, LN10, PI, SQRT2, SQRT1_2, ...ofPi });
  const fixed = Object.entries({ C: 2.99792458e8, U0: 4e-7 * PI, CELSIUS0: 273.15 });
  const names = ['Q', 'K', 'H', 'EPS0'];
  const sets = {
    SPICE: [1.60219e-19, 1.38062e-23, 6.6262e-34, 8.854214871e-12],
    OLD: [1.6021918e-19, 1.3806226e-23, 6.6260755e-34, 8.8541879239442e-12],
    NIST2010: [1.602176565e-19, 1.3806488e-23, 6.62606957e-34, 8.854187817e-12],
    NIST1998: [1.602176462e-19, 1.3806503e-23, 6.62606876e-34, 8.854187817e-12],
  };
  const define = (name: string, value: number): string => `\`define ${name} ${value.toExponential()}`;
  const chosen = (set: string): string[] => names.map((name) => `\`define P_${name} \`P_${name}_${set}`);
  return [
    ...mathematical.map(([name, value]) => define(`M_${name}`, value)),
    ...fixed.map(([name, value]) => define(`P_${name}`, value)),
    ...Object.entries(sets).flatMap(([set, values]) => names.map((name, k) => define(`P_${name}_${set}`, values[k]))),
    ...chosen('NIST1998'),
    ...['NIST2010', 'OLD', 'SPICE'].flatMap((set) => [`\`ifdef PHYSICAL_CONSTANTS_${set}`, ...chosen(set), '`endif']),
  ];
}

export function standardHeader(name: string): string | undefined {
  const [, stem] = /(?:^|[/\\])(discipline|constant)s?\.(?:vams|h)$/.exec(name) ?? [];
  if (!stem) return undefined;
  const guard = `${stem.toUpperCase()}S_VAMS`;
  const lines = stem === 'constant' ? constants() : disciplines();
  return [`\`ifndef ${guard}`, `\`define ${guard} 1`, ...lines, '`endif'].join('\n');
}
