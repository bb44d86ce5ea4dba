/**
 * Threads build circular lists ("rings") that have a node in every thread's pages. They
 * keep a few, and one thread collects.
 */
import { Heap, type HeapHandle } from "../../mod.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  collectAndCompare,
  MIB,
  withParallelHeap,
} from "../support/parallel_heap.ts";

/** The nodes built in each cycle of the scenario, shared out among the threads. */
const NODES = 2048;
const NEXT = 0;
const CHORD = 1;

interface Props {
  readonly handle: HeapHandle;
  readonly rings: number;
  /** Each thread's node of each ring, at `thread * rings + ring`. */
  readonly nodes: Int32Array;
  /** Each thread's root. */
  readonly roots: Int32Array;
}

function builder(
  { handle, rings, nodes, roots }: Props,
  self: WorkerContext,
): void {
  const { random, index, threads } = self;
  const mutator = Heap.attach(handle).mutator();
  const barrier = () => mutator.blocking(self.barrier);
  const anyNode = () => nodes[random.below(nodes.length)];
  const mine = nodes.subarray(index * rings, (index + 1) * rings);
  const neighbours = nodes.subarray((index + 1) % threads * rings);

  for (let cycle = 0; cycle < self.cycles; cycle++) {
    self.doing("building rings");
    const keep = mutator.pushRoot(
      mutator.alloc(1 + random.below(rings / 16), 0),
    );
    for (let ring = 0; ring < rings; ring++) {
      mine[ring] = mutator.pushRoot(mutator.alloc(2, 24 * random.below(3)));
    }
    barrier();
    for (let ring = 0; ring < rings; ring++) {
      mutator.setRef(mine[ring], NEXT, neighbours[ring]);
      // Few enough chords that most rings which nobody keeps are garbage.
      if (random.chance(0.5 / threads)) {
        mutator.setRef(mine[ring], CHORD, anyNode());
      }
      mutator.popRoot();
    }
    for (let i = mutator.refCount(keep) - 1; i >= 0; i--) {
      mutator.setRef(keep, i, anyNode());
    }
    roots[index] = keep;
    self.count("objects built", rings + 1);
    barrier();
    if (cycle % threads === index) {
      self.doing("collecting");
      collectAndCompare(mutator, roots, self);
      self.cycle();
    }
    barrier();
    mutator.popRoot();
  }
  mutator.close();
}

export const markerCycles: Scenario = {
  name: "marker-cycles",
  summary:
    "Parallel marking of cycles across threads' pages equals a serial walk",
  threads: 8,
  cycles: 1000,
  atLeast: { "objects marked": 100_000, "forwarded": 1, "stolen": 1 },
  roles: { builder },
  run(main) {
    const { threads } = main;
    const rings = Math.ceil(NODES / threads);
    const shared = (length: number) =>
      new Int32Array(new SharedArrayBuffer(4 * length));
    const options = { maxBytes: (4 + threads) * MIB, maxThreads: threads + 1 };
    return withParallelHeap(
      main,
      options,
      ({ handle }) =>
        main.runPhase(group(threads, builder, {
          handle,
          rings,
          nodes: shared(threads * rings),
          roots: shared(threads),
        })),
    );
  },
};
