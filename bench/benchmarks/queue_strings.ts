import type { Benchmark } from "../runner/benchmark.ts";
import { STRING_BYTES, STRINGS } from "../workloads/payloads.ts";
import { postMessages } from "../workloads/post_message.ts";
import { QUEUE_CAPACITY, queueSingles } from "../workloads/queue_transports.ts";
import { stream } from "../workloads/message_stream.ts";

export const queueStrings: Benchmark = {
  name: "queue-strings",
  summary: "One producer and one consumer move strings, beside postMessage",
  cases: () => [{
    name: `ASCII strings of ${STRING_BYTES} bytes`,
    work: { capacity: QUEUE_CAPACITY, bytes: STRING_BYTES },
    threads: 2,
    subjects: [stream(queueSingles(STRINGS)), stream(postMessages(STRINGS))],
  }],
};
