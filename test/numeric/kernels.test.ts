import { expect, it } from 'vitest';
import { Balance, newWorkspace } from '../../hb/balance.js';
import { ToneGrid } from '../../hb/tone-grid.js';
import { RealTransform } from '../../numeric/fourier/fft.js';
import { ToneTransform } from '../../numeric/fourier/tone-fft.js';
import { DenseLu } from '../../numeric/linear/dense-lu.js';
import { eigenvaluesOf, eigenvectorOf } from '../../numeric/linear/hessenberg.js';
import { LuTable } from '../../numeric/linear/lu-table.js';
import { SparsePattern } from '../../numeric/linear/sparse-pattern.js';
import { Heap } from '../../numeric/wasm/heap.js';
import { Region } from '../../numeric/wasm/region.js';
import { PeriodicDrive } from '../../src/analyses/periodic/periodic-drive.js';
import { load } from '../../src/load.js';

const scattered = (length: number) => new Float64Array(length).map((_, k) => Math.cos(k * k + k));

it.each([
  [3, 8],
  [8, 32],
  [13, 64],
  [32, 128],
  [100, 512],
])('the FFT of %i harmonics on %i samples is the plain sum', (harmonics, count) => {
  for (const signals of [1, 2, 5]) {
    const width = 2 * (harmonics + 1);
    const spectra = scattered(signals * width).map((value, at) => (at % width === 1 ? 0 : value));
    const plain = new Float64Array(signals * count).map((_, at) => {
      let sum = 0;
      for (let k = 0, from = Math.floor(at / count) * width; k <= harmonics; k++, from += 2) {
        const angle = (2 * Math.PI * k * (at % count)) / count;
        sum += spectra[from] * Math.cos(angle) - spectra[from + 1] * Math.sin(angle);
      }
      return sum;
    });
    const [samples, back] = [new Float64Array(plain.length), new Float64Array(spectra.length)];
    new RealTransform(harmonics, count).toSamples(spectra, samples);
    new RealTransform(harmonics, count).toSpectra(plain, back);
    samples.forEach((value, at) => expect(value).toBeCloseTo(plain[at], 10));
    back.forEach((value, at) => expect(value).toBeCloseTo(spectra[at], 11));
  }
});

it("the kernels' solve with the Jacobian undoes a difference of the plain residual", async () => {
  const cards =
    'V1 a 0 sin(0 1 1g)\nR1 a b 50\nT1 b 0 c 0 z0=70 td=0.13n\nG1 c d value={0.02*tanh(v(c,d))}\nC1 d 0 Q={1p*(v(d)+0.3*v(d)^2)}\nL1 d 0 9n\nB1 b 0 I={0.01*v(b)*v(d)}';
  const drive = new PeriodicDrive((await load(`t\n${cards}\n.hb`, {})).context.circuit, undefined);
  const { equations } = drive.circuit;
  const region = new Region();
  const balance = new Balance(
    region,
    newWorkspace({ equations, fundamental: 1e9, excitation: (count) => drive.spectra(count) }),
    7,
  );
  const isImaginaryDc = (at) => at % 16 === 1;
  const x = scattered(balance.space.length).map((value, at) => (isImaginaryDc(at) ? 0 : 0.1 * value));
  const change = x.map((_, at) => (isImaginaryDc(at) ? 0 : Math.sin(3 * at)));
  const [above, below] = [1e-6, -1e-6].map((share) =>
    balance.residualAt(region.copy(x.map((value, at) => value + share * change[at]))),
  );
  const found = region.copy(above.map((value, at) => (value - below[at]) / 2e-6));
  balance.residualAt(region.copy(x));
  expect(balance.factor() && balance.solveHere(found)).toBe(true);
  found.forEach((value, at) => expect(value).toBeCloseTo(change[at], 2));
});

it.each([
  [
    [3, 2],
    [16, 8],
  ],
  [
    [2, 3, 1],
    [8, 8, 4],
  ],
])('the FFT of tones with %j harmonics is the plain sum', (harmonics, sizes) => {
  const { mixes } = new ToneGrid([1, 1.37, 0.11].slice(0, sizes.length), { harmonics, order: Infinity });
  const region = new Region();
  const transform = new ToneTransform(region, mixes, sizes);
  const spectrum = region.copy(scattered(2 * mixes.length).fill(0, 1, 2));
  const [samples, back] = [region.doubles(transform.sampleCount), region.doubles(spectrum.length)];
  transform.toSamples(1, spectrum.byteOffset, samples.byteOffset);
  samples.forEach((value, at) => {
    const turns = sizes.map((size, axis) => Math.floor(at / sizes.slice(0, axis).reduce((a, b) => a * b, 1)) / size);
    const sum = mixes.reduce((total, mix, k) => {
      const angle = 2 * Math.PI * mix.reduce((own, multiple, axis) => own + multiple * turns[axis], 0);
      return total + spectrum[2 * k] * Math.cos(angle) - spectrum[2 * k + 1] * Math.sin(angle);
    }, 0);
    expect(value).toBeCloseTo(sum, 10);
  });
  transform.toSpectra(1, samples.byteOffset, back.byteOffset);
  back.forEach((value, at) => expect(value).toBeCloseTo(spectrum[at], 11));
});

