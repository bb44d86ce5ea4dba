/**
 * Decides whether a collection is young or full.
 *
 * Marks are sticky: an object that has survived a collection stays marked, and is old. A young
 * collection keeps the marks, and so traces and frees only what was made since. A full one first
 * clears them.
 *
 * | word            | written by               | meaning                                        |
 * | --------------- | ------------------------ | ---------------------------------------------- |
 * | `wantsFull`     | a requester; a collector | 1 if a thread that may join needs a full one   |
 * | `youngLeft`     | the collector            | how many more may be young                     |
 * | `freeAfterFull` | the collector            | the free granules after the last full one      |
 */
import { GRANULE_BYTES } from "./geometry.ts";
import { EXACT, GENERATIONS, MARK_STATE, type Space } from "./space.ts";
import type { HeapStats } from "./stats.ts";

const WANTS_FULL = GENERATIONS;
const YOUNG_LEFT = GENERATIONS + 1;
const FREE_AFTER_FULL = GENERATIONS + 2;

/** Even if nothing else calls for a full collection, old objects get their finalizers run in time. */
const MOST_YOUNG_IN_A_ROW = 31;

/** Makes the next collection a full one, whichever thread makes it. It needs no lock. */
export function requestFull({ control }: Space): void {
  Atomics.store(control, WANTS_FULL, 1);
}

/** For the collector, once in each collection. */
export function mayBeYoung({ control }: Space): boolean {
  return Atomics.exchange(control, WANTS_FULL, 0) === 0 &&
    control[MARK_STATE] === EXACT && control[YOUNG_LEFT] > 0;
}

/** A full collection is due once old objects have taken half the room that the last one left. */
export function planNext({ control }: Space, last: HeapStats): void {
  const free = last.freeBytes / GRANULE_BYTES;
  if (last.kind === "full") {
    control[YOUNG_LEFT] = MOST_YOUNG_IN_A_ROW;
    control[FREE_AFTER_FULL] = free;
  } else if (2 * free < control[FREE_AFTER_FULL]) control[YOUNG_LEFT] = 0;
  else control[YOUNG_LEFT]--;
}
