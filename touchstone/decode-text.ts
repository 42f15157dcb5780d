const UTF_8 = new TextDecoder('utf-8', { fatal: true });
const LATIN_1 = new TextDecoder('latin1');

/** Decodes a text file as people save them: UTF-8 or UTF-16 with or without a byte-order mark, or Latin-1. */
export function decodeText(content: string | Uint8Array): string {
  if (typeof content === 'string') return content.replace(/^\uFEFF/, '');
  const [first, second] = content;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(content);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(content);
  // Files that have passed through several editors mix the two 8-bit encodings, so each line is judged on its own.
  return (
    asUtf8(content) ??
    splitAfterLineEnds(content)
      .map((line) => asUtf8(line) ?? LATIN_1.decode(line))
      .join('')
  );
}

function asUtf8(bytes: Uint8Array): string | undefined {
  try {
    return UTF_8.decode(bytes);
  } catch {
    return undefined;
  }
}

function splitAfterLineEnds(bytes: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0, i = 0; i < bytes.length; i++) {
    if (bytes[i] === 0x0a || bytes[i] === 0x0d || i === bytes.length - 1)
      lines.push(bytes.subarray(start, (start = i + 1)));
  }
  return lines;
}
