import { Heap, type HeapHandle, type Mutator } from "../../mod.ts";
import type { MessageCounts, Setup } from "../channels/client.ts";
import { checkNode } from "../oracles/object_contents.ts";
import { checkEmpty } from "../oracles/reachability.ts";
import { mustHold } from "../oracles/violation.ts";

const BYTES_EACH = 64 * 1024;

/** A small heap for `threads`, which must leave nothing alive in it. */
export function setUpHeap(threads: number): Setup<HeapHandle> {
  const heap = Heap.create({
    maxBytes: threads * BYTES_EACH,
    maxThreads: threads + 1,
  });
  return {
    inputs: new Array(threads).fill(heap.handle),
    check() {
      const stats = heap.mutator().tryCollect();
      heap.mutator().close();
      mustHold(
        stats !== undefined,
        "stuck: the heap cannot be collected, though every mutator has closed",
      );
      checkEmpty(stats);
    },
  };
}

/** Parks the mutator, so that collections go on without it until this thread next uses the heap. */
export function park(mutator: Mutator): void {
  mutator.blocking(() => {});
}

/**
 * Checks that the tree `id`, which this thread has kept throughout, is intact, and closes
 * the mutator.
 */
export function leaveHeap(
  mutator: Mutator,
  tree: number,
  id: number,
): MessageCounts {
  mutator.collect();
  checkNode(mutator, tree, id);
  mutator.close();
  return { sent: 0 };
}
