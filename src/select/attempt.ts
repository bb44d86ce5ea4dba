/** One try at a select: which source goes first, and when all are done. It allocates only its result. */
import { refusal } from "../memory/checks.ts";
import { type SelectSource, selectSourceOf } from "../ring/select_source.ts";
import { isAtEnd, nothingTaken } from "../ring/source.ts";
import { threadLocal } from "../runtime/this_thread.ts";

/** A value, and the index of the source that gave it. */
export interface Taken {
  index: number;
  value: unknown;
}

const clock = threadLocal("select clock", () => ({ tries: 0 }));

/**
 * Validates `list`, and returns the index of the source that was tried longest ago. So ready sources
 * take turns, whatever other lists they are in.
 */
export function firstToTry(method: string, list: readonly unknown[]): number {
  if (!Array.isArray(list)) throw misuse(method, list);
  let first = 0;
  let earliest = 0;
  for (let index = 0; index < list.length; index++) {
    const entry = selectSourceOf(list[index]);
    if (entry === undefined) throw misuse(method, list[index], index);
    if (index === 0 || entry.triedAt < earliest) {
      earliest = entry.triedAt;
      first = index;
    }
  }
  return first;
}

/** Takes a value from one of `list`, trying from `index` on. Throws if it comes to one that has failed. */
export function takeFromAny(
  list: readonly unknown[],
  index: number,
): Taken | undefined {
  for (let left = list.length; left > 0; left--) {
    const entry = selectSourceOf(list[index])!;
    const { source } = entry;
    entry.triedAt = ++clock.tries;
    if (!source.isClosedHere) {
      const value = source.take();
      if (value !== undefined) {
        entry.givenAs = nextIndexOf(list, list[index], entry.givenAs);
        return { index: entry.givenAs, value };
      }
      nothingTaken(source);
    }
    if (++index === list.length) index = 0;
  }
}

/** Whether a source in which a select has found nothing may yet have a value. Throws if it has failed. */
export function isOpen({ source }: SelectSource): boolean {
  return !source.isClosedHere && !isAtEnd(source);
}

/** So a source that is listed twice takes turns among its indices. */
function nextIndexOf(
  list: readonly unknown[],
  item: unknown,
  index: number,
): number {
  do if (++index >= list.length) index = 0; while (list[index] !== item);
  return index;
}

function misuse(method: string, value: unknown, index?: number): TypeError {
  const rule = index === undefined
    ? "sources must be an array"
    : `sources[${index}] must be a Queue or an AreaReader`;
  return new TypeError(refusal(`call ${method}`, rule, value));
}
