/**
 * An oracle for "many inside, or one collector alone". It shares nothing with the code under test.
 *
 * | word     | meaning                                                   |
 * | -------- | --------------------------------------------------------- |
 * | `inside` | the threads inside, plus `COLLECTOR` for each collector   |
 * | `begun`  | the collections that have begun                           |
 */
import assert from "node:assert/strict";
import { sharedWords } from "../../../src/harness/shared_words.ts";

const INSIDE = 0;
const BEGUN = 1;
const COLLECTOR = 100;

export function createOracle(): Int32Array {
  return sharedWords(2);
}

/** What a consumer, or a holder of the thread lock, does inside. */
export function use(oracle: Int32Array): void {
  const others = Atomics.add(oracle, INSIDE, 1);
  assert(others < COLLECTOR, "a thread entered while a collector was inside");
  Atomics.sub(oracle, INSIDE, 1);
}

/** What a collector does inside. With `mayShare`, other collectors may be inside too. */
export function collect(oracle: Int32Array, mayShare = false): void {
  const others = Atomics.add(oracle, INSIDE, COLLECTOR);
  assert(mayShare || others < COLLECTOR, "two collectors are inside");
  assert(
    others % COLLECTOR === 0,
    "a collector entered while another thread was inside",
  );
  // Plain, to save schedules: `inside` orders every write and every read that matters.
  oracle[BEGUN]++;
  Atomics.sub(oracle, INSIDE, COLLECTOR);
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
