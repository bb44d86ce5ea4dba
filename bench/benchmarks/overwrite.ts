import type { Benchmark } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { type Call, cost } from "../workloads/call_cost.ts";

const CAPACITY = 1024;
const FULL = new Int32Array(CAPACITY).fill(7);

function overwriting(maxReaders: number): Call {
  const { writer } = library.Area.create({
    capacity: CAPACITY,
    maxReaders,
    type: "int32",
    overflow: "overwrite",
  });
  writer.writeMany(FULL);
  return () => writer.tryWrite(7);
}

const CALLS: Record<string, () => Call> = {
  "forcePush"() {
    const queue = library.Queue.create({ capacity: CAPACITY, type: "int32" });
    queue.pushMany(FULL);
    return () => queue.forcePush(7) === 7;
  },
  "write, maxReaders 1": () => overwriting(1),
  "write, maxReaders 16": () => overwriting(16),
};

export const overwrite: Benchmark = {
  name: "overwrite",
  summary: "The time of a call that replaces the oldest value, on one thread",
  cases: () =>
    Object.entries(CALLS).map(([name, setUp]) => cost(name, "quiesce", setUp)),
};
