import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const COMMAND = resolve(JSON.parse(readFileSync('package.json', 'utf8')).bin.overtone);

/** A folder with the given files that lasts for one test, and the built command run inside it. */
export function workspace(files: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'overtone test '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return {
    folder,
    read: (name: string) => readFileSync(join(folder, name), 'utf8'),
    overtone: (line: string, input?: string) =>
      spawnSync(process.execPath, [COMMAND, ...line.split(' ').filter(Boolean)], {
        cwd: folder,
        encoding: 'utf8',
        input,
      }),
  };
}
