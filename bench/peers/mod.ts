/** The other libraries that `--peers` adds. This folder is not part of the package. */
import type { Peer } from "../runner/catalog.ts";
import { stream } from "../workloads/message_stream.ts";
import { broadcastChannel } from "./broadcast_channel.ts";
import { channel, mutex, readLock } from "./multithreading.ts";
import { boehm } from "./native/boehm.ts";
import { cRing } from "./native/c_ring.ts";
import { disruptor } from "./native/disruptor.ts";
import { objectBuffer } from "./objectbuffer.ts";
import { piscina, tinypool } from "./pools.ts";
import { ringbufBatches, ringbufSingles } from "./ringbuf.ts";

export const PEERS: readonly Peer[] = [
  { benchmark: "requests", subject: piscina },
  { benchmark: "requests", subject: tinypool },
  { benchmark: "queue", subject: stream(ringbufSingles) },
  { benchmark: "queue", subject: stream(channel) },
  { benchmark: "queue", subject: cRing },
  { benchmark: "one-to-one", subject: cRing },
  { benchmark: "queue-batch", subject: stream(ringbufBatches) },
  { benchmark: "guard", subject: readLock },
  { benchmark: "lock", subject: readLock },
  { benchmark: "lock", subject: mutex },
  { benchmark: "area", subject: stream(broadcastChannel, () => 1) },
  { benchmark: "area", subject: disruptor },
  { benchmark: "area-batch", subject: disruptor },
  { benchmark: "collect", subject: boehm },
  { benchmark: "document-reads", subject: objectBuffer },
];
