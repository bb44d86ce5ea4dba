/**
 * The roots that a parked mutator leaves behind when its thread ends by itself. They hold until its
 * id is evicted, but take no place in the table of mutators: their chunks get a tag that is always
 * in use.
 */
import type { Space } from "../space.ts";
import { AREA, PAGE_SHIFT, QUEUE } from "../geometry.ts";
import { CHUNK_SLOTS, chunksTagged, tagOf } from "./root_chunks.ts";

/** Positive, unlike the tag of a mutator. */
function keptTagOf(id: number): number {
  return 2 ** 30 + id % 2 ** 30;
}

/** Keeps the roots of the calling thread's mutator `id`, before it gives up its chunks. */
export function keepRoots(space: Space, id: number): void {
  const { words, kinds } = space;
  for (const chunk of chunksTagged(space, tagOf(space, id))) {
    let hasRoot = false;
    for (let at = chunk + 1; at <= chunk + CHUNK_SLOTS; at++) {
      const ref = Atomics.load(words, at);
      if (ref <= 0) continue;
      const kind = Atomics.load(kinds, ref >> PAGE_SHIFT);
      // An attachment to a ring does end with its thread.
      if (kind === QUEUE || kind === AREA) Atomics.store(words, at, 0);
      else hasRoot = true;
    }
    if (hasRoot) Atomics.store(words, chunk, keptTagOf(id));
  }
}

/** Gives up the roots that were kept for `id`. False if there are none. */
export function dropKeptRoots(space: Space, id: number): boolean {
  const tag = keptTagOf(id);
  const chunks = chunksTagged(space, tag);
  for (const chunk of chunks) {
    Atomics.compareExchange(space.words, chunk, tag, 0);
  }
  return chunks.length > 0;
}
