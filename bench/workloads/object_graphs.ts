/** Large live graphs whose pages have chosen owners, as if many threads had made them. */
import type { Mutator } from "../../mod.ts";
import { Random } from "../../src/harness/random.ts";
import { library } from "../runner/library.ts";
import { LEFT, RIGHT } from "./trees.ts";

/** Builds `nodes` nodes of two references in an empty heap that fits them. Returns the root. */
export type Graph = (mutator: Mutator, nodes: number) => number;

/** The owner of the child on `side`, given the owner and the depth of its parent. */
type ChildOwner = (owner: number, depth: number, side: number) => number;

/** The first 8 levels give each of 256 owners a subtree, so the graph is the same for any pool. */
const OWNER_LEVELS = 8;
const OWNERS = 2 ** OWNER_LEVELS;

/** A balanced tree, each owner's nodes allocated in the order of a depth-first walk. */
function tree(childOwner: ChildOwner): Graph {
  return (mutator, nodes) => {
    /** Walks the tree's shape: `take` returns each node's reference, and `link` sets a child. */
    const layOut = (
      take: (owner: number) => number,
      link: Mutator["setRef"],
    ) => {
      const subtree = (size: number, owner: number, depth: number): number => {
        if (size === 0) return 0;
        const node = take(owner);
        link(
          node,
          LEFT,
          subtree(size >> 1, childOwner(owner, depth, LEFT), depth + 1),
        );
        link(
          node,
          RIGHT,
          subtree((size - 1) >> 1, childOwner(owner, depth, RIGHT), depth + 1),
        );
        return node;
      };
      return subtree(nodes, 0, 0);
    };
    // Changing owner takes a new page, so each owner's nodes are counted and made in one go.
    const counts = new Int32Array(OWNERS);
    layOut((owner) => counts[owner]++, () => {});
    const refs = new Int32Array(nodes);
    const next = new Int32Array(OWNERS);
    for (let owner = 0, made = 0; made < nodes; owner++) {
      library.allocateAs(mutator, owner);
      next[owner] = made;
      for (let i = 0; i < counts[owner]; i++) {
        refs[made++] = mutator.alloc(2, 0);
      }
    }
    return layOut(
      (owner) => refs[next[owner]++],
      (node, side, child) => mutator.setRef(node, side, child),
    );
  };
}

/** A tree that one thread made. */
export const oneOwner: Graph = tree(() => 0);

/** A tree in which each owner has a subtree of its own. */
export const subtreePerOwner: Graph = tree((owner, depth, side) =>
  depth < OWNER_LEVELS ? 2 * owner + side : owner
);

/** A tree in which every right child belongs to the next owner, and so to another sweeper. */
export const crossing: Graph = tree((owner, depth, side) =>
  depth < OWNER_LEVELS ? 2 * owner + side : (owner + side) % OWNERS
);

/** A list, which no two threads can walk faster than one. */
export function list(mutator: Mutator, nodes: number): number {
  const head = mutator.alloc(2, 0);
  for (let made = 1, last = head; made < nodes; made++) {
    const node = mutator.alloc(2, 0);
    mutator.setRef(last, RIGHT, node);
    last = node;
  }
  return head;
}

/** A tree of one owner whose nodes lie in no order, so that the hardware cannot prefetch them. */
export function scattered(mutator: Mutator, nodes: number): number {
  const random = new Random(1);
  const refs = new Int32Array(nodes);
  for (let made = 0; made < nodes; made++) {
    const at = random.below(made + 1);
    refs[made] = refs[at];
    refs[at] = mutator.alloc(2, 0);
  }
  for (let i = 1; i < nodes; i++) {
    mutator.setRef(refs[i - 1 >> 1], i % 2 === 1 ? LEFT : RIGHT, refs[i]);
  }
  return refs[0];
}
