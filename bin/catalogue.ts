import { readdirSync, readFileSync } from 'node:fs';
import { DEVICES } from '../src/devices/registry.js';
import { didYouMean } from '../src/errors.js';
import { withEmbeddedFiles } from '../src/netlist/text/embedded-files.js';
import { FileSearch } from '../src/netlist/text/file-search.js';
import { modelsIn, readVerilog } from '../src/netlist/text/verilog-files.js';
import { columns } from '../src/report/columns.js';
import { devicesCalled, formatDevice, formatDeviceList, formatModule } from '../src/report/models.js';
import { inItsOwnCase, readFile } from './input.js';
import { print, UsageError } from './terminal.js';

const CIRCUITS = new URL('../../circuits/', import.meta.url);

export async function examples(given?: string): Promise<void> {
  const files = readdirSync(CIRCUITS);
  const names = files.flatMap((file) => (file.endsWith('.cir') ? [file.slice(0, -4)] : []));
  const text = (name: string): string => readFileSync(new URL(`${name}.cir`, CIRCUITS), 'utf8');
  if (given === undefined) {
    const rows = names.sort().map((name) => [name, text(name).split('\n', 1)[0]]);
    return print(
      `${columns(rows, 'll').join('\n')}\n\nTo try one: overtone examples NAME > NAME.cir && overtone run NAME.cir\n`,
    );
  }
  if (files.includes(given)) return print(readFileSync(new URL(given, CIRCUITS), 'utf8'));
  const name = given.toLowerCase().replace(/\.cir$/, '');
  if (!names.includes(name))
    throw new UsageError(`there is no example ${given}${didYouMean(name, names) || '; overtone examples lists them'}`);
  const needed = files.filter((file) => !file.endsWith('.cir') && text(name).includes(file));
  return print(
    withEmbeddedFiles(
      text(name),
      needed.map((file) => [file, readFileSync(new URL(file, CIRCUITS), 'utf8')]),
    ),
  );
}

export async function models(type?: string, macros: readonly string[] = []): Promise<void> {
  if (type === undefined) return print(formatDeviceList());
  if (/[./\\]/.test(type)) {
    const search = new FileSearch('', { readFile: (path) => readFile(inItsOwnCase(path)) }, new Map(), () => {});
    const source = await readVerilog(type, macros, search, { file: '' });
    if (typeof source === 'string') throw new UsageError(source);
    return print(modelsIn(source).map(formatModule).join('\n'));
  }
  if (macros.length > 0) throw new UsageError('only a Verilog-A file takes macros; give one type');
  if (type.toLowerCase() === 'n')
    throw new UsageError('an N element is a Verilog-A module; try overtone models FILE.va');
  const devices = devicesCalled(type.toLowerCase());
  const suggestion = didYouMean(
    type.toLowerCase(),
    DEVICES.map((device) => device.type),
  );
  if (devices.length === 0)
    throw new UsageError(`there is no device ${type}${suggestion || '; overtone models lists them'}`);
  return print(devices.map(formatDevice).join('\n'));
}
