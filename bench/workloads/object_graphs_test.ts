import { test } from "node:test";
import { Heap } from "../../mod.ts";
import { PAGE_SHIFT } from "../../src/internal.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { loadLibrary } from "../runner/library.ts";
import { crossing, type Graph, subtreePerOwner } from "./object_graphs.ts";
import { LEFT, RIGHT } from "./trees.ts";

/** So few that each of the 256 owners has one page. */
const NODES = 2 ** 16 - 1;

function crossingShare(graph: Graph) {
  const mutator = Heap.create({ maxBytes: 2 ** 23 }).mutator();
  const nodes = [graph(mutator, NODES)];
  let crossings = 0;
  for (const node of nodes) {
    for (const side of [LEFT, RIGHT]) {
      const child = mutator.getRef(node, side);
      if (child === 0) continue;
      nodes.push(child);
      if (child >> PAGE_SHIFT !== node >> PAGE_SHIFT) crossings++;
    }
  }
  mutator.close();
  assert.equal(new Set(nodes).size, NODES);
  return crossings / NODES;
}

test("references cross owners hardly ever in one graph, and half the time in the other", async () => {
  await loadLibrary();
  assert.ok(crossingShare(subtreePerOwner) < 0.01);
  const share = crossingShare(crossing);
  assert.ok(Math.abs(share - 0.5) < 0.01, `${share}`);
});
