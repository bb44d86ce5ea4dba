/**
 * A table that gives each attached thread an index, and a cache line of words of its own.
 *
 * | word        | written by        | meaning                                              |
 * | ----------- | ----------------- | ---------------------------------------------------- |
 * | `used`      | `take`            | one more than the highest index ever taken           |
 * | `state` × n | `take`, `release` | free, taken or being freed; above that, its releases |
 *
 * An id holds the index and its count of releases, so an old id never names the next thread there.
 */
import { checkInteger } from "./checks.ts";
import { CACHE_LINE_WORDS } from "./region.ts";

/** The highest `maxThreads`. */
export const MAX_THREADS = 4096;
const DEFAULT_MAX_THREADS = 256;

const FREE = 0;
const TAKEN = 1;
const FREEING = 2;
const STATUS = 3;
const REUSE_UNIT = 4;

/** Validates the option `maxThreads` and fills in its default. */
export function checkMaxThreads(
  action: string,
  maxThreads: unknown = DEFAULT_MAX_THREADS,
): number {
  return checkInteger(action, "maxThreads", maxThreads, 1, MAX_THREADS);
}

/** Validates the argument of an `evict` method. */
export function checkId(id: unknown): number {
  return checkInteger("evict", "id", id, 0, Number.MAX_SAFE_INTEGER);
}

/** The index that `id` names. */
export function threadIndexOf(id: number): number {
  return id % MAX_THREADS;
}

/** One thread's view of the table. */
export class ThreadTable {
  readonly #words: Int32Array;
  readonly #usedAt: number;
  readonly count: number;

  /** The cache lines that a table of `count` threads takes. */
  static cacheLines(count: number): number {
    return 1 + count;
  }

  constructor(words: Int32Array, at: number, count: number) {
    this.#words = words;
    this.#usedAt = at;
    this.count = count;
  }

  /** Every index that has ever been taken is below this. */
  get used(): number {
    return Atomics.load(this.#words, this.#usedAt);
  }

  /** The first of the 31 words that belong to the thread at `index`. */
  wordsAt(index: number): number {
    return this.#stateAt(index) + 1;
  }

  /** Takes the lowest free index and returns its id. */
  take(action: string): number {
    const words = this.#words;
    for (let index = 0; index < this.count; index++) {
      const at = this.#stateAt(index);
      const state = Atomics.load(words, at);
      if ((state & STATUS) !== FREE) continue;
      if (Atomics.compareExchange(words, at, state, state | TAKEN) !== state) {
        continue;
      }
      for (let used = this.used, seen;; used = seen) {
        const most = Math.max(used, index + 1);
        seen = Atomics.compareExchange(words, this.#usedAt, used, most);
        if (seen === used) return idOf(index, state);
      }
    }
    throw new RangeError(
      `Cannot ${action}: ${
        this.count === 1 ? "1 thread is" : `${this.count} threads are`
      } attached already, which is the limit; dispose attachments that are no longer used, or raise maxThreads`,
    );
  }

  /** The id of the present, or else the next, thread at `index`. */
  idAt(index: number): number {
    return idOf(index, Atomics.load(this.#words, this.#stateAt(index)));
  }

  /** Runs `clean` and frees the index. Of all calls with one id, only one does; it returns true. */
  release(id: number, clean: (index: number) => void): boolean {
    const index = threadIndexOf(id);
    const reuseCount = (id - index) / MAX_THREADS;
    if (index >= this.count || reuseCount >= 2 ** 32 / REUSE_UNIT) return false;
    const at = this.#stateAt(index);
    const state = (reuseCount * REUSE_UNIT) | 0;
    const taken = state | TAKEN;
    if (
      Atomics.compareExchange(this.#words, at, taken, state | FREEING) !== taken
    ) return false;
    try {
      clean(index);
    } finally {
      Atomics.store(this.#words, at, state + REUSE_UNIT);
    }
    return true;
  }

  #stateAt(index: number): number {
    return this.#usedAt + (1 + index) * CACHE_LINE_WORDS;
  }
}

function idOf(index: number, state: number): number {
  return Math.floor((state >>> 0) / REUSE_UNIT) * MAX_THREADS + index;
}
