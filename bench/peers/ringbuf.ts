/**
 * ringbuf.js, a wait-free ring for one producer and one consumer. It has no
 * blocking calls, so both sides pause and try again.
 */
import type { RingBuffer } from "ringbuf.js";
import { receiveBatches, sendBatches } from "../workloads/batches.ts";
import { QUEUE_CAPACITY } from "../workloads/queue_transports.ts";
import {
  onePair,
  sameEnds,
  type Transport,
} from "../workloads/message_stream.ts";
import { fromNpm } from "./npm.ts";

/** Retrying at once halves its rate on Deno, and 512 pauses halve that of batches. */
const PAUSES = 128;

const host = Atomics as { pause?: () => void };

/** Returns `moved`, the number of elements that a call moved, after a pause if it is 0. */
function pauseIfZero(moved: number): number {
  if (moved === 0) { for (let i = 0; i < PAUSES; i++) host.pause?.(); }
  return moved;
}

async function attach(storage: SharedArrayBuffer): Promise<RingBuffer> {
  return new (await import("ringbuf.js")).RingBuffer(storage, Int32Array);
}

export const ringbufSingles: Transport<SharedArrayBuffer> = {
  ...fromNpm("ringbuf.js"),
  threads: onePair,
  async open(...sides) {
    const { RingBuffer } = await import("ringbuf.js");
    const storage = RingBuffer.getStorageForCapacity(
      QUEUE_CAPACITY,
      Int32Array,
    );
    return sameEnds(storage, ...sides);
  },
  async sender(storage) {
    const ring = await attach(storage);
    // Given a whole array, it would call `set`, which is slower for one element.
    const one = new Int32Array(2);
    return (first, end) => {
      for (let value = first; value < end; value++) {
        one[0] = value;
        while (pauseIfZero(ring.push(one, 1)) === 0);
      }
    };
  },
  async receiver(storage) {
    const ring = await attach(storage);
    const one = new Int32Array(1);
    return (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) {
        while (pauseIfZero(ring.pop(one)) === 0);
        sum = (sum + one[0]) | 0;
      }
      return sum;
    };
  },
};

export const ringbufBatches: Transport<SharedArrayBuffer> = {
  ...ringbufSingles,
  async sender(storage) {
    const ring = await attach(storage);
    return sendBatches((batch) => {
      for (let sent = 0; sent < batch.length;) {
        sent += pauseIfZero(ring.push(batch, batch.length - sent, sent));
      }
    });
  },
  async receiver(storage) {
    const ring = await attach(storage);
    return receiveBatches((into) => pauseIfZero(ring.pop(into)));
  },
};
