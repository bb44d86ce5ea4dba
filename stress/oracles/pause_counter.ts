/**
 * The oracle for "nothing lands during a pause": a count that is odd while a
 * thread is well inside a pause. A call that begins and ends at one odd count
 * ran wholly within that pause, so it must have moved nothing.
 */
import { bump, type Counter, countOf } from "../support/counter.ts";
import { mustHold } from "./violation.ts";

/** Call it from within a pause, with what to do meanwhile. */
export function whilePaused(clock: Counter, meanwhile: () => void): void {
  mustHold(bump(clock) % 2 === 1, "overlap: two pauses at once");
  meanwhile();
  bump(clock);
}

/** Runs `move`, which returns how many values it moved. */
export function outsidePause(
  clock: Counter,
  what: string,
  move: () => number,
): number {
  const before = countOf(clock);
  const moved = move();
  mustHold(
    moved === 0 || before % 2 === 0 || countOf(clock) !== before,
    () => `overlap: a ${what} landed during a pause`,
  );
  return moved;
}
