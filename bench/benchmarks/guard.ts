import type { Benchmark } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { operationRate } from "../workloads/operation_rate.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";

const ours = operationRate({
  name: "quiesce",
  unit: "entries",
  create: (threads) => ({
    handle: library.GcGuard.create({ maxThreads: threads + 1 }).handle,
    one: sharedWords(1, 1),
  }),
  attach({ handle, one }) {
    const guard = library.GcGuard.attach(handle);
    const read = () => one[0];
    return (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) sum += guard.acquireAsConsumer(read);
      return sum;
    };
  },
});

export const guard: Benchmark = {
  name: "guard",
  summary: "Every thread reads a word as a consumer of one GcGuard",
  byDefault: true,
  cases: () => [{ name: "shared entry, no GC", work: {}, subjects: [ours] }],
};
