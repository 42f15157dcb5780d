import { element } from '../dom.js';
import { FONT, type LegendEntry, type Plot, type Theme } from './plot.js';

const [MARGIN, LINE] = [12, 22];

/** What stands before a name in a legend. */
export function symbolOf({ style, colour }: LegendEntry): string {
  return colour ? { line: '━', stems: '┃', dashed: '╍', points: '●', rings: '○', crosses: '✕' }[style ?? 'line'] : '';
}

/** A plot with its title and its legend, as a PNG. */
export function pictureOf(title: string, { canvas, legend }: Plot, { paper, ink }: Theme): Promise<Blob | null> {
  const picture = element('canvas');
  const context = picture.getContext('2d');
  if (!context) return Promise.resolve(null);
  const { width, height } = canvas.getBoundingClientRect();
  context.font = FONT;
  let [x, y] = [MARGIN, 2 * LINE + height + MARGIN];
  const entries = legend
    .filter(({ isShown = true }) => isShown)
    .map((entry) => {
      const length = 34 + context.measureText(entry.name).width;
      if (x > MARGIN && x + length > width + MARGIN) [x, y] = [MARGIN, y + LINE];
      return { entry, x: (x += length) - length, y };
    });
  Object.assign(picture, { width: (width + 2 * MARGIN) * devicePixelRatio, height: (y + MARGIN) * devicePixelRatio });
  context.fillStyle = paper;
  context.fillRect(0, 0, picture.width, picture.height);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.drawImage(canvas, MARGIN, LINE + MARGIN, width, height);
  Object.assign(context, { font: `600 ${FONT.replace('12', '14')}`, fillStyle: ink });
  context.fillText(title, MARGIN, LINE, width);
  context.font = FONT;
  for (const { entry, x, y } of entries) {
    context.fillStyle = entry.colour;
    context.fillText(symbolOf(entry), x, y);
    context.fillStyle = ink;
    context.fillText(entry.name, x + 17, y);
  }
  return new Promise((resolve) => picture.toBlob(resolve));
}
