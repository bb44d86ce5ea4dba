/**
 * A reader's attempts. It keeps a window of published messages with no hole in it, and touches the
 * writers' cursor only when that is used up. A read costs one atomic, on the reader's own cache
 * line.
 */
import { AsyncSpin } from "../wait/async_spin.ts";
import { MOST_SHORT_SPINS } from "../wait/backoff.ts";
import { SpinHistory } from "../wait/spin_history.ts";
import { backOffIfClose } from "../wait/backoff.ts";
import { isNumbers, type PayloadSlots } from "../payload/slots.ts";
import { checkInteger } from "../memory/checks.ts";
import type { BatchTarget, PayloadArrays } from "../payload/types.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { POSITION, precedes, type Ring } from "../ring/ring.ts";
import { CLOSED } from "../ring/sequence.ts";
import type { Source } from "../ring/source.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import { requireStack } from "../memory/stack.ts";
import type { Failure } from "../ring/failure.ts";
import * as termination from "../runtime/termination.ts";
import type { AreaHandle, End } from "./end.ts";
import { READER } from "./end_table.ts";
import { describeWriterInTheWay } from "./obstacles.ts";
import type { ReaderTable } from "./reader_table.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { stopIfTerminated } = termination;

export class ReaderCore<T extends PayloadType> implements Source<T> {
  readonly end: End<T>;
  readonly payloads: PayloadSlots<T>;
  readonly failure: Failure;
  readonly filled: Condition;
  readonly readOrderKey: string;
  /** How many messages this reader has skipped. */
  missed = 0;
  protected readonly ring: Ring;
  protected readonly table: ReaderTable;
  protected readonly at: number;
  protected position: number;
  /** The end of the window. Closing and suspending empty it, so the hot path checks for neither. */
  protected limit: number;
  #lastFound = 0;
  #sliceEnd: number;
  /** While suspended, the messages before the first unread one. */
  #suspendedAfter: number | undefined;
  /** Whether a batch is being put into a target, whose setters may call back. */
  #isDelivering = false;

  constructor(end: End<T>) {
    const { core } = end;
    this.end = end;
    this.payloads = core.payloads;
    this.failure = core.failure;
    this.readOrderKey = `${core.region.identity} ${end.id}`;
    this.ring = core.ring;
    this.table = core.readers;
    this.at = core.tables[READER].wordsAt(end.index);
    this.position = this.limit = core.readers.positionAt(this.at);
    this.#sliceEnd = this.position;
    this.filled = {
      eventCount: core.filled,
      looksOften: core.payloads.type === "value",
      history: new SpinHistory(MOST_SHORT_SPINS),
      spin: new AsyncSpin(),
      holds: () =>
        end.closed || this.suspended ||
        core.writes.finished !== this.position || this.#atLast(),
      arm: () => core.writes.arm(),
      describe: () =>
        precedes(core.writes.finished, core.writes.claimWord & POSITION)
          ? `a message in the Area, ${describeWriterInTheWay(core)}`
          : "a message in the Area",
    };
  }

  get suspended(): boolean {
    return this.#suspendedAfter !== undefined;
  }

  get isClosedHere(): boolean {
    return this.end.closed;
  }

