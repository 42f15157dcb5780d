import { createHash } from 'node:crypto';
import { InputError } from '../src/errors.js';
import type { Loaded } from '../src/load.js';
import type { SimulateOptions, Simulation } from '../src/results.js';
import { assemble, type SweepPlan } from '../src/sweep/assemble.js';
import { Layout } from '../src/sweep/layout.js';
import type { PointOutcome } from '../src/sweep/runner.js';
import { causeOf, readFile } from './input.js';
import { UsageError } from './terminal.js';

/** One part of a sweep, as `run --shard` prints it. */
export interface Shard {
  readonly format: 1;
  /**
   * Shard number `part` of `of`, from 1. `run` is a hash of the cards and of --set; `digest` is a hash of the points.
   */
  readonly shard: { readonly part: number; readonly of: number; readonly run: string; readonly digest: string };
  readonly plan: SweepPlan;
  readonly warnings: readonly string[];
  readonly points: readonly PointOutcome[];
}

export function parseShard(text: string): { part: number; of: number } {
  const [, part, of] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.map(Number) ?? [];
  if (!(part >= 1 && part <= of)) throw new UsageError(`--shard ${text}: write --shard I/N, with I from 1 to N`);
  return { part, of };
}

function hashOf(items: readonly unknown[]): string {
  const hash = createHash('sha256');
  for (const item of items) hash.update(JSON.stringify(item));
  return hash.digest('hex').slice(0, 16);
}

/** File paths are not hashed, so each machine may keep the files in a different place. */
export function makeShard(
  place: { part: number; of: number },
  { deck }: Loaded,
  parameters: SimulateOptions['parameters'],
  content: Pick<Shard, 'plan' | 'warnings' | 'points'>,
): Shard {
  const settings = Object.entries(parameters ?? {}).map(([name, value]) => `${name}=${value}`.toLowerCase());
  const run = hashOf([
    ...deck.cards.map(({ text, file }) =>
      file && 'network' in file ? [text, hashOf(file.network.matrices), file.network.frequencies] : text,
    ),
    ...deck.cards.flatMap(({ verilog }) =>
      verilog ? [verilog.file, ...verilog.included].map((file) => (typeof file === 'string' ? '' : file.text)) : [],
    ),
    settings.sort(),
  ]);
  return { format: 1, shard: { ...place, run, digest: hashOf([content.plan, ...content.points]) }, ...content };
}

function readShard(file: string): Shard {
  let shard: Partial<Shard> | null;
  try {
    shard = JSON.parse(new TextDecoder().decode(readFile(file, Infinity))) as Partial<Shard> | null;
  } catch (error) {
    throw new InputError(
      { file },
      error instanceof SyntaxError ? 'this is not a whole shard; its run may have been cut short' : causeOf(error),
    );
  }
  if (!shard?.shard || !shard.plan || !Array.isArray(shard.points) || !Array.isArray(shard.warnings))
    throw new InputError({ file }, 'this is not a shard; make one with overtone run --shard I/N');
  if (shard.format !== 1)
    throw new InputError({ file }, `this shard has format ${shard.format}, which needs a later Overtone`);
  if (shard.shard.digest !== hashOf([shard.plan, ...shard.points]))
    throw new InputError({ file }, 'this shard has been changed or damaged since it was written');
  return shard as Shard;
}

/** Merges shards into the whole sweep. All bad shards are reported at once, so that they can be rerun together. */
export function mergeShards(files: readonly string[]): Simulation {
  const shards = files.map((file) => ({ file, ...readShard(file) }));
  const identity = ({ shard }: Shard): string => `${shard.run} ${shard.of}`;
  const votes = new Map<string, number>();
  for (const shard of shards) votes.set(identity(shard), (votes.get(identity(shard)) ?? 0) + 1);
  const usual = shards.reduce((best, other) =>
    (votes.get(identity(other)) ?? 0) > (votes.get(identity(best)) ?? 0) ? other : best,
  );
  const { of, run } = usual.shard;
  const layout = new Layout(usual.plan.dimensions.map(({ count }) => count));
  const faults: string[] = [];
  const parts = new Map<number, string>();
  for (const { file, shard, points } of shards) {
    const { from, to } = layout.shardRange(shard.part - 1, of);
    if (shard.run !== run)
      faults.push(`${file} is from another netlist, or has other --set values, than ${usual.file}`);
    else if (shard.of !== of) faults.push(`${file} is one of ${shard.of} shards, but ${usual.file} is one of ${of}`);
    else if (parts.has(shard.part))
      faults.push(`${file} and ${parts.get(shard.part)} are both shard ${shard.part}/${of}`);
    else if (points.length < to - from)
      faults.push(`${file} was interrupted, and has ${points.length} of its ${to - from} points`);
    if (shard.run === run && shard.of === of) parts.set(shard.part, file);
  }
  const missing = Array.from({ length: of }, (_, k) => k + 1).filter((part) => !parts.has(part));
  if (missing.length > 0) {
    const listed = `${missing
      .slice(0, 50)
      .map((part) => `${part}/${of}`)
      .join(', ')}${missing.length > 50 ? ` and ${missing.length - 50} more` : ''}`;
    faults.push(missing.length > 1 ? `shards ${listed} are missing` : `shard ${listed} is missing`);
  }
  if (faults.length > 0) throw new UsageError(`cannot merge: ${faults.join('; ')}`);
  return assemble(
    usual.plan,
    shards.flatMap(({ points }) => points),
    new Set(shards.flatMap(({ warnings }) => warnings)),
  );
}
