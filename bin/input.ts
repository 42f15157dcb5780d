import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../src/errors.js';
import { LIMITS } from '../src/limits.js';
import type { SimulateOptions } from '../src/results.js';
import { showProgress, UsageError } from './terminal.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/** Why a file operation failed, in plain words. */
export function causeOf(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? message;
}

export function readFile(path: string, megabytes: number = LIMITS.fileMegabytes): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error('it is a device');
    if (stats.size > megabytes * 1e6) throw new Error(`it is over ${megabytes} MB`);
    return readFileSync(path);
  } catch (error) {
    throw new Error(causeOf(error), { cause: error });
  }
}

export interface Input {
  readonly netlist: Uint8Array;
  readonly options: SimulateOptions;
  /** Every file read so far, includes too. */
  readonly paths: readonly string[];
}

/** Reads the netlist named on the command line, and makes the options that `--set` asks for. */
export async function openInput(file: string, settings: readonly string[] = []): Promise<Input> {
  const parameters = Object.fromEntries(
    settings.map((setting) => {
      const [, name, value] = /^\s*([^=\s]+)\s*=(.*\S.*)$/.exec(setting) ?? [];
      if (!name) throw new UsageError(`--set ${setting}: write --set NAME=VALUE`);
      return [name, value];
    }),
  );
  const paths: string[] = [];
  const read = (path: string): Uint8Array => (paths.push(path), readFile(path));
  const options = { fileName: file === '-' ? 'stdin' : file, readFile: read, parameters, onProgress: showProgress };
  try {
    return {
      netlist: file === '-' ? await (await import('node:stream/consumers')).buffer(process.stdin) : read(file),
      options,
      paths,
    };
  } catch (error) {
    throw new InputError({ file }, causeOf(error));
  }
}
