/**
 * Threads allocate as fast as they can in a small heap. Each new node refers to
 * nodes that other threads stored in a shared table, and replaces one in that table.
 */
import { Heap, type HeapHandle } from "../../mod.ts";
import {
  allocNode,
  checkNode,
  idOf,
  setChild,
} from "../oracles/object_contents.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import { MIB, withParallelHeap } from "../support/parallel_heap.ts";

/** A node takes its children only from the row below its own, which bounds what stays alive. */
const ROWS = 4;
const ROW_SIZE = 64;
const TABLE_SIZE = ROWS * ROW_SIZE;
const MAX_CHILDREN = 3;
const FILL_WORDS = [2, 2, 8, 8, 40, 200];
/** Larger than a page. Only the top row has these, so that few stay alive. */
const LARGE_FILL_WORDS = 4000;
const HEAPS_TO_ALLOCATE = 20;

interface Props {
  readonly handle: HeapHandle;
  readonly table: number;
}

function allocator({ handle, table }: Props, self: WorkerContext): void {
  const { random } = self;
  const heap = Heap.attach(handle);
  const mutator = heap.mutator({ onCollect: self.cycle });
  const check = (index: number) => {
    const node = mutator.loadRef(table, index);
    if (node === 0) return;
    // The low bits of a node's id are its index in the table. Nothing else records the id.
    const id = idOf(mutator, node) & ~(TABLE_SIZE - 1) | index;
    self.count("objects checked", checkNode(mutator, node, id));
  };
  const replaceNode = (index: number) => {
    const row = Math.floor(index / ROW_SIZE);
    const children = row === 0 ? 0 : random.between(1, MAX_CHILDREN);
    const isLarge = row === ROWS - 1 && random.chance(0.02);
    const fill = isLarge ? LARGE_FILL_WORDS : random.pick(FILL_WORDS);
    const id = random.uint32() & ~(TABLE_SIZE - 1) | index;
    const node = allocNode(mutator, id, children, fill);
    for (let i = 0; i < children; i++) {
      const below = (row - 1) * ROW_SIZE + random.below(ROW_SIZE);
      setChild(mutator, node, i, mutator.loadRef(table, below));
    }
    mutator.storeRef(table, index, node);
    return 4 * fill;
  };

  self.doing("allocating");
  let bytes = 0;
  const quota = HEAPS_TO_ALLOCATE * heap.maxBytes / self.threads;
  while (self.cyclesDone < self.cycles || bytes < quota) {
    // From the bottom row up, so that there is always a node to take as a child.
    for (let index = 0; index < TABLE_SIZE; index++) {
      bytes += replaceNode(index);
    }
    self.count("objects", TABLE_SIZE);
    for (let i = 0; i < ROWS; i++) check(random.below(TABLE_SIZE));
    if (random.chance(0.02)) mutator.collect();
  }
  for (let index = 0; index < TABLE_SIZE; index++) check(index);
  self.count("heapfuls allocated", bytes / heap.maxBytes);
  mutator.close();
}

export const gcContention: Scenario = {
  name: "gc-contention",
  summary:
    "Objects shared between fast allocators survive every collection intact",
  threads: 8,
  cycles: 1000,
  atLeast: {
    "objects": 100_000,
    "forwarded": 1,
    "stolen": 1,
    "heapfuls allocated": HEAPS_TO_ALLOCATE,
  },
  roles: { allocator },
  run(main) {
    const { threads } = main;
    const options = {
      maxBytes: (1 + threads / 4) * MIB,
      maxThreads: threads + 1,
    };
    return withParallelHeap(main, options, async (heap) => {
      const mutator = heap.mutator();
      const table = mutator.pushRoot(mutator.alloc(TABLE_SIZE, 0));
      await mutator.idle(
        main.runPhase(
          group(threads, allocator, { handle: heap.handle, table }),
        ),
      );
      mutator.close();
    });
  },
};
