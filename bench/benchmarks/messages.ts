/** Everyday messages through a queue with the default options, whose receiver is in `for await`. */
import type { Settings } from "../../src/harness/results/header.ts";
import type { Benchmark, Case } from "../runner/benchmark.ts";
import * as values from "../workloads/everyday_values.ts";
import { stream } from "../workloads/message_stream.ts";
import type { Payload } from "../workloads/payloads.ts";
import { postMessages } from "../workloads/post_message.ts";
import { QUEUE_CAPACITY, queueAwaited } from "../workloads/queue_transports.ts";
import { overPorts, overQueues } from "../workloads/requests.ts";

function caseOf<Value>(
  name: string,
  payload: Payload<Value>,
  work: Settings = {},
): Case {
  return {
    name,
    work: { capacity: QUEUE_CAPACITY, ...work },
    threads: 2,
    subjects: [stream(queueAwaited(payload)), stream(postMessages(payload))],
  };
}

export const jobs: Benchmark = {
  name: "jobs",
  summary: "Small objects to a receiver in for await, beside postMessage",
  byDefault: true,
  cases: () => [caseOf("a job object with 5 fields", values.JOBS)],
};

export const messages: Benchmark = {
  name: "messages",
  summary:
    "Other everyday values to a receiver in for await, beside postMessage",
  cases: () => [
    caseOf("integers", values.INTEGERS),
    caseOf("a page of flat rows", values.PAGES, { rows: values.ROWS_IN_PAGE }),
    caseOf("mixed-script text", values.TEXTS, { bytes: values.TEXT_BYTES }),
    caseOf("bytes", values.BLOCKS, { bytes: values.BLOCK_BYTES }),
    caseOf("nested orders", values.ORDERS),
  ],
};

export const requests: Benchmark = {
  name: "requests",
  summary:
    "Jobs to a worker, whose replies the main thread awaits, beside postMessage",
  cases: () =>
    [1, 100].map((inFlight) => ({
      name: `${inFlight} in flight`,
      work: { capacity: QUEUE_CAPACITY, inFlight },
      threads: 2,
      subjects: [overQueues, overPorts],
    })),
};
