import fc from 'fast-check';

const between = (low, high) =>
  fc.integer({ min: 0, max: 1000 }).map((k) => Number((low * (high / low) ** (k / 1000)).toPrecision(4)));
const NODES = 4;

/** One element between two of the nodes 0..4. */
const element = (letters) =>
  fc.record({
    letter: fc.constantFrom(...letters),
    a: fc.integer({ min: 1, max: NODES }),
    offset: fc.integer({ min: 1, max: NODES }),
    size: between(1, 30),
    length: between(0.02, 1.5),
  });

function card({ letter, a, offset, size, length }, k) {
  const b = (a + offset) % (NODES + 1);
  const value = { R: 10 * size, L: `${size}n`, C: `${size / 3}p`, D: 'dd' }[letter];
  const line = `T${k} ${a} 0 ${b} 0 z0=${20 + 4 * size} td=${length}n`;
  const distributed = {
    T: line,
    // Lossy things: a skin-effect line, a microstrip, an RLGC line, an RC line, and a resistance that follows frequency.
    N: `${line} f=1g nr=${size} skin`,
    M: `T${k} ${a} ${b} board w=${size / 10}m l=${100 * length}m`,
    O: `O${k} ${a} 0 ${b} 0 cable len=${length / 5}`,
    U: `U${k} ${a} ${b} 0 film l=${length}`,
    F: `R${k} ${a} ${b} R={${size}*sqrt(hertz/1e7)}`,
  };
  return distributed[letter] ?? `${letter}${k} ${a} ${b} ${value}`;
}

/** The cards of a random network of the given letters on nodes 1 to 4, each of which has a capacitor to ground. */
export function networks(letters) {
  const shunts = Array.from({ length: NODES }, (_, k) => `Cg${k} ${k + 1} 0 0.1p`);
  return fc
    .array(element(letters), { minLength: 3, maxLength: 9 })
    .map((elements) => [...shunts, ...elements.map(card)].join('\n'));
}

export const impedances = between(10, 300);
export const frequencies = between(1e8, 5e9);
export const SCHOTTKY = '.model dd D(is=1n n=1.1 rs=5 cjo=0.3p vj=0.7 tt=5p)';
export const LOSSY_MODELS = `.model board MSUB(er=4.4 h=0.8m t=35u tand=0.02)
.model cable LTRA(r=60 l=300n g=4m c=80p)\n.model film URC(rperl=200 cperl=2p)`;
