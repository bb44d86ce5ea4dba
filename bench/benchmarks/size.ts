import type { Benchmark, Case, Subject } from "../runner/benchmark.ts";
import { AREA_CAPACITY, areaSingles } from "../workloads/area_transports.ts";
import { collectedWork, collections } from "../workloads/full_collections.ts";
import { oneOwner } from "../workloads/object_graphs.ts";
import { INT32 } from "../workloads/payloads.ts";
import { QUEUE_CAPACITY, queueSingles } from "../workloads/queue_transports.ts";
import { stream } from "../workloads/message_stream.ts";

/** Turns the rate that `subject` measures into the time for one unit. */
function asCost(subject: Subject): Subject {
  return {
    ...subject,
    async measure(trial) {
      const [{ samples }] = await subject.measure(trial);
      return [{
        metric: { name: "cost", unit: "ns", better: "lower" },
        samples: samples.map((perSecond) => 1e9 / perSecond),
      }];
    },
  };
}

/** Two cases of the same work: with `setting` at `size`, and at ten times that. */
function pair(
  name: string,
  setting: string,
  size: number,
  subjectFor: (size: number) => Subject,
): Case[] {
  return [1, 10].map((factor) => ({
    name: `${name}, ${factor}×`,
    work: { [setting]: factor * size },
    threads: 2,
    subjects: [asCost(subjectFor(factor * size))],
  }));
}

export const size: Benchmark = {
  name: "size",
  summary: "The cost of a message, or of a live object, at ten times the size",
  cases: (small) => [
    ...pair(
      "queue",
      "capacity",
      QUEUE_CAPACITY,
      (capacity) => stream(queueSingles(INT32, capacity)),
    ),
    ...pair(
      "area",
      "capacity",
      AREA_CAPACITY,
      (capacity) => stream(areaSingles(INT32, capacity)),
    ),
    ...pair(
      "heap",
      "nodes",
      Math.floor(collectedWork(small).nodes / 10),
      () => collections(oneOwner, "whole collection"),
    ),
  ],
};
