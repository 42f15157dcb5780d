import { renormalize, TouchstoneError, writeTouchstone } from '../../touchstone/index.js';
import type { Circuit } from '../circuit/circuit.js';
import { OutputError } from '../errors.js';
import type { Result, Simulation } from '../results.js';
import { NETWORK_ANALYSES, networkOf } from './network.js';

export interface TouchstoneChoices {
  readonly touchstoneParameter?: 'S' | 'Y' | 'Z';
  readonly touchstoneFormat?: 'RI' | 'MA' | 'DB';
  readonly touchstoneVersion?: '1' | '2';
}

export function checkTouchstone(path: string, { netlist, loads }: Circuit): void {
  const cards = netlist.analyses.filter(({ kind }) => NETWORK_ANALYSES.includes(kind));
  if (cards.length !== 1)
    throw new OutputError(
      `--touchstone needs one .sp, .lssp, .psp or .hbz analysis, but ${netlist.file} has ${cards.length || 'none'}`,
    );
  checkName(path, cards[0].kind === 'hbz' ? 1 : loads.filter(({ port }) => port).length);
}

export function checkName(path: string, ports: number): void {
  const named = /\.[syzgh](\d+)p$/i.exec(path)?.[1];
  if (named && ports > 0 && Number(named) !== ports) {
    throw new OutputError(
      `cannot write ${path}: readers take the port count from the name, so it must end in .s${ports}p or .ts`,
    );
  }
}

/** One file, or in a sweep one for each point, with its values in its name. What the user should know is added to the warnings. */
export function touchstoneFiles(
  path: string,
  simulation: Simulation,
  choices: TouchstoneChoices = {},
): { path: string; content: string[] }[] {
  const results = simulation.results.filter(({ analysis }) => NETWORK_ANALYSES.includes(analysis));
  if (results.length === 0 && simulation.results.length > 0)
    throw new OutputError('--touchstone needs an .sp, .lssp, .psp or .hbz analysis');
  // A list that goes up and down again has a value twice. The last visit counts.
  const files = new Map<string, { path: string; content: string[] }>();
  for (const result of results.filter(({ error }) => !error)) {
    const label = Object.entries(result.step)
      .map(([name, value]) => `_${name.replace(/[^\w.]/g, '_')}=${value}`)
      .join('');
    const own = path.replace(/(\.[^./\\]*)?$/, (extension) => `${label}${extension}`);
    files.set(own, { path: own, content: [touchstoneText(own, result, simulation, choices)] });
  }
  return [...files.values()];
}

function touchstoneText(
  path: string,
  result: Result,
  { title, warnings }: Simulation,
  choices: TouchstoneChoices,
): string {
  let network = networkOf(result);
  checkName(path, network.references.length);
  if (result.signals.gammaopt?.im && !network.noise)
    warnings.push(`${path}: only the file of a two-port can hold noise data, so they are left out`);
  const equal = new Set(network.references).size === 1;
  const version = (choices.touchstoneVersion ?? (equal && !/\.ts$/i.test(path) ? '1' : '2')) === '1' ? 1 : 2;
  try {
    if (version === 1 && !equal) {
      warnings.push(
        `${path}: version 1 has one reference for all ports, so the data are renormalised to ${network.references[0]} Ω`,
      );
      network = renormalize(network, network.references[0]);
    }
    const steps = Object.entries(result.step).map(([name, value]) => `${name} = ${value}`);
    const comments = [title, 'Simulated by Overtone', result.info.conditions ?? '', ...steps].filter(Boolean);
    return writeTouchstone(network, {
      version,
      parameter: choices.touchstoneParameter,
      format: choices.touchstoneFormat,
      comments,
    });
  } catch (error) {
    throw error instanceof TouchstoneError ? new OutputError(`cannot write ${path}: ${error.message}`) : error;
  }
}
