// The signals of noise analyses, which have plain names.
import type { AnalysisSettings } from '../flat/netlist.js';
import type { CircuitNames } from './circuit-names.js';

const SIGNALS: Readonly<Record<string, readonly string[]>> = {
  noise: ['onoise', 'inoise'],
  sp: ['nf', 'nfmin', 'rn', 'gammaopt'],
  hbnoise: ['gain', 'nfssb', 'nfdsb', 'onoise'],
  pnoise: ['phasenoise', 'amplitudenoise'],
};
/** ngspice's names. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['onoise_spectrum', 'onoise'],
  ['inoise_spectrum', 'inoise'],
  ['sopt', 'gammaopt'],
]);

export function noiseSignalsOf(analysis: string): readonly string[] {
  return SIGNALS[analysis] ?? [];
}

/** Our name for a signal that this kind of analysis can give, or undefined if it has none of that name. */
export function noiseSignalOf(analysis: string, written: string): string | undefined {
  const name = SYNONYMS.get(written) ?? written;
  return noiseSignalsOf(analysis).includes(name) ? name : undefined;
}

export function givesNoise(card: AnalysisSettings): boolean {
  return card.kind === 'sp' ? Boolean(card.withNoise) : card.kind in SIGNALS;
}

/** LTspice and PSpice write the noise as a node's voltage, such as v(onoise) or vdb(inoise). */
export function withPlainNoise(text: string, names: CircuitNames): string {
  return text.replace(/\bv(db)? ?\( ?([io]noise) ?\)/g, (written, decibels: string | undefined, name: string) =>
    names.findNode(name) ? written : decibels ? `db(${name})` : name,
  );
}
