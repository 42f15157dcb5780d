// Times the workbench in Chromium, from a move of the MESFET amplifier's drive to the frame after its plots are drawn.
/* global document, MutationObserver, requestAnimationFrame */
import { launch, serve, solved } from '../scripts/browser.js';

/** The slider has 300 positions over 30 dB. */
async function timesOver([from, to]) {
  const slider = document.querySelector('#slider-pin');
  const times = [];
  for (let position = from; position < to; position += 2) {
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

export async function* sliderTimes() {
  const [server, browser] = [await serve(), await launch()];
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(`${server.url}#Examples/mesfet-amplifier.cir`);
    await solved(page);
    for (const [drives, range] of [
      ['5 to 15 dBm', [100, 200]],
      ['15 to 25 dBm', [200, 300]],
    ]) {
      const times = await page.evaluate(timesOver, range);
      const [median, most] = [0.5, 0.9].map((share) => times[Math.floor(share * times.length)].toFixed(0));
      yield [`a slider's move, ${drives}`, `${median} ms; nine in ten under ${most}`, '100 ms'];
      await solved(page);
    }
  } finally {
    await browser.close();
    server.stop();
  }
}
