/**
 * The oracle for exclusion: any number of threads may be in the shared section,
 * or one collector in the exclusive section.
 *
 * | word          | meaning                                            |
 * | ------------- | -------------------------------------------------- |
 * | `present`     | collectors in the high half, others in the low one |
 * | `collections` | how many have ended                                |
 *
 * Both kinds share one word, so whichever of two comes second sees the other.
 */
import type { WorkerContext } from "../runner/scenario.ts";
import { sleep } from "../support/counter.ts";
import { mustHold } from "./violation.ts";

const PRESENT = 0;
const COLLECTIONS = 1;
const COLLECTOR = 1 << 16;

/** In a trace, threads stay in the shared section long enough for several to be seen leaving. */
const TRACE_HOLD_MS = 20;
const TRACE_TAIL_LINES = 6;

export type ExclusionOracle = Int32Array;

export function createExclusionOracle(): ExclusionOracle {
  return new Int32Array(new SharedArrayBuffer(8));
}

export function collectionsIn(oracle: ExclusionOracle): number {
  return Atomics.load(oracle, COLLECTIONS);
}

export function hasCollector(oracle: ExclusionOracle): boolean {
  return Atomics.load(oracle, PRESENT) >= COLLECTOR;
}

/** The body for a consumer or a holder of the thread lock: checks that no collector is inside. */
export function sharedSection(
  oracle: ExclusionOracle,
  self: WorkerContext,
): void {
  const others = Atomics.add(oracle, PRESENT, 1);
  // This call is about to throw. Left in the count, it would get the next collector blamed.
  if (others >= COLLECTOR) Atomics.sub(oracle, PRESENT, 1);
  mustHold(others < COLLECTOR, "overlap: got in beside a collector");
  const traced = self.trace.active;
  if (traced) {
    self.trace.note(`is in (${others + 1} inside)`);
    sleep(TRACE_HOLD_MS + self.index);
  }
  self.jitter();
  const left = Atomics.sub(oracle, PRESENT, 1) - 1;
  if (traced) self.trace.note(`leaves (${left} inside)`);
}

/** Call it before asking for a collection. In a trace, it first waits for threads to enter. */
export function announceCollection(self: WorkerContext): void {
  if (self.trace.begin()) sleep(TRACE_HOLD_MS / 2);
  self.trace.note("asks for GC, and waits for those inside to finish");
}

/** The body for a collector: checks that no other thread is inside. */
export function exclusiveSection(
  oracle: ExclusionOracle,
  self: WorkerContext,
): void {
  const others = Atomics.add(oracle, PRESENT, COLLECTOR);
  if (others !== 0) Atomics.sub(oracle, PRESENT, COLLECTOR);
  mustHold(others < COLLECTOR, "overlap: two collectors at once");
  mustHold(
    others === 0,
    () => `overlap: collecting with ${others} still inside`,
  );
  self.trace.note("===== GC START ===== (0 inside)");
  self.jitter();
  self.trace.note("===== GC END =====");
  self.trace.endAfter(TRACE_TAIL_LINES);
  Atomics.add(oracle, COLLECTIONS, 1);
  Atomics.sub(oracle, PRESENT, COLLECTOR);
}
