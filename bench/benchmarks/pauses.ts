/** The pauses of a program that makes short-lived objects beside a large tree of old ones. */
import type { HeapStats, Mutator } from "../../mod.ts";
import type { Benchmark, Case, Subject } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { percentiles, sampleIterations } from "../runner/sampling.ts";
import { NODE_BYTES } from "../workloads/full_collections.ts";
import { oneOwner } from "../workloads/object_graphs.ts";
import { bottomUpTree, countNodes, nodesAtDepth } from "../workloads/trees.ts";
import { verify } from "../workloads/verify.ts";

const ROOM_BYTES = 2 ** 24;
/** An old table holds the latest of the short-lived trees: some 4,000 young objects. */
const KEPT_TREES = 256;
const KEPT_DEPTH = 3;

/** `pause` brings about one collection. */
function pausing(
  name: string,
  pause: (mutator: Mutator, churn: () => void) => void,
): Subject {
  return {
    name,
    async measure({ work, timing }) {
      const nodes = Number(work.nodes);
      const maxBytes = nodes * NODE_BYTES + ROOM_BYTES;
      const collections: HeapStats[] = [];
      const mutator = library.Heap.create({ maxBytes }).mutator({
        onCollect: (stats) => void collections.push(stats),
      });
      const old = mutator.pushRoot(oneOwner(mutator, nodes));
      const table = mutator.pushRoot(mutator.alloc(KEPT_TREES, 0));
      let made = 0;
      const keepTree = (): void => {
        const tree = bottomUpTree(mutator, KEPT_DEPTH, 0);
        mutator.setRef(table, made++ % KEPT_TREES, tree);
      };
      while (made < KEPT_TREES) keepTree();
      mutator.collect();
      const churn = (): void => {
        for (const { length } = collections; collections.length === length;) {
          keepTree();
        }
      };
      const iterations = await sampleIterations(timing, (count) => {
        const start = performance.now();
        while (count-- > 0) pause(mutator, churn);
        const pausesMs = collections.splice(0).map((stats) => stats.pauseMs);
        return { elapsedMs: performance.now() - start, pausesMs };
      });
      verify("the number of old nodes", countNodes(mutator, old), nodes);
      for (let i = 0; i < KEPT_TREES; i++) {
        const count = countNodes(mutator, mutator.getRef(table, i));
        verify("the nodes of a young tree", count, nodesAtDepth(KEPT_DEPTH));
      }
      mutator.close();
      const pausesMs = iterations.flatMap((iteration) => iteration.pausesMs);
      return percentiles("pause", [50], [pausesMs]);
    },
  };
}

function pausesCase(name: string, depth: number): Case {
  return {
    name,
    work: { nodes: nodesAtDepth(depth), roomBytes: ROOM_BYTES },
    threads: 1,
    subjects: [
      pausing("quiesce", (_, churn) => churn()),
      pausing("full collection", (mutator) => mutator.collect()),
    ],
  };
}

export const pauses: Benchmark = {
  name: "pauses",
  summary: "The usual pause beside millions of old objects, and a full one",
  cases: (small) => [
    pausesCase("1× old objects", small ? 17 : 21),
    pausesCase("2× old objects", small ? 18 : 22),
  ],
};
