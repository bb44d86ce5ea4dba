/**
 * Loaded in a thread, this takes a quarter off the rate of `push`, whatever the machine's speed:
 * the producer now and then stalls for a third of the time that it has worked.
 */
import { Queue } from "../../src/queue/queue.ts";

/** A longer time since the last stall includes the wait between two iterations. */
const LONGEST_WORK_MS = 10;

const { push } = Queue.prototype;
const calls = new Int32Array(1);
let since = 0;

function stall() {
  const now = performance.now();
  const until = now + (now - since < LONGEST_WORK_MS ? (now - since) / 3 : 0);
  while ((since = performance.now()) < until);
}

Queue.prototype.push = function (value, options) {
  if ((++calls[0] & 0x7fff) === 0) stall();
  push.call(this, value, options);
};
