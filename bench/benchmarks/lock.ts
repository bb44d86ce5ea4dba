import type { Benchmark } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { operationRate } from "../workloads/operation_rate.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";

const ours = operationRate({
  name: "quiesce",
  unit: "entries",
  create: (threads) => ({
    handle: library.GcLock.create({ maxThreads: threads + 1 }).handle,
    one: sharedWords(1, 1),
  }),
  attach({ handle, one }) {
    const lock = library.GcLock.attach(handle);
    return (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) {
        lock.lockThread();
        sum += one[0];
        lock.unlockThread();
      }
      return sum;
    };
  },
});

export const lock: Benchmark = {
  name: "lock",
  summary: "Every thread reads a word under the thread lock of one GcLock",
  byDefault: true,
  cases: () => [{ name: "thread lock, no GC", work: {}, subjects: [ours] }],
};
