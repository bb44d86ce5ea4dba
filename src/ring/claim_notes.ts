/**
 * What each thread is about to claim, so that a survivor can tell a claim that is still being worked
 * on from one that nobody will finish.
 *
 * | word       | written by                  | meaning                                       |
 * | ---------- | --------------------------- | --------------------------------------------- |
 * | `note` × 2 | its thread; then a survivor | for each sequence, the start of its last claim|
 *
 * The notes lie in the thread's own cache line of a thread table. A note is written with a plain
 * store before the CAS that claims, so whoever has read the claim sees it, or a later value. It may
 * stay once its claim is finished, until the next era.
 */
import { declareHint } from "../memory/hints.ts";
import type { Place, ThreadTable } from "../memory/thread_table.ts";

/** Among a thread's words, after the one that the table's user has. */
const NOTES = 1;
export const FILLING = 0;
export const EMPTYING = 1;
export type Side = typeof FILLING | typeof EMPTYING;
const SIDES = 2;

export const NO_NOTE = 0;

/** The two notes of the thread at `index`. */
export function notesAt(table: ThreadTable, index: number): Int32Array {
  const at = table.wordsAt(index) + NOTES;
  declareHint?.(
    table.words,
    at,
    SIDES,
    "a note is ordered before its claim, and a later value means that the claim is finished",
    "any",
  );
  return table.words.subarray(at, at + SIDES);
}

/** Notes in `table` that nobody reads, for all threads that have found no place in it. */
export function spareNotes(table: ThreadTable): Int32Array {
  return notesAt(table, -1);
}

/** Notes that nobody reads, for a view that claims at most drops. */
export function privateNotes(): Int32Array {
  return new Int32Array(SIDES);
}

/** Erases the notes of a thread that has ended. */
export function eraseNotes(table: ThreadTable, index: number): void {
  const notes = notesAt(table, index);
  Atomics.store(notes, FILLING, NO_NOTE);
  Atomics.store(notes, EMPTYING, NO_NOTE);
}

/** The notes of all threads that use a ring. */
export interface ClaimNotes {
  readonly tables: readonly ThreadTable[];
  /** Tells this ring from those that have used the same notes in the same memory before. */
  readonly serial?: number;
  /** The calling thread's two notes, which lie in one of `tables`. It is asked before its first claim. */
  own(): Int32Array;
  /** Whether some thread has notes that nobody can read. */
  hasPrivate?(): boolean;
}

/** The threads whose note on `side` is `note`. */
export function threadsNoting(
  { tables }: ClaimNotes,
  side: Side,
  note: number,
): Place[] {
  const places = [];
  for (const table of tables) {
    for (let index = 0, used = table.used; index < used; index++) {
      if (Atomics.load(notesAt(table, index), side) !== note) continue;
      places.push(table.placeAt(index));
    }
  }
  return places;
}
