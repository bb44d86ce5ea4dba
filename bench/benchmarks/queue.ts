import type { Benchmark } from "../runner/benchmark.ts";
import { INT32 } from "../workloads/payloads.ts";
import { postMessages } from "../workloads/post_message.ts";
import { QUEUE_CAPACITY, queueSingles } from "../workloads/queue_transports.ts";
import { stream } from "../workloads/message_stream.ts";

export const queue: Benchmark = {
  name: "queue",
  summary: "Half the threads push and half pop, beside postMessage",
  byDefault: true,
  cases: () => [{
    name: "int32, one at a time",
    work: { capacity: QUEUE_CAPACITY },
    subjects: [stream(queueSingles(INT32)), stream(postMessages(INT32))],
  }],
};
