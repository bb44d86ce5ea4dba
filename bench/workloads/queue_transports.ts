/** Our queue, through its blocking calls, as a transport. */
import type { PayloadType, QueueHandle } from "../../mod.ts";
import { library } from "../runner/library.ts";
import { receiveBatches, sendBatches } from "./batches.ts";
import { INT32, type Payload, type RingPayload } from "./payloads.ts";
import { sameEnds, type Transport } from "./message_stream.ts";

/** The capacity of our queue and of each peer's. */
export const QUEUE_CAPACITY = 1024;

/** `push` and `pop`. */
export function queueSingles<T extends PayloadType>(
  { options, make, read, checksum }: RingPayload<T>,
  capacity = QUEUE_CAPACITY,
): Transport<QueueHandle<T>> {
  return {
    name: "quiesce",
    checksum,
    open: (...sides) =>
      sameEnds(library.Queue.create({ capacity, ...options }).handle, ...sides),
    sender(handle) {
      const queue = library.Queue.attach(handle);
      return (first, end) => {
        for (let n = first; n < end; n++) queue.push(make(n));
      };
    },
    receiver(handle) {
      const queue = library.Queue.attach(handle);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum = (sum + read(queue.pop()!)) | 0;
        return sum;
      };
    },
  };
}

/** `push` and `pop`, on a queue that is declared to have one thread on each side. */
export function queueOneToOne<T extends PayloadType>(
  payload: RingPayload<T>,
): Transport<QueueHandle<T>> {
  const sides = { producers: "one", consumers: "one" };
  return queueSingles({
    ...payload,
    options: { ...payload.options, ...sides },
  });
}

/** `push` to two queues in turn, and `select` over both. */
export function queuesSelected(): Transport<QueueHandle<"int32">[]> {
  const create = () =>
    library.Queue.create({ capacity: QUEUE_CAPACITY, type: "int32" }).handle;
  return {
    name: "quiesce",
    open: (...sides) => sameEnds([create(), create()], ...sides),
    sender(handles) {
      const queues = handles.map((handle) => library.Queue.attach(handle));
      return (first, end) => {
        for (let n = first; n < end; n++) queues[n & 1].push(n);
      };
    },
    receiver(handles) {
      const { select, Queue } = library;
      const [even, odd] = handles.map((handle) => Queue.attach(handle));
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          sum = (sum + select([even, odd])!.value) | 0;
        }
        return sum;
      };
    },
  };
}

/** `pushMany` and `popMany`. */
export function queueBatches(): Transport<QueueHandle<"int32">> {
  return {
    ...queueSingles(INT32),
    sender(handle) {
      const queue = library.Queue.attach(handle);
      return sendBatches((batch) => queue.pushMany(batch));
    },
    receiver(handle) {
      const queue = library.Queue.attach(handle);
      return receiveBatches((into) => queue.popMany(into));
    },
  };
}

/** `push`, and `for await`, with the default options. */
export function queueAwaited<Value>(
  { make, read, checksum }: Payload<Value>,
): Transport<QueueHandle<"value", Value>> {
  return {
    name: "quiesce",
    checksum,
    open: (...sides) =>
      sameEnds(
        library.Queue.create<Value>({ capacity: QUEUE_CAPACITY }).handle,
        ...sides,
      ),
    sender(handle) {
      const queue = library.Queue.attach(handle);
      return (first, end) => {
        for (let n = first; n < end; n++) queue.push(make(n));
      };
    },
    receiver(handle) {
      const queue = library.Queue.attach(handle);
      return async (count) => {
        let sum = 0;
        for await (const value of queue) {
          sum = (sum + read(value)) | 0;
          if (--count === 0) break;
        }
        return sum;
      };
    },
  };
}
