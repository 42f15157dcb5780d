// An amplifier and an oscillator for each of several models. Neither has any option.
import { hdl, KIT, read, run } from './sources.js';

const hicumCard = () =>
  read('ngspice/tests/hicum2/npn/parameters/npn_full_sh')
    .replace(/^(?!\+).*\n/gm, '')
    .replace(/[()]/g, '')
    .trim();

/** Each gives its cards, between the nodes d, g and s, and its bias. `ohms` is a fitting load, and `from` a small drive in dBm. */
export const TRANSISTORS = {
  'ASM-HEMT 101.4': () => ({
    cards: `${hdl('ASM-HEMT 101.4')}\nN1 d g s s heat fet w=100u l=0.25u nf=4\n.model fet asmhemt(rdsmod=1 shmod=1 rth0=15 cth0=1n rgatemod=1 rshg=0.05 cgso=0.1p cgdo=20f cdso=60f)`,
    ...{ gate: -1.7, supply: 20, ohms: 100, from: -20 },
  }),
  'MVSG 3.2': () => ({
    cards: `${hdl('MVSG 3.2')}\nN1 d g s s heat fet w=100u ngf=4\n.model fet mvsg_cmc(rth=15 cth=1n cofsm=3e-10 cofdm=5e-11 cofdsm=1e-10)`,
    ...{ gate: -2.3, supply: 20, ohms: 100, from: -20 },
  }),
  'HICUM/L2 2.4': () => ({
    cards: `${hdl('HICUM/L2 2.4')}\nN1 d g s 0 hbt m=4\n.model hbt hicuml2va\n${hicumCard()}`,
    ...{ gate: 0.82, supply: 1.5, ohms: 100, from: -40 },
  }),
  'MEXTRAM 505.5': () => ({
    cards: `${hdl('MEXTRAM 505.5')}\nN1 d g s 0 heat bjt m=4\n.model bjt bjt505t_va`,
    ...{ gate: 0.82, supply: 3, ohms: 100, from: -40 },
  }),
  'PSP 103.6': () => ({
    cards: `${hdl('PSP 103.6')}\n.lib "${KIT}/ngspice/models/cornerMOSlv.lib" mos_tt\nX1 d g s 0 sg13_lv_nmos w=100u l=0.13u ng=20`,
    ...{ gate: 0.6, supply: 1.2, ohms: 50, from: -40 },
  }),
  'PSP 103.6 NQS': () => ({
    cards: `${hdl('PSP 103.6 NQS')}\n.lib "${KIT}/ngspice/models/cornerMOSlv.lib" mos_tt\nX1 d g s 0 sg13_lv_nmos w=100u l=0.13u ng=20 rfmode=1`,
    ...{ gate: 0.6, supply: 1.2, ohms: 50, from: -40 },
  }),
};

export function amplifier({ cards, gate, supply, ohms }, dbm) {
  return `P1 in 0 port=1 dbm=${dbm} freq=2g
Cin in g 20p
Lg bias g 30n
Rg bias g 200
Vgg bias 0 ${gate}
Vs s 0 0
Ld supply d 30n
Vdd supply 0 ${supply}
Cout d out 20p
P2 out 0 port=2 z0=${ohms}
${cards}`;
}

/** A Colpitts oscillator with its gate at ground for the signal. */
export function oscillator({ cards, gate, supply }) {
  return `Vgg g 0 ${gate}
Vdd supply 0 ${supply}
Ltank supply d 3n
Rload supply d 600
C1 d s 2p
C2 s 0 4p
Lchoke s tail 30n
Rtail tail 0 10
${cards}`;
}

/** Raises the drive by 3 dB at a time, each from a cold start, until the gain has fallen 5 dB from its peak. */
export async function compressed(transistor) {
  let peak = -Infinity;
  for (let dbm = transistor.from; dbm < 50; dbm += 3) {
    const [{ measures }] = await run(`${amplifier(transistor, dbm)}\n.hb\n.measure hb pout dbm(p2, 1)`);
    peak = Math.max(peak, measures.pout - dbm);
    if (peak - (measures.pout - dbm) >= 5) return { dbm, compression: Number((peak - measures.pout + dbm).toFixed(1)) };
  }
  throw new Error('the amplifier does not compress');
}
