import { readFileSync } from 'node:fs';
import type { Page } from '../src/report/charts/chart.js';
import { formatHtml } from '../src/report/html.js';
import type { OutputFile } from './output-files.js';

export function htmlReport(path: string, page: Page): OutputFile {
  const [script, style] = ['js', 'css'].map((kind) =>
    readFileSync(new URL(`../web/report.${kind}`, import.meta.url), 'utf8'),
  );
  return { path, content: formatHtml(page, { script, style }) };
}
