/** Dividing work among threads. */
import type { ThreadParams } from "../runner/benchmark.ts";

/** Where this thread's partition of `total` units begins. */
export function partitionStart(
  total: number,
  { index, count }: ThreadParams,
): number {
  return Math.floor(total * index / count);
}

/** How many of `total` units are for this thread. Partitions differ by one at most. */
export function partitionSize(total: number, thread: ThreadParams): number {
  const next = { index: thread.index + 1, count: thread.count };
  return partitionStart(total, next) - partitionStart(total, thread);
}
