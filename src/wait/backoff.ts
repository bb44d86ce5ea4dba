/**
 * Short delays that touch no shared memory. To judge another limit, run `bench queue/quiesce
 * queue-batch/quiesce queue-fan round-trip/quiesce --threads 2 --against DIR`.
 */

import { IS_SINGLE_CORE } from "../runtime/blocking.ts";

/**
 * How often a waiter looks again before it sleeps. With 6, a round trip sleeps, and takes ten times
 * as long.
 */
export const SPIN_CHECKS = 10;
/** The same while longer spins are in vain, as when the thread that could end them has no core. */
export const SHORT_SPIN_CHECKS = 6;
/** The most waits in a row that get only a short spin. */
export const MOST_SHORT_SPINS = 31;
const LONGEST_BACKOFF_LOG2 = 7;
/** As long a spin in shorter steps. It gains a request and its reply a quarter of their speed. */
export const FREQUENT_CHECKS = 64;
export const FREQUENT_BACKOFF_LOG2 = 3;

/** A thread that finds fewer than this many slots ready is close behind the other side. */
const CLOSE_BEHIND = 128;
/** Without these, single values move at a quarter of the speed. With 256, batches lose a third. */
const CLOSE_BEHIND_SPINS = 64;

const host = Atomics as { pause?: () => void };
const HAS_PAUSE = typeof host.pause === "function";
/** Without a pause instruction, this many stores take about as long. */
const STORES_PER_PAUSE = 32;
const scratch = new Int32Array(1);

function cpuRelax(times: number): void {
  // The thread that could end the wait needs this very core.
  if (IS_SINGLE_CORE) times = 1;
  if (HAS_PAUSE) {
    for (let i = 0; i < times; i++) host.pause!();
  } else {
    for (let i = 0; i < times * STORES_PER_PAUSE; i++) scratch[0] += i;
  }
}

/** Delays for a time that doubles with each retry, up to a few microseconds. */
export function backOff(retries: number): void {
  cpuRelax(1 << Math.min(retries, LONGEST_BACKOFF_LOG2));
}

/**
 * Lets the other side of a ring get ahead, if the last look at its cursor found only `found` slots.
 *
 * Each look takes the cursor's cache line from the thread that moves it, so looking for every value
 * slows both. There is no delay after a single slot, which is probably a request or a reply.
 */
export function backOffIfClose(found: number, capacity: number): void {
  if (found > 1 && found < CLOSE_BEHIND && found < capacity >> 2) {
    cpuRelax(CLOSE_BEHIND_SPINS);
  }
}
