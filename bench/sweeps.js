// The MESFET amplifier at 16 harmonics, swept as a designer would.
import { readFileSync } from 'node:fs';

const amplifier = readFileSync(new URL('../circuits/mesfet-amplifier.cir', import.meta.url), 'utf8');
const swept = (cards) => amplifier.replace(/^\.hb$/m, `.hb harmonics=16\n${cards}`);

export const SWEEPS = {
  '41 drives from -15 to 25 dBm': swept('.step pin -15 25 1\n.measure hb compression p1db(p2)'),
  '200 loads at 10 dBm': swept('.loadpull p2'),
};
