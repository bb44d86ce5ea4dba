import type { Benchmark } from "../runner/benchmark.ts";
import { INT32 } from "../workloads/payloads.ts";
import { postMessages } from "../workloads/post_message.ts";
import { QUEUE_CAPACITY, queueSingles } from "../workloads/queue_transports.ts";
import { roundTrip } from "../workloads/round_trip.ts";

export const queueRoundTrip: Benchmark = {
  name: "round-trip",
  summary: "Latency there and back through two queues, beside postMessage",
  byDefault: true,
  cases: () => [{
    name: "int32, there and back",
    work: { capacity: QUEUE_CAPACITY },
    threads: 2,
    subjects: [roundTrip(queueSingles(INT32)), roundTrip(postMessages(INT32))],
  }],
};
