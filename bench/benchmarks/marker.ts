import type { Benchmark, Case } from "../runner/benchmark.ts";
import { collectedWork, collections } from "../workloads/full_collections.ts";
import {
  crossing,
  type Graph,
  list,
  oneOwner,
  scattered,
  subtreePerOwner,
} from "../workloads/object_graphs.ts";

const FORWARD_BATCHES = [1, 4, 16, 32, 64, 256, 1024];

function markingCase(name: string, graph: Graph, small: boolean): Case {
  const subject = collections(graph, "marking");
  return {
    name,
    work: collectedWork(small),
    pairsWholeCurve: true,
    // A pool of one marks serially.
    subjects: [{ ...subject, name: "serial", threads: () => [1] }, {
      ...subject,
      name: "parallel",
    }],
  };
}

export const marker: Benchmark = {
  name: "marker",
  summary: "Marking a tree in parallel, beside the serial marker",
  byDefault: true,
  cases: (
    small,
  ) => [markingCase("a heap for each owner", subtreePerOwner, small)],
};

export const markerShapes: Benchmark = {
  name: "marker-shapes",
  summary: "The same on graphs that are harder to divide among threads",
  cases: (small) => [
    markingCase("one owner", oneOwner, small),
    markingCase("half cross owners", crossing, small),
    markingCase("one long list", list, small),
    markingCase("scattered", scattered, small),
  ],
};

export const forwarding: Benchmark = {
  name: "forwarding",
  summary:
    "Marking on 2 threads, half the references crossing, by forwardBatch",
  cases: (small) =>
    FORWARD_BATCHES.map((forwardBatch) => ({
      name: `batches of ${forwardBatch}`,
      work: { ...collectedWork(small), forwardBatch },
      threads: 2,
      subjects: [collections(crossing, "marking", { forwardBatch })],
    })),
};