/** Factors a full matrix in blocks of `stages`, and expects a known solution from it and from its transpose. */
function expectSolved(size, stages, entry) {
  const places = Array.from({ length: size * size }, (_, at) => at);
  const [rows, columns] = [places.map((at) => at % size), places.map((at) => Math.floor(at / size))];
  const pattern = new SparsePattern(size, rows, columns);
  const region = new Region();
  const x = scattered(size * stages);
  const values = region.doubles((size * stages) ** 2);
  const [straight, transposed, first, second] = [0, 1, 2, 3].map(() => region.doubles(x.length));
  for (const at of places) {
    for (let k = 0; k < stages * stages; k++) {
      const [row, column] = [rows[at] * stages + (k % stages), columns[at] * stages + Math.floor(k / stages)];
      const value = (values[pattern.slots[at] * stages * stages + k] = entry(row, column));
      straight[row] += value * x[column];
      transposed[column] += value * x[row];
    }
  }
  const lu = new LuTable(region, pattern, stages);
  expect(lu.factor(0, values.byteOffset)).toBe(true);
  lu.solve(0, straight, first);
  region.kernels.solveTransposed(lu.addressOf(0), transposed.byteOffset, second.byteOffset);
  x.forEach((value, i) => expect([first[i], second[i]]).toEqual([expect.closeTo(value, 7), expect.closeTo(value, 7)]));
  region.free();
}

it.each([
  [12, 1],
  [200, 1],
  [7, 3],
])('a full real matrix of size %i in blocks of %i is solved, and so is its transpose', (size, stages) => {
  expectSolved(size, stages, (row, column) => Math.cos((row + size * stages * column) ** 2 + row));
});

it('a matrix is solved when every one of its blocks is singular', () => {
  // The first stage of each unknown is tied to the other unknown, and the other stages to itself.
  expectSolved(2, 3, (row, column) => Number(column === (row % 3 === 0 ? 3 - row : row)) * (2 + row));
});

it('the dense LU solves a matrix whose rows differ in scale by thirty decades', () => {
  const [size, x] = [9, scattered(9)];
  const lu = new DenseLu(size);
  lu.matrix.set(scattered(size * size).map((value, at) => value * 10 ** (15 * ((Math.floor(at / size) % 3) - 1))));
  const b = x.map((_, row) => x.reduce((sum, value, column) => sum + lu.matrix[row * size + column] * value, 0));
  expect(lu.factor()).toBe(true);
  lu.solve(b);
  b.forEach((value, i) => expect(value).toBeCloseTo(x[i], 10));
});

it.each([
  [
    'a tridiagonal Toeplitz matrix',
    (row, column) => [-1, 0.5, 1][column - row + 1] ?? 0,
    (k, n) => [0.5, 2 * Math.cos(((k + 1) * Math.PI) / (n + 1))],
  ],
  [
    'a cyclic shift',
    (row, column, n) => Number(row === (column + 1) % n),
    (k, n) => [Math.cos((2 * Math.PI * k) / n), Math.sin((2 * Math.PI * k) / n)],
  ],
])('%s has its known eigenvalues and eigenvectors', (_, entry, known) => {
  const size = 17;
  const matrix = new Float64Array(size * size).map((_, at) => entry(Math.floor(at / size), at % size, size));
  const values = eigenvaluesOf(matrix.slice(), size);
  for (let k = 0; k < size; k++) {
    const [re, im] = known(k, size);
    expect(Math.min(...values.map((value) => Math.hypot(value.re - re, value.im - im)))).toBeLessThan(1e-12);
    const vector = eigenvectorOf(matrix, size, { re, im });
    const firstRow = vector.subarray(0, size).reduce((sum, value, column) => sum + matrix[column] * value, 0);
    expect(firstRow).toBeCloseTo(re * vector[0] - im * vector[size], 10);
  }
});

it('arrays keep their values as the heap grows, and freed memory is used again', () => {
  const heap = new Heap();
  const [first, second, third] = [0, 1, 2].map(() => new Region(heap));
  const kept = first.copy([1, 2, 3]);
  const address = second.child().allocate(3e6);
  third.doubles(1e5);
  expect([[...kept], heap.holds(kept), heap.holds(new Float64Array(1))]).toEqual([[1, 2, 3], true, false]);
  second.free();
  expect(second.allocate(2e6)).toBe(address);
  expect(() => second.allocate(1e9)).toThrow(/^out of memory/);
});
