/** Every benchmark, in the order in which they run. */
import type { Benchmark } from "../runner/benchmark.ts";
import { area } from "./area.ts";
import { areaBatch } from "./area_batch.ts";
import { atomics } from "./atomics.ts";
import { counter, falseSharing } from "./counters.ts";
import { guard } from "./guard.ts";
import { lock } from "./lock.ts";
import { pingPong } from "./ping_pong.ts";
import { queue } from "./queue.ts";
import { queueBatch } from "./queue_batch.ts";
import { queueFan } from "./queue_fan.ts";
import { queueStrings } from "./queue_strings.ts";
import { queueRoundTrip } from "./round_trip.ts";

export const BENCHMARKS: readonly Benchmark[] = [
  queue,
  queueBatch,
  queueFan,
  queueStrings,
  queueRoundTrip,
  guard,
  lock,
  area,
  areaBatch,
  atomics,
  counter,
  falseSharing,
  pingPong,
];
