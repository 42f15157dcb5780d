// Reads every Touchstone file in a folder, and sets the result beside scikit-rf's. It needs Debian's python3-scikit-rf.
// Usage: node scripts/check-touchstone.js FOLDER
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { columns } from '../dist/src/report/columns.js';
import { convertNetwork, readTouchstone, TouchstoneError } from '../dist/touchstone/index.js';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('usage: node scripts/check-touchstone.js FOLDER');
const names = readdirSync(folder).filter((name) => /\.([syzgh]\d+p|ts)$/i.test(name));
const ours = names.map((name) => {
  try {
    return convertNetwork(readTouchstone(readFileSync(join(folder, name)), { fileName: name }).network, 'S');
  } catch (error) {
    if (error instanceof TouchstoneError) return error;
    throw error;
  }
});
const requests = names.map((name, k) => ({ path: join(folder, name), references: ours[k].references }));
const peer = fileURLToPath(new URL('check-touchstone.py', import.meta.url));
const theirs = JSON.parse(
  execFileSync('/usr/bin/python3', [peer], {
    input: JSON.stringify(requests),
    maxBuffer: 1e9,
    stdio: ['pipe', 'pipe', 'ignore'],
  }),
);

function verdict(network, other) {
  if (network instanceof TouchstoneError) return ['refused', network.message];
  if (other.error) return ['read', `scikit-rf cannot: ${other.error}`];
  const values = network.matrices.flatMap(({ re, im }) => re.flatMap((part, k) => [part, im[k]]));
  const off = (a, b) =>
    a.length === b.length
      ? a.reduce((most, value, k) => Math.max(most, Math.abs(value - b[k]) / Math.max(1, Math.abs(value))), 0)
      : Infinity;
  const difference = Math.max(off(values, other.values), off(network.frequencies, other.frequencies));
  if (!(difference < 1e-9)) process.exitCode = 1;
  return [
    difference < 1e-9 ? 'agrees' : 'DIFFERS',
    `by ${difference.toExponential(0)}${other.note ? `; ${other.note}` : ''}`,
  ];
}
console.log(
  columns(
    names.map((name, k) => [name, ...verdict(ours[k], theirs[k])]),
    'lll',
  ).join('\n'),
);
