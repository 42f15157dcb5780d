import { splitCards, splitLines } from '../../src/netlist/text/cards.js';
import { withParameters } from '../../src/optimize/tuned-netlist.js';
import { engineering } from '../../src/units.js';
import { download, element, find } from '../dom.js';
import { PageView } from '../plots/page-view.js';
import { Editor } from './editor.js';
import type { Answer, Source } from './messages.js';
import { NetlistStore, type Entry } from './netlist-store.js';
import { Sliders } from './sliders.js';
import { Solver } from './solver.js';

/** The idle time, in milliseconds, after which an edit is solved. */
const TYPING = 350;
/** The idle time after which a slider's preview is solved in full. */
const RESTING = 250;
const FIRST_EXAMPLE = 'Examples/mesfet-amplifier.cir';

const [results, status, error, notice, fileList] = ['#results', '#status', '#error', '#notice', '#files'].map((id) =>
  find(id, HTMLElement),
);
const [revert, add, run, cancel, saveNetlist, saveTouchstone, saveCsv] = [
  '#revert',
  '#add',
  '#run',
  '#cancel',
  '#save-netlist',
  '#save-touchstone',
  '#save-csv',
].map((id) => find(id, HTMLButtonElement));
const gallery = find('#gallery', HTMLSelectElement);
const picker = find('#picker', HTMLInputElement);

const view = new PageView(results);
const solver = new Solver(receive);
const store = new NetlistStore(
  (text) => say(notice, text),
  (key) => key === entry.key && editor.replace(store.draftOf(entry)?.text ?? entry.text, false),
);
const sliderList = find('#sliders', HTMLElement);
const sliders = new Sliders(sliderList, tune);
const editor = new Editor(find('#editor', HTMLElement), { onEdit, onRun: solveAfresh });

let entry: Entry;
/** The text as it was last read, and what the sliders have changed in it since. No source means that it has been edited. */
let source: Source | undefined;
let parameters: Record<string, number> = {};
let timer = 0;

function say(place: HTMLElement, text: string): void {
  Object.assign(place, { textContent: text, hidden: !text });
}

/** Until a solution of what is in the editor arrives, the plots are dimmed and cannot be downloaded as data. */
function markStale(): void {
  results.classList.add('stale');
  saveCsv.disabled = saveTouchstone.disabled = true;
}

function keep(): void {
  store.keepDraft(entry, editor.text);
  revert.disabled = editor.text === entry.text;
}

function onEdit(): void {
  keep();
  markStale();
  source = undefined;
  // Until the new text is read, a slider may be for a parameter that is gone.
  sliderList.inert = true;
  clearTimeout(timer);
  timer = setTimeout(solveAfresh, TYPING);
}

function solve(own: Source, isPreview: boolean): void {
  clearTimeout(timer);
  markStale();
  [status.textContent, cancel.hidden] = ['Solving…', false];
  solver.solve({ source: own, parameters, isPreview });
}

function solveAfresh(): void {
  parameters = {};
  solve((source = { name: entry.name, text: editor.text, files: new Map([...entry.files, ...store.files]) }), false);
}

function tune(name: string, value: number): void {
  const { text } = editor;
  try {
    const deck = { file: entry.name, cards: splitCards(splitLines(text), entry.name, false) };
    editor.replace(withParameters(text, deck, { [name]: value }), true);
  } catch {
    // Text that cannot be split into cards has its error shown already.
    return;
  }
  keep();
  parameters = { ...parameters, [name]: value };
  // A new card has moved the lines below it.
  if (source && splitLines(editor.text).length === splitLines(text).length) solve(source, true);
  else solveAfresh();
}

function receive(answer: Answer, isOvertaken: boolean): void {
  if (answer.kind === 'file') return download(answer.name, answer.content);
  if (answer.kind === 'no file') return say(notice, answer.message);
  if (!source) return;
  if (answer.kind === 'knobs') {
    sliderList.inert = false;
    if (!isOvertaken) sliders.show(answer.knobs, source.text);
    return;
  }
  if (answer.kind === 'progress') return void (status.textContent = answer.text);
  cancel.hidden = !isOvertaken;
  if (answer.kind === 'cancelled') return void (markStale(), (status.textContent = 'Cancelled'));
  if (answer.kind === 'failed') {
    say(error, answer.message);
    status.textContent = 'Not solved';
    return editor.mark(entry.name, answer.message.split('\n'), answer.warnings);
  }
  say(error, '');
  view.show(answer.page);
  editor.mark(entry.name, [], answer.page.warnings);
  results.classList.remove('stale');
  if (isOvertaken) return;
  if (answer.isPreview) {
    const own = source;
    status.textContent = 'Preview: its accuracy is not checked yet';
    timer = setTimeout(() => solver.solve({ source: own, parameters }), RESTING);
    return void (cancel.hidden = false);
  }
  [saveCsv.disabled, saveTouchstone.disabled] = [false, !answer.hasNetwork];
  status.textContent = `Solved in ${engineering(answer.seconds, 's', 2)}`;
}

