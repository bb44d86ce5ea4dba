/**
 * Makes a producer stall now and then, which takes a set share off the rate of `push` whatever the
 * machine's speed. The wrapper costs some more, so compare it with a copy that loses a share of 0.
 */
import { Queue } from "../../src/queue/queue.ts";

/** A longer time since the last stall includes the wait between two iterations. */
const LONGEST_WORK_MS = 20;

export function slowPush(lostShare: number): void {
  const { push } = Queue.prototype;
  const calls = new Int32Array(1);
  let since = 0;
  const stall = () => {
    const now = performance.now();
    const workedMs = now - since < LONGEST_WORK_MS ? now - since : 0;
    const until = now + workedMs * lostShare / (1 - lostShare);
    while ((since = performance.now()) < until);
  };
  Queue.prototype.push = function (value, options) {
    if ((++calls[0] & 0xffff) === 0) stall();
    push.call(this, value, options);
  };
}
