import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ImplicitStep } from '../../numeric/system/implicit-step.js';
import { finish } from '../../numeric/task.js';
import { Region } from '../../numeric/wasm/region.js';
import { PeriodicDrive, restingState } from '../../src/analyses/periodic/periodic-drive.js';
import { Shooting } from '../../src/analyses/shooting/shoot.js';
import { compare } from '../../src/compare.js';
import { DEVICES } from '../../src/devices/registry.js';
import { simulate } from '../../src/index.js';
import { load } from '../../src/load.js';

const FOLDER = 'test/devices/large-drive';
const files = readdirSync(FOLDER);

it('every device with a model card has a large-drive circuit', () => {
  expect(
    DEVICES.filter(({ modelled, type }) => modelled && !files.includes(`${type}.cir`)).map(({ type }) => type),
  ).toEqual([]);
});

describe.each(files)('%s', (file) => {
  const netlist = readFileSync(`${FOLDER}/${file}`, 'utf8');

  it('is solved alike by harmonic balance, shooting and a settled transient', async () => {
    const { agree, worst, warnings } = await compare(netlist);
    expect({ agree, warnings }, JSON.stringify(worst)).toEqual({ agree: true, warnings: [] });
  });

  it('conserves charge: its capacitances, summed along the cycle, bring every charge back', async () => {
    const circuit = (await load(netlist, {})).context.inTime();
    const drive = new PeriodicDrive(circuit, undefined);
    const { trajectory } = finish(
      new Shooting(new Region(), { drive, isAutonomous: false }, finish(restingState(drive)), {
        harmonicCount: 10,
        tolerance: 1e-4,
      }).solve(),
    );
    const { size } = circuit.equations;
    const step = new ImplicitStep(circuit.equations, 1);
    const [net, gross, from, to, change, gained] = Array.from({ length: 6 }, () => new Float64Array(size));
    // A closed polygon through the solution. The slopes at the middle of each short side give the charge that it moves.
    const points = 4000;
    const corner = (k, x) => trajectory.sample((drive.period * (k % points)) / points, x, 1, 0);
    for (let k = 0; k < points; k++) {
      corner(k, from);
      corner(k + 1, to);
      for (const share of [1, 3, 5, 7]) {
        from.forEach(
          (value, i) => ([step.x[i], change[i]] = [value + ((to[i] - value) * share) / 8, (to[i] - value) / 4]),
        );
        step.evaluateHere();
        step.reactive.addAll(1, step.devices.derivatives, change, gained.fill(0));
        gained.forEach((charge, row) => ([net[row], gross[row]] = [net[row] + charge, gross[row] + Math.abs(charge)]));
      }
    }
    expect(Math.max(...gross)).toBeGreaterThan(0);
    net.forEach((charge, row) =>
      expect(Math.abs(charge), circuit.unknowns[row].name).toBeLessThanOrEqual(1e-4 * gross[row] + 1e-25),
    );
  });

  it('runs unchanged in the small-signal analyses, which agree with the slope of a DC sweep', async () => {
    const probed = netlist.replace(/^\.(hb|end)\b.*/gm, '');
    const [node] = Object.keys((await simulate(`${probed}\n.op`)).results[0].signals)
      .filter((name) => name[0] === 'v')
      .map((name) => name.slice(2, -1))
      .slice(-1);
    const number = [...probed.matchAll(/port=/g)].length + 1;
    const cards = `Pprobe probe 0 port=${number} ac=1\nRprobe probe ${node} 1k\n.dc pprobe -1m 1m 2m\n.ac lin 1 0 0\n.sp lin 1 0 0`;
    const [dc, ac, sp] = (await simulate(`${probed.replace(/ ac \S+/g, '')}\n${cards}`)).results;
    const [low, high] = dc.signals['v(probe)'].re;
    expect(ac.signals['v(probe)'].re[0]).toBeCloseTo((high - low) / 2e-3, 5);
    expect(sp.signals[`s(${number},${number})`].re[0]).toBeCloseTo((high - low) / 1e-3 - 1, 5);
  });
});
