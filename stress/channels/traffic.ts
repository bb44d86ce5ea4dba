/** Sending and receiving message ids, through every synchronous form of call. */
import {
  ClosedError,
  type Reservation,
  TimeoutError,
  type WaitOptions,
} from "../../mod.ts";
import type { Random } from "../../src/harness/random.ts";
import { messageId } from "../oracles/message_id.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import type { Sink, Source } from "./area_as_queue.ts";
import type { Client } from "./client.ts";

export const MAX_BATCH = 16;
const TRY_CHANCE = 0.3;

/** Returns 1 for half of all calls, else a random batch size; never more than `most`. */
export function batchSize(random: Random, most = Infinity): number {
  const size = random.chance(0.5) ? 1 : random.between(2, MAX_BATCH);
  return Math.min(size, most);
}

/** A buffer for each size of batch. */
function createBatches(): Int32Array[] {
  return Array.from({ length: MAX_BATCH + 1 }, (_, n) => new Int32Array(n));
}

/** Sends this thread's message ids in order. Each call returns how many were accepted. */
export class Sender {
  /** How many ids have been accepted so far. */
  sent = 0;
  readonly #senders: number;
  readonly #index: number;
  readonly #random: Random;
  readonly #batches = createBatches();

  constructor(self: WorkerContext, senders: number, index = self.index) {
    this.#senders = senders;
    this.#index = index;
    this.#random = self.random;
  }

  trySend(sink: Sink<"int32">, size: number): number {
    const accepted = size === 1
      ? Number(sink.tryPush(this.#id(0)))
      : sink.tryPushMany(this.#batch(size));
    this.sent += accepted;
    return accepted;
  }

  /** If it throws, `sent` still counts the front of a batch that was accepted. */
  send(sink: Sink<"int32">, size: number, options?: WaitOptions): number {
    try {
      if (size === 1) sink.push(this.#id(0), options);
      else sink.pushMany(this.#batch(size), options);
    } catch (error) {
      if (error instanceof ClosedError || error instanceof TimeoutError) {
        this.sent += error.count ?? 0;
      }
      throw error;
    }
    this.sent += size;
    return size;
  }

  /** Sends at least one, with or without trying first. */
  sendSome(sink: Sink<"int32">, size: number): number {
    return (this.#random.chance(TRY_CHANCE) && this.trySend(sink, size)) ||
      this.send(sink, size);
  }

  /** Sends until `sent` is `total`. */
  sendUpTo(sink: Sink<"int32">, total: number): void {
    while (this.sent < total) {
      this.sendSome(sink, batchSize(this.#random, total - this.sent));
    }
  }

  /** Fills a reservation and publishes it, or now and then abandons it. */
  finishReservation(reservation: Reservation<"int32">): number {
    const { length } = reservation;
    const abandons = this.#random.chance(0.1);
    // No oracle accepts a negative id.
    for (let i = 0; i < length; i++) {
      reservation.set(i, abandons ? -1 : this.#id(i));
    }
    if (abandons) {
      reservation.abandon();
      return 0;
    }
    reservation.publish();
    this.sent += length;
    return length;
  }

  #id(ahead: number): number {
    return messageId(this.#senders, this.#index, this.sent + ahead);
  }

  #batch(size: number): Int32Array {
    const batch = this.#batches[size];
    for (let i = 0; i < size; i++) batch[i] = this.#id(i);
    return batch;
  }
}

/** Gives what it receives to `accept`. Each call takes up to `size`, and returns how many. */
export class Receiver {
  readonly #accept: (id: number) => void;
  readonly #random: Random;
  readonly #batches = createBatches();

  constructor(self: WorkerContext, accept: (id: number) => void) {
    this.#accept = accept;
    this.#random = self.random;
  }

  tryReceive(source: Source<"int32">, size: number): number {
    return size === 1
      ? this.#acceptOne(source.tryPop())
      : this.#acceptBatch(size, source.tryPopMany(this.#batches[size]));
  }

  /** Returns 0 only when `source` is done. */
  receive(
    source: Source<"int32">,
    size: number,
    options?: WaitOptions,
  ): number {
    return size === 1
      ? this.#acceptOne(source.pop(options))
      : this.#acceptBatch(size, source.popMany(this.#batches[size], options));
  }

  /** Like `receive`, with or without trying first. */
  receiveSome(source: Source<"int32">, size = batchSize(this.#random)): number {
    return (this.#random.chance(TRY_CHANCE) && this.tryReceive(source, size)) ||
      this.receive(source, size);
  }

  #acceptOne(id: number | undefined): number {
    if (id === undefined) return 0;
    this.#accept(id);
    return 1;
  }

  #acceptBatch(size: number, count: number): number {
    for (let i = 0; i < count; i++) this.#accept(this.#batches[size][i]);
    return count;
  }
}

/** Receives from `client` until there is no more, and returns how many it has had in all. */
export function receiveRest(
  client: Client<"int32">,
  self: WorkerContext,
): number {
  const receiver = new Receiver(self, client.accept);
  let size;
  do client.expect(size = batchSize(self.random)); while (
    receiver.receiveSome(client.source, size) > 0
  );
  return client.stopReceiving();
}

/** Runs `body`, which may end early because the other side has closed. */
export function untilClosed(body: () => void): void {
  try {
    body();
  } catch (error) {
    if (!(error instanceof ClosedError)) throw error;
  }
}
