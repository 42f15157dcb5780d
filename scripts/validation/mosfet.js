import { against, solve } from '../measuring.js';
import { ngspice } from '../ngspice.js';

const row = against('ngspice 39');
const CARDS = {
  'a plain card': (sign) => `vto=${sign * 0.7} kp=100u gamma=0.45 phi=0.7 lambda=0.03 rd=8 rs=5 ld=0.1u`,
  'a process card': () => 'tox=20n nsub=2e16 nss=1e10 uo=450 rsh=20 js=1e-4',
};
const PARASITICS = 'cj=0.4m mj=0.45 cjsw=0.3n mjsw=0.3 pb=0.9 cgso=0.3n cgdo=0.25n cgbo=0.2n';

function circuit(sign, card, [gate, drain] = ['', '']) {
  return `Vg g 0 ${sign * 2.5} ${gate}\nVd d 0 ${sign * 4} ${drain}\nVb b 0 ${-sign}
M1 d g 0 b mm l=1.2u w=50u ad=100p as=90p pd=100u ps=95u nrd=2\n.model mm ${sign > 0 ? 'N' : 'P'}MOS(${card})`;
}

/** In per cent of the largest. */
async function difference(cards, analysis, name) {
  const [ours, theirs] = [
    (await solve(`${cards}\n.${analysis}`)).signals[name],
    ngspice(`t\n${cards}`, analysis, 'reltol=1e-9').signals[name],
  ];
  const size = (re, im = 0) => Math.hypot(re, im);
  const errors = ours.re.map((re, k) => size(re - theirs.re[k], ours.im && ours.im[k] - theirs.im[k]));
  return (100 * Math.max(...errors)) / Math.max(...theirs.re.map((re, k) => size(re, theirs.im?.[k])));
}

export default async () => {
  const rows = [];
  const add = async (quantity, ...how) =>
    rows.push(row(quantity, '%', await difference(...how), 0, { absolute: 0.01 }));
  for (const [type, sign] of [
    ['NMOS', 1],
    ['PMOS', -1],
  ]) {
    for (const [name, card] of Object.entries(CARDS))
      for (const celsius of [27, 110])
        await add(
          `${type}, ${name}: drain current at ${celsius} °C`,
          `${circuit(sign, card(sign))}\n.temp ${celsius}`,
          `dc vd ${-sign * 1.4} ${sign * 4} ${sign * 0.2}`,
          'i(vd)',
        );
    const packaged = `${CARDS['a plain card'](sign)} ${PARASITICS}`;
    await add(
      `${type}: output admittance to 10 GHz, with no tox`,
      circuit(sign, packaged, ['', 'ac 1']),
      'ac dec 2 1meg 10g',
      'i(vd)',
    );
    await add(
      `${type}: input admittance in saturation, with tox`,
      circuit(sign, `vto=${sign * 0.7} kp=100u tox=20n ${PARASITICS}`, ['ac 1', '']),
      'ac dec 2 1meg 10g',
      'i(vg)',
    );
  }
  return {
    title: 'The level 1 MOSFET',
    notes:
      "Each row is the worst difference over a sweep, against the largest value. With `tox`, the drain's and the source's shares of the channel's charge [differ from ngspice's by design](devices/mosfet.md).",
    rows,
  };
};
