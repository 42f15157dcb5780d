// Chromium and a running workbench, for the tests, the benchmark and the README's picture.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

const COMMAND = fileURLToPath(new URL('../dist/bin/start.cjs', import.meta.url));

/** The one that CHROMIUM names, or the first on the PATH. */
export function launch() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Chromium is not installed; on Debian: apt-get install chromium');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Starts `overtone serve` on a free port. */
export function serve(args = [], { command = COMMAND, cwd = process.cwd() } = {}) {
  const server = spawn(process.execPath, [command, 'serve', '--port', '0', ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return new Promise((resolve, reject) => {
    server.stdout.once('data', (text) => resolve({ url: /http\S+/.exec(text)[0], stop: () => void server.kill() }));
    server.once('exit', (status) => reject(new Error(`overtone serve ended with status ${status}`)));
  });
}

/** Waits until the workbench shows the solution of what is in its editor. */
export function solved(page) {
  return page.locator('#save-csv:enabled').waitFor({ timeout: 60_000 });
}
