/**
 * The oracle for a broadcast: every reader reads every message, all in one
 * order, and a message is dropped once, after the last reader is done with it.
 * The first reader to reach a position records the id that it read there, and the
 * others must agree.
 */
import { type Counter, createCounter, increment } from "../support/counter.ts";
import { SenderOrder } from "./sender_order.ts";
import { describeId } from "./message_id.ts";
import {
  checkComplete,
  createDeliveryTable,
  type DeliveryTable,
  record,
} from "./exactly_once.ts";
import { mustHold, Violation } from "./violation.ts";

const ALL = 2 ** 31 - 1;

export interface Broadcast {
  /** The message id at each position, or 0. */
  readonly order: Int32Array;
  readonly read: DeliveryTable;
  readonly dropped: DeliveryTable;
  readonly dropCount: Counter;
  /** For each reader, the most messages that it may have finished with. */
  readonly released: Int32Array;
}

export function createBroadcast(
  writers: number,
  maxPerSender: number,
  readers: number,
): Broadcast {
  return {
    order: new Int32Array(
      new SharedArrayBuffer(4 * (writers * maxPerSender + 1)),
    ),
    read: createDeliveryTable(writers, maxPerSender, "read"),
    dropped: createDeliveryTable(writers, maxPerSender, "dropped"),
    dropCount: createCounter(),
    released: new Int32Array(new SharedArrayBuffer(4 * readers)),
  };
}

/** Checks what one reader reads. */
export class ReaderOracle {
  /** How many messages the reader has read. */
  readCount = 0;
  readonly #broadcast: Broadcast;
  readonly #reader: number;
  readonly #order: SenderOrder;

  constructor(broadcast: Broadcast, reader: number) {
    this.#broadcast = broadcast;
    this.#reader = reader;
    this.#order = new SenderOrder(broadcast.read.senders);
  }

  /**
   * Call it before any step after which the messages read so far, and `more` others, may
   * be dropped.
   */
  release(more: number): void {
    Atomics.store(
      this.#broadcast.released,
      this.#reader,
      this.readCount + more,
    );
  }

  /** Call it before this reader closes or is evicted. */
  releaseAll(): void {
    Atomics.store(this.#broadcast.released, this.#reader, ALL);
  }

  readonly see = (id: number): void => {
    const { order, read } = this.#broadcast;
    this.#order.see(id);
    const theirs = Atomics.compareExchange(order, this.readCount++, 0, id);
    if (theirs === 0) record(read, id);
    else if (theirs !== id) {
      throw new Violation(
        `lost or out of order: message ${this.readCount} was ` +
          `${describeId(read.senders, id)} for this reader, and ` +
          `${describeId(read.senders, theirs)} for another`,
      );
    }
  };
}

/** The `onDrop` hook of an Area whose readers all have a {@linkcode ReaderOracle}. */
export function dropHook(broadcast: Broadcast): (id: number) => void {
  const { dropped, dropCount, released } = broadcast;
  return (id) => {
    record(dropped, id);
    const drops = increment(dropCount);
    for (let reader = 0; reader < released.length; reader++) {
      const most = Atomics.load(released, reader);
      if (drops > most) {
        throw new Violation(
          `dropped early: ${drops} messages are gone, ` +
            `but reader ${reader} has finished with at most ${most}`,
        );
      }
    }
  };
}

/** Checks that all that was `sent` was read by each reader that has an entry in `readCounts`. */
export function checkAllRead(
  broadcast: Broadcast,
  sent: readonly number[],
  readCounts: readonly (number | undefined)[],
): void {
  checkComplete(broadcast.read, sent);
  const total = sent.reduce((sum, count) => sum + count, 0);
  readCounts.forEach((readCount, reader) =>
    mustHold(
      readCount === undefined || readCount === total,
      () => `lost: reader ${reader} read ${readCount} of ${total} messages`,
    )
  );
}
