/** A way for one thread of a case to wait for another. */

/** Stores `value`, which must not be 0, and wakes the threads in {@linkcode awaitWord}. */
export function announce(words: Int32Array, at: number, value = 1): void {
  Atomics.store(words, at, value);
  Atomics.notify(words, at);
}

export function awaitWord(words: Int32Array, at: number): number {
  Atomics.wait(words, at, 0);
  return Atomics.load(words, at);
}
