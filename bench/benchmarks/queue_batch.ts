import type { Benchmark } from "../runner/benchmark.ts";
import { BATCH } from "../workloads/batches.ts";
import { QUEUE_CAPACITY, queueBatches } from "../workloads/queue_transports.ts";
import { stream } from "../workloads/message_stream.ts";

export const queueBatch: Benchmark = {
  name: "queue-batch",
  summary: "One producer and one consumer move batches",
  cases: () => [{
    name: `int32, batches of ${BATCH}`,
    work: { capacity: QUEUE_CAPACITY, batch: BATCH },
    threads: 2,
    subjects: [stream(queueBatches())],
  }],
};
