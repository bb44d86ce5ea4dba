/** A queue whose values must arrive whole, once, and in their sender's order. */
import {
  type PayloadType,
  type PayloadValues,
  Queue,
  type QueueHandle,
  type RingOptions,
} from "../../mod.ts";
import { openLetter } from "../oracles/payloads.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import {
  checkComplete,
  createTally,
  record,
  type Tally,
} from "../oracles/exactly_once.ts";
import { bump, type Counter, createCounter } from "../support/counter.ts";
import type { Channel, Peer } from "./client.ts";

export interface QueueSeat<T extends PayloadType> {
  readonly type: T;
  readonly index: number;
  readonly queue: QueueHandle<T>;
  readonly tally: Tally;
  readonly stopped: Counter;
}

/** A queue for `peers` threads, which send up to `mostEach` values each. */
export function createQueueChannel<T extends PayloadType>(
  options: RingOptions<T>,
  peers: number,
  mostEach: number,
): Channel<QueueSeat<T>> {
  const queue = Queue.create(options).handle;
  const tally = createTally(peers, mostEach, "popped");
  const shared = { type: options.type, queue, tally, stopped: createCounter() };
  return {
    buffer: queue.buffer,
    seats: Array.from({ length: peers }, (_, index) => ({ ...shared, index })),
    check: (accounts) => checkComplete(tally, accounts.map(({ sent }) => sent)),
  };
}

export class QueuePeer<T extends PayloadType> implements Peer<T> {
  readonly index: number;
  readonly peers: number;
  readonly outlet: Queue<T>;
  readonly inlet: Queue<T>;
  readonly #seat: QueueSeat<T>;
  readonly #order: SenderOrder;
  #received = 0;

  constructor(seat: QueueSeat<T>) {
    this.index = seat.index;
    this.peers = seat.tally.senders;
    this.outlet = this.inlet = Queue.attach(seat.queue);
    this.#seat = seat;
    this.#order = new SenderOrder(this.peers);
  }

  /** A queue drops nothing, so it cannot drop too early. */
  expect(): void {}

  readonly accept = (value: PayloadValues[T]): void => {
    const stamp = openLetter(this.#seat.type, value);
    record(this.#seat.tally, stamp);
    this.#order.see(stamp);
    this.#received++;
  };

  stopSending(): void {
    if (bump(this.#seat.stopped) === this.peers) this.outlet.close();
  }

  stopReceiving(): number {
    return this.#received;
  }
}
