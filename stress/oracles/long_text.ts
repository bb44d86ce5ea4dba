/**
 * The oracle for "not torn": long strings of which every part depends on the message id. They are
 * cheap to make and to compare, so that a thread spends its time in the library, copying them.
 */
import { scramble } from "../../src/harness/random.ts";
import { mustHold } from "./violation.ts";

const MAX_REPEATS = 256;
const MAX_PART_BYTES = 12;

export const MAX_TEXT_BYTES = MAX_REPEATS * MAX_PART_BYTES;

export function longTextOf(id: number): string {
  const bits = scramble(id) >>> 0;
  // ASCII and other text are encoded by different code.
  const part = `${id}${bits % 3 === 0 ? "é" : ";"}`;
  return part.repeat(1 + bits % MAX_REPEATS);
}

/** Checks that `text` is whole, and returns its message id. */
export function checkLongText(text: string): number {
  const id = parseInt(text);
  mustHold(
    text === longTextOf(id),
    () =>
      `garbled: ${text.length} characters that were never sent: ` +
      JSON.stringify(`${text.slice(0, 20)}…${text.slice(-20)}`),
  );
  return id;
}
