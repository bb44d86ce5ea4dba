/** UTF-8 to and from shared memory, by way of private memory: browsers' codecs refuse any other. */

const SLAB_BYTES = 64 * 1024;
const MOST_BYTES_PER_UNIT = 3;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
// The other would drop a leading U+FEFF, but on Bun it is twice as fast.
const exactDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
const BOM_FIRST_BYTE = 0xef;

let slab = new Uint8Array(0);
let slabUsed = 0;

/** Up to this length, making a view of a text costs more than copying it word by word. */
const SHORT_BYTES = 256;
const scratch = new Uint8Array(SLAB_BYTES);
const scratchWords = new Int32Array(scratch.buffer);
const shortViews: (Uint8Array | undefined)[] = new Array(SHORT_BYTES + 1);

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

/** The text in `shared`. */
export function decodeText(shared: Uint8Array): string {
  if (shared.length > SLAB_BYTES) return decode(shared.slice());
  scratch.set(shared);
  return decode(scratch.subarray(0, shared.length));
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
  for (let i = 0; i < count; i++) scratchWords[i] = words[at + i];
  return decode(shortViews[byteLength] ??= scratch.subarray(0, byteLength));
}

function decode(bytes: Uint8Array): string {
  return (bytes[0] === BOM_FIRST_BYTE ? exactDecoder : decoder).decode(bytes);
}
