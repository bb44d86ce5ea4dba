/**
 * The oracle for "the counters did wrap", so that a run cannot pass without testing
 * a wrap. It knows no layout: some word that was just below the boundary must end
 * just above it.
 */
import { mustHold, Violation } from "./violation.ts";

/** Where a 32-bit counter turns negative, and where it returns to zero. */
export const BOUNDARIES: readonly number[] = [2 ** 31, 2 ** 32];

const NEAR = 2 ** 20;
const MAX_ROUNDS = 2 ** 20;

function isJustBelow(word: number, boundary: number): boolean {
  const gap = (boundary - word) | 0;
  return gap > 0 && gap <= NEAR;
}

function describeBoundary(boundary: number): string {
  return `2^${Math.log2(boundary)}`;
}

/** Notes the counters in `buffer`. The function returned checks that one has crossed since. */
export function watchWrap(
  owner: string,
  buffer: ArrayBufferLike,
  boundary: number,
): () => void {
  const words = new Int32Array(buffer);
  const watched = [...words.keys()]
    .filter((at) => isJustBelow(words[at], boundary));
  return () =>
    mustHold(
      watched.some((at) => ((Atomics.load(words, at) - boundary) | 0) > 0),
      `no counter of ${owner} crossed ${describeBoundary(boundary)}`,
    );
}

/** Runs `round` until a counter is just below `boundary`, and then does {@linkcode watchWrap}. */
export function advanceToWrap(
  owner: string,
  buffer: ArrayBufferLike,
  boundary: number,
  round: () => void,
): () => void {
  const words = new Int32Array(buffer);
  // A counter is a word that each round changes. Others, such as a region's random identity, may
  // lie just below the boundary by chance.
  let counters = [...words.keys()];
  for (let rounds = 1; rounds <= MAX_ROUNDS; rounds++) {
    const before = counters.map((at) => words[at]);
    round();
    counters = counters.filter((at, i) => words[at] !== before[i]);
    if (counters.some((at) => isJustBelow(words[at], boundary))) {
      return watchWrap(owner, buffer, boundary);
    }
  }
  throw new Violation(
    `no counter of ${owner} came near ${describeBoundary(boundary)}`,
  );
}
