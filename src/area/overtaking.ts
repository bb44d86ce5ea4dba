/**
 * Counts the messages before a reader that writers may overtake at any moment.
 *
 * | word of its place | written by | meaning                                            |
 * | ----------------- | ---------- | -------------------------------------------------- |
 * | `start` × 2       | its maker  | the messages before it when it was made, low first |
 *
 * Positions wrap while a reader is idle, and some slots are holes. So what it has missed is the
 * difference of two exact counts, and not of two positions.
 */
import type { PayloadType } from "../payload/types.ts";
import type { AreaCore } from "./core.ts";

/** After the position and the notes. */
const START = 3;
const WORD_SPAN = 2 ** 32;

/** Where the active reader whose word is `at` was at one moment. Undefined if it has been evicted. */
export function findReader<T extends PayloadType>(
  { readers, holes }: AreaCore<T>,
  at: number,
): { position: number; messagesBefore: number } | undefined {
  for (let position; (position = readers.confirm(at)) !== undefined;) {
    const messagesBefore = holes.messagesBefore(position);
    // The holes after it are erased once it has been overtaken.
    if (!holes.mayFollow(position) || readers.isAt(at, position)) {
      return { position, messagesBefore };
    }
  }
}

/** Notes where a new reader starts, since it may be overtaken before a thread attaches it. */
export function noteStartOfReader<T extends PayloadType>(
  core: AreaCore<T>,
  at: number,
): void {
  const start = findReader(core, at)?.messagesBefore ?? 0;
  Atomics.store(core.region.words, at + START, start % WORD_SPAN);
  Atomics.store(core.region.words, at + START + 1, start / WORD_SPAN);
}

/** What `noteStartOfReader` has noted. */
export function startOfReader<T extends PayloadType>(
  { region: { words } }: AreaCore<T>,
  at: number,
): number {
  return (Atomics.load(words, at + START) >>> 0) +
    Atomics.load(words, at + START + 1) * WORD_SPAN;
}
