/** Binary trees in the heap, made as a program would make them. */
import type { Mutator } from "../../mod.ts";

export const LEFT = 0;
export const RIGHT = 1;

/** The nodes of a complete tree. One of depth 0 is a leaf. */
export function nodesAtDepth(depth: number): number {
  return 2 ** (depth + 1) - 1;
}

/** Makes a complete tree, children before their parent. Each node has `bytes` of its own. */
export function bottomUpTree(
  mutator: Mutator,
  depth: number,
  bytes: number,
): number {
  if (depth === 0) return mutator.alloc(2, bytes);
  mutator.pushRoot(bottomUpTree(mutator, depth - 1, bytes));
  mutator.pushRoot(bottomUpTree(mutator, depth - 1, bytes));
  const node = mutator.alloc(2, bytes);
  mutator.setRef(node, RIGHT, mutator.popRoot());
  mutator.setRef(node, LEFT, mutator.popRoot());
  return node;
}

/** Counts the nodes under `node`, itself included. */
export function countNodes(mutator: Mutator, node: number): number {
  let count = 0;
  for (; node !== 0; node = mutator.getRef(node, RIGHT)) {
    const left = mutator.getRef(node, LEFT);
    count += left === 0 ? 1 : 1 + countNodes(mutator, left);
  }
  return count;
}
