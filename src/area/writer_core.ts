/** A writer's attempts. One that finds the ring full cleans it before giving up. */
import { recheckTurns } from "../wait/async_driver.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import { Claimer, REFUSED } from "../ring/claimer.ts";
import { ClosedError } from "../memory/errors.ts";
import type { PayloadType } from "../payload/types.ts";
import { POSITION, type Ring } from "../ring/ring.ts";
import { CLOSED, type Sequence } from "../ring/sequence.ts";
import type { Sink } from "../ring/sink.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import { type AreaHandle, type End, shareEnd } from "./end.ts";
import { WRITER } from "./end_table.ts";
import { OpenReservation, type Reservation } from "./reservation.ts";
import { SingleWriter } from "./single_writer.ts";

export class WriterCore<T extends PayloadType> implements Sink {
  readonly end: End<T>;
  readonly payloads: PayloadSlots<T>;
  readonly room: Condition;
  readonly writeOrderKey: string;
  readonly #ring: Ring;
  readonly #writes: Sequence;
  readonly #claimer: Claimer;
  readonly #singleWriter: SingleWriter<T>;
  #hasReserved = false;

  constructor(end: End<T>) {
    const { core } = end;
    this.end = end;
    this.payloads = core.payloads;
    this.writeOrderKey = `${core.region.identity} write`;
    this.#ring = core.ring;
    this.#writes = core.writes;
    this.#claimer = new Claimer(
      core.writes,
      core.drops,
      core.ring.lap,
      () => this.#singleWriter.noteFreed(core.cleanup()),
    );
    this.#singleWriter = new SingleWriter(end, this.#claimer);
    this.room = this.roomFor(1);
  }

  roomFor(slots: number): Condition {
    const { core } = this.end;
    return {
      eventCount: core.room,
      holds: () => {
        const word = core.writes.claimWord;
        return this.end.closed || (word & CLOSED) !== 0 ||
          this.#claimer.roomAfter(word) >= slots || core.cleanable;
      },
      arm: () => core.armRoom(),
      checkCaller: () => this.#checkOpen(),
      describe: () => `room in the Area, ${this.#describeObstacle()}`,
    };
  }

  put(encoded: Encoded): boolean {
    if (this.#singleWriter.isWorthTrying && this.#singleWriter.put(encoded)) {
      return true;
    }
    const claimer = this.#claimer;
    const slot = claimer.claimSlot();
    if (slot < 0) return this.#refuse();
    this.payloads.write(slot, encoded);
    claimer.finish();
    return true;
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    const start = this.#claim(1, batch.length - from);
    if (start === REFUSED) return 0;
    const { count } = this.#claimer;
    this.payloads.writeMany(this.#ring.slotOf(start), batch, from, count);
    this.#writes.finish(start, this.#ring.advance(start, count));
    return count;
  }

  reserve(least: number, most: number): Reservation<T> | undefined {
    const start = this.#claim(least, most);
    if (start === REFUSED) return undefined;
    this.#hasReserved = true;
    return new OpenReservation(this.end, start, this.#claimer.count);
  }

  checkMayBlock(): void {
    if (this.end.core.droppingHere) {
      throw new Error(
        "Cannot block on the Area from its own onDrop: no slot is freed until that returns",
      );
    }
  }

  share(): AreaHandle<"AreaWriter", T> {
    this.end.checkRegistered("share");
    this.#singleWriter.stop();
    return shareEnd(this.end.core, "AreaWriter", WRITER);
  }

  close(): void {
    this.#singleWriter.stop();
    recheckTurns(this.writeOrderKey);
    try {
      this.end.close(this.#hasReserved);
    } finally {
      if (this.end.closed) this.#claimer.stop();
    }
  }

  #claim(least: number, most: number): number {
    this.#singleWriter.stop();
    const start = most === 0 ? REFUSED : this.#claimer.claim(least, most);
    if (start === REFUSED) this.#refuse();
    return start;
  }

  #checkOpen(): void {
    if (this.end.closed) {
      throw new ClosedError("Cannot write: this writer is closed");
    }
  }

  #refuse(): false {
    this.#checkOpen();
    if ((this.#writes.lastSeenFlags & CLOSED) === 0) return false;
    throw new ClosedError("Cannot write: every reader has closed");
  }

  #describeObstacle(): string {
    const { drops, readers, writes } = this.end.core;
    const oldest = drops.claimWord & POSITION;
    if (drops.finished !== oldest) return "where a cleaner is still dropping";
    if (writes.finished === oldest) {
      return "where a writer is in the middle of a write or has an unpublished reservation";
    }
    return `whose oldest message is held by a reader (id ${
      readers.idsAt(oldest).join(", ") || "unknown"
    })`;
  }
}
