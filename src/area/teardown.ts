/**
 * Elects the thread that tears an Area down: the last one out of those that are removing ends. So
 * `onDestroy` may reuse the Area's memory.
 *
 * | word    | written by | meaning                                        |
 * | ------- | ---------- | ---------------------------------------------- |
 * | `state` | removers   | the flags below, and above them how many are in |
 */

/** No end is left, and no claim. */
const EMPTY = 1;
const DESTROYED = 2;
/** The count may hold a thread that was killed, so whoever finds the Area empty tears it down. */
const MISCOUNTED = 4;
const REMOVER = 8;

export class Teardown {
  readonly #words: Int32Array;
  readonly #at: number;

  constructor(words: Int32Array, at: number) {
    this.#words = words;
    this.#at = at;
  }

  get hasBegun(): boolean {
    return (Atomics.load(this.#words, this.#at) & DESTROYED) !== 0;
  }

  /** Counts the caller in. `followsKill` says that it comes to clean up after a killed thread. */
  enter(followsKill: boolean): void {
    const before = Atomics.add(this.#words, this.#at, REMOVER);
    if (followsKill && before >= REMOVER) {
      Atomics.or(this.#words, this.#at, MISCOUNTED);
    }
  }

  /** Counts the caller out. True if it is to tear down; any other must not touch the Area again. */
  leave(isEmpty: boolean): boolean {
    for (let state = Atomics.load(this.#words, this.#at);;) {
      const left = state - REMOVER | (isEmpty ? EMPTY : 0);
      const isElected = (left & (EMPTY | DESTROYED)) === EMPTY &&
        (left < REMOVER || (left & MISCOUNTED) !== 0);
      const next = isElected ? left | DESTROYED : left;
      const found = Atomics.compareExchange(this.#words, this.#at, state, next);
      if (found === state) return isElected;
      state = found;
    }
  }
}
