import type { Benchmark, Case } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";

const CAPACITY = 2 ** 16;

/** The bytes that ten times the capacity adds, per added slot, so that the header cancels out. */
function slotCase(name: string, bytesFor: (capacity: number) => number): Case {
  return {
    name,
    work: { capacity: CAPACITY },
    threads: 1,
    subjects: [{
      name: "quiesce",
      measure: () => [{
        metric: { name: "size of a slot", unit: "bytes", better: "lower" },
        samples: [
          (bytesFor(10 * CAPACITY) - bytesFor(CAPACITY)) / (9 * CAPACITY),
        ],
      }],
    }],
  };
}

export const footprint: Benchmark = {
  name: "footprint",
  summary: "Bytes of shared memory for a slot: of int32, and beside a store",
  cases: () => [
    slotCase(
      "queue",
      (capacity) => library.Queue.byteLength({ capacity, type: "int32" }),
    ),
    slotCase(
      "area",
      (capacity) =>
        library.Area.byteLength({ capacity, maxReaders: 1, type: "int32" }),
    ),
    slotCase(
      "queue with a store",
      (capacity) => library.Queue.byteLength({ capacity, maxBytes: CAPACITY }),
    ),
    slotCase(
      "area with a store",
      (capacity) =>
        library.Area.byteLength({
          capacity,
          maxReaders: 1,
          maxBytes: CAPACITY,
        }),
    ),
  ],
};
