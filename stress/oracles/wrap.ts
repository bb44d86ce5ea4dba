/**
 * The oracle for "the counters did wrap", so that a run cannot pass without testing
 * a wrap. It knows no layout: some word that was just below the boundary must end
 * just above it.
 */
import { mustHold } from "./violation.ts";

/** Where a 32-bit counter turns negative, and where it returns to zero. */
export const BOUNDARIES: readonly number[] = [2 ** 31, 2 ** 32];

const NEAR = 2 ** 20;

/** The words of `buffer` that are just below `boundary`. */
export function wordsBelow(
  buffer: ArrayBufferLike,
  boundary: number,
): number[] {
  const words = new Int32Array(buffer);
  const found = [];
  for (let at = 0; at < words.length; at++) {
    const gap = (boundary - words[at]) | 0;
    if (gap > 0 && gap <= NEAR) found.push(at);
  }
  return found;
}

/** Notes the counters in `buffer`. The function returned checks that one has crossed since. */
export function watchWrap(
  buffer: ArrayBufferLike,
  boundary: number,
): () => void {
  const words = new Int32Array(buffer);
  const watched = wordsBelow(buffer, boundary);
  return () =>
    mustHold(
      watched.some((at) => ((Atomics.load(words, at) - boundary) | 0) > 0),
      `no counter crossed 2^${Math.log2(boundary)}`,
    );
}
