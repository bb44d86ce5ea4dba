/** Every benchmark, in the order in which they run. */
import type { Benchmark } from "../runner/benchmark.ts";
import { allocation } from "./allocation.ts";
import { area } from "./area.ts";
import { areaBatch } from "./area_batch.ts";
import { atomics } from "./atomics.ts";
import { binaryTrees } from "./binary_trees.ts";
import { collect } from "./collect.ts";
import { costs } from "./costs.ts";
import { counter, falseSharing } from "./counters.ts";
import { documentAnswer, documentReads, documentStore } from "./document.ts";
import { footprint } from "./footprint.ts";
import { gcbench } from "./gcbench.ts";
import { guard } from "./guard.ts";
import { handoff } from "./handoff.ts";
import { idle } from "./idle.ts";
import { lock } from "./lock.ts";
import { forwarding, marker, markerShapes } from "./marker.ts";
import { jobs, messages, requests } from "./messages.ts";
import { mixedTypes } from "./mixed_types.ts";
import { newPool } from "./new_pool.ts";
import { oneToOne } from "./one_to_one.ts";
import { overwrite } from "./overwrite.ts";
import { pauses } from "./pauses.ts";
import { pingPong } from "./ping_pong.ts";
import { queue } from "./queue.ts";
import { queueBatch } from "./queue_batch.ts";
import { queueFan } from "./queue_fan.ts";
import { queueStrings } from "./queue_strings.ts";
import { queueRoundTrip } from "./round_trip.ts";
import { select } from "./select.ts";
import { size } from "./size.ts";
import { slowTraffic } from "./slow_traffic.ts";

export const BENCHMARKS: readonly Benchmark[] = [
  jobs,
  messages,
  requests,
  queue,
  queueBatch,
  queueFan,
  queueStrings,
  queueRoundTrip,
  oneToOne,
  select,
  overwrite,
  guard,
  lock,
  area,
  areaBatch,
  marker,
  markerShapes,
  forwarding,
  collect,
  newPool,
  pauses,
  handoff,
  documentAnswer,
  documentStore,
  documentReads,
  binaryTrees,
  gcbench,
  costs,
  mixedTypes,
  idle,
  slowTraffic,
  allocation,
  footprint,
  size,
  atomics,
  counter,
  falseSharing,
  pingPong,
];
