/**
 * A count that threads raise and wait for. It is how a scenario keeps its
 * threads in step without relying on the library.
 *
 * | word     | written by           | meaning                                  |
 * | -------- | -------------------- | ---------------------------------------- |
 * | `count`  | anyone               | the count                                |
 * | `wanted` | waiters, `increment` | the least that anybody waits for, else 0 |
 *
 * A waiter sets `wanted` and then reads the count; `increment` raises the count
 * and then reads `wanted`. Waiters sleep on `wanted`, which `increment` clears.
 */
const COUNT = 0;
const WANTED = 1;

export type Counter = Int32Array;

export function createCounter(): Counter {
  return new Int32Array(new SharedArrayBuffer(8));
}

export function countOf(counter: Counter): number {
  return Atomics.load(counter, COUNT);
}

/** Raises the count, and returns its new value. */
export function increment(counter: Counter, amount = 1): number {
  const count = Atomics.add(counter, COUNT, amount) + amount;
  const wanted = Atomics.load(counter, WANTED);
  if (wanted !== 0 && count >= wanted) {
    Atomics.store(counter, WANTED, 0);
    Atomics.notify(counter, WANTED);
  }
  return count;
}

/** Blocks until the count is `target` or more. False if the time ran out first. */
export function waitForCount(
  counter: Counter,
  target: number,
  timeoutMs = Infinity,
): boolean {
  while (countOf(counter) < target) {
    const wanted = Atomics.load(counter, WANTED);
    if (wanted === 0 || wanted > target) {
      Atomics.compareExchange(counter, WANTED, wanted, target);
    } else if (
      countOf(counter) < target &&
      Atomics.wait(counter, WANTED, wanted, timeoutMs) === "timed-out"
    ) {
      return countOf(counter) >= target;
    }
  }
  return true;
}

const neverRaised = createCounter();

/** Blocks for `ms`. Use it to widen a race window, never to order threads. */
export function sleep(ms: number): void {
  Atomics.wait(neverRaised, COUNT, 0, ms);
}
