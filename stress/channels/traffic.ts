/** Sending and receiving stamps, through every synchronous form of call. */
import {
  ClosedError,
  type Reservation,
  TimeoutError,
  type WaitOptions,
} from "../../mod.ts";
import type { Random } from "../../src/harness/random.ts";
import { stampOf } from "../oracles/message_id.ts";
import type { Actor } from "../runner/scenario.ts";
import type { Inlet, Outlet } from "./area_as_queue.ts";
import type { Peer } from "./client.ts";

export const LONGEST_BATCH = 16;
const TRY_CHANCE = 0.3;

/** One for half of all calls, else a batch; never more than `most`. */
export function batchSize(random: Random, most = Infinity): number {
  const size = random.chance(0.5) ? 1 : random.between(2, LONGEST_BATCH);
  return Math.min(size, most);
}

/** A buffer for each size of batch. */
function createBatches(): Int32Array[] {
  return Array.from({ length: LONGEST_BATCH + 1 }, (_, n) => new Int32Array(n));
}

/** Sends this thread's stamps in order. Each call returns how many were accepted. */
export class Sender {
  /** How many stamps have been accepted so far. */
  sent = 0;
  readonly #senders: number;
  readonly #index: number;
  readonly #random: Random;
  readonly #batches = createBatches();

  constructor(self: Actor, senders: number, index = self.index) {
    this.#senders = senders;
    this.#index = index;
    this.#random = self.random;
  }

  trySend(outlet: Outlet<"int32">, size: number): number {
    const accepted = size === 1
      ? Number(outlet.tryPush(this.#stamp(0)))
      : outlet.tryPushMany(this.#batch(size));
    this.sent += accepted;
    return accepted;
  }

  /** If it throws, `sent` still counts the front of a batch that was accepted. */
  send(outlet: Outlet<"int32">, size: number, options?: WaitOptions): number {
    try {
      if (size === 1) outlet.push(this.#stamp(0), options);
      else outlet.pushMany(this.#batch(size), options);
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
  sendSome(outlet: Outlet<"int32">, size: number): number {
    return (this.#random.chance(TRY_CHANCE) && this.trySend(outlet, size)) ||
      this.send(outlet, size);
  }

  /** Sends until `sent` is `total`. */
  sendUpTo(outlet: Outlet<"int32">, total: number): void {
    while (this.sent < total) {
      this.sendSome(outlet, batchSize(this.#random, total - this.sent));
    }
  }

  /** Fills a reservation and publishes it, or now and then abandons it. */
  settle(reservation: Reservation<"int32">): number {
    const { length } = reservation;
    const abandons = this.#random.chance(0.1);
    // No oracle accepts a negative stamp.
    for (let i = 0; i < length; i++) {
      reservation.set(i, abandons ? -1 : this.#stamp(i));
    }
    if (abandons) {
      reservation.abandon();
      return 0;
    }
    reservation.publish();
    this.sent += length;
    return length;
  }

  #stamp(ahead: number): number {
    return stampOf(this.#senders, this.#index, this.sent + ahead);
  }

  #batch(size: number): Int32Array {
    const batch = this.#batches[size];
    for (let i = 0; i < size; i++) batch[i] = this.#stamp(i);
    return batch;
  }
}

/** Hands what it receives to `accept`. Each call takes up to `size`, and returns how many. */
export class Receiver {
  readonly #accept: (stamp: number) => void;
  readonly #random: Random;
  readonly #batches = createBatches();

  constructor(self: Actor, accept: (stamp: number) => void) {
    this.#accept = accept;
    this.#random = self.random;
  }

  tryReceive(inlet: Inlet<"int32">, size: number): number {
    return size === 1
      ? this.#acceptOne(inlet.tryPop())
      : this.#acceptBatch(size, inlet.tryPopMany(this.#batches[size]));
  }

  /** Returns 0 only when all is done. */
  receive(inlet: Inlet<"int32">, size: number, options?: WaitOptions): number {
    return size === 1
      ? this.#acceptOne(inlet.pop(options))
      : this.#acceptBatch(size, inlet.popMany(this.#batches[size], options));
  }

  /** Like `receive`, with or without trying first. */
  receiveSome(inlet: Inlet<"int32">, size = batchSize(this.#random)): number {
    return (this.#random.chance(TRY_CHANCE) && this.tryReceive(inlet, size)) ||
      this.receive(inlet, size);
  }

  #acceptOne(stamp: number | undefined): number {
    if (stamp === undefined) return 0;
    this.#accept(stamp);
    return 1;
  }

  #acceptBatch(size: number, count: number): number {
    for (let i = 0; i < count; i++) this.#accept(this.#batches[size][i]);
    return count;
  }
}

/** Receives from `peer` until there is no more, and returns how many it has had in all. */
export function receiveRest(peer: Peer<"int32">, self: Actor): number {
  const receiver = new Receiver(self, peer.accept);
  let size;
  do peer.expect(size = batchSize(self.random)); while (
    receiver.receiveSome(peer.inlet, size) > 0
  );
  return peer.stopReceiving();
}

/** Runs `body`, which may end early because the other side has closed. */
export function untilClosed(body: () => void): void {
  try {
    body();
  } catch (error) {
    if (!(error instanceof ClosedError)) throw error;
  }
}
