// Built-in VBIC beside ngspice's, for the peer tests and the validation page. Each case gives its worst relative error.
// Where ngspice 39 is at fault, a case leaves that part out, and the standard's own results check it instead.
import { solve } from './measuring.js';
import { ngspice, ngspiceHarmonics } from './ngspice.js';

/** A made-up card that uses every part of the model. */
const FULL = `is=2e-17 nf=1.01 nr=1.02 isrr=0.8 vef=40 ver=4 ikf=15m ikr=3m ibei=1e-19 nei=1.02 iben=2e-15 nen=1.9 wbe=0.8
+ ibci=3e-18 nci=1.03 ibcn=4e-15 ncn=1.8 avc1=2 avc2=14 isp=3e-18 nfp=1.04 wsp=0.7 ikp=0.4m ibeip=2e-18 ibenp=5e-15
+ ibcip=2e-17 ncip=1.02 ibcnp=1e-14 ncnp=1.7 re=2 rbx=8 rbi=25 rcx=9 rci=30 rbp=12 rs=40 gamm=3e-12 vo=1.2 hrcf=2 qco=2f
+ cje=30f pe=0.9 me=0.3 cjc=8f cjep=12f pc=0.65 mc=0.28 cjcp=20f ps=0.55 ms=0.25 fc=0.85 cbeo=4f cbco=3f ccso=1f
+ tf=2p qtf=0.3 xtf=8 vtf=5 itf=60m tr=40p kfn=2e-10 afn=1.7 bfn=1.1 rth=900 cth=0.2p
+ ea=1.1 eaie=1.14 eaic=1.11 eais=1.09 eane=1.05 eanc=1.07 eans=1.08 eap=1.13 dear=0.02 xis=2.6 xii=3.2 xin=2.8 xisr=0.3
+ xikf=-0.4 xre=-0.3 xrbx=0.7 xrbi=0.9 xrcx=0.4 xrci=1.2 xrbp=0.6 xrs=1.4 xvo=0.8 tnf=1e-4 tavc=-1e-3`;
export const CARDS = {
  'the defaults': '',
  'every part': FULL,
  'smooth capacitances and reach-through': `${FULL} aje=0.02 ajc=0.03 ajs=0.05 vrt=2 art=0.2 qbm=1 nkf=0.6`,
};

const size = ({ re, im }, k) => Math.hypot(re[k], im?.[k] ?? 0);

function worst(ours, theirs, floor) {
  const errors = theirs.re.map(
    (re, k) => Math.hypot(ours.re[k] - re, (ours.im?.[k] ?? 0) - theirs.im[k]) / Math.max(size(theirs, k), floor),
  );
  return Math.max(...errors);
}

async function compared(cards, analysis, names, floor = 0) {
  const ours = (await solve(`${cards}\n.${analysis}`)).signals;
  const theirs = ngspice(`t\n${cards}`, analysis, 'reltol=1e-7 abstol=1e-15').signals;
  return Math.max(...names.map((name) => worst(ours[name], theirs[name], floor)));
}

const transistor = (card, { sign = 1, heated = false }) =>
  `Q1 c b 0 s ${heated ? 't' : ''} hbt\nVs s 0 ${-sign / 2}\n.model hbt ${sign > 0 ? 'npn' : 'pnp'}(level=9 ${card})`;

/** A Gummel plot, and an output curve from saturation into avalanche. Currents count from 100 nA. */
async function dcError(card, setting) {
  const { sign = 1 } = setting;
  const circuit = `Vb b 0 ${0.85 * sign}\nVc c 0 ${1.5 * sign}\n${transistor(card, setting)}`;
  const sweep = (source, ...volts) =>
    compared(circuit, `dc ${source} ${volts.map((v) => sign * v).join(' ')}`, ['i(vb)', 'i(vc)', 'i(vs)'], 1e-7);
  return Math.max(await sweep('vb', 0.5, 0.9, 0.025), await sweep('vc', 0.125, 4, 0.125));
}

/** The four admittances, active and in saturation. */
async function acError(card, setting) {
  // ngspice leaves cbeo and cbco out of its small-signal analyses.
  card += ' cbeo=0 cbco=0';
  const errors = [];
  for (const vc of [2.5, 0.2])
    for (const drive of [0, 1]) {
      const circuit = `Vb b 0 0.85 ac ${drive}\nVc c 0 ${vc} ac ${1 - drive}\n${transistor(card, setting)}`;
      errors.push(await compared(circuit, 'ac dec 1 1meg 100g', ['i(vb)', 'i(vc)'], 1e-7));
    }
  return Math.max(...errors);
}

const stage = (card, setting, volts) =>
  `Vin in 0 dc 0.84 ac 1 sin(0.84 ${volts} 2g)\nRin in b 50\nVcc vcc 0 2.5\nRl vcc c 300\n${transistor(card, setting)}`;

async function noiseError(card, setting) {
  // Its noise also grows without bound as rbp falls, even where rbp carries no current, and it gives
  // the extrinsic base current no flicker noise.
  const [circuit, analysis] = [
    stage(`${card} cbeo=0 cbco=0 rbp=1meg wbe=1`, setting, 0),
    'noise v(c) vin dec 1 100 100g',
  ];
  const ours = (await solve(`${circuit}\n.${analysis}`)).signals.onoise;
  const theirs = ngspice(`t\n${circuit}`, `${analysis}\nsetplot noise1`, 'reltol=1e-7').signals.onoise_spectrum;
  return worst(ours, theirs, 0);
}

/** A stage driven from cut-off into saturation: harmonics 0 to 3 of its output, against the fundamental. */
async function largeSignalError(card, setting) {
  // ngspice's transient fails with qco.
  const circuit = stage(`${card} qco=0`, setting, 0.25);
  const theirs = ngspiceHarmonics(`t\n${circuit}`, 'v(c)', 2e9, 8, 2000, 3);
  return worst((await solve(`${circuit}\n.hb`)).signals['v(c)'], theirs, size(theirs, 1));
}

/** Each gives its error for a card, and has the error that is allowed. */
export const CASES = {
  'DC currents': [(card) => dcError(card, {}), 1e-3],
  'DC currents of a PNP': [(card) => dcError(card, { sign: -1 }), 1e-3],
  'DC currents with self-heating': [(card) => dcError(card, { heated: true }), 1e-3],
  'admittances to 100 GHz': [(card) => acError(card, {}), 1e-3],
  'output noise to 100 GHz': [(card) => noiseError(card, {}), 1e-3],
  'harmonics of a saturating stage': [(card) => largeSignalError(card, {}), 1e-3],
  'the same with self-heating': [(card) => largeSignalError(card, { heated: true }), 2e-3],
};
