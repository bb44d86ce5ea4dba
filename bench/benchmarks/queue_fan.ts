import type { Benchmark } from "../runner/benchmark.ts";
import { QUEUE_CAPACITY, queueSingles } from "../workloads/queue_transports.ts";
import { INT32 } from "../workloads/payloads.ts";
import { stream } from "../workloads/message_stream.ts";

const SHAPES = [[1, 1], [1, 10], [8, 8]];

export const queueFan: Benchmark = {
  name: "queue-fan",
  summary: "Producers × consumers at 1×10 and 8×8, beside 1×1",
  cases: () =>
    SHAPES.map(([producers, consumers]) => ({
      name: `${producers}×${consumers}`,
      work: { capacity: QUEUE_CAPACITY, producers, consumers },
      threads: producers + consumers,
      subjects: [stream(queueSingles(INT32), () => producers)],
    })),
};
