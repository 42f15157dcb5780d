// The part of the WebAssembly API that is used. Its types come only with the browser's, and this also runs in Node.

export interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

interface Api {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new <Exports>(module: object, imports: object) => { exports: Exports };
}

export const wasm = (globalThis as unknown as { WebAssembly: Api }).WebAssembly;

export const PAGE = 65_536;
/** Every module declares that its memory is shared, and has at most this many pages. */
export const MOST_PAGES = 65_536;
