// The way in to the compiler: from a file, and those that it includes, to its models.
import { InputError, type Location } from '../errors.js';
import { lowerModule } from './lowering/lower.js';
import { Model } from './model.js';
import { parse } from './parser/parse.js';
import { preprocess, type SourceFile } from './preprocessor/preprocess.js';
import type { Token } from './preprocessor/tokens.js';

export type { Model, SourceFile };

/** All the text that a compilation reads, as plain data that can be sent to another thread. */
export interface Source {
  readonly file: SourceFile;
  /** Each is `NAME` or `NAME=VALUE`. */
  readonly macros: readonly string[];
  /** The outcome of each `include` in turn: a file, or the reason why there is none. */
  readonly included: readonly (SourceFile | string)[];
}

const MOST_KEPT = 8;
/** The latest compilations by their text, since an editor and a worker each get a new copy of the same source. */
const byText = new Map<string, readonly Model[]>();
const bySource = new WeakMap<Source, readonly Model[]>();

/** Reads the files that a source includes, and compiles it. */
export async function readSource(
  file: SourceFile,
  macros: readonly string[],
  find: (name: string, where: Location) => Promise<SourceFile | string>,
): Promise<Source> {
  const included: (SourceFile | string)[] = [];
  const reading = preprocess(file, macros);
  let step = reading.next();
  while (!step.done) {
    const found = await find(step.value.name, step.value.where);
    included.push(found);
    step = reading.next(found);
  }
  const source = { file, macros, included };
  modelsOf(source, step.value);
  return source;
}

export function modelsOf(source: Source, tokens?: readonly Token[]): readonly Model[] {
  let models = bySource.get(source);
  if (models) return models;
  const key = JSON.stringify(source);
  models = byText.get(key) ?? compile(source, tokens ?? replay(source));
  byText.delete(key);
  byText.set(key, models);
  if (byText.size > MOST_KEPT) byText.delete(byText.keys().next().value as string);
  bySource.set(source, models);
  return models;
}

function replay({ file, macros, included }: Source): readonly Token[] {
  const reading = preprocess(file, macros);
  let step = reading.next();
  for (let k = 0; !step.done; k++) step = reading.next(included[k]);
  return step.value;
}

function compile({ file }: Source, tokens: readonly Token[]): Model[] {
  const { modules, disciplines } = parse(tokens);
  if (modules.length === 0) throw new InputError({ file: file.path }, 'it holds no module');
  return modules.map((module) => new Model(lowerModule(module, disciplines)));
}