  get lag(): number {
    this.end.checkOpen("read lag");
    return this.suspended ? 0 : this.countUnread(!this.#isDelivering);
  }

  /** For a reader that is not suspended. It changes nothing, unless it `mayPassHoles`. */
  countUnread(mayPassHoles: boolean): number {
    const { writes, holes } = this.end.core;
    const published = writes.finished;
    const mayHaveHoles = holes.mayFollow(this.position);
    // A reader that reads only when it lags would otherwise hold a hole's room for ever.
    if (mayHaveHoles && mayPassHoles) this.#stopAtHole(published);
    const slots = this.ring.distance(this.position, published);
    return slots - (mayHaveHoles ? holes.countAmong(this.position, slots) : 0);
  }

  get done(): boolean {
    if (this.end.closed) return true;
    return !this.suspended && this.isAllWritten && this.lag === 0;
  }

  get isAllWritten(): boolean {
    const { writes } = this.end.core;
    const last = writes.claimWord;
    return (last & CLOSED) !== 0 && writes.finished === (last & POSITION);
  }

  get hasWindow(): boolean {
    return this.position !== this.limit;
  }

  take(): PayloadValues[T] | undefined {
    return this.hasWindow || this.refreshWindow()
      ? this.takeFromWindow()
      : undefined;
  }

  takeFromWindow(): PayloadValues[T] {
    stopIfTerminated();
    const position = this.position;
    const value = this.payloads.read(this.ring.slotOf(position));
    this.#moveTo(this.ring.advance(position, 1));
    return value;
  }

  takeMany(into: BatchTarget<T>): number {
    const wanted = into.length;
    stopIfTerminated();
    const { payloads } = this;
    const ring = this.ring;
    let taken = 0;
    do {
      let ready = ring.distance(this.position, this.limit);
      if (ready < wanted - taken) {
        if (!this.refreshWindow()) break;
        ready = this.#lastFound;
      }
      const count = Math.min(ready, wanted - taken);
      const slot = ring.slotOf(this.position);
      if (isNumbers(into)) {
        payloads.copyRun(slot, into, taken, count);
      } else this.#deliver(slot, into, taken, count);
      this.#moveTo(ring.advance(this.position, count));
      taken += count;
      // Only a hole can have cut the window short of what is published.
    } while (taken < wanted && this.end.core.holes.mayFollow(this.position));
    return taken;
  }

  slice(): PayloadArrays[T] {
    this.end.core.checkNoStore("slice", "readMany");
    this.refreshWindow();
    const slot = this.ring.slotOf(this.position);
    const count = Math.min(this.#lastFound, this.ring.capacity - slot);
    this.#sliceEnd = this.ring.advance(this.position, count);
    return this.payloads.view(slot, count);
  }

  advance(count: number): void {
    this.checkActive("advance");
    const left = this.ring.distance(this.position, this.#sliceEnd);
    const ready = this.ring.distance(this.position, this.limit);
    const most = left >= 0 && left <= ready ? left : 0;
    checkInteger("advance past the slice", "count", count, 0, most);
    if (count > 0) this.#moveTo(this.ring.advance(this.position, count));
  }

  suspend(): void {
    this.checkActive("suspend");
    requireStack();
    this.#suspendedAfter = this.stopHolding();
    this.limit = this.position;
    this.end.core.filled.awaiting.wake(Infinity);
  }

  resume(): number {
    this.end.checkRegistered("resume");
    const before = this.#suspendedAfter;
    if (before === undefined) {
      throw new Error("Cannot resume: this reader is not suspended");
    }
    requireStack();
    this.#suspendedAfter = undefined;
    const missed = this.holdAgain() - before;
    this.missed += missed;
    return missed;
  }

  share(): AreaHandle<"AreaReader", T> {
    this.end.checkRegistered("share");
    return this.end.share("AreaReader", READER);
  }

  close(): void {
    this.limit = this.position;
    this.end.close(false);
  }

  /** Suspends the entry, and returns how many messages lie before the first unread one. */
  protected stopHolding(): number {
    const messages = this.end.core.holes.messagesBefore(this.position);
    if (this.table.suspend(this.at, this.position)) return messages;
    throw this.end.evictedError("suspend");
  }

  /** Activates the entry, and returns how many messages lie before it. */
  protected holdAgain(): number {
    this.position = this.limit = this.table.activate(this.at);
    return this.end.core.holes.messagesBefore(this.position);
  }

  /** Moves past the hole at the front. False if this reader is no longer there. */
  protected stepOver(past: number): boolean {
    this.#moveTo(past);
    return true;
  }

  /** The messages count as read only afterwards, so a target that throws loses none. */
  #deliver(
    slot: number,
    into: BatchTarget<T>,
    at: number,
    count: number,
  ): void {
    const copies = this.payloads.copyMany(slot, count);
    const limit = this.limit;
    this.limit = this.position;
    this.#isDelivering = true;
    try {
      this.payloads.decodeMany(copies, into, at, count);
    } finally {
      this.#isDelivering = false;
    }
    this.end.checkOpen("read");
    this.limit = limit;
  }

  protected checkActive(action: string): void {
    this.end.checkOpen(action);
    if (this.#isDelivering) {
      throw new Error(
        `Cannot ${action}: this reader is in the middle of filling the target that has called it`,
      );
    }
    if (this.suspended) {
      throw new Error(
        `Cannot ${action}: this reader is suspended; call resume() first`,
      );
    }
  }

  #atLast(): boolean {
    return this.end.core.writes.claimWord === (this.position | CLOSED);
  }

  #moveTo(position: number): void {
    if (!this.table.move(this.at, this.position, position)) {
      throw this.end.evictedError("read");
    }
    this.position = position;
  }

  /** Widens the window as far as it goes. False if it is empty. */
  protected refreshWindow(): boolean {
    this.checkActive("read");
    const { writes, holes } = this.end.core;
    backOffIfClose(this.#lastFound, this.ring.capacity);
    const published = writes.finishedAfterRepair();
    if (holes.mayFollow(this.position)) this.#stopAtHole(published);
    else this.limit = published;
    this.#lastFound = this.ring.distance(this.position, this.limit);
    return this.#lastFound > 0;
  }

  /** Steps over holes at the front, and ends the window at the next one. */
  #stopAtHole(published: number): void {
    const { holes } = this.end.core;
    while (precedes(this.limit, published)) {
      const past = holes.skip(this.limit);
      if (past === this.limit) {
        this.limit = this.ring.advance(past, 1);
      } else if (this.limit === this.position && this.stepOver(past)) {
        this.limit = past;
      } else {
        return;
      }
    }
  }
}
