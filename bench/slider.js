// Times the workbench in Chromium, from a slider's move to the frame after its plots are drawn.
/* global document, MutationObserver, requestAnimationFrame */
import { launch, serve, solved } from '../scripts/browser.js';
import { text } from './timing.js';

/** `from` and `to` are fractions of the slider's travel. */
async function timesOver([name, from, to]) {
  const slider = document.querySelector(`#slider-${name}`);
  const times = [];
  for (let position = Math.round(from * slider.max); position < to * slider.max; position += 2) {
    const start = performance.now();
    const drawn = new Promise((resolve) => {
      const observer = new MutationObserver(
        () => (observer.disconnect(), requestAnimationFrame(() => setTimeout(resolve))),
      );
      observer.observe(document.querySelector('#results'), { childList: true });
    });
    slider.value = position;
    slider.dispatchEvent(new Event('input'));
    await drawn;
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b);
}

async function rowOf(page, label, move) {
  const times = await page.evaluate(timesOver, move);
  await solved(page);
  const [median, most] = [0.5, 0.9].map((share) => times[Math.floor(share * times.length)]);
  return [`a slider's move, ${label}`, median / 1000, `nine in ten under ${most.toFixed(0)} ms`];
}

export async function* sliderTimes() {
  const [server, browser] = [await serve(), await launch()];
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(`${server.url}#Examples/mesfet-amplifier.cir`);
    await solved(page);
    yield await rowOf(page, 'amplifier at 5 to 15 dBm', ['pin', 1 / 3, 2 / 3]);
    yield await rowOf(page, 'amplifier at 15 to 25 dBm', ['pin', 2 / 3, 1]);
    const vco = text('designs/vco-tuning.cir')
      .replace(/^\.step.*/m, '.vary vtune 0 10')
      .replace(/^.*pushing.*\n/m, '');
    await page.setInputFiles('input[type=file]', { name: 'vco.cir', mimeType: 'text/plain', buffer: Buffer.from(vco) });
    await page.waitForSelector('#slider-vtune');
    await solved(page);
    yield await rowOf(page, 'tuning a VCO, with its phase noise', ['vtune', 0.25, 0.6]);
  } finally {
    await browser.close();
    server.stop();
  }
}
