/**
 * Threads allocate as fast as they can in a small heap. Each new parcel adopts
 * some that other threads left on a shared shelf, and takes another's place.
 */
import { Heap, type HeapHandle } from "../../mod.ts";
import {
  adopt,
  allocParcel,
  checkParcel,
  idOf,
} from "../oracles/object_contents.ts";
import { type Actor, group, type Scenario } from "../runner/scenario.ts";
import { MIB, withSweptHeap } from "../support/parallel_heap.ts";

/** A parcel adopts only from the row below its own, which bounds what stays alive. */
const ROWS = 4;
const ROW_SLOTS = 64;
const SLOTS = ROWS * ROW_SLOTS;
const MOST_CHILDREN = 3;
const FILL_WORDS = [2, 2, 8, 8, 40, 200];
/** Larger than a page. Only the top row has these, so that few stay alive. */
const LARGE_FILL_WORDS = 4000;
const HEAPS_TO_ALLOCATE = 20;

interface Props {
  readonly handle: HeapHandle;
  readonly shelf: number;
}

function allocator({ handle, shelf }: Props, self: Actor): void {
  const { random } = self;
  const heap = Heap.attach(handle);
  const mutator = heap.mutator({ onCollect: self.cycle });
  const check = (slot: number) => {
    const parcel = mutator.loadRef(shelf, slot);
    if (parcel === 0) return;
    // A parcel's id names its slot, since nothing else remembers it.
    const id = idOf(mutator, parcel) & ~(SLOTS - 1) | slot;
    self.count("objects checked", checkParcel(mutator, parcel, id));
  };
  const shelve = (slot: number) => {
    const row = Math.floor(slot / ROW_SLOTS);
    const children = row === 0 ? 0 : random.between(1, MOST_CHILDREN);
    const isLarge = row === ROWS - 1 && random.chance(0.02);
    const fill = isLarge ? LARGE_FILL_WORDS : random.pick(FILL_WORDS);
    const id = random.uint32() & ~(SLOTS - 1) | slot;
    const parcel = allocParcel(mutator, id, children, fill);
    for (let i = 0; i < children; i++) {
      const below = (row - 1) * ROW_SLOTS + random.below(ROW_SLOTS);
      adopt(mutator, parcel, i, mutator.loadRef(shelf, below));
    }
    mutator.storeRef(shelf, slot, parcel);
    return 4 * fill;
  };

  self.doing("allocating");
  let bytes = 0;
  const quota = HEAPS_TO_ALLOCATE * heap.maxBytes / self.threads;
  while (self.cyclesDone < self.cycles || bytes < quota) {
    // From the bottom row up, so that there is always a child to adopt.
    for (let slot = 0; slot < SLOTS; slot++) bytes += shelve(slot);
    self.count("objects", SLOTS);
    for (let i = 0; i < ROWS; i++) check(random.below(SLOTS));
    if (random.chance(0.02)) mutator.collect();
  }
  for (let slot = 0; slot < SLOTS; slot++) check(slot);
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
  play(stage) {
    const { threads } = stage;
    const options = {
      maxBytes: (1 + threads / 4) * MIB,
      maxThreads: threads + 1,
    };
    return withSweptHeap(stage, options, async (heap) => {
      const mutator = heap.mutator();
      const shelf = mutator.pushRoot(mutator.alloc(SLOTS, 0));
      await mutator.idle(
        stage.run(group(threads, allocator, { handle: heap.handle, shelf })),
      );
      mutator.close();
    });
  },
};
