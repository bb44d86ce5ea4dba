/**
 * Blank marks. Each is even, and holds the index of the sweeper that looks after its page, so one
 * load tells both whether an object is marked and whose it is. Looking up the owner as well made
 * each object cost up to a sixth more.
 */
import type { ObjectModel } from "./object_model.ts";

/** Each byte, eight times over. No even one makes a NaN, whose bits a runtime may change. */
const EIGHTFOLD = new Float64Array(
  Uint8Array.from({ length: 8 * 256 }, (_, at) => at >> 3).buffer,
);

/** Which of `count` sweepers looks after `page`. */
export function sweeperOfPage(
  { owners }: ObjectModel,
  page: number,
  count: number,
): number {
  return (owners[page] | 0) % count;
}

/** Sweepers 128 apart have the same blank mark, and may mark for each other. */
export function blankMarkOf(sweeper: number): number {
  return sweeper << 1 & 255;
}

/** Blanks the marks for a marking by `count` sweepers. */
export function blankMarks(model: ObjectModel, count: number): void {
  const { marks, pageShift } = model;
  const fill = fillerOf(marks, 2 ** pageShift);
  const pages = Math.ceil(marks.length / 2 ** pageShift);
  for (let from = 0, to = 0; from < pages; from = to) {
    const sweeper = sweeperOfPage(model, from, count);
    to = count === 1 ? pages : from + 1;
    while (to < pages && sweeperOfPage(model, to, count) === sweeper) to++;
    fill(blankMarkOf(sweeper), from << pageShift, to << pageShift);
  }
}

/** On shared memory V8 fills one element at a time, so this takes eight marks for one if it can. */
function fillerOf(
  marks: Uint8Array,
  pageLength: number,
): (mark: number, from: number, to: number) => void {
  const { buffer, byteOffset, length } = marks;
  if ((byteOffset | length | pageLength) % 8 !== 0) {
    return (mark, from, to) => marks.fill(mark, from, to);
  }
  const groups = new Float64Array(buffer, byteOffset, length >> 3);
  return (mark, from, to) => groups.fill(EIGHTFOLD[mark], from >> 3, to >> 3);
}
