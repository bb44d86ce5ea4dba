/** A writer's attempts. One that finds the ring full cleans it before giving up. */
import { recheckTurns } from "../wait/async_driver.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import { Claimer, type Filler, REFUSED } from "../ring/claimer.ts";
import { ClosedError } from "../memory/errors.ts";
import { PAYLOAD_TYPES, type PayloadType } from "../payload/types.ts";
import { NO_NOTE } from "../ring/claim_notes.ts";
import { CLOSED, DAMAGED, type Sequence } from "../ring/sequence.ts";
import { putBlocking, type Sink } from "../ring/sink.ts";
import { StoreClaimer } from "../ring/store_claimer.ts";
import { distinctCopy } from "../runtime/inlining.ts";
import { AsyncSpin } from "../wait/async_spin.ts";
import { MOST_SHORT_SPINS } from "../wait/backoff.ts";
import { SpinHistory } from "../wait/spin_history.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { AreaHandle, End } from "./end.ts";
import { WRITER } from "./end_table.ts";
import { OpenReservation, type Reservation } from "./reservation.ts";
import { describeOldestSlot } from "./obstacles.ts";
import { noteReservation } from "./reservation_stamps.ts";
import { SingleWriter } from "./single_writer.ts";

/** A whole blocking write, for all but the numbers that `filler` takes at once. */
function write(
  sink: Sink,
  value: unknown,
  options: WaitOptions | undefined,
): void {
  const encoded = sink.payloads.encode(value);
  if (!sink.put(encoded)) putBlocking(sink, "write", encoded, options);
}

/**
 * With a function for each type, V8 inlines this only in a thread that writes one type. In others it
 * would spend its budget here and leave calls on the path of numbers, which then lose a third.
 */
const WRITES = new Map(
  PAYLOAD_TYPES.map((type) => [type, distinctCopy(write)]),
);

export class WriterCore<T extends PayloadType> implements Sink {
  readonly end: End<T>;
  readonly payloads: PayloadSlots<T>;
  readonly room: Condition;
  readonly writeOrderKey: string;
  readonly overwrites: boolean;
  /** Claims in place of the other two, if the Area has a store. */
  readonly storeClaimer: StoreClaimer | undefined;
  /**
   * Has the first try of a write. It seldom changes, so that the engines inline only the one that a
   * thread uses: there is no room for both.
   */
  filler: Filler;
  readonly write: typeof write;
  readonly #writes: Sequence;
  private readonly claimer: Claimer;
  private readonly singleWriter: SingleWriter<T>;
  #hasReserved = false;

  constructor(end: End<T>) {
    const { core } = end;
    this.end = end;
    this.payloads = core.payloads;
    this.writeOrderKey = `${core.region.identity} write`;
    this.write = WRITES.get(core.payloads.type)!;
    this.overwrites = core.overwrites;
    this.#writes = core.writes;
    this.claimer = new Claimer(
      core.writes,
      core.drops,
      {
        lead: core.ring.lap,
        replenish: (start, slots) => {
          this.singleWriter.noteFreed(core.makeRoom(start, slots));
          this.#chooseFiller();
          return true;
        },
      },
    );
    this.singleWriter = new SingleWriter(end, this.claimer);
    this.filler = this.singleWriter.cursor;
    this.storeClaimer = core.payloads.store && new StoreClaimer({
      identity: core.region.identity,
      byteSlots: core.payloads.byteSlots!,
      claimer: this.claimer,
      sequence: core.writes,
      upstream: core.drops,
      room: core.room,
      replenish: () => {
        core.cleanup();
        return true;
      },
      overwrite: core.overwrites
        ? (oldest) => {
          core.cleanup(core.ring.advance(oldest, 1));
          return core.drops.finished !== oldest;
        }
        : undefined,
    });
    this.room = {
      ...this.roomFor(1),
      history: new SpinHistory(MOST_SHORT_SPINS),
      spin: new AsyncSpin(),
    };
  }

  roomFor(slots: number): Condition {
    const { core } = this.end;
    return {
      eventCount: core.room,
      holds: () => {
        const word = core.writes.claimWord;
        return this.end.closed || (word & CLOSED) !== 0 ||
          (this.storeClaimer?.hasRoomAfter(word) ??
            this.claimer.roomAfter(word) >= slots) ||
          core.cleanable;
      },
      arm: () => core.armRoom(),
      checkCaller: () => this.#checkOpen(),
      describe: () => `room in the Area, ${describeOldestSlot(core)}`,
    };
  }

  put(encoded: Encoded): boolean {
    return this.storeClaimer
      ? this.storeClaimer.fillOne(encoded) || this.refuse()
      : this.filler.fillOne(this.payloads, encoded) || this.putSlowly(encoded);
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    this.singleWriter.stop();
    const count = this.storeClaimer?.fill(batch, from) ??
      this.claimer.fill(this.payloads, batch, from);
    if (count === 0) this.refuse();
    return count;
  }

  reserve(least: number, most: number): Reservation<T, unknown> | undefined {
    const { end } = this;
    const claimer = this.claimer;
    end.core.checkNoStore("reserve", "writeMany");
    this.singleWriter.stop();
    try {
      const start = claimer.claim(least, most);
      if (start !== REFUSED) {
        const { note, count } = claimer;
        const reservation = new OpenReservation(end, note, start, count);
        this.#hasReserved = true;
        noteReservation(end.core, end.index, start, count);
        note[0] = NO_NOTE;
        return reservation;
      }
    } catch (error) {
      claimer.note[0] = NO_NOTE;
      claimer.version[0] = claimer.version[0] + 2 | DAMAGED;
      throw error;
    }
    this.refuse();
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
    this.singleWriter.stop();
    return this.end.share("AreaWriter", WRITER);
  }

  close(beforeLeaving?: () => void): void {
    this.end.close(this.#hasReserved, () => {
      beforeLeaving?.();
      this.singleWriter.stop();
      this.storeClaimer?.precedence.leave();
      this.claimer.stop();
      recheckTurns(this.writeOrderKey);
    });
  }

  /** Closes this end as incomplete. `isThrown` makes readers throw at the end. */
  fail(reason: unknown, isThrown: boolean): void {
    this.close(() => this.end.core.failure.record(reason, isThrown));
  }

  private putSlowly(encoded: Encoded): boolean {
    const { claimer } = this;
    if (this.filler === claimer) return this.refuse();
    if (this.singleWriter.put(encoded)) return true;
    this.#chooseFiller();
    return claimer.fillOne(this.payloads, encoded) || this.refuse();
  }

  #chooseFiller(): void {
    const { seemsAlone, cursor } = this.singleWriter;
    this.filler = seemsAlone ? cursor : this.claimer;
  }

  #checkOpen(): void {
    if (this.end.closed) {
      throw new ClosedError("Cannot write: this writer is closed");
    }
  }

  private refuse(): false {
    this.#checkOpen();
    if ((this.#writes.lastSeenFlags & CLOSED) === 0) return false;
    throw new ClosedError("Cannot write: every reader has closed");
  }
}
