import type { Benchmark } from "../runner/benchmark.ts";
import { collectedWork, collections } from "../workloads/full_collections.ts";
import { oneOwner } from "../workloads/object_graphs.ts";

export const collect: Benchmark = {
  name: "collect",
  summary: "Whole collections of a live tree that one thread made",
  cases: (small) => [{
    name: "one live tree",
    work: collectedWork(small),
    pairsWholeCurve: true,
    subjects: [collections(oneOwner, "whole collection")],
  }],
};
