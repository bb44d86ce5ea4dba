/** A queue whose values must arrive whole, once, and in their sender's order. */
import {
  type PayloadType,
  type PayloadValues,
  Queue,
  type QueueHandle,
  type QueueOptions,
} from "../../mod.ts";
import { checkPayload } from "../oracles/payloads.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import {
  checkComplete,
  createDeliveryTable,
  type DeliveryTable,
  record,
} from "../oracles/exactly_once.ts";
import { type Counter, createCounter, increment } from "../support/counter.ts";
import type { Channel, Client } from "./client.ts";

/** What one thread needs to attach a {@linkcode QueueClient}. */
export interface QueueInput<T extends PayloadType> {
  readonly type: T;
  readonly index: number;
  readonly queue: QueueHandle<T>;
  readonly deliveries: DeliveryTable;
  readonly stopped: Counter;
}

/** A queue for `clientCount` threads, which send up to `maxPerSender` values each. */
export function createQueueChannel<T extends PayloadType>(
  options: QueueOptions<T>,
  clientCount: number,
  maxPerSender: number,
): Channel<QueueInput<T>> {
  const queue = Queue.create(options).handle;
  const deliveries = createDeliveryTable(clientCount, maxPerSender, "popped");
  const shared = {
    type: options.type,
    queue,
    deliveries,
    stopped: createCounter(),
  };
  return {
    buffer: queue.buffer,
    inputs: Array.from(
      { length: clientCount },
      (_, index) => ({ ...shared, index }),
    ),
    check: (counts) =>
      checkComplete(deliveries, counts.map(({ sent }) => sent)),
  };
}

export class QueueClient<T extends PayloadType> implements Client<T> {
  readonly index: number;
  readonly clientCount: number;
  readonly sink: Queue<T>;
  readonly source: Queue<T>;
  readonly #input: QueueInput<T>;
  readonly #order: SenderOrder;
  #received = 0;

  constructor(input: QueueInput<T>) {
    this.index = input.index;
    this.clientCount = input.deliveries.senders;
    this.sink = this.source = Queue.attach(input.queue);
    this.#input = input;
    this.#order = new SenderOrder(this.clientCount);
  }

  /** A queue drops nothing, so it cannot drop too early. */
  expect(): void {}

  readonly accept = (value: PayloadValues[T]): void => {
    const id = checkPayload(this.#input.type, value);
    record(this.#input.deliveries, id);
    this.#order.see(id);
    this.#received++;
  };

  stopSending(): void {
    if (increment(this.#input.stopped) === this.clientCount) this.sink.close();
  }

  stopReceiving(): number {
    return this.#received;
  }
}
