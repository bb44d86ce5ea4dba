/** Private memory that values pass through, since a buffer for each costs more than all the rest. */

export const SLAB_BYTES = 64 * 1024;
/** Up to this length, making a view of some bytes costs more than copying them word by word. */
const SHORT_BYTES = 256;
/** A view of up to this length is made only once. */
const LONGEST_KEPT_VIEW = 1024;

/** Bytes that every call reuses. */
export class Scratch {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly words: Int32Array;
  readonly #shortViews: (Uint8Array | undefined)[] = new Array(
    LONGEST_KEPT_VIEW + 1,
  );

  constructor(byteLength: number) {
    this.bytes = new Uint8Array(byteLength);
    this.words = new Int32Array(this.bytes.buffer, 0, byteLength >> 2);
  }

  front(length: number): Uint8Array {
    if (length > LONGEST_KEPT_VIEW) return this.bytes.subarray(0, length);
    return this.#shortViews[length] ??= this.bytes.subarray(0, length);
  }
}

/** Where a value lies between its slot and its decoding. */
export const incoming: Scratch = new Scratch(SLAB_BYTES);
const incomingWords = incoming.words;

/** Copies the `byteLength` bytes from the word `at` on, which must fit, to the front of `incoming`. */
export function copyWordsToScratch(
  words: Int32Array,
  at: number,
  byteLength: number,
): void {
  const count = (byteLength + 3) >> 2;
  if (byteLength > SHORT_BYTES) {
    incomingWords.set(words.subarray(at, at + count));
    return;
  }
  let i = 0;
  // Four at a time gains Bun 3% on a text of 100 bytes.
  for (; i + 4 <= count; i += 4) {
    incomingWords[i] = words[at + i];
    incomingWords[i + 1] = words[at + i + 1];
    incomingWords[i + 2] = words[at + i + 2];
    incomingWords[i + 3] = words[at + i + 3];
  }
  for (; i < count; i++) incomingWords[i] = words[at + i];
}

let slab = new Uint8Array(0);
let slabUsed = 0;

/** Room for `length` bytes that stay the caller's. Small ones are cut from a slab. */
export function allocateBytes(length: number): Uint8Array {
  if (length > SLAB_BYTES >> 1) return new Uint8Array(length);
  if (slabUsed + length > slab.length) {
    slab = new Uint8Array(SLAB_BYTES);
    slabUsed = 0;
  }
  const start = slabUsed;
  // V8 copies to and from shared memory byte by byte, unless both sides are aligned alike.
  slabUsed += length + 7 & ~7;
  return slab.subarray(start, start + length);
}

/** A copy of `bytes`, from `allocateBytes`. */
export function copyBytes(bytes: Uint8Array): Uint8Array {
  const copy = allocateBytes(bytes.length);
  if (copy.length > 0) copy.set(bytes);
  return copy;
}

/** Like `copyBytes`, but faster: the bytes last only until this thread's next call. */
export function copyToScratch(bytes: Uint8Array): Uint8Array {
  if (bytes.length > SLAB_BYTES) return bytes.slice();
  incoming.bytes.set(bytes);
  return incoming.front(bytes.length);
}
