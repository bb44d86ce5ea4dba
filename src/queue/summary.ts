/** What `console.log` shows of a queue. */
import type { PayloadType } from "../payload/types.ts";
import type { QueueCore } from "./core.ts";

export function summarizeQueue(queue: QueueCore<PayloadType>): object {
  const { capacity } = queue.ring;
  // Its memory may hold something else by now.
  if (queue.isDisposed) return { capacity, state: "disposed" };
  const { size, failure: { error } } = queue;
  const state = queue.done
    ? "done"
    : queue.closed
    ? "closed"
    : queue.pause.holder === undefined
    ? "open"
    : "paused";
  return { size, capacity, state, ...error && { failure: String(error) } };
}
