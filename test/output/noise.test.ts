import { describe, expect, it } from 'vitest';
import { optimize } from '../../src/index.js';
import { pageOf } from '../../src/report/charts/page.js';
import { formatCsv } from '../../src/report/csv.js';
import { formatRaw } from '../../src/report/raw.js';
import { formatTable } from '../../src/report/table.js';
import { touchstoneFiles } from '../../src/report/touchstone-files.js';
import { readTouchstone } from '../../touchstone/index.js';
import { AT_290, decibels, flatFile, KT0, solve } from '../analyses/noise-support.js';
import { expectClose, expectPhasor } from '../support.js';

const DIVIDER = 'V1 in 0 0\nX1 in out twice\n.subckt twice a b\nR1 a m 1k\nR2 m b 1k\n.ends\nR3 out 0 2k\n';
const NOISE = `${DIVIDER}.noise v(out) v1 dec 2 10 100k\n`;
const DENSITY = Math.sqrt(4 * KT0 * 1e3);
/** Its output is the input times 1 + m·cos, so each first sideband is m/2. */
const MODULATOR = `.param m=0.5\nP1 in 0 port=1 ac 1\nVlo lo 0 sin(0 1 1g 0 0 90)\nB1 out 0 V=v(in)*(1 + m*v(lo))/2\nP2 out 0 port=2\n.hb\n`;
const BLOCK = 'P1 in 0 port=1\nS1 in out file=amp.s2p\nP2 out 0 port=2\n';
const amplifier = (reverse) => ({ 'amp.s2p': flatFile(`0.5 -100 6 80 ${reverse} 40 0.3 -40`, '0.8 0.4 60 0.2') });
const CLOCK = 'V1 a 0 sin(0 1 100meg) phasenoise(1k -80 100k -120)\nR1 a 0 50\n.hb\n.pnoise v(a) dec 1 1k 10meg\n';
const PERIOD_PER_RADIAN = 1 / (2 * Math.PI * 1e8);

describe('measures', () => {
  it.each([
    [NOISE, 'noise x at(onoise, 1k)', DENSITY],
    [NOISE, 'noise x find v(inoise) at=1k', 2 * DENSITY],
    [NOISE, 'noise x max(db(onoise_spectrum))', 20 * Math.log10(DENSITY)],
    [NOISE, 'noise x max(mag(onoise(x1.r1)))', DENSITY / 2],
    [NOISE, 'noise x max(onoise(x1))', DENSITY / Math.SQRT2],
    [NOISE, 'noise x onoise_total', DENSITY * Math.sqrt(99990)],
    [NOISE, 'noise x param=inoise_total', 2 * DENSITY * Math.sqrt(99990)],
    [NOISE, 'noise x rmsnoise(onoise, 20, 20k)', DENSITY * Math.sqrt(19980)],
    [NOISE, 'noise x integ v(onoise) from=100 to=500', DENSITY * 20],
    [`${BLOCK}.sp lin 3 1g 3g noise\n`, 'sp x max(nfmin - 1)', -0.2],
    [`${BLOCK}.sp lin 1 1g 1g noise\n`, 'sp x phase(gammaopt)', 60],
    [`${BLOCK}.sp lin 1 1g 1g noise\n.param rn=3\n`, 'sp x rn() / rn + sopt', 10 / 3 + 0.4],
    [`${MODULATOR}.pac list 1.1g\n`, 'pac x mag(v(out)[-1])', 0.125],
    [`${MODULATOR}.pac list 1.1g\n`, 'pac x re(v(out)[1] / v(out))', 0.25],
    [`${MODULATOR}.pac lin 2 1g 2g\n`, 'pac x max vdb(out)[1]', decibels(0.125 ** 2)],
    [`${MODULATOR}.pac list 1.1g\n`, 'pac x mag(v(out), -1) + v(in,out)[1]', 0.25],
    [`${MODULATOR}.psp list 1.1g\n`, 'psp x db(s21[-1]) - db(s(2,1)[0])', decibels(1 / 16)],
    [`${MODULATOR}.hbnoise p2 p1 list 0.1g\n`, 'hbnoise x nfssb - nfdsb + gain', decibels(2 / 16)],
    [`${MODULATOR}.hbnoise p2 p1 list 0.1g\n.step m list 0.5 1\n`, 'hbnoise x min(at(nfssb, 0.1g))', decibels(6)],
    [CLOCK, 'pnoise x jitter()', Math.sqrt(2 * (1e-5 - 1e-7 + 9.9e-6)) * PERIOD_PER_RADIAN],
    [CLOCK, 'pnoise x jitter(2k, 50k)', Math.sqrt(2e-2 * (1 / 2e3 - 1 / 50e3)) * PERIOD_PER_RADIAN],
  ])('%#: .measure', async (circuit, measure, value) => {
    const { results, warnings } = await solve(`${circuit}.measure ${measure}`, amplifier(0));
    expect(warnings).toEqual([]);
    expectClose(results.at(-1).measures.x, value, 1e-6);
  });

  it.each([
    [`${BLOCK}.sp lin 1 1g 1g\n`, '.measure sp x nf', /needs the word noise/],
    [`${BLOCK}.sp lin 1 1g 1g noise\n`, '.measure sp rn rn/50', /would replace the signal rn/],
    [NOISE, '.measure noise x max(onoise(r9))', /there is no element r9/],
    [NOISE, '.measure noise x max(v(out))', /.noise has no v\(out\)/],
    [NOISE, '.measure noise x jitter()', /measured from .pnoise/],
    [CLOCK, '.measure pnoise x jitter(10, 1meg)', /10 is outside the sweep/],
    [`${MODULATOR}.pac list 1g sidebands=1\n`, '.measure pac x mag(v(out)[2])', /needs sidebands=2/],
    [`${MODULATOR}.ac list 1g\n`, '.print ac v(out)[1]', /.ac has no sidebands/],
  ])('%#: a mistake gets a warning', async (circuit, card, message) => {
    expect((await solve(circuit + card, amplifier(0))).warnings).toEqual([expect.stringMatching(message)]);
  });

  it('may still be named pac', async () => {
    const { results } = await solve('V1 a 0 2\nR1 a 0 1\n.op\n.measure pac v(a)^2');
    expect(results[0].measures).toEqual({ pac: 4 });
  });

  it.each([
    ['.sp lin 1 2g 2g noise\n.measure sp figure nf', 'min figure'],
    ['.hb 2g\n.hbnoise p2 p1 list 2g sideband=0\n.measure hbnoise figure nfssb', 'min figure'],
  ])('lead the optimiser to the optimum source (%#)', async (cards, goal) => {
    const { variables } = await optimize(
      `t\n${AT_290}.param z=30 l=1n\nP1 a 0 port=1 z0={z}\nL1 a in {l}\nS1 in out file=amp.s2p\nP2 out 0 port=2
${cards}\n.vary z 20 150\n.vary l 0.5n 9n\n.goal ${goal}`,
      { readFile: () => amplifier(0)['amp.s2p'] },
    );
    // 50·(1 + Γ)/(1 − Γ) at Γ = 0.4∠60°.
    expectClose(variables[0].value, (50 * 0.84) / 0.76, 0.01);
    expectClose(variables[1].value * 2 * Math.PI * 2e9, (40 * Math.sin(Math.PI / 3)) / 0.76, 0.01);
  });
});

