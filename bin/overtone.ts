import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { readFileSync } from 'node:fs';
import { MemoryError } from '../numeric/wasm/heap.js';
import { ConvergenceError, InputError, OutputError } from '../src/errors.js';
import { formatAttempts } from '../src/report/attempts.js';
import { restartsUnderLimit } from './address-space.js';
import type { CompareOptions } from './compare.js';
import type { OutputChoices } from './deliver.js';
import type { OptimizeChoices } from './optimize.js';
import type { RunOptions } from './run.js';
import type { ServeChoices } from './serve.js';
import { complain, EXIT, note, UsageError } from './terminal.js';
import type { ConvertChoices } from './touchstone.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function setOption(): Option {
  return new Option('--set <NAME=VALUE>', 'replace the value of a .param; may be repeated').argParser(collect);
}

function libraryOption(): Option {
  const about = 'look here for included files, before OVERTONE_LIBRARY_PATH; may be repeated';
  return new Option('--library <FOLDER>', about).argParser(collect);
}

/** Choices in any letter case. */
function choiceOption(flags: string, description: string, choices: string[]): Option {
  const option = new Option(flags, description).choices(choices);
  const check = option.parseArg;
  return option.argParser((value: string) => check?.(value.toUpperCase(), undefined));
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
  return Number(text);
}

function portNumber(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('It must be a whole number up to 65535.');
  return Number(text);
}

function withOutputs(command: Command): Command {
  return command
    .option('--json', 'print the whole result as JSON instead of the table')
    .option('--verbose', 'list the strategies that each steady state went through, with their times')
    .option('--csv <FILE>', 'write every signal as CSV')
    .option('--html <FILE>', 'write plots as one page that works offline')
    .option('--measures <FILE>', 'write the measures as CSV, one row for each step')
    .option('--raw <FILE>', 'write every signal as a SPICE raw file')
    .option('--touchstone <FILE>', 'write .sp, .lssp, .psp or .hbz as Touchstone, one file for each step')
    .addOption(choiceOption('--touchstone-parameter <KIND>', 'default: S, or Z for .hbz', ['S', 'Y', 'Z']))
    .addOption(choiceOption('--touchstone-format <FORMAT>', 'default: RI', ['RI', 'MA', 'DB']))
    .addOption(choiceOption('--touchstone-version <N>', 'default: 2 for .ts or unequal z0, else 1', ['1', '2']));
}

const program = new Command('overtone')
  .description(
    'Large-signal RF circuit simulator: harmonic balance, shooting, transient and S-parameters from a SPICE netlist.',
  )
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({
    outputError: (text) =>
      complain(
        text
          .replace(/^error: /, '')
          .trim()
          .replace(/\n/g, ' '),
      ),
  })
  .addHelpText(
    'after',
    `
To get started:
  overtone examples rectifier > rectifier.cir
  overtone run rectifier.cir

Exit status: 0 done, 1 no convergence (or compare disagrees, or a goal is missed), 2 bad input.
Results go to standard output; progress and warnings to standard error.`,
  );

// Each command's code is loaded only when it runs, to keep start-up short.
withOutputs(program.command('run'))
  .description("run a netlist's analyses and print a short table")
  .argument('<FILE>', 'the netlist, or - for standard input')
  .option('--jobs <N>', 'the most threads for a sweep; default: all cores, if that is faster', wholeNumber)
  .option('--shard <I/N>', 'run part I of N of a sweep, and print it for overtone merge')
  .addOption(setOption())
  .addOption(libraryOption())
  .addHelpText(
    'after',
    `
Spectra are one-sided peak phasors against a cosine.

Examples:
  overtone run doubler.cir --set pin=13 --csv spectrum.csv
  overtone run lowpass.cir --touchstone lowpass.s2p --touchstone-format DB`,
  )
  .action(async (file: string, options: RunOptions) => (await import('./run.js')).run(file, options));

program
  .command('compare')
  .description('solve a netlist by harmonic balance, shooting and a settled transient, and say whether they agree')
  .argument('<FILE>', 'the netlist, or - for standard input')
  .option('--json', 'print every signal as JSON instead of the table')
  .option('--html <FILE>', 'write plots of the three, as one page that works offline')
  .addOption(setOption())
  .addOption(libraryOption())
  .action(async (file: string, options: CompareOptions) => (await import('./compare.js')).runComparison(file, options));

