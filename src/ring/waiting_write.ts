/** A write that has to wait for room in a store, and so takes its place in the order of `Precedence`. */
import type { Message } from "../payload/byte_slots.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import { unitsOf } from "../payload/store.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import type { Precedence } from "./precedence.ts";

/** The attempts of a write, and what it waits for between them. */
export interface Attempts {
  readonly payloads: PayloadSlots;
  readonly room: Condition;
  put(encoded: Encoded): boolean;
  /** Puts as many as fit of the values from `from` on, and returns their number. */
  putMany(batch: ArrayLike<Encoded>, from: number): number;
  /** Called once the write is over, however it has ended. */
  leave?(): void;
}

export class WaitingWrite implements Attempts {
  readonly payloads: PayloadSlots;
  readonly room: Condition;
  readonly #sink: Attempts;
  readonly #precedence: Precedence;
  #units = 0;
  #hasAsked = false;

  /** `next` is the value that found no room. */
  constructor(sink: Attempts, precedence: Precedence, next: Encoded) {
    const { payloads, room } = sink;
    this.payloads = payloads;
    this.#sink = sink;
    this.#precedence = precedence;
    this.#want(next);
    this.room = {
      ...room,
      holds: () => this.#asWaiter(room.holds),
      arm: () => {
        this.#ask();
        room.arm?.();
      },
    };
  }

  put(encoded: Encoded): boolean {
    const isIn = this.#asWaiter(() => this.#sink.put(encoded));
    if (isIn) this.leave();
    else this.#ask();
    return isIn;
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    const count = this.#asWaiter(() => this.#sink.putMany(batch, from));
    // The rest of the batch waits anew, behind the others.
    if (count > 0) this.leave();
    else this.#ask();
    if (from + count < batch.length) this.#want(batch[from + count]);
    return count;
  }

  leave(): void {
    // An async write that ends before its turn must not give up the place of the one that has it.
    if (this.#hasAsked) this.#precedence.leave();
    this.#hasAsked = false;
  }

  #ask(): void {
    this.#hasAsked = true;
    this.#precedence.ask(this.#units);
  }

  #want(encoded: Encoded): void {
    this.#units = unitsOf(
      this.payloads.byteSlots!.lengthOf(encoded as Message),
    );
  }

  #asWaiter<R>(attempt: () => R): R {
    const precedence = this.#precedence;
    precedence.isWaiter = true;
    precedence.wantedUnits = this.#units;
    try {
      return attempt();
    } finally {
      precedence.isWaiter = false;
    }
  }
}
