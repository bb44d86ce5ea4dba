/**
 * The queue's protocol: two sequences that chase each other around one ring.
 *
 * | words    | claims up to                   | finishing means             |
 * | -------- | ------------------------------ | --------------------------- |
 * | `pushes` | a lap past the finished pops   | the values may be popped    |
 * | `pops`   | the finished pushes            | the slots may be used again |
 *
 * A push or a pop takes its place in the order at its claim. Closing flags the word that pushes
 * claim, so each push is wholly before the close or refused.
 */
import { recheckTurns } from "../wait/async_driver.ts";
import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import { disposedError } from "../memory/checks.ts";
import { Claimer, REFUSED } from "../ring/claimer.ts";
import { ClosedError } from "../memory/errors.ts";
import { type RingOptions, shapeOf } from "../ring/options.ts";
import type { BatchTarget, PayloadType } from "../payload/types.ts";
import type { PayloadValues } from "../payload/types.ts";
import { CACHE_LINE_WORDS, Region } from "../memory/region.ts";
import { POSITION, type Ring } from "../ring/ring.ts";
import { ringByteLength, viewRing } from "../ring/ring_memory.ts";
import { CLOSED, EMPTIED, FILLED, PAUSED } from "../ring/sequence.ts";
import { Sequence } from "../ring/sequence.ts";
import { EventCount } from "../wait/event_count.ts";
import type { Sink } from "../ring/sink.ts";
import type { Source } from "../ring/source.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import { Pause, POP_SIDE, PUSH_SIDE } from "./pause.ts";

export const PUSHES = 1 * CACHE_LINE_WORDS;
export const POPS = 2 * CACHE_LINE_WORDS;
const FILLED_EVENT = 3 * CACHE_LINE_WORDS;
const ROOM_EVENT = 4 * CACHE_LINE_WORDS;
const PAUSE = 5 * CACHE_LINE_WORDS;
const SLOTS = 6 * CACHE_LINE_WORDS;

const CREATE = "create the Queue";

export class QueueCore<T extends PayloadType> implements Sink, Source<T> {
  readonly region: Region<"Queue">;
  readonly ring: Ring;
  readonly payloads: PayloadSlots<T>;
  readonly pause: Pause;
  readonly room: Condition;
  readonly filled: Condition;
  readonly writeOrderKey: string;
  readonly readOrderKey: string;
  readonly popper: Claimer;
  readonly #pushes: Sequence;
  readonly #pops: Sequence;
  readonly #pusher: Claimer;
  #disposed = false;

  static byteLength(options: RingOptions<PayloadType>): number {
    return ringByteLength(SLOTS, shapeOf(CREATE, options));
  }

  static create<T extends PayloadType>(options: RingOptions<T>): QueueCore<T> {
    const shape = shapeOf(CREATE, options);
    const core = new QueueCore<T>(
      Region.create("Queue", ringByteLength(SLOTS, shape), options, shape),
    );
    core.#pushes.startAt(core.ring.origin(options));
    core.#pops.startAt(core.ring.origin(options));
    return core;
  }

  constructor(region: Region<"Queue">) {
    const { words, identity } = region;
    const { ring, stamps, payloads } = viewRing<T>(region, SLOTS);
    this.region = region;
    this.ring = ring;
    this.payloads = payloads;
    this.writeOrderKey = `${identity} push`;
    this.readOrderKey = `${identity} pop`;

    const filled = new EventCount(words, FILLED_EVENT, "one");
    const room = new EventCount(words, ROOM_EVENT, "one");
    const side = (at: number, tag: 1 | 2, eventCount: EventCount): Sequence => {
      const wake = (): void => {
        eventCount.wake();
        this.pause.eventCount.wake();
      };
      return new Sequence({ ring, words, at, stamps, tag, wake });
    };
    const pushes = this.#pushes = side(PUSHES, FILLED, filled);
    const pops = this.#pops = side(POPS, EMPTIED, room);
    this.#pusher = new Claimer(pushes, pops, ring.lap);
    this.popper = new Claimer(pops, pushes, 0);
    this.pause = new Pause(region, PAUSE, [
      {
        sequence: pushes,
        claimer: this.#pusher,
        eventCount: room,
        name: "push",
      },
      { sequence: pops, claimer: this.popper, eventCount: filled, name: "pop" },
    ]);

    this.room = {
      eventCount: room,
      holds: () => this.#disposed || this.#mayPush(),
      arm: () => pops.arm(),
      checkCaller: () => this.checkAttached("push"),
      describe: () => this.#describe("room in the queue", pops, "pop"),
    };
    this.filled = {
      eventCount: filled,
      holds: () => this.#disposed || this.#mayPop() || this.done,
      arm: () => pushes.arm(),
      checkCaller: () => this.checkAttached("pop"),
      describe: () => this.#describe("a value in the queue", pushes, "push"),
    };
  }

