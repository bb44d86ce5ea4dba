import type { Benchmark } from "../runner/benchmark.ts";
import { AREA_CAPACITY, areaSingles } from "../workloads/area_transports.ts";
import { INT32 } from "../workloads/payloads.ts";
import { stream } from "../workloads/message_stream.ts";

export const area: Benchmark = {
  name: "area",
  summary: "One thread writes, and each of the others reads everything",
  byDefault: true,
  cases: () => [{
    name: "int32, one at a time",
    work: { capacity: AREA_CAPACITY, writers: 1, batch: 1 },
    subjects: [stream(areaSingles(INT32), () => 1)],
  }],
};
