// The MESFET amplifier as a designer would sweep it, at 16 harmonics, and with two tones.
import { text } from './timing.js';

const amplifier = text('../circuits/mesfet-amplifier.cir');
const swept = (cards) => amplifier.replace(/^\.hb$/m, `.hb harmonics=16\n${cards}`);

export const SWEEPS = [
  {
    name: '41 drives from -15 to 25 dBm',
    netlist: swept('.step pin -15 25 1\n.measure hb compression p1db(p2)'),
  },
  { name: '200 loads at 10 dBm', netlist: swept('.loadpull p2') },
  {
    name: 'two tones of 15 dBm',
    netlist: text('../circuits/mesfet-two-tone.cir')
      .replace(/^\.step.*\n/m, '')
      .replace(/pin=\S+/, 'pin=15'),
  },
];
