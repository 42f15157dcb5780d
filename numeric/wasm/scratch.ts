import { Region } from './region.js';

/**
 * One array in the heap that all its users share. It is freed when the running code next returns to the event loop, so
 * an object with no clear end of life can work in the heap and still hold none of it.
 */
class Scratch {
  /** Whoever claimed it last. While that is unchanged, so are the array and its contents. */
  owner?: object;
  private held?: { readonly region: Region; readonly array: Float64Array };

  /** At least `length` doubles, which are not cleared. */
  claim(owner: object, length: number): Float64Array {
    if (!this.held) void Promise.resolve().then(() => this.release());
    if (!this.held || this.held.array.length < length) {
      const region = new Region();
      const array = region.scratch(Math.max(length, 2048));
      this.held?.region.free();
      this.held = { region, array };
    }
    this.owner = owner;
    return this.held.array;
  }

  private release(): void {
    this.held?.region.free();
    this.held = this.owner = undefined;
  }
}

export const scratch = new Scratch();
