/** A netlist to start from for a dropped Verilog-A file: the I-V curve of its first module. Undefined if it shows none. */
export function benchFor(file: string, source: string): string | undefined {
  const text = source.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, '');
  const [, name, list] = /\bmodule\s+(\w+)\s*\(([^()]{1,2000})\)/.exec(text) ?? [];
  if (!name) return undefined;
  const ports = list.split(',').map((port) => port.trim().split(/\s+/).at(-1) ?? '');
  // A transistor's second port is its gate or base. A fifth is a thermal one, which is left open.
  const [swept, control] = ports;
  const isControlled = ports.length > 2;
  const nodes = ports.slice(0, 4).map((port, k) => (k === 0 || (k === 1 && isControlled) ? port : '0'));
  return [
    `I-V curve of ${name}`,
    `* Its ports are ${ports.join(', ')}. Give its parameters on the .model card.`,
    `.hdl "${file}"`,
    `.model device ${name}`,
    `N1 ${nodes.join(' ')} device`,
    `Vswept ${swept} 0 0`,
    ...(isControlled ? ['.param bias=0.8', `Vbias ${control} 0 {bias}`] : []),
    '.dc Vswept 0 1 0.01',
    '.print i(n1)',
    '',
  ].join('\n');
}
