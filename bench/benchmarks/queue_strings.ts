import type { Benchmark } from "../runner/benchmark.ts";
import { STRING_BYTES, STRINGS } from "../work/payloads.ts";
import { postMessages } from "../work/post_message.ts";
import { QUEUE_CAPACITY, queueSingles } from "../work/queue_transports.ts";
import { stream } from "../work/stream.ts";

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
