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
import { precedes } from "../ring/ring.ts";
import type { AreaCore } from "./core.ts";
import type { SeenHole } from "./holes.ts";

/** After the position and the notes. */
const START = 3;
const WORD_SPAN = 2 ** 32;

/** Where the active reader whose word is `at` was at one moment. Undefined if it has been evicted. */
export function findReader<T extends PayloadType>(
  { readers, holes, ring }: AreaCore<T>,
  at: number,
): { position: number; messagesBefore: number } | undefined {
  for (let from = readers.confirm(at); from !== undefined;) {
    const seen: SeenHole[] = [];
    let messagesBefore = holes.messagesBefore(from, seen);
    if (!holes.mayFollow(from)) return { position: from, messagesBefore };
    // Under a flood it is overtaken during every count. Only holes that it has been moved past can
    // have been erased unseen, so the count is good as long as one that it has seen is still ahead.
    const position = readers.confirm(at);
    if (position === undefined) break;
    const passed = seen.filter(({ start }) => precedes(start, position));
    if (position === from || passed.length < seen.length) {
      messagesBefore += ring.distance(from, position);
      for (const { slots } of passed) messagesBefore -= slots;
      return { position, messagesBefore };
    }
    from = position;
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
