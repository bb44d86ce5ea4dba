import type { Benchmark } from "../runner/benchmark.ts";
import { AREA_CAPACITY, areaBatches } from "../workloads/area_transports.ts";
import { BATCH } from "../workloads/batches.ts";
import { stream } from "../workloads/message_stream.ts";

const WRITERS = 5;
const READERS = 5;

export const areaBatch: Benchmark = {
  name: "area-batch",
  summary: `${WRITERS} writers broadcast batches to ${READERS} readers`,
  cases: () => [{
    name: `int32, ${WRITERS}×${READERS}, batches of ${BATCH}`,
    work: { capacity: AREA_CAPACITY, writers: WRITERS, batch: BATCH },
    threads: WRITERS + READERS,
    subjects: [stream(areaBatches(), () => WRITERS)],
  }],
};
