/**
 * binary-trees of the Computer Language Benchmarks Game. The first thread makes
 * the stretch tree and the long-lived one, and all divide the short-lived trees.
 */
import type { Benchmark } from "../runner/benchmark.ts";
import {
  mutators,
  type Program,
  sumOverPartition,
} from "../workloads/heap_program.ts";
import { bottomUpTree, countNodes, nodesAtDepth } from "../workloads/trees.ts";

const MIN_DEPTH = 4;

/** The program for the argument `maxDepth`. Its checks are those that the Game's programs print. */
export function binaryTreesProgram(
  maxDepth: number,
  heapBytes: number,
): Program {
  const phases: { depth: number; times: number }[] = [];
  for (let depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
    phases.push({ depth, times: 2 ** (maxDepth - depth + MIN_DEPTH) });
  }
  return {
    heapBytes,
    checks: [
      nodesAtDepth(maxDepth + 1),
      ...phases.map(({ depth, times }) => times * nodesAtDepth(depth)),
      nodesAtDepth(maxDepth),
    ],
    run(mutator, thread) {
      const make = (depth: number) => bottomUpTree(mutator, depth, 0);
      const isFirst = thread.index === 0;
      const stretch = isFirst ? countNodes(mutator, make(maxDepth + 1)) : 0;
      const longLived = mutator.pushRoot(isFirst ? make(maxDepth) : 0);
      const shortLived = phases.map(({ depth, times }) =>
        sumOverPartition(times, thread, () => countNodes(mutator, make(depth)))
      );
      return [stretch, ...shortLived, countNodes(mutator, longLived)];
    },
  };
}

export const binaryTrees: Benchmark = {
  name: "binary-trees",
  summary: "The Benchmarks Game's binary-trees on 1 to N mutators, with pauses",
  cases(small) {
    const [depth, heapBytes] = small ? [10, 2 ** 23] : [16, 2 ** 26];
    return [{
      name: `depth ${depth}`,
      work: { depth, heapBytes },
      subjects: [mutators(binaryTreesProgram(depth, heapBytes))],
    }];
  },
};
