import type { Device } from '../devices/common/device.js';
import { compact, describeRange, type Parameter } from '../devices/common/parameters.js';
import { DEVICES } from '../devices/registry.js';
import type { Model } from '../verilog-a/compile.js';
import { columns } from './columns.js';

/** The devices that a type, such as `d` or `port`, or a card's letter stands for. */
export function devicesCalled(name: string): Device[] {
  const byLetter = DEVICES.filter(({ syntax }) => syntax[0].toLowerCase() === name);
  const controlled =
    { e: 'bvoltage', h: 'bvoltage', f: 'bcurrent', g: 'bcurrent', diode: 'd', vbic: 'nvbic' }[name] ?? name;
  const byType = DEVICES.filter(({ type }) => type === controlled);
  return byType.length > 0 ? byType : byLetter;
}

const HEADINGS = ['parameter', 'unit', 'default', 'range', 'meaning'];

export function formatDeviceList(): string {
  const rows = DEVICES.map(({ type, syntax, about }) => [type, syntax[0], about]);
  return `${columns([['type', 'card', ''], ...rows], 'lll').join('\n')}\n\nFor one type's syntax and parameters: overtone models TYPE\nFor those of a Verilog-A model: overtone models FILE.va\n`;
}

/** A device's parameters under a row of headings, for the terminal and for the manual. */
export function parameterRows({ parameters }: Device): string[][] {
  const rows = Object.entries(parameters).map(([name, parameter]) => [
    [name, ...(parameter.aliases ?? [])].join(', '),
    parameter.unit,
    describeDefault(parameter),
    describeRange(parameter),
    `${parameter.about}${parameter.instance ? ' (also on the element)' : ''}`,
  ]);
  return [HEADINGS, ...rows];
}

export function formatDevice(device: Device): string {
  const model = device.modelled ? [`  .model model ${device.type.toUpperCase()}(parameter=value ...)`] : [];
  const rows = parameterRows(device);
  return `${[device.about, '', `  ${device.syntax}`, ...model, ...(rows.length > 1 ? ['', ...columns(rows, 'lllll')] : [])].join('\n')}\n`;
}

/** A Verilog-A module's cards, its parameters, and the variables that `.op` reports. */
export function formatModule(model: Model): string {
  const { at, reports } = model.module;
  const lines = [
    `Verilog-A module ${model.name}`,
    '',
    `  .hdl "${at.where.file}"`,
    `  Nname ${model.ports.join(' ')} model [parameter=value ...]`,
    `  .model model ${model.name}(parameter=value ...)`,
  ];
  const variables = reports.map(({ name, attributes: { units = '', desc = '' } }) => [name, units, desc]);
  const tables = [
    [HEADINGS, ...model.describeParameters()],
    [['.op variable', 'unit', 'meaning'], ...variables],
  ];
  const plain = (cell: string): string => cell.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  const shown = tables.flatMap((rows) =>
    rows.length > 1
      ? [
          '',
          ...columns(
            rows.map((row) => row.map(plain)),
            'lllll',
          ),
        ]
      : [],
  );
  return `${[...lines, ...shown].join('\n')}\n`;
}

function describeDefault({ default: value, optional }: Parameter): string {
  if (value === undefined) return optional ? '' : 'required';
  return value === Infinity ? 'infinite' : compact(value);
}
