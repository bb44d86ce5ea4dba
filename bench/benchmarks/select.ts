import type { Benchmark } from "../runner/benchmark.ts";
import { stream } from "../workloads/message_stream.ts";
import { INT32 } from "../workloads/payloads.ts";
import {
  QUEUE_CAPACITY,
  queueSingles,
  queuesSelected,
} from "../workloads/queue_transports.ts";

export const select: Benchmark = {
  name: "select",
  summary: "A select over two busy queues, beside pop on one",
  cases: () => [{
    name: "int32, two queues",
    work: { capacity: QUEUE_CAPACITY },
    threads: 2,
    subjects: [
      stream(queuesSelected()),
      stream({ ...queueSingles(INT32), name: "pop on one" }),
    ],
  }],
};
