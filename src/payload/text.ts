/** UTF-8 to and from shared memory, by way of private memory: browsers' codecs refuse any other. */

const SLAB_BYTES = 64 * 1024;
const MOST_BYTES_PER_UNIT = 3;
/** Up to this length, making a view of a text costs more than copying it word by word. */
const SHORT_BYTES = 256;

// Made at their first use, since an AudioWorklet has none and may well move only numbers.
let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;
let exactDecoder: TextDecoder | undefined;
const BOM_FIRST_BYTE = 0xef;

/** Bytes that every call reuses. */
class Scratch {
  readonly bytes: Uint8Array;
  readonly #shortViews: (Uint8Array | undefined)[] = new Array(SHORT_BYTES + 1);

  constructor(byteLength: number) {
    this.bytes = new Uint8Array(byteLength);
  }

  front(length: number): Uint8Array {
    if (length > SHORT_BYTES) return this.bytes.subarray(0, length);
    return this.#shortViews[length] ??= this.bytes.subarray(0, length);
  }
}

const outgoing = new Scratch(SHORT_BYTES * MOST_BYTES_PER_UNIT);
const incoming = new Scratch(SLAB_BYTES);
const incomingWords = new Int32Array(incoming.bytes.buffer);

let slab = new Uint8Array(0);
let slabUsed = 0;

/** Throws unless this thread can turn text into bytes and back. */
export function checkTextCoders(action: string): void {
  if (globalThis.TextEncoder && globalThis.TextDecoder) return;
  throw new TypeError(
    `Cannot ${action}: text needs TextEncoder and TextDecoder, which this thread lacks; use numbers or bytes here`,
  );
}

function makeEncoder(): TextEncoder {
  checkTextCoders("encode the text");
  return encoder = new TextEncoder();
}

/** Makes sure that `length` bytes of the slab are free. */
function reserveSlab(length: number): void {
  if (slabUsed + length <= slab.length) return;
  slab = new Uint8Array(SLAB_BYTES);
  slabUsed = 0;
}

/** The bytes of `text`. They are cut from a slab, since a buffer for each costs more than the rest. */
export function encodeText(text: string): Uint8Array {
  const coder = encoder ?? makeEncoder();
  const most = text.length * MOST_BYTES_PER_UNIT;
  if (most > SLAB_BYTES) return coder.encode(text);
  reserveSlab(most);
  const start = slabUsed;
  slabUsed += coder.encodeInto(text, slab.subarray(start)).written;
  return slab.subarray(start, slabUsed);
}

/** Like `encodeText`, but faster: the bytes last only until this thread's next call. */
export function encodeTextInScratch(text: string): Uint8Array {
  if (text.length > SHORT_BYTES) return encodeText(text);
  const coder = encoder ?? makeEncoder();
  return outgoing.front(coder.encodeInto(text, outgoing.bytes).written);
}

/** A private copy of `shared`, cut from the slab. */
export function copyBytes(shared: Uint8Array): Uint8Array {
  const { length } = shared;
  if (length > SLAB_BYTES) return shared.slice();
  reserveSlab(length);
  slab.set(shared, slabUsed);
  return slab.subarray(slabUsed, slabUsed += length);
}

/** Like `copyBytes`, but faster: the bytes last only until this thread's next call. */
export function copyToScratch(shared: Uint8Array): Uint8Array {
  if (shared.length > SLAB_BYTES) return shared.slice();
  incoming.bytes.set(shared);
  return incoming.front(shared.length);
}

/** Like `copyToScratch`, for the `byteLength` bytes from the word `at`. */
export function copyWordsToScratch(
  words: Int32Array,
  at: number,
  byteLength: number,
): Uint8Array {
  if (byteLength > SHORT_BYTES) {
    const byteOffset = words.byteOffset + at * 4;
    return copyToScratch(new Uint8Array(words.buffer, byteOffset, byteLength));
  }
  const count = (byteLength + 3) >> 2;
  let i = 0;
  // Four at a time gains Bun 3% on a text of 100 bytes.
  for (; i + 4 <= count; i += 4) {
    incomingWords[i] = words[at + i];
    incomingWords[i + 1] = words[at + i + 1];
    incomingWords[i + 2] = words[at + i + 2];
    incomingWords[i + 3] = words[at + i + 3];
  }
  for (; i < count; i++) incomingWords[i] = words[at + i];
  return incoming.front(byteLength);
}

/** The text in `bytes`, which are private. */
export function decodeText(bytes: Uint8Array): string {
  const coder = bytes[0] === BOM_FIRST_BYTE ? exactDecoder : decoder;
  return coder === undefined ? decodeFirstText(bytes) : coder.decode(bytes);
}

/** Apart from `decodeText`, which JavaScriptCore would otherwise not inline. */
function decodeFirstText(bytes: Uint8Array): string {
  checkTextCoders("decode the text");
  exactDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
  // It would drop a leading U+FEFF, but on Bun it is twice as fast.
  decoder = new TextDecoder();
  return decodeText(bytes);
}
