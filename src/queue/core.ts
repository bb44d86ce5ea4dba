/**
 * The queue's protocol: two sequences that chase each other around one ring.
 *
 * | words    | claims up to                   | finishing means             |
 * | -------- | ------------------------------ | --------------------------- |
 * | `pushes` | a lap past the finished pops   | the values may be popped    |
 * | `pops`   | the finished pushes            | the slots may be used again |
 *
 * A push or a pop takes its place in the order at its claim. Closing flags the word that pushes
 * claim, so each push is wholly before the close or refused. A side that has one thread mostly goes
 * without claims: see single_side.ts.
 */
import { recheckTurns } from "../wait/async_driver.ts";
import {
  type Encoded,
  isNumbers,
  type PayloadSlots,
} from "../payload/slots.ts";
import { disposedError } from "../memory/checks.ts";
import { type ClaimNotes, EMPTYING, FILLING } from "../ring/claim_notes.ts";
import { Claimer, REFUSED } from "../ring/claimer.ts";
import { ClosedError } from "../memory/errors.ts";
import { Failure } from "../ring/failure.ts";
import type { BatchTarget, PayloadType } from "../payload/types.ts";
import type { PayloadValues } from "../payload/types.ts";
import { requireStack } from "../memory/stack.ts";
import type { ThreadTable } from "../memory/thread_table.ts";
import type { Region } from "../memory/region.ts";
import { RepairedSequence } from "../ring/repair.ts";
import { FLAGS, POSITION, precedes, type Ring } from "../ring/ring.ts";
import { resetPrecedence } from "../ring/precedence.ts";
import { viewRing } from "../ring/ring_memory.ts";
import { beforeAbandonIn, StoreClaimer } from "../ring/store_claimer.ts";
import { CLOSED, PAUSED } from "../ring/sequence.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { AsyncSpin } from "../wait/async_spin.ts";
import { MOST_SHORT_SPINS } from "../wait/backoff.ts";
import { SpinHistory } from "../wait/spin_history.ts";
import { Selectors } from "../wait/selectors.ts";
import { EventCount } from "../wait/event_count.ts";
import { putBlocking } from "../ring/sink.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import { takeBlocking } from "../ring/source.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import { QueueHoles } from "./holes.ts";
import { FILLED_EVENT, PAUSE, POPS, PUSHES, ROOM_EVENT } from "./options.ts";
import { queueLayoutOf, SLOTS } from "./options.ts";
import { Pause } from "./pause.ts";
import { POP_SIDE, PUSH_SIDE } from "./sides.ts";
import type { Consumer, Producer, Side } from "./sides.ts";
import { SingleSequence } from "./single_sequence.ts";

export class QueueCore<T extends PayloadType> implements Producer, Consumer<T> {
  readonly region: Region<"Queue">;
  readonly ring: Ring;
  readonly payloads: PayloadSlots<T>;
  readonly sides: readonly [pushes: Side, pops: Side];
  readonly pause: Pause;
  readonly selectors: Selectors;
  readonly failure: Failure;
  readonly room: Condition;
  readonly filled: Condition;
  readonly writeOrderKey: string;
  readonly readOrderKey: string;
  readonly #pushes: RepairedSequence;
  readonly #pops: RepairedSequence;
  readonly pusher: Claimer;
  /** Claims in place of `pusher`, if the queue has a store. */
  readonly storeClaimer: StoreClaimer | undefined;
  private readonly popper: Claimer;
  readonly #holes: QueueHoles;
  #disposed = false;

