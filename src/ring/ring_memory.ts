/** The part of a region that a queue and an Area lay out alike: marks, then cells, at the end. */
import { Cells } from "../payload/slots.ts";
import type { PayloadType, Shape } from "../payload/types.ts";
import {
  LINE_BYTES,
  LINE_WORDS,
  linesFor,
  type Region,
} from "../memory/region.ts";
import { Ring } from "./ring.ts";

/** One thread's view of the slots of a ring. */
export interface RingMemory<T extends PayloadType> {
  readonly ring: Ring;
  readonly marks: Int32Array;
  readonly cells: Cells<T>;
}

/** The bytes of a region whose slots start at the word `at`. */
export function ringByteLength(at: number, shape: Shape): number {
  return at * 4 + (linesFor(shape[0] * 4) + Cells.lines(shape)) * LINE_BYTES;
}

/** Views the slots that start at the word `at`, in a region whose settings open with their shape. */
export function viewRing<T extends PayloadType>(
  region: Region,
  at: number,
): RingMemory<T> {
  const [capacity, kind, maxValueBytes] = region.settings;
  const cellsAt = at + linesFor(capacity * 4) * LINE_WORDS;
  return {
    ring: new Ring(capacity),
    marks: region.words.subarray(at, at + capacity),
    cells: new Cells(region, cellsAt, [capacity, kind, maxValueBytes]),
  };
}
