/**
 * The sweepers' inboxes, and the count that ends a marking. They are one protocol, since one CAS
 * changes both a sweeper's state and its inbox.
 *
 * | word         | written by           | meaning                                            |
 * | ------------ | -------------------- | -------------------------------------------------- |
 * | `running`    | every sweeper        | how many are working; bit 30: `ABORTED`            |
 * | `status` × n | its sweeper, senders | bits 0-1 its state, 2 `INTERRUPTED`, 8-15 the      |
 * |              |                      | inbox's claimed slots, 16-23 its full slots        |
 * | each slot    | its claimant         | a length (negative if stolen), then the references |
 *
 * A stolen batch whose first word is negative is the rest of a wide object: the
 * index of its first child, negated, and of its end.
 *
 * The pool's maker writes these words too, to open or stop the pool and on behalf of a dead
 * sweeper.
 *
 * Sweeper 0 is whichever thread collects. A sweeper is `ABSENT`, `WORKING`, or
 * idle: first `POLLING`, then `ASLEEP`.
 *
 * Termination rests on one invariant: while work exists, in a stack or an
 * inbox, `running` is above 0. A sweeper stops `WORKING` by a CAS that also
 * proves its inbox empty, and only then lowers the count. A sender, itself
 * counted, raises the count for an idle receiver before the CAS that both
 * fills the slot and makes that receiver `WORKING`.
 *
 * The original marker lowers the count each time round its loop, so a wait
 * that ends with no work lowers it twice and marking ends early. Here the count
 * follows changes of state, and waking up changes none.
 */
import { backOff } from "../wait/backoff.ts";
import { RUNNING, SLOTS, SWEEPERS } from "./pool_layout.ts";
import { wordsPerSlot, wordsPerSweeper } from "./pool_layout.ts";
import { MAX_INBOX_SLOTS, type PoolSettings } from "./pool_defaults.ts";

const ABORTED = 1 << 30;

const ABSENT = 0;
const ASLEEP = 1;
const WORKING = 2;
const POLLING = 3;
const STATE = 3;
const INTERRUPTED = 4;
const CLAIMED_SHIFT = 8;
const FULL_SHIFT = 16;
const SLOT_BITS = (1 << MAX_INBOX_SLOTS) - 1;

/** Takes the batch `words[from..to)`; stolen references are marked already. */
export type Receiver = (
  words: Int32Array,
  from: number,
  to: number,
  stolen: boolean,
) => void;

/** One thread's view of the inboxes of one pool. */
export class Inboxes {
  readonly settings: PoolSettings;
  readonly #words: Int32Array;
  readonly #wordsPerSweeper: number;

  constructor(words: Int32Array, settings: PoolSettings) {
    this.settings = settings;
    this.#words = words;
    this.#wordsPerSweeper = wordsPerSweeper(words, settings.count);
  }

