/**
 * The oracle for exclusion: a room with any number of users, or one collector.
 *
 * | word          | meaning                                            |
 * | ------------- | -------------------------------------------------- |
 * | `present`     | users in the low half, collectors in the high half |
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

/** In a trace, users stay long enough for several to be seen leaving. */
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

/** Spends a moment in the room as a user. */
export function sharedSection(
  oracle: ExclusionOracle,
  self: WorkerContext,
): void {
  const others = Atomics.add(oracle, PRESENT, 1);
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

/** Call it before asking for a collection. In a trace, it first lets the room fill. */
export function announceCollection(self: WorkerContext): void {
  if (self.trace.begin()) sleep(TRACE_HOLD_MS / 2);
  self.trace.note("asks for GC, and waits for those inside to finish");
}

/** Spends a moment in the room as its collector. */
export function exclusiveSection(
  oracle: ExclusionOracle,
  self: WorkerContext,
): void {
  const others = Atomics.add(oracle, PRESENT, COLLECTOR);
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
