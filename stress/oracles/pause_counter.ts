/**
 * The oracle for "nothing lands during a pause": a count that is odd while a
 * thread is well inside a pause. A call that begins and ends at one odd count
 * ran wholly within that pause, so it must have moved nothing.
 */
import { type Counter, countOf, increment } from "../support/counter.ts";
import { mustHold } from "./violation.ts";

/** Call it from within a pause. It runs `meanwhile` while the count is odd. */
export function whilePaused(
  pauseCounter: Counter,
  meanwhile: () => void,
): void {
  mustHold(increment(pauseCounter) % 2 === 1, "overlap: two pauses at once");
  meanwhile();
  increment(pauseCounter);
}

/** Runs `move`, which returns how many values it moved. */
export function outsidePause(
  pauseCounter: Counter,
  what: string,
  move: () => number,
): number {
  const before = countOf(pauseCounter);
  const moved = move();
  if (moved > 0) checkOutsidePause(pauseCounter, what, before);
  return moved;
}

/** Call it after a call that has moved values, and that began at the count `before`. */
export function checkOutsidePause(
  pauseCounter: Counter,
  what: string,
  before: number,
): void {
  mustHold(
    before % 2 === 0 || countOf(pauseCounter) !== before,
    () => `overlap: a ${what} landed during a pause`,
  );
}