describe('outputs', () => {
  it.each([
    [`${NOISE}.print noise v(onoise) onoise(x1) db(inoise)`, ['onoise', 'onoise(x1)', 'db(inoise)']],
    [`${BLOCK}.sp lin 1 1g 1g 1\n.print sp s21 nf sopt`, ['s(2,1)', 'nf', 'gammaopt']],
    [
      `${MODULATOR}.pac list 1g sidebands=1\n.print pac v(out) vdb(in)[0]`,
      ['v(out)[-1]', 'v(out)[0]', 'v(out)[1]', 'v(in)[0]'],
    ],
    [
      `${MODULATOR}.psp list 1g\n.print db(s21[-1]) s(1,1)[0] {2*s(2,1)[1]}`,
      ['s(2,1)[-1]', 's(1,1)[0]', '2*s(2,1)[1]'],
    ],
  ])('%#: .print names them', async (body, printed) => {
    const simulation = await solve(body, amplifier(0));
    expect([simulation.warnings, simulation.results.at(-1).printed]).toEqual([[], printed]);
    for (const name of printed) expect(formatTable(simulation)).toContain(name);
  });

  it('reach the table, CSV and a raw file', async () => {
    const [noise, mixer] = [await solve(NOISE), await solve(`${MODULATOR}.psp list 1.1g\n.hbnoise p2 p1 list 0.1g`)];
    expect(formatTable(noise)).toMatch(
      /10 Hz +4.0019 nV\/√Hz +8.0039 nV\/√Hz +r3 thermal 50 %[^]*onoise_total +1.2655 µV rms/,
    );
    expect(formatTable(mixer)).toMatch(/100 MHz +-12.041 dB +12.553 dB +9.542 dB[^]*by sideband: \[0\] 89 %/);
    expect([...formatCsv(noise)][0]).toContain('onoise [V/√Hz],inoise [V/√Hz],onoise(x1.r1) [V/√Hz]');
    expect([...formatRaw(noise, new Date())].join('')).toMatch(
      /onoise\tvoltage-density[^]*Integrated Noise[^]*onoise_total/,
    );
    expect([...formatRaw(mixer, new Date())].join('')).toMatch(/\ts_2_1_m1\t[^]*\ts_2_1_p1\t/);
  });

  it.each(['1', '2'] as const)('write the noise block of Touchstone version %s, which reads back', async (version) => {
    const simulation = await solve(`${BLOCK}.sp lin 2 1g 2g noise`, amplifier(0.05));
    const [{ content }] = touchstoneFiles('out.s2p', simulation, { touchstoneVersion: version });
    const { noise } = readTouchstone(content.join(''), { fileName: 'out.s2p' }).network;
    expect(noise).toMatchObject(
      [1e9, 2e9].map((frequency) => ({
        frequency,
        minimumFigure: expect.closeTo(0.8, 6),
        resistance: expect.closeTo(10, 6),
      })),
    );
    expectPhasor({ re: [noise[1].optimum.re], im: [noise[1].optimum.im] }, 0, [0.2, 0.2 * Math.sqrt(3)], 1e-6);
  });

  it("write .psp's parameters at sideband 0 as Touchstone", async () => {
    const [{ content }] = touchstoneFiles('out.s2p', await solve(`${MODULATOR}.psp list 1.1g`));
    expectClose(readTouchstone(content.join(''), { fileName: 'out.s2p' }).network.matrices[0].re[2], 1, 1e-6);
  });
});