  get size(): number {
    const size = this.popper.roomAfter(this.#pops.claimWord);
    return Math.min(size, this.ring.capacity);
  }

  get closed(): boolean {
    return (this.#pushes.claimWord & CLOSED) !== 0;
  }

  get done(): boolean {
    const last = this.#pushes.claimWord;
    return (last & CLOSED) !== 0 &&
      ((last ^ this.#pops.claimWord) & POSITION) === 0;
  }

  put(encoded: Encoded): boolean {
    const pusher = this.#pusher;
    const slot = pusher.claimSlot();
    if (slot < 0) return this.#refusePush();
    this.payloads.write(slot, encoded);
    pusher.finish();
    return true;
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    const wanted = batch.length - from;
    const start = wanted === 0 ? REFUSED : this.#pusher.claim(1, wanted);
    if (start === REFUSED) {
      this.#refusePush();
      return 0;
    }
    const { count } = this.#pusher;
    this.payloads.writeMany(this.ring.slotOf(start), batch, from, count);
    this.#pushes.finish(start, this.ring.advance(start, count));
    return count;
  }

  take(): PayloadValues[T] | undefined {
    const slot = this.popper.claimSlot();
    return slot < 0 ? this.#refusePop() : this.takeClaimed(slot);
  }

  /** Empties the slot that `popper` has just claimed. */
  takeClaimed(slot: number): PayloadValues[T] {
    const value = this.payloads.read(slot);
    this.popper.finish();
    return value;
  }

  takeMany(into: BatchTarget<T>): number {
    const start = this.popper.claim(1, into.length);
    if (start === REFUSED) return this.#refusePop() ?? 0;
    const { count } = this.popper;
    try {
      this.payloads.readMany(this.ring.slotOf(start), into, 0, count);
    } finally {
      // The target may be a proxy that throws.
      this.#pops.finish(start, this.ring.advance(start, count));
    }
    return count;
  }

  /** Visits the values in a queue that nobody is using, oldest first, and no slot already popped. */
  visit(visitor: (value: PayloadValues[T]) => void): void {
    const { ring } = this;
    const end = this.#pushes.finished;
    for (let at = this.#pops.finished; at !== end; at = ring.advance(at, 1)) {
      visitor(this.payloads.read(ring.slotOf(at)));
    }
  }

  close(): void {
    this.checkAttached("close the queue");
    this.#pushes.raise(CLOSED);
    this.room.eventCount.wakeAll();
    this.filled.eventCount.wakeAll();
  }

  dispose(): void {
    this.#disposed = true;
    this.#pusher.stop();
    this.popper.stop();
    recheckTurns(this.writeOrderKey);
    recheckTurns(this.readOrderKey);
    this.room.eventCount.awaiting.wake(Infinity);
    this.filled.eventCount.awaiting.wake(Infinity);
  }

  checkAttached(action: string): void {
    if (this.#disposed) throw disposedError(action);
  }

  checkMayBlock(): void {
    this.pause.checkNotHeldHere();
  }

  #refusePop(): undefined {
    this.checkAttached("pop");
    this.pause.noteRefusal(POP_SIDE);
  }

  #refusePush(): false {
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
      ((word & PAUSED) === 0 && this.#pusher.roomAfter(word) > 0);
  }

  #mayPop(): boolean {
    const word = this.#pops.claimWord;
    return (word & PAUSED) === 0 && this.popper.roomAfter(word) > 0;
  }

  #describe(wanted: string, upstream: Sequence, call: string): string {
    const word = upstream.claimWord;
    if ((word & PAUSED) !== 0) return `${wanted}, which is paused for GC`;
    return (word & POSITION) === upstream.finished
      ? wanted
      : `${wanted}, where another thread is in the middle of a ${call}`;
  }
}
