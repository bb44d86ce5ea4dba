/** Heaps and graphs for tests. */
import { Heap } from "./heap.ts";
import type { HeapOptions } from "./options.ts";
import type { Mutator } from "./mutator.ts";

export const KIB = 1024;
export const MIB = 1024 * KIB;

/** Runs `use` with a mutator of a new heap, and closes it. */
export async function withHeap(
  options: Partial<HeapOptions>,
  use: (mutator: Mutator, heap: Heap) => unknown,
): Promise<void> {
  const heap = Heap.create({ maxBytes: MIB, ...options });
  try {
    await use(heap.mutator(), heap);
  } finally {
    heap.mutator().close();
  }
}

/** An unrooted object that holds `value`. */
export function box(mutator: Mutator, value: number): number {
  const ref = mutator.alloc(0, 4);
  mutator.setInt32(ref, 0, value);
  return ref;
}

/** An unrooted full binary tree of `2 ** (depth + 1) - 1` nodes that each hold `value`. */
export function tree(mutator: Mutator, depth: number, value = 1): number {
  const node = mutator.pushRoot(mutator.alloc(2, 4));
  mutator.setInt32(node, 0, value);
  for (let side = 0; depth > 0 && side < 2; side++) {
    mutator.setRef(node, side, tree(mutator, depth - 1, value));
  }
  return mutator.popRoot();
}

/** The sum of the values in a tree. */
export function sum(mutator: Mutator, node: number): number {
  return node && mutator.getInt32(node, 0) +
      sum(mutator, mutator.getRef(node, 0)) +
      sum(mutator, mutator.getRef(node, 1));
}

/** An unrooted list of `length` nodes. */
export function list(mutator: Mutator, length: number): number {
  mutator.pushRoot(0);
  for (let i = 0; i < length; i++) {
    const head = mutator.alloc(1, 0);
    mutator.setRef(head, 0, mutator.popRoot());
    mutator.pushRoot(head);
  }
  return mutator.popRoot();
}

/** Resolves once the microtasks that are due have run. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 0));
}