  /** How many are working, or -1 once the marking is aborted. */
  get running(): number {
    const running = Atomics.load(this.#words, RUNNING);
    return running & ABORTED ? -1 : running;
  }

  /**
   * Whether no sweeper of an earlier marking can still write a mark. If one
   * can, that marking is aborted, and a collector that died in it is made absent.
   */
  quiesce(): boolean {
    if ((Atomics.load(this.#words, RUNNING) & ~ABORTED) === 0) return true;
    this.abort();
    this.abandon(0);
    this.wakeWorking();
    return false;
  }

  /** Wakes the sweepers whose sender died between giving them work and waking them. */
  wakeWorking(): void {
    for (let i = 1; i < this.settings.count; i++) {
      if (this.isWorking(i)) Atomics.notify(this.#words, this.#at(i));
    }
  }

  /** Starts a marking, with only sweeper 0 working. `quiesce` must have returned true. */
  begin(): void {
    Atomics.store(this.#words, RUNNING, 1);
    Atomics.store(this.#words, this.#at(0), WORKING);
  }

  /** Declares the marks worthless; sweepers drop their work when they see it. */
  abort(): void {
    Atomics.or(this.#words, RUNNING, ABORTED);
    this.interrupt(0);
  }

  isWorking(index: number): boolean {
    return (Atomics.load(this.#words, this.#at(index)) & STATE) === WORKING;
  }

  /** Whether a sweeper is present, out of work, and not about to get some. */
  isIdle(index: number): boolean {
    const status = Atomics.load(this.#words, this.#at(index)) & ~INTERRUPTED;
    return status === POLLING || status === ASLEEP;
  }

  /**
   * Puts `refs[from..to)` in an inbox. It never waits: if the inbox is full or
   * its sweeper absent, the work stays with the sender and the result is false.
   */
  send(
    index: number,
    refs: Int32Array,
    from: number,
    to: number,
    stolen: boolean,
  ): boolean {
    const words = this.#words;
    const at = this.#at(index);
    const slots = (1 << this.settings.inboxSlots) - 1;
    let status = Atomics.load(words, at);
    let slot: number;
    for (;;) {
      const free = ~(status >> CLAIMED_SHIFT) & slots;
      if (free === 0 || (status & STATE) === ABSENT) return false;
      slot = free & -free;
      const before = status;
      status |= slot << CLAIMED_SHIFT;
      const seen = Atomics.compareExchange(words, at, before, status);
      if (seen === before) break;
      status = seen;
    }

    let next = this.#slotAt(at, slot);
    words[next++] = stolen ? from - to : to - from;
    for (let i = from; i < to; i++) words[next++] = refs[i];
    return this.#deliver(at, status, slot);
  }

  #deliver(at: number, status: number, slot: number): boolean {
    const words = this.#words;
    while ((status & STATE) !== ABSENT) {
      const idle = (status & STATE) !== WORKING;
      if (idle) Atomics.add(words, RUNNING, 1);
      const filled = status & ~STATE | WORKING | slot << FULL_SHIFT;
      const seen = Atomics.compareExchange(words, at, status, filled);
      if (seen === status) {
        if ((status & STATE) === ASLEEP) Atomics.notify(words, at);
        return true;
      }
      if (idle) Atomics.sub(words, RUNNING, 1);
      status = seen;
    }
    Atomics.and(words, at, ~(slot << CLAIMED_SHIFT));
    return false;
  }

  /**
   * For a sweeper that has run out of work: empties its inbox into `receiver`,
   * or else, if it is empty, becomes idle and returns false.
   */
  receiveOrIdle(index: number, receiver: Receiver): boolean {
    const words = this.#words;
    const at = this.#at(index);
    let status = Atomics.load(words, at);
    while ((status >> FULL_SHIFT & SLOT_BITS) === 0) {
      const polling = status & ~STATE | POLLING;
      const seen = Atomics.compareExchange(words, at, status, polling);
      if (seen === status) {
        const wasLast = Atomics.sub(words, RUNNING, 1) === 1;
        if (wasLast && index !== 0) this.interrupt(0);
        return false;
      }
      status = seen;
    }

    const full = status >> FULL_SHIFT & SLOT_BITS;
    for (let left = full; left !== 0; left &= left - 1) {
      const start = this.#slotAt(at, left & -left);
      const length = words[start];
      receiver(words, start + 1, start + 1 + Math.abs(length), length < 0);
    }
    Atomics.and(words, at, ~(full << FULL_SHIFT | full << CLAIMED_SHIFT));
    return true;
  }

  /**
   * For an idle sweeper: true once it has been given work, false after an
   * interrupt, a timeout or a needless wake-up. With a timeout of 0 it only polls.
   */
  awaitWork(index: number, timeoutMs: number): boolean {
    const words = this.#words;
    const at = this.#at(index);
    let status = Atomics.load(words, at);
    for (let spins = this.settings.spins;; spins--) {
      if ((status & STATE) === WORKING) return true;
      if (status & INTERRUPTED) {
        Atomics.and(words, at, ~INTERRUPTED);
        return false;
      }
      if (spins > 0) {
        backOff(0);
        status = Atomics.load(words, at);
        continue;
      }
      if (timeoutMs === 0) return false;
      const asleep = status & ~STATE | ASLEEP;
      const seen = Atomics.compareExchange(words, at, status, asleep);
      if (seen === status) {
        Atomics.wait(words, at, asleep, timeoutMs);
        return this.isWorking(index);
      }
      status = seen;
    }
  }

  /** Ends a sweeper's wait. It is only a hint: it may come a marking late. */
  interrupt(index: number): void {
    const status = Atomics.or(this.#words, this.#at(index), INTERRUPTED);
    if ((status & STATE) === ASLEEP) {
      Atomics.notify(this.#words, this.#at(index));
    }
  }

  /** Makes an absent sweeper idle, so that it can be given work. */
  join(index: number): void {
    Atomics.or(this.#words, this.#at(index), POLLING);
  }

  /** Makes an idle sweeper absent. False if it has been given work. */
  leave(index: number): boolean {
    const at = this.#at(index);
    let status = Atomics.load(this.#words, at);
    while ((status & STATE) !== WORKING) {
      const seen = Atomics.compareExchange(
        this.#words,
        at,
        status,
        status & ~STATE,
      );
      if (seen === status) return true;
      status = seen;
    }
    return false;
  }

  /**
   * Makes a sweeper absent, and aborts the marking if that throws work away. It
   * aborts while it is counted, since only then can no `begin` erase the flag.
   */
  abandon(index: number): void {
    while (!this.leave(index)) {
      this.abort();
      this.receiveOrIdle(index, () => {});
    }
  }

  /** Where a sweeper's `status` word is. */
  #at(index: number): number {
    return SWEEPERS + index * this.#wordsPerSweeper;
  }

  #slotAt(statusAt: number, slot: number): number {
    const number = 31 - Math.clz32(slot);
    return statusAt + SLOTS + number * wordsPerSlot(this.settings);
  }
}
