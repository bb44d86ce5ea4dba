/** Our queue, through its blocking calls, as a transport of int32 messages. */
import { Queue } from "../../mod.ts";
import { receiveBatches, sendBatches } from "./batches.ts";
import { sameEnds, type Transport } from "./stream.ts";

/** The capacity of our queue and of each rival's. */
export const QUEUE_CAPACITY = 1024;

type Handle = Queue<"int32">["handle"];

/** `push` and `pop`. */
export function queueSingles(capacity = QUEUE_CAPACITY): Transport<Handle> {
  return {
    name: "quiesce",
    open: (...sides) =>
      sameEnds(Queue.create({ capacity, type: "int32" }).handle, ...sides),
    sender(handle) {
      const queue = Queue.attach(handle);
      return (first, end) => {
        for (let value = first; value < end; value++) queue.push(value);
      };
    },
    receiver(handle) {
      const queue = Queue.attach(handle);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum = (sum + queue.pop()!) | 0;
        return sum;
      };
    },
  };
}

/** `pushMany` and `popMany`. */
export function queueBatches(): Transport<Handle> {
  return {
    ...queueSingles(),
    sender(handle) {
      const queue = Queue.attach(handle);
      return sendBatches((batch) => queue.pushMany(batch));
    },
    receiver(handle) {
      const queue = Queue.attach(handle);
      return receiveBatches((into) => queue.popMany(into));
    },
  };
}
