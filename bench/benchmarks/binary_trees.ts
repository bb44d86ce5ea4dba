/**
 * binary-trees of the Computer Language Benchmarks Game. The first thread makes
 * the stretch tree and the long-lived one, and all divide the short-lived trees.
 */
import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import {
  aHeapEach,
  mutators,
  type Program,
  sumOverPartition,
} from "../workloads/heap_program.ts";
import { bottomUpTree, countNodes, nodesAtDepth } from "../workloads/trees.ts";
import { verify } from "../workloads/verify.ts";

const MIN_DEPTH = 4;

function phasesOf(maxDepth: number): { depth: number; times: number }[] {
  const phases = [];
  for (let depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
    phases.push({ depth, times: 2 ** (maxDepth - depth + MIN_DEPTH) });
  }
  return phases;
}

/** The program for the argument `maxDepth`. Its checks are those that the Game's programs print. */
export function binaryTreesProgram(
  maxDepth: number,
  heapBytes: number,
): Program {
  const phases = phasesOf(maxDepth);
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

interface Node {
  readonly left: Node | null;
  readonly right: Node | null;
}

function plainTree(depth: number): Node {
  if (depth === 0) return { left: null, right: null };
  return { left: plainTree(depth - 1), right: plainTree(depth - 1) };
}

function countPlain(node: Node | null): number {
  let count = 0;
  for (; node !== null; node = node.right) {
    count += node.left === null ? 1 : 1 + countPlain(node.left);
  }
  return count;
}

/** The same program on one worker, with the runtime's own objects and collector. */
function plainObjects(maxDepth: number): Subject<null, number> {
  const nodes = binaryTreesProgram(maxDepth, 0).checks.reduce((a, b) => a + b);
  const run = (): number => {
    let count = countPlain(plainTree(maxDepth + 1));
    const longLived = plainTree(maxDepth);
    for (const { depth, times } of phasesOf(maxDepth)) {
      for (let i = 0; i < times; i++) count += countPlain(plainTree(depth));
    }
    return count + countPlain(longLived);
  };
  return {
    name: "plain objects",
    isPeer: true,
    threads: (asked) => asked.filter((count) => count === 1),
    async measure({ timing, startWorkers }) {
      const workers = await startWorkers([null]);
      const iterations = await sampleIterations(timing, workers.runIteration);
      for (const { outputs, count } of iterations) {
        verify("the number of nodes", outputs[0], count * nodes);
      }
      return [throughput(iterations, "nodes", nodes)];
    },
    setUpWorker: () => (count) => {
      let sum = 0;
      while (count-- > 0) sum += run();
      return sum;
    },
  };
}

export const binaryTrees: Benchmark = {
  name: "binary-trees",
  summary: "The Benchmarks Game's binary-trees on 1 to N mutators, with pauses",
  cases(small) {
    const [depth, heapBytes] = small ? [10, 2 ** 23] : [16, 2 ** 26];
    const program = binaryTreesProgram(depth, heapBytes);
    return [{
      name: `depth ${depth}`,
      work: { depth, heapBytes },
      pairsWholeCurve: true,
      subjects: [mutators(program), aHeapEach(program), plainObjects(depth)],
    }];
  },
};
