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
import type { Actor } from "../runner/scenario.ts";
import { nap } from "../support/counter.ts";
import { mustHold } from "./violation.ts";

const PRESENT = 0;
const COLLECTIONS = 1;
const COLLECTOR = 1 << 16;

/** In a trace, users stay long enough for several to be seen leaving. */
const TRACE_STAY_MS = 20;
const TRACE_TAIL_LINES = 6;

export type Room = Int32Array;

export function createRoom(): Room {
  return new Int32Array(new SharedArrayBuffer(8));
}

export function collectionsIn(room: Room): number {
  return Atomics.load(room, COLLECTIONS);
}

export function hasCollector(room: Room): boolean {
  return Atomics.load(room, PRESENT) >= COLLECTOR;
}

/** Spends a moment in the room as a user. */
export function use(room: Room, self: Actor): void {
  const others = Atomics.add(room, PRESENT, 1);
  mustHold(others < COLLECTOR, "overlap: got in beside a collector");
  const traced = self.trace.active;
  if (traced) {
    self.trace.note(`is in (${others + 1} inside)`);
    nap(TRACE_STAY_MS + self.index);
  }
  self.dally();
  const left = Atomics.sub(room, PRESENT, 1) - 1;
  if (traced) self.trace.note(`leaves (${left} inside)`);
}

/** Call it before asking for a collection. In a trace, it first lets the room fill. */
export function announceCollection(self: Actor): void {
  if (self.trace.begin()) nap(TRACE_STAY_MS / 2);
  self.trace.note("asks for GC, and waits for those inside to finish");
}

/** Spends a moment in the room as its collector. */
export function collect(room: Room, self: Actor): void {
  const others = Atomics.add(room, PRESENT, COLLECTOR);
  mustHold(others < COLLECTOR, "overlap: two collectors at once");
  mustHold(
    others === 0,
    () => `overlap: collecting with ${others} still inside`,
  );
  self.trace.note("===== GC START ===== (0 inside)");
  self.dally();
  self.trace.note("===== GC END =====");
  self.trace.endAfter(TRACE_TAIL_LINES);
  Atomics.add(room, COLLECTIONS, 1);
  Atomics.sub(room, PRESENT, COLLECTOR);
}
