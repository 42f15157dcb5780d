import type { Page } from '../src/report/charts/chart.js';
import { find } from './dom.js';
import { PageView } from './plots/page-view.js';

const page = JSON.parse(find('#page', HTMLScriptElement).text) as Page;
document.title = page.title || 'Overtone';
new PageView(find('main', HTMLElement)).show(page);
