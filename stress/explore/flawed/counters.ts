/** Counters that can be waited for. */

export function addAndNotify(word: Int32Array, amount: number): void {
  Atomics.add(word, 0, amount);
  Atomics.notify(word, 0);
}

export function waitUntil(word: Int32Array, wanted: number): void {
  for (let seen; (seen = Atomics.load(word, 0)) !== wanted;) {
    Atomics.wait(word, 0, seen);
  }
}
