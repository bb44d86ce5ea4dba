import { checkInteger } from "../memory/checks.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import type { End } from "./end.ts";
import { NO_NOTE } from "../ring/claim_notes.ts";
import { DAMAGED } from "../ring/sequence.ts";
import { abandonReservation, stampOf } from "./reservation_stamps.ts";

/**
 * Slots of an Area that one writer fills in place. Later messages stay hidden until it is published
 * or abandoned. Disposing it, or closing its writer, abandons it if it is still open.
 */
export interface Reservation<T extends PayloadType, V = unknown>
  extends Disposable {
  /** How many slots it has. */
  readonly length: number;
  /** Fills the slot at `index`, from 0 to `length - 1`. */
  set(index: number, value: PayloadValues<V>[T]): void;
  /**
   * Makes the messages visible to the readers, without waiting for anybody. Every slot must be
   * filled.
   */
  publish(): void;
  /**
   * Gives the slots up. No reader and no `onDrop` sees what was in them. If later slots have been
   * taken meanwhile, these take up room until each active reader has come past them.
   */
  abandon(): void;
}

export class OpenReservation<T extends PayloadType>
  implements Reservation<T, unknown> {
  readonly length: number;
  readonly #end: End<T>;
  readonly #note: Int32Array;
  readonly #start: number;
  readonly #filled: Uint8Array;
  #outcome: "published" | "abandoned" | undefined;

  /** `note` is where its writer notes claims. */
  constructor(end: End<T>, note: Int32Array, start: number, length: number) {
    this.#note = note;
    this.length = length;
    this.#end = end;
    this.#start = start;
    this.#filled = new Uint8Array(length);
  }

  set(index: number, value: unknown): void {
    const action = "fill the reservation";
    this.#checkOpen(action);
    checkInteger(action, "index", index, 0, this.length - 1);
    const { payloads, ring } = this.#end.core;
    const slot = ring.slotOf(ring.advance(this.#start, index));
    const encoded = payloads.encode(value);
    // A getter of the value may have ended the reservation.
    this.#checkOpen(action);
    payloads.write(slot, encoded);
    this.#filled[index] = 1;
  }

  publish(): void {
    const action = "publish the reservation";
    this.#checkOpen(action);
    const empty = this.#filled.indexOf(0);
    if (empty >= 0) {
      throw new Error(
        `Cannot ${action}: slot ${empty} of ${this.length} has not been set; set it, or abandon the reservation`,
      );
    }
    this.#finish(action, "published");
  }

  abandon(): void {
    const action = "abandon the reservation";
    this.#checkOpen(action);
    this.#finish(action, "abandoned");
  }

  [Symbol.dispose](): void {
    if (this.#outcome === undefined && !this.#end.closed) this.abandon();
  }

  #finish(action: string, outcome: "published" | "abandoned"): void {
    this.#end.checkRegistered(action);
    const { core, index } = this.#end;
    const { ring, stamps, writes } = core;
    const start = this.#start;
    const slot = ring.slotOf(start);
    const openStamp = stampOf(index, this.length);
    try {
      if (outcome === "abandoned") {
        abandonReservation(core, this.#note, start, this.length);
      } else {
        const end = ring.advance(start, this.length);
        writes.finishByStamp(start, end, false);
      }
    } catch (error) {
      // With no stack left for a call. It is still open, or else a repair does the rest.
      if (stamps[slot] !== openStamp) this.#outcome = outcome;
      this.#note[0] = NO_NOTE;
      writes.version[0] = writes.version[0] + 2 | DAMAGED;
      throw error;
    }
    this.#outcome = outcome;
  }

  #checkOpen(action: string): void {
    if (this.#outcome !== undefined) {
      throw new Error(`Cannot ${action}: it has been ${this.#outcome}`);
    }
    this.#end.checkOpen(action);
  }
}
