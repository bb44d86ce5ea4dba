/** Sending and receiving int32 messages a batch at a time. */
import type { Receive, Send } from "./message_stream.ts";

/** How many messages one call moves. */
export const BATCH = 64;

/** Fills batches for `write`, which must send all of each batch. */
export function sendBatches(write: (batch: Int32Array) => unknown): Send {
  const batch = new Int32Array(BATCH);
  return (first, end) => {
    for (let next = first; next < end; next += BATCH) {
      for (let i = 0; i < BATCH; i++) batch[i] = next + i;
      write(end - next >= BATCH ? batch : batch.subarray(0, end - next));
    }
  };
}

/**
 * Sums what `read` puts into a batch. It may read past `count`, so every message that is
 * sent must be meant for this receiver.
 */
export function receiveBatches(read: (into: Int32Array) => number): Receive {
  const batch = new Int32Array(BATCH);
  return (count) => {
    let sum = 0;
    for (let left = count; left > 0;) {
      const length = read(batch);
      for (let i = 0; i < length; i++) sum = (sum + batch[i]) | 0;
      left -= length;
    }
    return sum;
  };
}
