import type { Benchmark } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { type Call, cost } from "../workloads/call_cost.ts";

const CALLS: Record<string, () => Call> = {
  "push and pop"() {
    const queue = library.Queue.create({ capacity: 1024, type: "int32" });
    return () => (queue.push(7), queue.pop() === 7);
  },
  "write and read"() {
    const { writer, reader } = library.Area.create({
      capacity: 1024,
      maxReaders: 1,
      type: "int32",
    });
    return () => (writer.write(7), reader.read() === 7);
  },
  "acquireAsConsumer"() {
    const guard = library.GcGuard.create();
    const yes = () => true;
    return () => guard.acquireAsConsumer(yes);
  },
  "withThreadLock"() {
    const lock = library.GcLock.create();
    const yes = () => true;
    return () => lock.withThreadLock(yes);
  },
  "alloc and getRef"() {
    const mutator = library.Heap.create({ maxBytes: 2 ** 22 }).mutator();
    return () => mutator.getRef(mutator.alloc(2, 8), 0) === 0;
  },
};

export const costs: Benchmark = {
  name: "costs",
  summary: "The time of each primitive's common call on one thread",
  byDefault: true,
  cases: () =>
    Object.entries(CALLS).map(([name, setUp]) => cost(name, "quiesce", setUp)),
};