program
  .command('optimize')
  .description("tune a netlist's .vary parameters to its .goal cards, and write the tuned netlist")
  .argument('<FILE>', 'the netlist, or - for standard input')
  .option('--output <FILE>', 'the tuned netlist; default: NAME.tuned.cir beside the netlist')
  .option('--starts <N>', 'search from this many starts; default: up to 4, until the goals are met', wholeNumber)
  .option('--iterations <N>', 'the most trials from each start; default: 100', wholeNumber)
  .option('--jobs <N>', 'the most threads, each of which takes a start; default: all cores', wholeNumber)
  .option('--json', 'print the outcome and the whole tuned result as JSON')
  .addOption(setOption())
  .addOption(libraryOption())
  .action(async (file: string, options: OptimizeChoices) =>
    (await import('./optimize.js')).runOptimizer(file, options),
  );

withOutputs(program.command('merge'))
  .description('join the shards of a sweep, and give the same output as a single run')
  .argument('<FILE...>', 'every output of overtone run --shard')
  .action(async (files: string[], options: OutputChoices) => (await import('./merge.js')).merge(files, options));

program
  .command('serve')
  .description('open the workbench: edit a netlist in a browser, and tune it live')
  .argument('[FILE]', 'the netlist to start with')
  .option('--port <N>', 'on 127.0.0.1; default: 8733, or the next that is free', portNumber)
  .option('--export <FOLDER>', 'write it as static files, and serve nothing')
  .addOption(libraryOption())
  .action(async (file: string | undefined, options: ServeChoices) => (await import('./serve.js')).serve(file, options));

const touchstone = program.command('touchstone').description('inspect or convert a Touchstone file');

touchstone
  .command('info')
  .description('give its ports, band, passivity, reciprocity and stability')
  .argument('<FILE>', 'the file, or - for standard input')
  .option('--json', 'print JSON instead')
  .action(async (file: string, options: { json?: boolean }) => (await import('./touchstone.js')).info(file, options));

touchstone
  .command('convert')
  .description('rewrite it, changing only what the options name')
  .argument('<IN>', 'the file, or - for standard input')
  .argument('<OUT>', 'the new file, or - for standard output')
  .addOption(
    choiceOption('--version <N>', 'default: 2 for .ts or where 1 cannot hold the data, else 1', [
      '1',
      '1.0',
      '1.1',
      '2',
      '2.0',
      '2.1',
    ]),
  )
  .addOption(choiceOption('--parameter <KIND>', 'G and H are for two-ports', ['S', 'Y', 'Z', 'G', 'H']))
  .addOption(choiceOption('--format <FORMAT>', 'how a complex number is written', ['RI', 'MA', 'DB']))
  .addOption(choiceOption('--unit <UNIT>', 'that of the frequencies', ['HZ', 'KHZ', 'MHZ', 'GHZ']))
  .option('--reference <OHMS>', 'renormalise to one resistance, or to one for each port, as in 50,75')
  .action(async (input: string, output: string, options: ConvertChoices) =>
    (await import('./touchstone.js')).convert(input, output, options),
  );

program
  .command('examples')
  .description('list the example netlists, or print one')
  .argument('[NAME]', 'the example to print')
  .action(async (name?: string) => (await import('./catalogue.js')).examples(name));

program
  .command('models')
  .description("list the devices, or show one's syntax and parameters")
  .argument('[TYPE]', "a type from the list, a card's letter, or a Verilog-A file")
  .argument('[MACRO...]', 'NAME or NAME=VALUE, to define before that file is read')
  .action(async (type?: string, macros?: string[]) => (await import('./catalogue.js')).models(type, macros));

// A reader such as `head` may close the pipe early. That is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') complain(`cannot write to standard output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? undefined : EXIT.badInput);
});

function report(error: unknown): void {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else if (
    error instanceof InputError ||
    error instanceof UsageError ||
    error instanceof OutputError ||
    error instanceof ConvergenceError
  ) {
    for (const { message } of error instanceof InputError ? error.faults : [error]) complain(message);
    if (error instanceof ConvergenceError) note(formatAttempts(error.attempts));
    process.exitCode = error instanceof ConvergenceError ? EXIT.noConvergence : EXIT.badInput;
  } else if (error instanceof MemoryError || (error instanceof RangeError && /allocation failed/.test(error.message))) {
    complain(error instanceof MemoryError ? error.message : 'out of memory. Use fewer harmonics, points or --jobs');
    process.exitCode = EXIT.noConvergence;
  } else {
    complain(`a fault in Overtone itself; please report it with the netlist.`);
    console.error(error);
    process.exitCode = EXIT.internal;
  }
}

if (!restartsUnderLimit()) program.parseAsync().catch(report);
