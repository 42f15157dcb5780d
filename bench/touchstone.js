/** The bytes of a two-port in GHz, decibels and degrees with seven digits, as a network analyser writes it. */
export function largeTouchstone(megabytes) {
  const lines = ['# GHz S DB R 50'];
  for (let k = 1, size = 0; size < megabytes * 1e6; size += lines[k++].length + 1) {
    const pairs = [1, 2, 3, 4].flatMap((entry) => [-20 + 19 * Math.cos(k * entry), 180 * Math.sin(k + entry)]);
    lines.push([(k / 1e4).toFixed(4), ...pairs.map((value) => value.toExponential(6))].join(' '));
  }
  return Buffer.from(lines.join('\n'));
}
