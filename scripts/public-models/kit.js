// The devices of the IHP SG13G2 kit, from its libraries as they are.
import { simulate } from '../../dist/src/index.js';
import { KIT, read } from './sources.js';

const MODULES = ['psp103/psp103', 'psp103/psp103_nqs', 'r3_cmc/r3_cmc', 'mosvar/mosvar'];
const MOS = (volts) => [
  `d g 0 0 sg13_${volts}_nmos`,
  `0 0 d d sg13_${volts}_pmos`,
  `d g 0 0 sg13_${volts}_nmos rfmode=1`,
];

/** Each family's library, its corner, and its devices with their nodes. */
export const KIT_PARTS = {
  HBTs: ['HBT', 'hbt_typ', ['d g 0 0 npn13G2 Nx=8', 'd g 0 0 npn13G2l', 'd g 0 0 npn13G2v', '0 g d pnpMPA']],
  'low-voltage MOSFETs': ['MOSlv', 'mos_tt', MOS('lv')],
  'high-voltage MOSFETs': ['MOShv', 'mos_tt', MOS('hv')],
  varicap: ['MOShv', 'mos_tt', ['d g 0 0 sg13_hv_svaricap w=3.74u l=0.3u Nx=4']],
  resistors: ['RES', 'res_typ', ['d 0 0 rsil', 'd 0 0 rhigh', 'd 0 0 rppd sw_et=1']],
  'MIM capacitors': ['CAP', 'cap_typ', ['d 0 cap_cmim', 'd 0 0 cap_rfcmim']],
};

/** Whether a family's devices run under large drive with no warning. */
export async function kitPart(name) {
  const [library, corner, devices] = KIT_PARTS[name];
  const cards = [
    ...MODULES.map((module) => `.hdl "verilog-a/${module}.va"`),
    `.lib "ngspice/models/corner${library}.lib" ${corner}`,
    ...devices.map((device, k) => `X${k} ${device}`),
  ];
  const netlist = `t\n${cards.join('\n')}\nVs s 0 sin(1.2 0.5 1g)\nRs s d 50\nVg g 0 0.85\n.op\n.hb`;
  const { warnings } = await simulate(netlist, { readFile: read, libraries: [KIT] });
  if (warnings.length > 0) throw new Error(warnings[0]);
  return true;
}
