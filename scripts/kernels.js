// Compiles kernels/ to WebAssembly, and writes it as a module that needs no file to be fetched. That module also has the
// types of the functions that kernels/index.ts exports, and the field names of each record.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const TARGET = 'numeric/wasm/kernels.generated.ts';
const MEMORY = ['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'];
// With --debug, a profile shows the names of the functions. Warning 112 is for SIMD arguments, which only modules pass.
const OPTIONS = [
  '-O3',
  '--debug',
  '--noAssert',
  '--use',
  'abort=',
  '--disableWarning',
  '112',
  '--enable',
  'simd,threads',
  '--runtime',
  'stub',
  ...MEMORY,
];

const sources = readdirSync('kernels')
  .sort()
  .map((name) => readFileSync(`kernels/${name}`, 'utf8'))
  .join('\n');
const hash = createHash('sha256').update(readFileSync('scripts/kernels.js')).update(sources);
const heading = `// Made from kernels/ by scripts/kernels.js: ${hash.digest('hex')}\n`;

/** A record is passed as its address. */
const typeOf = (type) =>
  ({ void: 'void', i32: 'number', f64: 'number', bool: 'number', v128: 'never' })[type] ?? 'Address';

function declarations() {
  const lists = readFileSync('kernels/index.ts', 'utf8').matchAll(/^export \{([^}]*)\}/gm);
  const functions = [...lists]
    .flatMap(([, names]) => names.match(/\w+/g))
    .map((name) => {
      const [, parameters, result] = new RegExp(`^export function ${name}\\(([^)]*)\\): (\\w+)`, 'm').exec(sources);
      const typed = [...parameters.matchAll(/(\w+): (\w+)/g)].map(([, own, type]) => `${own}: ${typeOf(type)}`);
      return `  ${name}(${typed.join(', ')}): ${typeOf(result)};\n`;
    });
  const records = [...sources.matchAll(/^@unmanaged\nexport class (\w+) \{$([^]*?)^\}/gm)].map(([, name, body]) => {
    const fields = [...body.matchAll(/^ {2}(\w+)!:/gm)].map(([, field]) => field);
    return `export const ${name.replace(/\B[A-Z]/g, '_$&').toUpperCase()} = ${JSON.stringify(fields)} as const;\n`;
  });
  return `export type Address = number;\nexport interface Kernels {\n${functions.join('')}}\n${records.join('')}`;
}

if (!existsSync(TARGET) || !readFileSync(TARGET, 'utf8').startsWith(heading)) {
  const { main } = await import('assemblyscript/asc');
  let binary;
  const { error } = await main(['kernels/index.ts', '--outFile', 'kernels.wasm', ...OPTIONS], {
    stderr: process.stderr,
    // TypeScript's tools refuse a decorator on a function, so the kernels write it as a comment.
    readFile: (name) => (existsSync(name) ? readFileSync(name, 'utf8').replace(/^\/\/ @inline$/gm, '@inline') : null),
    writeFile: (_, content) => void (binary = content),
  });
  if (error) process.exit(1);
  const code = `export const KERNELS: string = '${Buffer.from(binary).toString('base64')}';\n`;
  writeFileSync(TARGET, heading + declarations() + code);
}
