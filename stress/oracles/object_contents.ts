/**
 * The oracle for "keeps its contents": heap objects, called nodes, that can be checked on
 * their own.
 *
 * A node's bytes are computed from its id, and it holds the id of each child. So a
 * node that was freed and overwritten is detected, even if another node overwrote it.
 *
 * | bytes           | meaning                  |
 * | --------------- | ------------------------ |
 * | 0               | the id                   |
 * | 4 to 4 × (n+1)  | the ids of n children    |
 * | the rest        | a pattern made of the id |
 */
import type { Mutator } from "../../mod.ts";
import { scramble } from "../../src/harness/random.ts";
import { Violation } from "./violation.ts";

/** The pattern is sampled, so that a large node costs little more than a small one. */
const PATTERN_WORDS = 4;

function patternStep(fillBytes: number): number {
  return 4 * Math.max(1, Math.floor(fillBytes / 4 / PATTERN_WORDS));
}

/** Allocates a node with `children` references, each of which `setChild` must then set. */
export function allocNode(
  mutator: Mutator,
  id: number,
  children: number,
  fillWords: number,
): number {
  const start = 4 * (1 + children);
  const end = start + 4 * fillWords;
  const node = mutator.alloc(children, end);
  mutator.setInt32(node, 0, id);
  for (let at = end - 4; at >= start; at -= patternStep(end - start)) {
    mutator.setInt32(node, at, scramble(id + at));
  }
  return node;
}

/** Runs `read`, which the heap refuses if `node`, or one below it, has been freed. */
function reading(node: number, read: () => number): number {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Violation(
      `lost: object ${node} is no longer a valid node (${error})`,
    );
  }
}

export function idOf(mutator: Mutator, node: number): number {
  return reading(node, () => mutator.getInt32(node, 0));
}

export function setChild(
  mutator: Mutator,
  parent: number,
  index: number,
  child: number,
): void {
  mutator.setRef(parent, index, child);
  mutator.setInt32(parent, 4 * (1 + index), idOf(mutator, child));
}

/**
 * Checks that `node` still has `id` and its pattern, and so do its descendants. Returns
 * the number of nodes checked.
 */
export function checkNode(
  mutator: Mutator,
  node: number,
  id: number,
): number {
  return reading(node, () => checkFrom(mutator, node, id));
}

function checkFrom(mutator: Mutator, node: number, id: number): number {
  const children = mutator.getInt32(node, 0) === id
    ? mutator.refCount(node)
    : -1;
  const start = 4 * (1 + children);
  const end = mutator.byteCount(node);
  let intact = children >= 0;
  for (
    let at = end - 4;
    intact && at >= start;
    at -= patternStep(end - start)
  ) {
    intact = mutator.getInt32(node, at) === scramble(id + at);
  }
  if (!intact) {
    throw new Violation(
      `lost: object ${node} was reachable, but no longer holds node ${id}`,
    );
  }
  let count = 1;
  for (let index = 0; index < children; index++) {
    const childId = mutator.getInt32(node, 4 * (1 + index));
    const child = mutator.getRef(node, index);
    count += checkFrom(mutator, child, childId);
  }
  return count;
}

/** Builds a full binary tree of nodes, and returns the top node, which is not rooted. */
export function growTree(mutator: Mutator, id: number, depth: number): number {
  const children = depth > 1 ? 2 : 0;
  const parent = mutator.pushRoot(allocNode(mutator, id, children, 2));
  for (let index = 0; index < children; index++) {
    setChild(
      mutator,
      parent,
      index,
      growTree(mutator, scramble(2 * id + index), depth - 1),
    );
  }
  return mutator.popRoot();
}
