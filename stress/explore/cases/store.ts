/** The store that the values of a ring with `maxBytes` share. A value's tens are its length in units. */
import assert from "node:assert/strict";
import { Area, AreaReader, AreaWriter, Queue } from "../../../mod.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { ONE_PREEMPTION } from "../helpers/kills.ts";
import {
  bytesOf,
  numberOf,
  storeCase,
  UNIT_BYTES,
} from "../helpers/store_case.ts";
import {
  letOthersRun,
  mayTimeOut,
  mayTimeOutAsync,
  SHORT_TIMEOUT,
} from "../helpers/timeouts.ts";

const OBJECTS = [1, 2].map((id) => ({
  id,
  body: new Uint8Array(1024).fill(id),
}));

export const QUEUE_STORE_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-store-two-producers",
    "Values of different sizes that race for one slot get units of their own",
    storeCase({ capacity: 3, units: 12 }, {
      small: (q) => [q.push(11), q.push(12)],
      large: (q) => q.push(31),
    }),
  ),
  entry(
    "queue-store-no-room-for-gap",
    "A producer that has no room for a gap is woken once the value before its own is published",
    storeCase({ capacity: 2, units: 3 }, {
      small: (q) => q.push(11),
      large: (q) => q.push(21),
    }),
  ),
  entry(
    "queue-store-batch",
    "A batch and a single value race, across the end of the store and of its offsets",
    storeCase({ capacity: 3, units: 7, wraps: true }, {
      batch: (q) => q.pushAll([21, 11]),
      single: (q) => q.push(12),
    }),
  ),
  entry(
    "queue-store-reuse",
    "Units are used again only once their value has been copied out",
    storeCase({ capacity: 2, units: 3, wraps: true }, {
      producer: (q) => [q.push(21), q.push(22), q.push(11)],
      consumer: (q) => [q.pop(), q.pop()],
    }),
  ),
  entry(
    "queue-store-slot-reused",
    "The first unit in use is still known when the slot before it has been filled again",
    storeCase({ capacity: 2, units: 4, values: [11, 21] }, {
      first: (q) => [q.pop(), q.push(22)],
      second: (q) => [q.pop(), q.push(23)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-store-stalled-producer",
    "A producer that stalls in its push does not keep another from pushing",
    storeCase({ capacity: 2, units: 5 }, {
      first: (q) => q.push(11, { timeoutMs: 0 }),
      second: (q) => q.push(12, { timeoutMs: 0 }),
    }),
  ),
  entry(
    "queue-store-large-waiter",
    "Once a large value sleeps for room, small ones leave that room to it",
    storeCase({ capacity: 5, units: 4, values: [11, 12, 13, 14] }, {
      large: (q) => q.push(21),
      small(q) {
        // This never ends if the large one is starved.
        do {
          letOthersRun();
          q.pop();
        } while (mayTimeOut(() => (q.push(15, { timeoutMs: 0 }), true)));
        q.pop();
      },
    }),
  ),
  entry(
    "queue-store-waiter-gives-up",
    "A small value that was held back goes in when the large one times out",
    storeCase({ capacity: 4, units: 4, values: [31] }, {
      large: (q) => mayTimeOut(() => q.push(21, SHORT_TIMEOUT)),
      small: (q) => q.push(11),
    }),
  ),
  entry(
    "queue-store-async-waiter-gives-up",
    "The same, with async calls",
    storeCase({ capacity: 4, units: 4, values: [31] }, {
      large: (q) => mayTimeOutAsync(q.pushAsync(21, SHORT_TIMEOUT)),
      small: (q) => q.pushAsync(11),
    }),
  ),
  entry(
    "queue-store-two-waiters",
    "Producers of different sizes that both sleep are both woken",
    storeCase({ capacity: 3, units: 3, values: [31] }, {
      large: (q) => q.push(21),
      small: (q) => q.push(11),
      consumer: (q) => [q.pop(), q.pop()],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-store-kill-push",
    "A killed push keeps no unit, and frees none of the values around it",
    storeCase({ capacity: 3, units: 6, values: [21], wraps: true }, {
      victim: (q) => q.push(22),
      survivor: (q) => [q.push(11), q.pop()],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-store-kill-waiter",
    "A producer that is killed while it waits holds no room back",
    storeCase({ capacity: 4, units: 4, values: [31] }, {
      victim: (q) => mayTimeOut(() => q.push(21, SHORT_TIMEOUT)),
      survivor: (q) => q.push(11),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-store-values",
    "Objects with a buffer of their own arrive whole through a store that they wrap around",
    {
      setup: () =>
        Queue.create({ capacity: 2, maxBytes: 1500, maxThreads: 3 }).handle,
      threads: {
        producer: (handle) => Queue.attach(handle).pushMany(OBJECTS),
        consumer(handle) {
          const queue = Queue.attach(handle);
          assert.deepEqual(OBJECTS.map(() => queue.pop()), OBJECTS);
        },
      },
    },
    ONE_PREEMPTION,
  ),
];

const AREA_OPTIONS = {
  capacity: 3,
  type: "bytes",
  maxBytes: 3 * UNIT_BYTES,
  maxReaders: 2,
  maxThreads: 3,
} as const;

export const AREA_STORE_CASES: readonly CatalogEntry[] = [
  entry(
    "area-store-writers",
    "Two writers use units again only once the reader has read them",
    {
      setup() {
        const { writer, reader } = Area.create(AREA_OPTIONS);
        const handles = {
          first: writer.share(),
          second: writer.share(),
          reader: reader.share(),
        };
        writer.write(bytesOf(11));
        writer.close();
        reader.close();
        return handles;
      },
      threads: {
        first: ({ first }, thread) =>
          thread.uninterrupted(() => AreaWriter.attach(first)).write(
            bytesOf(21),
          ),
        second: ({ second }, thread) =>
          thread.uninterrupted(() => AreaWriter.attach(second)).write(
            bytesOf(12),
          ),
        reader({ reader: handle }, thread) {
          const reader = thread.uninterrupted(() => AreaReader.attach(handle));
          const read = [0, 1, 2].map(() => numberOf(reader.read()!));
          assert.deepEqual([read[0], ...read.slice(1).sort()], [11, 12, 21]);
        },
      },
    },
    ONE_PREEMPTION,
  ),
];
