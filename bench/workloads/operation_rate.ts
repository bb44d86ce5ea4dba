/** Threads divide a number of operations on something that they share. */
import type { Subject, SubjectInfo } from "../runner/benchmark.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import { partitionSize } from "./partition.ts";
import { verifyChecksum } from "./verify.ts";

/** Does `count` operations, and returns its part of the checksum. */
export type Loop = (count: number) => number;

/** Operations that each add 1 to a checksum, which shows that all of them ran. */
export interface Operations<Shared> extends SubjectInfo {
  readonly unit: string;
  create(threads: number): Shared | Promise<Shared>;
  attach(shared: Shared, index: number): Loop | Promise<Loop>;
  /** Reads and resets an iteration's counts, if the loops leave them in shared memory. */
  takeCounts?(shared: Shared): number[];
}

/** Measures the rate of all threads together. */
export function operationRate<Shared>(
  operations: Operations<Shared>,
): Subject<Shared, number> {
  return {
    ...operations,
    async measure({ threads, timing, startWorkers }) {
      const shared = await operations.create(threads);
      const workers = await startWorkers(Array(threads).fill(shared));
      const iterations = await sampleIterations(timing, async (count) => {
        const iteration = await workers.runIteration(count);
        verifyChecksum(
          operations.takeCounts?.(shared) ?? iteration.outputs,
          count,
        );
        return iteration;
      });
      return [throughput(iterations, operations.unit)];
    },
    async setUpWorker(shared, thread) {
      const loop = await operations.attach(shared, thread.index);
      return (count) => loop(partitionSize(count, thread));
    },
  };
}
