// Linear algebra at many frequencies at once. A row is one complex number for each of `frequencyCount` frequencies.
import { product, RUN } from './entries';
import { clearSizes, eliminate, Factors, noteSize, substitute } from './lu';
import { addPair, at, clear, double, int } from './memory';
import { addScaled } from './vectors';

/** Each link adds gain · response row · source row to a target row. */
@unmanaged
export class Links {
  count!: i32;
  /** For each link: its target, source and response. */
  indices!: usize;
  gains!: usize;
}

/** Response 0 is one at every frequency, unless `areChanges` says that the rows are changes of the responses. */
export function addLinks(
  links: Links,
  frequencyCount: i32,
  responses: usize,
  areChanges: bool,
  source: usize,
  target: usize,
): void {
  const bytes = (<usize>frequencyCount) << 4;
  for (let k = 0, link = links.indices; k < links.count; k++, link += 12) {
    const to = target + bytes * int(link, 0);
    const from = source + bytes * int(link, 1);
    if (int(link, 2) === 0) {
      if (!areChanges) addScaled(to, double(links.gains, k), from, 2 * frequencyCount);
      continue;
    }
    const response = responses + bytes * int(link, 2);
    const gains = v128.load64_splat(at(links.gains, k));
    for (let p: usize = 0; p < bytes; p += 16) addPair(to + p, f64x2.mul(gains, product(from + p, response + p)));
  }
}

/**
 * Sums and factors a matrix at `run` frequencies that share one plan. Each link adds its gain times a response to the
 * slot that is its target. `responses` points at the first of the frequencies. Returns what `eliminate` does.
 */
export function factorFrequencies(
  factors: Factors,
  run: i32,
  terms: Links,
  frequencyCount: i32,
  responses: usize,
  largest: f64,
): i32 {
  const plan = factors.plan;
  const bytes = (<usize>run) << 4;
  clear(factors.entries, 2 * run * (plan.pivots + plan.size));
  for (let k = 0, term = terms.indices; k < terms.count; k++, term += 12) {
    const entry = factors.entries + bytes * int(plan.valuePlaces, int(term, 0));
    addScaled(entry, double(terms.gains, k), at(responses, 2 * frequencyCount * int(term, 2)), 2 * run);
  }
  clearSizes(plan);
  for (let p = 0; p < plan.valueCount; p++) {
    const entry = factors.entries + bytes * int(plan.valuePlaces, p);
    noteSize(plan, p, f64x2.pmax(f64x2.abs(v128.load(entry)), f64x2.abs(v128.load(entry + bytes - 16))));
  }
  return run === 1
    ? eliminate(RUN, 16, plan, factors.entries, largest)
    : eliminate(RUN, bytes, plan, factors.entries, largest);
}

/** Solves at those frequencies. `given`, which is destroyed, and `solution` point at the first of them. */
export function solveFrequencies(factors: Factors, run: i32, frequencyCount: i32, given: usize, solution: usize): void {
  substitute(RUN, (<usize>run) << 4, (<usize>frequencyCount) << 4, factors.plan, factors.entries, given, solution);
}
