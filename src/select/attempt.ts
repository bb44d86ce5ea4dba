/** One try at a select: which source goes first, and when all are done. */
import type { SelectSource } from "../ring/select_source.ts";
import { isAtEnd, nothingTaken } from "../ring/source.ts";
import { threadLocal } from "../runtime/this_thread.ts";

/** A value, and the index of the source that gave it. */
export interface Taken {
  index: number;
  value: unknown;
}

const clock = threadLocal("select clock", () => ({ tries: 0 }));

/**
 * The source that was tried longest ago. So ready sources take turns, whatever other lists they are
 * in. One that is listed twice takes turns among its indices.
 */
function firstToTry(sources: readonly SelectSource[]): number {
  let first = 0;
  for (let index = 1; index < sources.length; index++) {
    const { triedAt, triedAs } = sources[index];
    const isEarlier = sources[index] === sources[first]
      ? first <= triedAs && triedAs < index
      : triedAt < sources[first].triedAt;
    if (isEarlier) first = index;
  }
  return first;
}

/** Takes a value from one of `sources`. Throws if it comes to one that has failed. */
export function takeFromAny(
  sources: readonly SelectSource[],
): Taken | undefined {
  let index = firstToTry(sources);
  for (let left = sources.length; left > 0; left--) {
    const entry = sources[index];
    const { source } = entry;
    entry.triedAt = ++clock.tries;
    entry.triedAs = index;
    if (!source.isClosedHere) {
      const value = source.take();
      if (value !== undefined) return { index, value };
      nothingTaken(source);
    }
    if (++index === sources.length) index = 0;
  }
}

/** Whether a source in which a select has found nothing may yet have a value. Throws if it has failed. */
export function isOpen({ source }: SelectSource): boolean {
  return !source.isClosedHere && !isAtEnd(source);
}
