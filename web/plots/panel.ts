import type { Chart } from '../../src/report/charts/chart.js';
import { download, element } from '../dom.js';
import { pictureOf, symbolOf } from './picture.js';
import { currentTheme, type LegendEntry, type Plot } from './plot.js';
import { drawRound } from './round-plot.js';
import { drawXy } from './xy-plot.js';

/** One chart with its title, its legend and the reading of its cursor. */
export class Panel {
  readonly root: HTMLElement;
  private readonly host = element('div', { className: 'plot' });
  private readonly legend = element('div', { className: 'legend' });
  private readonly reading = element('table', { className: 'reading', hidden: true });
  private plot?: Plot;

  constructor(
    private readonly chart: Chart,
    private readonly choices: Map<string, boolean>,
  ) {
    const save = element('button', { title: 'Download this plot as an image', onclick: () => void this.save() }, 'PNG');
    this.root = element(
      'figure',
      {},
      element('figcaption', {}, element('span', {}, chart.title), save),
      this.host,
      this.legend,
    );
  }

  get width(): number {
    return this.host.clientWidth;
  }

  draw(width = this.width, theme = currentTheme()): void {
    const { chart, host, choices, reading } = this;
    this.destroy();
    host.replaceChildren(reading);
    const read = (rows: readonly (readonly string[])[], left: number): void => {
      reading.hidden = rows.length === 0;
      reading.classList.toggle('left', left > width / 2);
      reading.replaceChildren(
        ...rows.map(([name, value]) => element('tr', {}, element('th', {}, name), element('td', {}, value))),
      );
    };
    const around = { host, width: Math.max(200, width), theme, choices, read };
    this.plot = chart.kind === 'xy' ? drawXy(chart, around) : drawRound(chart, around);
    Object.assign(this.plot.canvas, { role: 'img', ariaLabel: chart.title });
    this.legend.replaceChildren(...this.plot.legend.map((entry, k) => this.entryOf(entry, k)));
  }

  destroy(): void {
    this.plot?.destroy?.();
  }

  private entryOf(entry: LegendEntry, index: number): HTMLElement {
    const { name, colour, isShown } = entry;
    const symbol = element('i', { ariaHidden: 'true' }, symbolOf(entry));
    symbol.style.color = colour;
    if (isShown === undefined) return element('span', {}, symbol, name);
    const onclick = (): void => {
      this.choices.set(name, !isShown);
      this.draw();
      this.legend.querySelector<HTMLElement>(`:nth-child(${index + 1} of button, span)`)?.focus();
    };
    return element('button', { ariaPressed: String(isShown), title: isShown ? 'Hide' : 'Show', onclick }, symbol, name);
  }

  private async save(): Promise<void> {
    const picture = this.plot && (await pictureOf(this.chart.title, this.plot, currentTheme()));
    if (picture)
      download(
        `${this.chart.title
          .toLowerCase()
          .replace(/[^\p{L}\p{N}]+/gu, '-')
          .replace(/^-|-$/g, '')}.png`,
        picture,
      );
  }
}
