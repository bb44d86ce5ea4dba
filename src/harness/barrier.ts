/**
 * A reusable barrier. It shares no code with the library that it helps to test.
 *
 * | word      | written by         | meaning                          |
 * | --------- | ------------------ | -------------------------------- |
 * | `arrived` | every party        | how many wait in this round      |
 * | `round`   | the last to arrive | how many times it has been open  |
 */
const ARRIVED = 0;
const ROUND = 1;

/** The shared words of a new barrier. */
export function createBarrier(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** Blocks until `parties` threads have called it. */
export function awaitBarrier(barrier: Int32Array, parties: number): void {
  const round = Atomics.load(barrier, ROUND);
  if (Atomics.add(barrier, ARRIVED, 1) === parties - 1) {
    Atomics.store(barrier, ARRIVED, 0);
    Atomics.add(barrier, ROUND, 1);
    Atomics.notify(barrier, ROUND);
  }
  while (Atomics.load(barrier, ROUND) === round) {
    Atomics.wait(barrier, ROUND, round);
  }
}
