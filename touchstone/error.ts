/** Network data or options that are malformed, or a conversion that does not exist. */
export class TouchstoneError extends Error {
  override name = 'TouchstoneError';

  constructor(
    /** The message without its line. */
    readonly reason: string,
    /** For a fault in a file, counted from 1. */
    readonly line?: number,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}

/** Something in a file that was read, but perhaps not as its author meant. */
export interface TouchstoneWarning {
  line?: number;
  text: string;
}

/** A piece of a file, short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 37)}...` : text);
}
