/** The first collection of a pool whose workers have just started, beside one with no pool. */
import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { collectedWork, heapBytesFor } from "../workloads/full_collections.ts";
import { verifyCollection } from "../workloads/full_collections.ts";
import { subtreePerOwner } from "../workloads/object_graphs.ts";

/** So that the collecting thread's own code has been compiled. */
const SERIAL_COLLECTIONS_FIRST = 3;

/** One sample, since a second pool would find that thread's code compiled for a pool too. */
function firstCollection(name: string, sweepers: number): Subject {
  return {
    name,
    async measure({ work }) {
      const nodes = Number(work.nodes);
      const heap = library.Heap.create({ maxBytes: heapBytesFor(nodes) });
      const mutator = heap.mutator();
      mutator.pushRoot(subtreePerOwner(mutator, nodes));
      for (let i = 0; i < SERIAL_COLLECTIONS_FIRST; i++) mutator.collect();
      const pool = await heap.startSweepers({ count: sweepers });
      const stats = mutator.collect();
      verifyCollection(stats, nodes, sweepers);
      mutator.close();
      await pool.close();
      return [{
        metric: { name: "pause", unit: "ns", better: "lower" },
        samples: [1e6 * stats.pauseMs],
      }];
    },
  };
}

export const newPool: Benchmark = {
  name: "new-pool",
  summary: "The first collection of a new pool of 2, beside a serial one",
  cases: (small) => [{
    name: "",
    work: collectedWork(small),
    threads: 2,
    subjects: [firstCollection("parallel", 2), firstCollection("serial", 1)],
  }],
};
