// Compiles the source into a clean dist/: the kernels, then the TypeScript, then the bundles for the browser and the command.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';

// For a global install from a git URL, npm links its temporary clone into place and then deletes it.
const { npm_config_global: isGlobal, npm_config_install_links: copies } = process.env;
if (isGlobal === 'true' && copies !== 'true' && /git-clone\w+$/.test(process.cwd())) {
  console.error('To install Overtone globally from a git URL, npm needs --install-links.');
  process.exit(1);
}

const compiler = 'node_modules/typescript/bin/tsc';
// In that kind of install, npm does not put the development dependencies here.
if (!existsSync(compiler))
  spawnSync('npm ci --include=dev --ignore-scripts --global=false --prefix=.', {
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });

await import('./kernels.js');
rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [compiler, '--noEmitOnError'], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
await import('./bundle-web.js');
await import('./bundle.js');
