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

/** Validates `list`, and returns the source behind each item. */
export function sourcesOf(
  method: string,
  list: readonly unknown[],
): SelectSource[] {
  if (!Array.isArray(list)) throw misuse(method, list);
  const sources = [];
  for (let index = 0; index < list.length; index++) {
    sources.push(sourceAt(method, list, index));
  }
  return sources;
}

/**
 * Validates `list`, and takes a value from one of it. Throws if it comes to one that has failed.
 *
 * It starts at the source that was tried longest ago, so ready sources take turns, whatever other
 * lists they are in. Having that first try here, outside a loop, gains Bun a sixth.
 */
export function takeFromAny(
  method: string,
  list: readonly unknown[],
): Taken | undefined {
  if (!Array.isArray(list)) throw misuse(method, list);
  const { length } = list;
  let first;
  let index = 0;
  let mayRecur = false;
  for (let i = 0; i < length; i++) {
    const entry = sourceAt(method, list, i);
    if (first === undefined || entry.triedAt < first.triedAt) {
      first = entry;
      index = i;
    } else if (entry === first) mayRecur = true;
  }
  if (first === undefined || mayRecur) return takeAmong(list, index, length);
  const value = tryTake(first);
  return value === undefined
    ? takeAmong(list, index + 1, length - 1)
    : { index, value };
}

function sourceAt(
  method: string,
  list: readonly unknown[],
  index: number,
): SelectSource {
  const entry = selectSourceOf(list[index]);
  if (entry === undefined) throw misuse(method, list[index], index);
  return entry;
}

function tryTake(entry: SelectSource): unknown {
  const { source } = entry;
  entry.triedAt = ++clock.tries;
  if (source.isClosedHere) return undefined;
  const value = source.take();
  return value === undefined ? nothingTaken(source) : value;
}

/** Tries `count` items of `list`, from `index` on and around its end. */
function takeAmong(
  list: readonly unknown[],
  index: number,
  count: number,
): Taken | undefined {
  for (; count > 0; count--, index++) {
    const item = list[index % list.length];
    const entry = selectSourceOf(item)!;
    const value = tryTake(entry);
    if (value === undefined) continue;
    entry.givenAs = nextIndexOf(list, item, entry.givenAs);
    return { index: entry.givenAs, value };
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
