/**
 * An oracle for "many inside, or one collector alone". It shares nothing with the code under test.
 *
 * | word     | meaning                                                   |
 * | -------- | --------------------------------------------------------- |
 * | `inside` | the threads inside, plus `COLLECTOR` for each collector   |
 * | `begun`  | the collections that have begun                           |
 * | `data`   | what a collector writes, and the others read              |
 *
 * `data` is accessed plainly before and after `inside`, so only the code under test can order it.
 */
import assert from "node:assert/strict";
import type { Hint } from "../../../src/explore/case.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";

const INSIDE = 0;
const BEGUN = 1;
const DATA = 2;
const COLLECTOR = 100;

export function createOracle(): Int32Array {
  return sharedWords(3);
}

export function hintsOf(oracle: Int32Array): Hint[] {
  return [{
    words: oracle.subarray(BEGUN, BEGUN + 1),
    reason: "an old count before a request only asks less of it",
    allows: "reads",
  }];
}

/** What a consumer, or a holder of the thread lock, does inside. */
export function use(oracle: Int32Array): void {
  const data = oracle[DATA];
  const others = Atomics.add(oracle, INSIDE, 1);
  assert(others < COLLECTOR, "a thread entered while a collector was inside");
  Atomics.sub(oracle, INSIDE, 1);
  assert(oracle[DATA] === data, "a collector ran while a thread was inside");
}

/** What a collector does inside. With `mayShare`, other collectors may be inside too. */
export function collect(oracle: Int32Array, mayShare = false): void {
  oracle[DATA]++;
  const others = Atomics.add(oracle, INSIDE, COLLECTOR);
  assert(mayShare || others < COLLECTOR, "two collectors are inside");
  assert(
    others % COLLECTOR === 0,
    "a collector entered while another thread was inside",
  );
  // Plain, to save schedules.
  oracle[BEGUN]++;
  Atomics.sub(oracle, INSIDE, COLLECTOR);
  oracle[DATA]++;
}

export function collections(oracle: Int32Array): number {
  return oracle[BEGUN];
}

/** Runs a request for GC, which must return after a collection that began after it. */
export function assertServed<T>(oracle: Int32Array, request: () => T): T {
  const before = collections(oracle);
  const result = request();
  assert(collections(oracle) > before, "a request returned with no collection");
  return result;
}