  constructor(region: Region<"Queue">, notes: ClaimNotes) {
    const { words, identity } = region;
    const layout = queueLayoutOf(region.settings);
    const { ring, stamps, payloads } = viewRing<T>(region, SLOTS);
    this.region = region;
    this.ring = ring;
    this.payloads = payloads;
    this.failure = new Failure(region, layout);
    this.writeOrderKey = `${identity} push`;
    this.readOrderKey = `${identity} pop`;

    this.selectors = new Selectors(region, FILLED_EVENT, "one");
    const filled = this.selectors.eventCount;
    // With a store, the room that one sleeper cannot use may do for another.
    const room = new EventCount(
      words,
      ROOM_EVENT,
      payloads.store ? "all" : "one",
    );
    const shared = {
      ring,
      words,
      stamps,
      notes,
      wakeAll: () => this.wakeAll(),
    };
    const waking = (...eventCounts: EventCount[]) => (): void => {
      for (const eventCount of eventCounts) eventCount.wake();
      this.pause.eventCount.wake();
    };
    const Pushes = layout.hasOneProducer ? SingleSequence : RepairedSequence;
    const Pops = layout.hasOneConsumer ? SingleSequence : RepairedSequence;
    const pushes = this.#pushes = new Pushes({
      ...shared,
      at: PUSHES,
      side: FILLING,
      wake: payloads.store ? waking(filled, room) : waking(filled),
      beforeHole: (_start, end) => this.#holes.record(end),
      beforeAbandon: beforeAbandonIn(ring, payloads.store),
      isAhead: (position) => this.pusher.roomAfter(position) <= 0,
    });
    const pops = this.#pops = new Pops({
      ...shared,
      at: POPS,
      side: EMPTYING,
      wake: waking(room),
    });
    const holes = this.#holes = new QueueHoles(stamps, pushes, pops);
    const replenish = (): boolean => holes.mayExist && this.#popHoles();
    this.pusher = new Claimer(pushes, pops, { lead: ring.lap, replenish });
    this.storeClaimer = payloads.store && new StoreClaimer({
      identity,
      byteSlots: payloads.byteSlots!,
      claimer: this.pusher,
      sequence: pushes,
      upstream: pops,
      room,
      replenish,
    });
    this.popper = new Claimer(pops, pushes, {
      lead: 0,
      replenish,
      shorten: (limit) => holes.mayExist ? holes.firstBefore(limit) : limit,
    });
    this.sides = [
      {
        sequence: pushes,
        claimer: this.pusher,
        eventCount: room,
        name: "push",
      },
      {
        sequence: pops,
        claimer: this.popper,
        eventCount: filled,
        name: "pop",
      },
    ];
    this.pause = new Pause(region, PAUSE, layout.stallWarningMs, this.sides);

    this.room = {
      eventCount: room,
      repairWord: pushes.version,
      history: new SpinHistory(MOST_SHORT_SPINS),
      spin: new AsyncSpin(),
      holds: () => this.#disposed || this.#mayPush(),
      arm: () => pops.arm(),
      checkCaller: () => this.checkAttached("push"),
      describe: () => this.#describe("room in the queue", pops, "pop"),
    };
    this.filled = {
      eventCount: filled,
      repairWord: pops.version,
      looksOften: payloads.type === "value",
      history: new SpinHistory(MOST_SHORT_SPINS),
      spin: new AsyncSpin(),
      holds: () => this.#disposed || this.#mayPop() || this.done,
      arm: () => pushes.arm(),
      checkCaller: () => this.checkAttached("pop"),
      describe: () => this.#describe("a value in the queue", pushes, "push"),
    };
  }

  get size(): number {
    const front = this.#pops.claimWord & POSITION;
    const slots = Math.min(this.popper.roomAfter(front), this.ring.capacity);
    return slots - this.#holes.countAmong(front, slots);
  }

  get isDisposed(): boolean {
    return this.#disposed;
  }

  get closed(): boolean {
    return (this.#pushes.claimWord & CLOSED) !== 0;
  }

  get done(): boolean {
    const last = this.#pushes.claimWord;
    if ((last & CLOSED) === 0) return false;
    return ((last ^ this.#pops.claimWord) & POSITION) === 0 ||
      (this.#pushes.finished === (last & POSITION) && this.#holes.mayExist &&
        this.size === 0);
  }

  /** Whether there may be a hole before the end of the pushes that the caller has read. */
  get mayHaveHoles(): boolean {
    return this.#holes.mayExist;
  }

  /** Whether a value lies at `position`, if that has yet to be popped. */
  hasValueAt(position: number): boolean {
    return precedes(position, this.#pushes.finished) &&
      !(this.#holes.mayExist && this.#holes.isAt(position));
  }

  put(encoded: Encoded): boolean {
    return (this.storeClaimer
      ? this.storeClaimer.fillOne(encoded)
      : this.pusher.fillOne(this.payloads, encoded)) || this.refusePush();
  }

  finishPush(encoded: Encoded, options: WaitOptions | undefined): void {
    if (this.storeClaimer?.fillOne(encoded)) return;
    this.refusePush();
    putBlocking(this, "push", encoded, options);
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    const count = this.storeClaimer?.fill(batch, from) ??
      this.pusher.fill(this.payloads, batch, from);
    if (count === 0) this.refusePush();
    return count;
  }

  take(): PayloadValues[T] | undefined {
    const popper = this.popper;
    try {
      const start = popper.claimOne();
      if (start !== -1) return popper.emptyOne(this.payloads, start);
    } catch (error) {
      popper.note[0] = 0;
      popper.version[0] = popper.version[0] + 2 | 1;
      throw error;
    }
    return this.refusePop();
  }

  pop(options: WaitOptions | undefined): PayloadValues[T] | undefined {
    const popper = this.popper;
    try {
      const start = popper.claimOne();
      if (start !== -1) return popper.emptyOne(this.payloads, start);
    } catch (error) {
      popper.note[0] = 0;
      popper.version[0] = popper.version[0] + 2 | 1;
      throw error;
    }
    return takeBlocking(this, "pop", options);
  }

  takeMany(into: BatchTarget<T>): number {
    const { payloads, popper } = this;
    const most = Math.max(into.length, 1);
    let count = 0;
    let copies;
    try {
      const start = popper.claim(1, most);
      if (start !== REFUSED) {
        const slot = this.ring.slotOf(start);
        count = popper.count;
        if (isNumbers(into)) payloads.copyRun(slot, into, 0, count);
        else copies = payloads.copyMany(slot, count);
        popper.finish(start);
      }
    } catch (error) {
      popper.note[0] = 0;
      popper.version[0] = popper.version[0] + 2 | 1;
      throw error;
    }
    if (count === 0) this.refusePop();
    if (copies !== undefined) payloads.decodeMany(copies, into, 0, count);
    return count;
  }

  /** Visits the values in a queue that nobody is using, oldest first, and no slot already popped. */
  visit(visitor: (value: PayloadValues[T]) => void): void {
    const { ring } = this;
    const holes = this.#holes;
    const end = this.#pushes.finished;
    for (let at = this.#pops.finished; at !== end; at = ring.advance(at, 1)) {
      if (holes.mayExist && holes.isAt(at)) continue;
      visitor(this.payloads.read(ring.slotOf(at)));
    }
  }

  close(): void {
    this.#beforeClosing();
    this.failure.complete();
    this.#close();
  }

  /** Closes the queue as incomplete. `isThrown` makes consumers throw at the end. */
  fail(reason: unknown, isThrown: boolean): void {
    this.#beforeClosing();
    this.failure.record(reason, isThrown);
    this.#close();
  }

  /** Whether the thread at `index` of `table` is in the middle of a push or a pop. */
  isInCall(table: ThreadTable, index: number): boolean {
    return this.#pushes.isClaiming(table, index) ||
      this.#pops.isClaiming(table, index);
  }

  /** Has both sides looked over for abandoned claims. */
  markDamaged(): void {
    this.#pushes.markDamaged();
    this.#pops.markDamaged();
  }

  /** Ends the pause of the thread `ended`, repairs, and makes up for wake-ups that it took or owed. */
  recover(ended: number): void {
    this.pause.recover(ended);
    this.#pushes.recover(ended);
    this.#pops.recover(ended);
    resetPrecedence(this.payloads.store);
    this.wakeAll();
  }

  /** Finishes abandoned claims, if the queue is damaged. */
  repair(): void {
    this.#pushes.repair();
    this.#pops.repair();
  }

  wakeAll(): void {
    this.room.eventCount.wakeAll();
    this.filled.eventCount.wakeAll();
    this.pause.eventCount.wakeAll();
  }

  dispose(): void {
    this.#disposed = true;
    this.storeClaimer?.precedence.leave();
    this.pusher.stop();
    this.popper.stop();
    recheckTurns(this.writeOrderKey);
    recheckTurns(this.readOrderKey);
    this.room.eventCount.awaiting.wake(Infinity);
    this.filled.eventCount.awaiting.wake(Infinity);
    this.pause.eventCount.awaiting.wake(Infinity);
  }

  checkAttached(action: string): void {
    if (this.#disposed) throw disposedError(action);
  }

  checkMayBlock(): void {
    this.pause.checkNotHeldHere();
  }

  #beforeClosing(): void {
    this.checkAttached("close the queue");
    stopIfTerminated();
    requireStack();
  }

  #close(): void {
    this.#pushes.raise(CLOSED);
    // A stack overflow may have left the last push unfinished, with no call to come after it.
    this.repair();
    this.wakeAll();
  }

  #holeAtFront(): number | undefined {
    // First, since it orders the hint.
    const published = this.#pushes.finished;
    if (!this.#holes.mayExist) return undefined;
    const front = this.#pops.claimWord;
    const isPublished = (front & FLAGS) === 0 && precedes(front, published);
    return isPublished && this.#holes.isAt(front) ? front : undefined;
  }

  /** Pushers do this too, since holes may be all that fills the queue. */
  #popHoles(): true {
    const popper = this.popper;
    // If another thread has just popped the hole, the caller must look again all the same.
    if (this.#holeAtFront() === undefined) return true;
    requireStack();
    popper.prepare();
    for (let front; (front = this.#holeAtFront()) !== undefined;) {
      if (this.#pops instanceof SingleSequence) this.#pops.catchUp();
      if (!popper.claimExactly(front, 1)) continue;
      this.#holes.erase(front);
      popper.finish(front);
    }
    return true;
  }

  private refusePop(): undefined {
    this.checkAttached("pop");
    this.pause.noteRefusal(POP_SIDE);
  }

  private refusePush(): false {
    this.checkAttached("push");
    if ((this.#pushes.lastSeenFlags & CLOSED) !== 0) {
      throw new ClosedError("Cannot push: the queue is closed");
    }
    this.pause.noteRefusal(PUSH_SIDE);
    return false;
  }

  #mayPush(): boolean {
    const word = this.#pushes.claimWord;
    return (word & CLOSED) !== 0 ||
      ((word & PAUSED) === 0 &&
        ((this.storeClaimer?.hasRoomAfter(word) ??
          this.pusher.roomAfter(word) > 0) ||
          this.#holeAtFront() !== undefined));
  }

  #mayPop(): boolean {
    const word = this.#pops.claimWord;
    return (word & PAUSED) === 0 && this.popper.roomAfter(word) > 0;
  }

  #describe(wanted: string, upstream: RepairedSequence, call: string): string {
    const word = upstream.claimWord;
    if ((word & PAUSED) !== 0) {
      return `${wanted}, which is paused for GC${this.pause.blameHolder()}`;
    }
    return (word & POSITION) === upstream.finished
      ? wanted
      : `${wanted}, where another thread is in the middle of a ${call}${upstream.blameFront()}`;
  }
}
