/**
 * Where the words lie that the sweepers of a pool share.
 *
 * | words          | kept by          | holds                                            |
 * | -------------- | ---------------- | ------------------------------------------------ |
 * | `running`      | inboxes.ts       | the count that ends a marking                    |
 * | `pool`         | pool_state.ts    | closed, open or stopping                         |
 * | `maker`        | pool_state.ts    | the thread that opened it                        |
 * | `settings`     | pool_state.ts    | what the pool was opened with                    |
 * | `status` × n   | inboxes.ts       | a sweeper's state, and that of its inbox's slots |
 * | `counters` × n | work_counters.ts | what that sweeper has done in this marking       |
 * | `slots` × n    | inboxes.ts       | the batches in its inbox                         |
 *
 * The last three lie together, in an equal number of whole cache lines for each sweeper.
 */
import { CACHE_LINE_WORDS } from "../memory/region.ts";
import type { PoolSettings } from "./pool_defaults.ts";

export const RUNNING = 0;
export const POOL = CACHE_LINE_WORDS;
export const MAKER = POOL + 1;
export const SETTINGS = POOL + 2;
export const SWEEPERS = 2 * CACHE_LINE_WORDS;

// Offsets from a sweeper's first word, which is its `status`.
export const COUNTERS = 1;
export const SLOTS = 5;

/** How many of `words` each of `count` sweepers has. */
export function wordsPerSweeper(words: Int32Array, count: number): number {
  const cacheLines = (words.length - SWEEPERS) / count / CACHE_LINE_WORDS;
  return Math.floor(cacheLines) * CACHE_LINE_WORDS;
}

/** A slot holds its length, and then a batch or the two ends of a range. */
export function wordsPerSlot({ forwardBatch }: PoolSettings): number {
  return 1 + Math.max(forwardBatch, 2);
}
