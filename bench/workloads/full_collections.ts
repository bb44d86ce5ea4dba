/** Collects a heap that holds one live graph, again and again. */
import type { HeapStats, SweeperOptions } from "../../mod.ts";
import type { Subject } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import type { Graph } from "./object_graphs.ts";
import { countNodes, nodesAtDepth } from "./trees.ts";
import { verify } from "./verify.ts";

export const NODE_BYTES = 24;
/** For the last page of each owner, which is partly empty. */
const SPARE_BYTES = 2 ** 23;

/** The `work` of a case of {@link collections}: 4.2 million nodes, or half as many. */
export function collectedWork(small: boolean): { nodes: number } {
  return { nodes: nodesAtDepth(small ? 20 : 21) };
}

/** The size of a heap that fits a graph of `nodes`. */
export function heapBytesFor(nodes: number): number {
  return nodes * NODE_BYTES + SPARE_BYTES;
}

/** What is timed of each collection. */
export type TimedPhase = "marking" | "whole collection";

/** Collects a graph of `work.nodes` nodes, with one sweeper for each of the trial's threads. */
export function collections(
  graph: Graph,
  phase: TimedPhase,
  sweeperOptions: SweeperOptions = {},
): Subject {
  return {
    name: "quiesce",
    async measure({ threads, work, timing }) {
      const nodes = Number(work.nodes);
      const heap = library.Heap.create({
        maxBytes: heapBytesFor(nodes),
        marking: "parallel",
      });
      const pool = await heap.startSweepers({
        ...sweeperOptions,
        count: threads,
      });
      const mutator = heap.mutator();
      const root = mutator.pushRoot(graph(mutator, nodes));
      const collect = (): number => {
        const start = performance.now();
        const stats = mutator.collect();
        const wholeMs = performance.now() - start;
        verifyCollection(stats, nodes, threads);
        return phase === "marking" ? stats.markMs : wholeMs;
      };
      const iterations = await sampleIterations(timing, (count) => {
        let elapsedMs = 0;
        while (count-- > 0) elapsedMs += collect();
        return { elapsedMs };
      });
      verify("the number of nodes left", countNodes(mutator, root), nodes);
      mutator.close();
      await pool.close();
      return [throughput(iterations, "objects", nodes)];
    },
  };
}

export function verifyCollection(
  stats: HeapStats,
  nodes: number,
  threads: number,
): void {
  verify("the number of live objects", stats.liveObjects, nodes);
  // A parallel marking that fails is done again serially, and would only look slow.
  verify("the number of threads that marked", stats.sweepers, threads);
}
