// The names of sidebands, such as v(out)[-1].

/** Whether an analysis gives each of its signals at several sidebands. */
export function hasSidebands(analysis: string): boolean {
  return analysis === 'pac' || analysis === 'psp';
}

/** From −most to most. */
export function sidebandsUpTo(most: number): number[] {
  return Array.from({ length: 2 * most + 1 }, (_, k) => k - most);
}

export function sidebandName(signal: string, sideband: number): string {
  return `${signal}[${sideband}]`;
}

/** Undefined for the name of any other signal. */
export function splitSideband(name: string): [signal: string, sideband: number] | undefined {
  const [, signal, sideband] = /^(.+\))\[(-?\d+)\]$/.exec(name) ?? [];
  return signal ? [signal, Number(sideband)] : undefined;
}
