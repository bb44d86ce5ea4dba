/** UTF-8 to and from shared memory, by way of private memory: browsers' codecs refuse any other. */

const SLAB_BYTES = 64 * 1024;
const MOST_BYTES_PER_UNIT = 3;

const encoder = new TextEncoder();
// Without `ignoreBOM`, a leading U+FEFF would be dropped.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

let slab = new Uint8Array(0);
let slabUsed = 0;
let scratch = new Uint8Array(0);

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
  if (shared.length > SLAB_BYTES) return decoder.decode(shared.slice());
  if (scratch.length === 0) scratch = new Uint8Array(SLAB_BYTES);
  scratch.set(shared);
  return decoder.decode(scratch.subarray(0, shared.length));
}
