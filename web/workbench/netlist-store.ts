// The netlists that can be opened, and what the browser keeps of them.
import { createStore, del, entries, set } from 'idb-keyval';
import { LIMITS } from '../../src/limits.js';
import { decodeText } from '../../touchstone/decode-text.js';
import { benchFor } from './module-bench.js';
import type { Source } from './messages.js';

export interface Entry extends Source {
  readonly key: string;
  readonly group: 'Served' | 'Yours' | 'Examples';
}

/** A netlist as `overtone serve` and the gallery give it, with its files in base 64. */
interface Packed {
  readonly name: string;
  readonly text: string;
  readonly files: readonly (readonly [path: string, content: string])[];
}

/** An edit, and the text that it was made to. */
interface Draft {
  readonly text: string;
  readonly original: string;
}

const NETLIST = /\.(cir|net|sp|spi|spice|ckt)$/i;
/** The storage key prefix. It holds the format version and the path, so that sites on one host do not share storage. */
const PREFIX = `overtone 1 ${new URL('.', location.href).pathname} `;

async function fetched<Content>(name: string): Promise<Content> {
  const response = await fetch(name);
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Content;
}

function entryOf(group: Entry['group'], { name, text, files }: Packed): Entry {
  const unpacked = files.map(
    ([path, content]) => [path, Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))] as const,
  );
  return { key: `${group}/${name}`, group, name, text: text.replace(/\r\n?/g, '\n'), files: new Map(unpacked) };
}

export class NetlistStore {
  private given: Entry[] = [];
  private readonly dropped = new Map<string, Uint8Array>();
  private readonly drafts = new Map<string, Draft>();
  private store?: ReturnType<typeof createStore>;

  /** `complain` is told of what cannot be read or kept, and `onOtherTab` of a netlist that was edited elsewhere. */
  constructor(
    private readonly complain: (text: string) => void,
    onOtherTab: (key: string) => void,
  ) {
    addEventListener('storage', ({ key }) => {
      if (!key?.startsWith(PREFIX)) return;
      this.drafts.delete(key.slice(PREFIX.length));
      onOtherTab(key.slice(PREFIX.length));
    });
  }

  async load(): Promise<void> {
    const served = await fetched<Packed | null>('project.json').catch((error: Error) => this.complain(error.message));
    const examples = await fetched<Packed[]>('examples.json');
    this.given = [
      ...(served ? [entryOf('Served', served)] : []),
      ...examples.map((example) => entryOf('Examples', example)),
    ];
    await this.keeping(async () => {
      this.store = createStore(`${PREFIX}files`, 'files');
      for (const [name, bytes] of await entries<string, Uint8Array>(this.store)) this.dropped.set(name, bytes);
    });
  }

  get entries(): Entry[] {
    const own = [...this.dropped].flatMap(([name, bytes]) => {
      const text = NETLIST.test(name)
        ? decodeText(bytes)
        : /\.va$/i.test(name)
          ? benchFor(name, decodeText(bytes))
          : undefined;
      return text === undefined ? [] : entryOf('Yours', { name, text, files: [] });
    });
    return [
      ...this.given.filter(({ group }) => group === 'Served'),
      ...own,
      ...this.given.filter(({ group }) => group !== 'Served'),
    ];
  }

  get files(): ReadonlyMap<string, Uint8Array> {
    return this.dropped;
  }

  async add(file: File): Promise<void> {
    if (file.size > LIMITS.fileMegabytes * 1e6)
      return this.complain(`cannot read ${file.name}: it is over ${LIMITS.fileMegabytes} MB`);
    const bytes = await file.arrayBuffer().then(
      (buffer) => new Uint8Array(buffer),
      () => this.complain(`cannot read ${file.name}; is it a folder?`),
    );
    if (!bytes) return;
    this.dropped.set(file.name, bytes);
    await this.keeping(() => set(file.name, bytes, this.store));
  }

  async remove(name: string): Promise<void> {
    this.dropped.delete(name);
    this.drafts.delete(`Yours/${name}`);
    await this.keeping(() => (localStorage.removeItem(`${PREFIX}Yours/${name}`), del(name, this.store)));
  }

  draftOf({ key }: Entry): Draft | undefined {
    try {
      return (
        this.drafts.get(key) ?? (JSON.parse(localStorage.getItem(PREFIX + key) ?? 'null') as Draft | null) ?? undefined
      );
    } catch {
      return undefined;
    }
  }

  keepDraft(entry: Entry, text: string): void {
    const { key } = entry;
    const original = this.draftOf(entry)?.original ?? entry.text;
    if (text === entry.text) this.drafts.delete(key);
    else this.drafts.set(key, { text, original });
    void this.keeping(async () =>
      text === entry.text
        ? localStorage.removeItem(PREFIX + key)
        : localStorage.setItem(PREFIX + key, JSON.stringify({ text, original })),
    );
  }

  private async keeping(work: () => Promise<unknown>): Promise<void> {
    await work().catch(() =>
      this.complain('This browser will not keep your edits or files. Download the netlist before you leave.'),
    );
  }
}
