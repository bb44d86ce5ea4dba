/**
 * Threads keep storing new trees and values into old objects, and hold no other reference to them.
 * Nobody calls `collect`, so nearly all collections are young, and only the barrier keeps those alive.
 */
import { Heap, type HeapHandle, type Mutator } from "../../mod.ts";
import { checkNode, growTree } from "../oracles/object_contents.ts";
import { Violation } from "../oracles/violation.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import { withParallelHeap } from "../support/parallel_heap.ts";

const BYTES_PER_THREAD = 192 * 1024;
/** Slots for each thread in the shared table. They lie far apart, and beside those of other threads. */
const SHARED_SLOTS = 8;
const SLOT_STRIDE = 1000;
const OWN_HOLDERS = 8;
const DEPTH = 3;
/** Garbage of these sizes fills the heap, and overwrites what a collection has freed. */
const GARBAGE_BYTES = [8, 8, 8, 30, 3000, 12_000];

interface Props {
  readonly handle: HeapHandle;
  readonly table: number;
}

/** One reference of an old object, with a way to store into it. */
interface Slot {
  readonly store: (child: number) => void;
  readonly load: () => number;
  id?: number;
}

function slotsOf(mutator: Mutator, table: number, self: WorkerContext): Slot[] {
  const shared = Array.from({ length: SHARED_SLOTS }, (_, i): Slot => {
    const index = i * SLOT_STRIDE + self.index;
    const load = () => mutator.loadRef(table, index);
    return {
      load,
      store: i % 2 === 0
        ? (child) => mutator.storeRef(table, index, child)
        : (child) => mutator.compareExchangeRef(table, index, load(), child),
    };
  });
  const layout = mutator.layout({ child: "ref" });
  const own = Array.from({ length: OWN_HOLDERS }, (_, i): Slot => {
    const holder = mutator.pushRoot(layout.create());
    return {
      load: () => mutator.getRef(holder, 0),
      store: i % 2 === 0
        ? (child) => mutator.setRef(holder, 0, child)
        : (child) => layout.set(holder, "child", child),
    };
  });
  return [...shared, ...own];
}

function checkValue(mutator: Mutator, ref: number, id: number): void {
  try {
    if (mutator.view<{ ids: number[] }>(ref).ids[1] === id) return;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  throw new Violation(`lost: object ${ref} no longer holds value ${id}`);
}

function storer({ handle, table }: Props, self: WorkerContext): void {
  const { random } = self;
  const mutator = Heap.attach(handle).mutator({
    onCollect({ kind }) {
      self.count(`${kind} collections`);
      if (kind === "young") self.cycle();
    },
  });
  const slots = slotsOf(mutator, table, self);
  const holdsValue = (id: number) => id % 4 === 0;
  const check = ({ load, id }: Slot): void => {
    if (id === undefined) return;
    if (holdsValue(id)) checkValue(mutator, load(), id);
    else checkNode(mutator, load(), id);
    self.count("references checked");
  };
  self.doing("storing young objects into old ones");
  do {
    const slot = random.pick(slots);
    check(slot);
    const id = slot.id = random.uint32() | 0;
    const child = holdsValue(id)
      ? mutator.allocValue({ ids: [0, id] })
      : growTree(mutator, id, DEPTH);
    slot.store(child);
    for (const bytes of GARBAGE_BYTES) mutator.alloc(0, bytes);
  } while (self.cyclesDone < self.cycles);
  slots.forEach(check);
  mutator.close();
}

export const oldToYoung: Scenario = {
  name: "old-to-young",
  summary:
    "Young objects that only old ones refer to survive young collections",
  threads: 8,
  cycles: 1000,
  atLeast: { "references checked": 10_000, "young collections": 1000 },
  roles: { storer },
  run(main) {
    const { threads } = main;
    const options = {
      maxBytes: (2 + threads) * BYTES_PER_THREAD,
      maxThreads: threads + 1,
    };
    return withParallelHeap(main, options, async (heap) => {
      const mutator = heap.mutator();
      const length = SHARED_SLOTS * SLOT_STRIDE + threads;
      const table = mutator.pushRoot(mutator.alloc(length, 0));
      await mutator.idle(
        main.runPhase(group(threads, storer, { handle: heap.handle, table })),
      );
      mutator.close();
    });
  },
};
