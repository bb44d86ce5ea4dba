/**
 * Where threads sleep in a select. `Atomics.wait` takes one word, so the producers of all its
 * sources must reach that word, although each source may have a buffer of its own.
 *
 * | cache line | holds                                                   |
 * | ---------- | ------------------------------------------------------- |
 * | the first  | two random words that tell tables apart                 |
 * | each other | an event count, for the threads whose ids map to it     |
 *
 * The table is a buffer of its own, which travels in the handle of each queue and Area. A thread
 * gives all that it creates one table: that of the first handle it attaches, or else the one it has
 * inherited, or else a new one. So a process seldom uses more than one.
 */
import { CACHE_LINE_BYTES, CACHE_LINE_WORDS } from "../memory/region.ts";
import { tagOf } from "../memory/checks.ts";
import { LAYOUT_VERSION, randomWords } from "../memory/region.ts";
import { inheritedWords } from "../runtime/inherited.ts";
import { exploredSchedule, IS_EXPLORED } from "../runtime/this_thread.ts";
import { threadLocal } from "../runtime/this_thread.ts";
import { EventCount } from "./event_count.ts";

/** Threads that share an event count wake each other in vain, and no more than that. */
export const SELECT_EVENT_COUNTS = 24;
export const TABLE_ID_WORDS = 2;

const BYTE_LENGTH = (1 + SELECT_EVENT_COUNTS) * CACHE_LINE_BYTES;

function makeTable(): Int32Array {
  const words = new Int32Array(new SharedArrayBuffer(BYTE_LENGTH));
  words.set(randomWords());
  return words;
}

const local = threadLocal("select table", () => ({
  inherited: IS_EXPLORED
    ? undefined
    : inheritedWords(`quiesce.selectTable.${LAYOUT_VERSION}`, makeTable),
  own: undefined as Int32Array | undefined,
  schedule: exploredSchedule(),
}));

function current(): typeof local {
  if (IS_EXPLORED && local.schedule !== exploredSchedule()) {
    local.schedule = exploredSchedule();
    local.own = undefined;
  }
  return local;
}

export class SelectTable {
  readonly words: Int32Array;
  readonly #eventCounts: EventCount[] = [];

  private constructor(words: Int32Array) {
    this.words = words;
  }

  /** The table of all that this thread creates. */
  static own(): SelectTable {
    return new SelectTable(current().own ??= local.inherited ?? makeTable());
  }

  /** The table `id`, if `buffer` holds it or this thread has it. */
  static find(id: Int32Array, buffer: unknown): SelectTable | undefined {
    const isTable = tagOf(buffer) === "SharedArrayBuffer" &&
      (buffer as SharedArrayBuffer).byteLength === BYTE_LENGTH;
    const given = isTable
      ? new Int32Array(buffer as SharedArrayBuffer)
      : undefined;
    const words = [current().own, local.inherited, given]
      .find((words) => words !== undefined && haveOneId(words, id));
    local.own ??= words;
    return words && new SelectTable(words);
  }

  is(other: SelectTable | undefined): boolean {
    return other !== undefined && haveOneId(this.words, other.words);
  }

  eventCountAt(index: number): EventCount {
    const at = (1 + index) * CACHE_LINE_WORDS;
    return this.#eventCounts[index] ??= new EventCount(this.words, at, "all");
  }
}

function haveOneId(a: Int32Array, b: Int32Array): boolean {
  return a[0] === b[0] && a[1] === b[1];
}
