/**
 * The oracle for a broadcast: every reader hears every message, all in one
 * order, and a message is dropped once, after the last reader is done with it.
 * The first reader to reach a place writes down what it heard there, and the
 * others must agree.
 */
import { bump, type Counter, createCounter } from "../support/counter.ts";
import { SenderOrder } from "./sender_order.ts";
import { describeStamp } from "./message_id.ts";
import {
  checkComplete,
  createTally,
  record,
  type Tally,
} from "./exactly_once.ts";
import { mustHold, Violation } from "./violation.ts";

const ALL = 2 ** 31 - 1;

export interface Broadcast {
  /** The stamp at each place, or 0. */
  readonly order: Int32Array;
  readonly heard: Tally;
  readonly dropped: Tally;
  readonly dropCount: Counter;
  /** For each reader, the most messages that it may have finished with. */
  readonly released: Int32Array;
}

export function createBroadcast(
  writers: number,
  mostEach: number,
  readers: number,
): Broadcast {
  return {
    order: new Int32Array(new SharedArrayBuffer(4 * (writers * mostEach + 1))),
    heard: createTally(writers, mostEach, "read"),
    dropped: createTally(writers, mostEach, "dropped"),
    dropCount: createCounter(),
    released: new Int32Array(new SharedArrayBuffer(4 * readers)),
  };
}

/** One reader's view. */
export class Listener {
  /** How many messages it has heard. */
  place = 0;
  readonly #broadcast: Broadcast;
  readonly #reader: number;
  readonly #order: SenderOrder;

  constructor(broadcast: Broadcast, reader: number) {
    this.#broadcast = broadcast;
    this.#reader = reader;
    this.#order = new SenderOrder(broadcast.heard.senders);
  }

  /** Call it before any step that lets go of what was heard, and of `more` further messages. */
  release(more: number): void {
    Atomics.store(this.#broadcast.released, this.#reader, this.place + more);
  }

  /** Call it before this reader closes or is evicted. */
  releaseAll(): void {
    Atomics.store(this.#broadcast.released, this.#reader, ALL);
  }

  readonly hear = (stamp: number): void => {
    const { order, heard } = this.#broadcast;
    this.#order.see(stamp);
    const theirs = Atomics.compareExchange(order, this.place++, 0, stamp);
    if (theirs === 0) record(heard, stamp);
    else if (theirs !== stamp) {
      throw new Violation(
        `lost or out of order: message ${this.place} was ` +
          `${describeStamp(heard.senders, stamp)} for this reader, and ` +
          `${describeStamp(heard.senders, theirs)} for another`,
      );
    }
  };
}

/** The `onDrop` hook of an Area whose readers all have a {@linkcode Listener}. */
export function dropHook(broadcast: Broadcast): (stamp: number) => void {
  const { dropped, dropCount, released } = broadcast;
  return (stamp) => {
    record(dropped, stamp);
    const drops = bump(dropCount);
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

/** Checks that the readers which stayed, and heard `places` messages each, heard all that was `sent`. */
export function checkAllHeard(
  broadcast: Broadcast,
  sent: readonly number[],
  places: readonly (number | undefined)[],
): void {
  checkComplete(broadcast.heard, sent);
  const total = sent.reduce((sum, count) => sum + count, 0);
  places.forEach((place, reader) =>
    mustHold(
      place === undefined || place === total,
      () => `lost: reader ${reader} read ${place} of ${total} messages`,
    )
  );
}