function open(key: string): void {
  const { entries } = store;
  entry =
    entries.find((other) => other.key === key) ??
    entries.find((other) => other.group === 'Served' || other.key === FIRST_EXAMPLE) ??
    entries[0];
  const draft = store.draftOf(entry);
  if (draft && draft.original !== entry.text && draft.text !== entry.text)
    say(
      notice,
      `${entry.name} has changed since you edited it here. These are your edits; Revert takes the file as it is now.`,
    );
  const hidden = [...entry.files.keys()].find((path) =>
    [...store.files.keys()].some((name) => `/${path}`.toLowerCase().endsWith(`/${name.toLowerCase()}`)),
  );
  if (hidden && notice.hidden)
    say(notice, `A dropped file stands in for ${hidden}. Remove it, under the editor, to use the original.`);
  history.replaceState(null, '', `#${encodeURI(entry.key)}`);
  document.title = `${entry.name} – Overtone`;
  editor.open(draft?.text ?? entry.text);
  revert.disabled = editor.text === entry.text;
  sliders.clear();
  say(error, '');
  view.show({ title: '', warnings: [], sections: [] });
  showStore();
  solveAfresh();
}

function showStore(): void {
  const { entries } = store;
  const option = ({ key, name, text, group }: Entry): HTMLOptionElement =>
    element(
      'option',
      { value: key, selected: key === entry.key },
      group === 'Examples' ? text.split('\n', 1)[0] : name,
    );
  gallery.replaceChildren(
    ...[...new Set(entries.map(({ group }) => group))].map((label) =>
      element('optgroup', { label }, ...entries.filter(({ group }) => group === label).map(option)),
    ),
  );
  const remove = (name: string): Promise<void> =>
    store.remove(name).then(() => (entry.key === `Yours/${name}` ? open('') : (showStore(), solveAfresh())));
  fileList.replaceChildren(
    ...[...store.files.keys()].map((name) =>
      element(
        'span',
        {},
        name,
        element('button', { ariaLabel: `Remove ${name}`, onclick: () => void remove(name) }, '✕'),
      ),
    ),
  );
}

/** A netlist among the files is opened, unless the text in the editor or another of them includes it. */
async function take(files: readonly File[]): Promise<void> {
  say(notice, '');
  for (const file of files) await store.add(file);
  const fresh = store.entries.filter(
    ({ group, name }) => group === 'Yours' && files.some((file) => file.name === name),
  );
  const includes = (text: string, name: string): boolean =>
    text
      .toLowerCase()
      .match(/^\s*\.(inc|lib|hdl).*/gm)
      ?.some((line) => line.includes(name.toLowerCase())) ?? false;
  const netlist = fresh.find(
    (file) => ![editor, ...fresh].some((other) => other !== file && includes(other.text, file.name)),
  );
  if (netlist) return open(netlist.key);
  showStore();
  solveAfresh();
}

gallery.onchange = () => (say(notice, ''), open(gallery.value));
revert.onclick = () => (say(notice, ''), editor.replace(entry.text, false));
add.onclick = () => picker.click();
picker.onchange = () => void take([...(picker.files ?? [])]).then(() => (picker.value = ''));
run.onclick = solveAfresh;
sliderList.onkeydown = (event) => {
  if ((event.ctrlKey || event.metaKey) && /^[yz]$/i.test(event.key)) editor.press(event);
};
cancel.onclick = () => {
  clearTimeout(timer);
  solver.cancel();
  receive({ kind: 'cancelled' }, false);
};
saveNetlist.onclick = () => download(entry.name.replace(/\.va$/i, '.cir'), new Blob([editor.text]));
saveTouchstone.onclick = () => solver.export('touchstone');
saveCsv.onclick = () => solver.export('csv');
document.ondragover = (event) => {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.add('dropping');
};
document.ondragleave = () => document.body.classList.remove('dropping');
document.ondrop = (event) => {
  document.body.classList.remove('dropping');
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  void take([...event.dataTransfer.files]);
};

store.load().then(
  () => open(store.entries.find(({ key }) => `#${encodeURI(key)}` === location.hash)?.key ?? ''),
  () => say(error, 'The workbench could not load its files. It must come from a web server, such as overtone serve.'),
);