describe('charts', () => {
  const chartsOf = async (body, files?) => pageOf(await solve(body, files)).sections.at(-1).charts;

  it.each([
    [NOISE, ['Output noise', 'Input noise']],
    [CLOCK, ['Phase noise', 'Amplitude noise']],
    [`${MODULATOR}.pac lin 3 1g 2g`, ['Magnitude', 'Phase']],
    [`${MODULATOR}.psp lin 3 1g 2g`, ['Conversion', 'Reflection']],
    [
      `${MODULATOR}.hbnoise p2 p1 lin 3 1meg 2meg`,
      ['Noise figure', 'Gain', 'Output noise', 'Output noise by sideband'],
    ],
    [`${MODULATOR}.hbnoise p2 p1 list 1meg\n.step m 0.2 1 0.2`, ['Noise figure', 'Gain', 'Output noise']],
  ])('%#: are drawn', async (body, titles) => {
    expect((await chartsOf(body)).map(({ title }) => title)).toEqual(titles);
  });

  /** The S-parameters and the noise figure with a termination of reflection re + j·im in the place of one port. */
  async function terminated(port: number, [re, im]: number[], files) {
    const gap = (1 - re) ** 2 + im ** 2;
    const [ohms, reactance] = [(50 * (1 - re * re - im * im)) / gap, (100 * im) / gap];
    const node = port === 1 ? 'in' : 'out';
    const own = `P${port} x 0 port=${port} z0=${ohms}\nL1 x ${node} ${reactance / (2 * Math.PI * 2e9)}`;
    const circuit = BLOCK.replace(`P${port} ${node} 0 port=${port}`, own);
    const { signals } = (await solve(`${circuit}.sp lin 1 2g 2g noise`, files)).results[0];
    const square = (name) => signals[name].re[0] ** 2 + signals[name].im[0] ** 2;
    const far = square(port === 1 ? 's(2,2)' : 's(1,1)');
    return { figure: signals.nf.re[0], gain: decibels(square('s(2,1)') / (1 - far)), far };
  }

  it.each([0.02, 0.15])('have circles on which the figure, the gain or |Γ| = 1 holds, at S12 = %d', async (reverse) => {
    const files = amplifier(reverse);
    const charts = (await chartsOf(`${BLOCK}.sp lin 3 1g 3g noise`, files)).filter(({ title }) =>
      /circles at 2 GHz/.test(title),
    );
    const kinds = new Set();
    for (const [side, { loci, marks }] of charts.entries()) {
      const points = [
        ...loci
          .filter(({ re }) => re.length > 0)
          .flatMap(({ name, re, im }) => [20, 48].map((k) => ({ name, at: [re[k], im[k]] }))),
        ...marks.map(({ label, x, y }) => ({ name: label, at: [x, y] })),
      ];
      for (const { name, at } of points) {
        const { figure, gain, far } = await terminated(side + 1, at, files);
        const [, kind, stated] = /(NF|gain|stability) (-?[\d.]+)?/.exec(name);
        kinds.add(kind);
        if (kind === 'stability') expectClose(far, 1, 1e-5);
        else expectClose(kind === 'NF' ? figure : gain, Number(stated), 0, kind === 'NF' ? 0.005 : 0.05);
      }
    }
    expect([charts.length, kinds.size]).toEqual([2, reverse > 0.1 ? 3 : 2]);
  });
});
