import type { Benchmark } from "../runner/benchmark.ts";
import { stream } from "../workloads/message_stream.ts";
import { INT32 } from "../workloads/payloads.ts";
import {
  QUEUE_CAPACITY,
  queueOneToOne,
  queueSingles,
} from "../workloads/queue_transports.ts";

export const oneToOne: Benchmark = {
  name: "one-to-one",
  summary: "A queue that is declared 1×1, beside the general one",
  cases: () => [{
    name: "int32, one at a time",
    work: { capacity: QUEUE_CAPACITY },
    threads: 2,
    subjects: [
      stream(queueOneToOne(INT32)),
      stream({ ...queueSingles(INT32), name: "general queue" }),
    ],
  }],
};
