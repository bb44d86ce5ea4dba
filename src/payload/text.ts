/** UTF-8 to and from shared memory, by way of private memory: browsers' codecs refuse any other. */

const SLAB_BYTES = 64 * 1024;
const MOST_BYTES_PER_UNIT = 3;
/** Up to this length, making a view of a text costs more than copying it word by word. */
const SHORT_BYTES = 256;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
// The other would drop a leading U+FEFF, but on Bun it is twice as fast.
const exactDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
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

/** The bytes of `text`. They are cut from a slab, since a buffer for each costs more than the rest. */
export function encodeText(text: string): Uint8Array {
  const most = text.length * MOST_BYTES_PER_UNIT;
  if (most > SLAB_BYTES) return encoder.encode(text);
  if (slabUsed + most > slab.length) {
    slab = new Uint8Array(SLAB_BYTES);
    slabUsed = 0;
  }
  const start = slabUsed;
  slabUsed += encoder.encodeInto(text, slab.subarray(start)).written;
  return slab.subarray(start, slabUsed);
}

/** Like `encodeText`, but faster: the bytes last only until this thread's next call. */
export function encodeTextInScratch(text: string): Uint8Array {
  if (text.length > SHORT_BYTES) return encodeText(text);
  return outgoing.front(encoder.encodeInto(text, outgoing.bytes).written);
}

/** The text in `shared`. */
export function decodeText(shared: Uint8Array): string {
  if (shared.length > SLAB_BYTES) return decode(shared.slice());
  incoming.bytes.set(shared);
  return decode(incoming.front(shared.length));
}

/** The text in the `byteLength` bytes from the word `at`. */
export function decodeWords(
  words: Int32Array,
  at: number,
  byteLength: number,
): string {
  if (byteLength > SHORT_BYTES) {
    const byteOffset = words.byteOffset + at * 4;
    return decodeText(new Uint8Array(words.buffer, byteOffset, byteLength));
  }
  const count = (byteLength + 3) >> 2;
  for (let i = 0; i < count; i++) incomingWords[i] = words[at + i];
  return decode(incoming.front(byteLength));
}

function decode(bytes: Uint8Array): string {
  return (bytes[0] === BOM_FIRST_BYTE ? exactDecoder : decoder).decode(bytes);
}
