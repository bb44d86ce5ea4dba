/** An address names one byte of a case's memory: a buffer's number, and below it a byte offset. */

const OFFSET_BITS = 24;

export const MAX_BYTES = 2 ** OFFSET_BITS;
export const MAX_BUFFERS = 127;

/** The address of a byte that the threads do not share. */
export const PRIVATE = -1;

/** The address of `byteOffset` in `buffer`, if that is one of `buffers`. */
export function addressIn(
  buffers: readonly ArrayBufferLike[],
  buffer: ArrayBufferLike,
  byteOffset = 0,
): number {
  const number = buffers.indexOf(buffer);
  return number < 0 ? PRIVATE : (number << OFFSET_BITS) + byteOffset;
}

export function bufferNumberOf(address: number): number {
  return address >> OFFSET_BITS;
}

export function offsetOf(address: number): number {
  return address & MAX_BYTES - 1;
}
