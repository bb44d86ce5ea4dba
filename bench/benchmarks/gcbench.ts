/**
 * GCBench, by John Ellis, Pete Kovac and Hans Boehm. The first thread makes the
 * stretch tree and the long-lived data, and all divide the short-lived trees.
 * Unlike the original, it also counts the nodes of every tree that it makes.
 */
import type { Mutator } from "../../mod.ts";
import type { Benchmark } from "../runner/benchmark.ts";
import {
  aHeapEach,
  mutators,
  type Program,
  sumOverPartition,
} from "../workloads/heap_program.ts";
import {
  bottomUpTree,
  countNodes,
  LEFT,
  nodesAtDepth,
  RIGHT,
} from "../workloads/trees.ts";
import { verify } from "../workloads/verify.ts";

const MIN_DEPTH = 4;
/** Each node has two integers beside its children. */
const NODE_BYTES = 8;
const PROBED_ELEMENT = 1000;

const FULL = { depth: 16, arrayLength: 500_000, heapBytes: 2 ** 26 };
const SMALL = { depth: 10, arrayLength: 8_000, heapBytes: 2 ** 23 };

/** Gives `node`, which a root reaches, children down to `depth`: older objects point to younger. */
function populate(mutator: Mutator, node: number, depth: number): void {
  if (depth === 0) return;
  const left = mutator.alloc(2, NODE_BYTES);
  mutator.setRef(node, LEFT, left);
  const right = mutator.alloc(2, NODE_BYTES);
  mutator.setRef(node, RIGHT, right);
  populate(mutator, left, depth - 1);
  populate(mutator, right, depth - 1);
}

function topDownTree(mutator: Mutator, depth: number): number {
  populate(mutator, mutator.pushRoot(mutator.alloc(2, NODE_BYTES)), depth);
  return mutator.popRoot();
}

/** An array of doubles, of which the first half is filled. */
function reciprocals(mutator: Mutator, length: number): number {
  const array = mutator.alloc(0, 8 * length);
  for (let i = 0; i < length / 2; i++) mutator.setFloat64(array, 8 * i, 1 / i);
  return array;
}

function gcbenchProgram(
  { depth: maxDepth, arrayLength, heapBytes }: typeof FULL,
): Program {
  const stretchNodes = nodesAtDepth(maxDepth + 2);
  const phases: { depth: number; times: number }[] = [];
  for (let depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
    phases.push({
      depth,
      times: Math.floor(2 * stretchNodes / nodesAtDepth(depth)),
    });
  }
  return {
    heapBytes,
    checks: [
      stretchNodes,
      ...phases.map(({ depth, times }) => 2 * times * nodesAtDepth(depth)),
      nodesAtDepth(maxDepth),
    ],
    run(mutator, thread) {
      const topDown = (depth: number) =>
        countNodes(mutator, topDownTree(mutator, depth));
      const bottomUp = (depth: number) =>
        countNodes(mutator, bottomUpTree(mutator, depth, NODE_BYTES));
      const shortLived = () =>
        phases.map(({ depth, times }) =>
          sumOverPartition(times, thread, () => topDown(depth)) +
          sumOverPartition(times, thread, () => bottomUp(depth))
        );
      if (thread.index > 0) return [0, ...shortLived(), 0];

      const stretch = bottomUp(maxDepth + 2);
      const longLived = mutator.pushRoot(topDownTree(mutator, maxDepth));
      const array = mutator.pushRoot(reciprocals(mutator, arrayLength));
      const counts = shortLived();
      verify(
        "an element of the array",
        mutator.getFloat64(array, 8 * PROBED_ELEMENT),
        1 / PROBED_ELEMENT,
      );
      return [stretch, ...counts, countNodes(mutator, longLived)];
    },
  };
}

export const gcbench: Benchmark = {
  name: "gcbench",
  summary: "Ellis, Kovac and Boehm's GCBench on 1 to N mutators, with pauses",
  cases(small) {
    const work = small ? SMALL : FULL;
    const program = gcbenchProgram(work);
    return [{
      name: `depth ${work.depth}`,
      work,
      pairsWholeCurve: true,
      subjects: [mutators(program), aHeapEach(program)],
    }];
  },
};
