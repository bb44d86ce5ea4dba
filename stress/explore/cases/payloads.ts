/** Values of every type, and long batches, through slots that are used again. */
import assert from "node:assert/strict";
import { Area, AreaReader, AreaWriter, Queue } from "../../../mod.ts";
import type { PayloadType, PayloadValues, RingOptions } from "../../../mod.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";

/** Long enough for the ring to copy it with `set`, in both directions. */
const BATCH = 64;
/** Long enough for a text to be copied as bytes, not as words. */
const LONG_TEXT = "é".repeat(150);

function throughOneSlot<T extends PayloadType>(
  options: Omit<RingOptions<T>, "capacity">,
  values: readonly PayloadValues[T][],
): CatalogEntry {
  return entry(
    `queue-values-${options.type}`,
    `Values of the type ${options.type} arrive whole through one slot`,
    {
      setup: () => Queue.create({ capacity: 1, ...options }).handle,
      threads: {
        producer: (handle) => Queue.attach(handle).pushMany(values),
        consumer(handle) {
          const queue = Queue.attach(handle);
          assert.deepEqual(values.map(() => queue.pop()), values);
        },
      },
    },
  );
}

function batchOf(first: number): Float64Array {
  return Float64Array.from({ length: BATCH }, (_, i) => first + i);
}

export const QUEUE_PAYLOAD_CASES: readonly CatalogEntry[] = [
  throughOneSlot({ type: "uint32" }, [2 ** 32 - 1, 1]),
  throughOneSlot({ type: "float64" }, [0.5, -1e300]),
  throughOneSlot({ type: "bigint64" }, [-1n, 2n ** 40n]),
  throughOneSlot({ type: "bytes", maxValueBytes: 5 }, [
    Uint8Array.of(1, 2, 3, 4, 5),
    Uint8Array.of(6),
  ]),
  throughOneSlot({ type: "string", maxValueBytes: 300 }, [LONG_TEXT, "short"]),
  throughOneSlot({ type: "json", maxValueBytes: 16 }, [{ a: [1] }, null]),
  entry(
    "queue-values-long-batches",
    "Batches that are copied as blocks arrive whole through one lap of slots",
    {
      setup: () => Queue.create({ capacity: BATCH, type: "float64" }).handle,
      threads: {
        producer(handle) {
          const queue = Queue.attach(handle);
          for (const first of [0, BATCH]) queue.pushMany(batchOf(first));
        },
        consumer(handle) {
          const queue = Queue.attach(handle);
          const into = new Float64Array(BATCH);
          for (const first of [0, BATCH]) {
            queue.popMany(into);
            assert.deepEqual(into, batchOf(first));
          }
        },
      },
    },
  ),
];

export const AREA_PAYLOAD_CASES: readonly CatalogEntry[] = [
  entry(
    "area-values-in-place",
    "Bytes that a reader looks at in place are not overwritten until it advances",
    {
      setup() {
        const { writer, reader } = Area.create({
          capacity: 1,
          type: "bytes",
          maxValueBytes: 2,
          maxReaders: 2,
          maxThreads: 2,
        });
        const handles = { writer: writer.share(), reader: reader.share() };
        writer.write(Uint8Array.of(1, 2));
        writer.close();
        reader.close();
        return handles;
      },
      threads: {
        writer: ({ writer }) =>
          AreaWriter.attach(writer).writeMany([Uint8Array.of(3, 4)]),
        reader({ reader: handle }) {
          const reader = AreaReader.attach(handle);
          assert.deepEqual([...reader.slice()[0]], [1, 2]);
          reader.advance(1);
          assert.deepEqual(reader.read(), Uint8Array.of(3, 4));
        },
      },
    },
  ),
];
