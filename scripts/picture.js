// Takes the README's picture of the workbench. Usage: npm run picture
import { launch, serve, solved } from './browser.js';

const [server, browser] = [await serve(), await launch()];
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 700 } });
  await page.goto(`${server.url}#Examples/mesfet-loadpull.cir`);
  await solved(page);
  await page.screenshot({ path: 'docs/images/workbench.png', animations: 'disabled' });
} finally {
  await browser.close();
  server.stop();
}
