/**
 * What sweepers share: an inbox each, and the count that ends a marking.
 *
 * | word         | written by       | meaning                                   |
 * | ------------ | ---------------- | ----------------------------------------- |
 * | `running`    | every sweeper    | how many are sweeping; bit 30: aborted    |
 * | `pool`       | the pool's maker | closed, open or dismissed                 |
 * | `settings`   | the pool's maker | constant while the pool is not closed     |
 * | each `status`  | it, and senders  | bits 0-1 its state, 2 nudged, 8-15 inbox  |
 * |              |                  | slots claimed, 16-23 inbox slots full     |
 * | each `tally` | that sweeper     | plain counts, read once `running` is 0    |
 * | each slot    | its claimant     | a length (negative: stolen), then refs    |
 *
 * A stolen batch whose first word is negative is the rest of a wide object: the
 * index of its first child, negated, and of its end.
 *
 * Sweeper 0 is whichever thread collects. A sweeper is `ABSENT` (absent),
 * `WORKING`, `POLLING` (out of work, polling) or `ASLEEP` (asleep).
 *
 * Termination rests on one invariant: while work exists, in a stack or an
 * inbox, `running` is above 0. A sweeper stops `WORKING` by a CAS that also
 * proves its inbox empty, and only then lowers the count. A sender, itself
 * counted, raises the count for an idle receiver before the CAS that both
 * fills the slot and makes that receiver `WORKING`.
 *
 * The published marker lowers the count each time round its loop, so a wait
 * that ends with no work lowers it twice and marking ends early. Here the count
 * follows changes of state, and waking up changes none.
 */

import { backOff } from "../wait/backoff.ts";
import { CACHE_LINE_WORDS as LINE } from "../memory/region.ts";

const RUNNING = 0;
const POOL = LINE;
const SETTINGS = POOL + 1;
const INBOXES = 2 * LINE;

const ABORTED = 1 << 30;

const CLOSED = 0;
const OPEN = 1;
const STOPPING = 2;

const ABSENT = 0;
const ASLEEP = 1;
const WORKING = 2;
const POLLING = 3;
const STATE = 3;
const INTERRUPTED = 4;
const CLAIMED_SHIFT = 8;
const FULL_SHIFT = 16;
const MAX_SLOTS = 8;
const SLOTS = (1 << MAX_SLOTS) - 1;

/** A sweeper's counts for one marking, as offsets from its desk. */
export const Counter = {
  forwarded: 1,
  stolen: 2,
  quanta: 3,
  batches: 4,
} as const;
/** One of the counts. */
export type Counter = typeof Counter[keyof typeof Counter];
const INBOX = 5;

/** How a pool works. Every value is a whole number. */
export interface PoolSettings {
  /** Threads that mark, the collector included. */
  readonly count: number;
  /** References in a full batch. */
  readonly forwardBatch: number;
  /** Batches that an inbox holds. */
  readonly inboxSlots: number;
  /** Entries that a mark stack starts with. */
  readonly stackSize: number;
  /** The most work done between two looks at the board. */
  readonly quantum: number;
  /** Polls before an idle sweeper sleeps. */
  readonly spins: number;
  /** Batches that a sweeper may forward before it has earned more by work. */
  readonly initialBatches: number;
  /** How long the collector waits while nobody makes progress; 0: for ever. */
  readonly stallTimeoutMs: number;
}

/** What a pool uses unless told otherwise. */
export const DEFAULT_SETTINGS: PoolSettings = {
  count: 1,
  forwardBatch: 64,
  inboxSlots: MAX_SLOTS,
  stackSize: 1024,
  quantum: 8192,
  spins: 1000,
  initialBatches: 16,
  stallTimeoutMs: 0,
};

const SETTING_NAMES = Object.keys(DEFAULT_SETTINGS) as (keyof PoolSettings)[];

/** Takes the batch `words[from..to)`; stolen references are marked already. */
export type Receiver = (
  words: Int32Array,
  from: number,
  to: number,
  stolen: boolean,
) => void;

/** One thread's view of the board. */
export class PoolState {
  readonly words: Int32Array;

  /** The least words that serve `count` sweepers. */
  static wordsFor(count: number): number {
    return INBOXES + count * LINE;
  }

  constructor(words: Int32Array) {
    this.words = words;
  }

  /** The most sweepers that fit. */
  get maxCount(): number {
    return Math.floor((this.words.length - INBOXES) / LINE);
  }

  get isOpen(): boolean {
    return Atomics.load(this.words, POOL) === OPEN;
  }

  get isClosed(): boolean {
    return Atomics.load(this.words, POOL) === CLOSED;
  }

  /** The open pool's settings. */
  get settings(): PoolSettings {
    const settings = { ...DEFAULT_SETTINGS };
    SETTING_NAMES.forEach((name, i) => {
      settings[name] = this.words[SETTINGS + i];
    });
    return settings;
  }

  /**
   * Sets up a pool, with batches and inboxes cut down to what fits, unless
   * there is one. No marking may be under way.
   */
  open(wanted: Partial<PoolSettings>): boolean {
    const { words } = this;
    if (Atomics.compareExchange(words, POOL, CLOSED, STOPPING) !== CLOSED) {
      return false;
    }
    const settings = { ...DEFAULT_SETTINGS, ...wanted };
    const room = inboxWords(words, settings.count) - INBOX;
    settings.forwardBatch = Math.min(settings.forwardBatch, room - 1);
    settings.inboxSlots = Math.min(
      settings.inboxSlots,
      Math.floor(room / slotWords(settings)),
    );
    SETTING_NAMES.forEach((name, i) => words[SETTINGS + i] = settings[name]);
    words.fill(0, INBOXES);
    Atomics.store(words, RUNNING, 0);
    Atomics.store(words, POOL, OPEN);
    return true;
  }

  /** Makes sweeper `index` one that can be given work. */
  join(index: number): void {
    Atomics.or(this.words, new Inboxes(this).at(index), POLLING);
  }

  /** Tells every sweeper to leave once it is out of work. */
  stop(): void {
    Atomics.store(this.words, POOL, STOPPING);
    const inboxes = new Inboxes(this);
    for (let i = 1; i < inboxes.settings.count; i++) inboxes.interrupt(i);
    inboxes.wakeWorking();
  }

  /** Makes way for another pool. Every sweeper must have left or died. */
  close(): void {
    Atomics.store(this.words, POOL, CLOSED);
  }
}

function inboxWords(words: Int32Array, count: number): number {
  return Math.floor((words.length - INBOXES) / count / LINE) * LINE;
}

/** A slot holds its length, and then a batch or the two ends of a range. */
function slotWords({ forwardBatch }: PoolSettings): number {
  return 1 + Math.max(forwardBatch, 2);
}

/** The desks of the pool that was on the board when this was made. */
export class Inboxes {
  readonly settings: PoolSettings;
  readonly #words: Int32Array;
  readonly #inboxWords: number;

  constructor(poolState: PoolState) {
    this.settings = poolState.settings;
    this.#words = poolState.words;
    this.#inboxWords = inboxWords(poolState.words, this.settings.count);
  }

  /** The index of a sweeper's `status` word. */
  at(index: number): number {
    return INBOXES + index * this.#inboxWords;
  }

  /** How many are sweeping, or -1 once the marking is aborted. */
  get running(): number {
    const running = Atomics.load(this.#words, RUNNING);
    return running & ABORTED ? -1 : running;
  }

  /**
   * Whether no sweeper of an earlier marking can still write a mark. The desk
   * of a collector that died in mid-mark is cleared on the way.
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
      if (this.isWorking(i)) Atomics.notify(this.#words, this.at(i));
    }
  }

  /** Starts a marking on a settled board, with only sweeper 0 at work. */
  begin(): void {
    for (let i = 0; i < this.settings.count; i++) {
      this.#words.fill(0, this.at(i) + 1, this.at(i) + INBOX);
    }
    Atomics.store(this.#words, RUNNING, 1);
    Atomics.store(this.#words, this.at(0), WORKING);
  }

  /** Declares the marks worthless; sweepers drop their work when they see it. */
  abort(): void {
    Atomics.or(this.#words, RUNNING, ABORTED);
    this.interrupt(0);
  }

  /** Adds to one of a sweeper's own counts, and returns the sum. */
  tally(index: number, tally: Counter, amount: number): number {
    return this.#words[this.at(index) + tally] += amount;
  }

  /** One count over all sweepers: exact after a marking, a hint during it. */
  total(tally: Counter): number {
    let total = 0;
    for (let i = 0; i < this.settings.count; i++) {
      total += this.#words[this.at(i) + tally];
    }
    return total;
  }

  isWorking(index: number): boolean {
    return (Atomics.load(this.#words, this.at(index)) & STATE) === WORKING;
  }

  /** Whether a sweeper is present, out of work, and not about to get some. */
  isIdle(index: number): boolean {
    const status = Atomics.load(this.#words, this.at(index)) & ~INTERRUPTED;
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
    const at = this.at(index);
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
   * or else, if it is empty, stops sweeping and returns false.
   */
  receiveOrIdle(index: number, receiver: Receiver): boolean {
    const words = this.#words;
    const at = this.at(index);
    let status = Atomics.load(words, at);
    while ((status >> FULL_SHIFT & SLOTS) === 0) {
      const polling = status & ~STATE | POLLING;
      const seen = Atomics.compareExchange(words, at, status, polling);
      if (seen === status) {
        const wasLast = Atomics.sub(words, RUNNING, 1) === 1;
        if (wasLast && index !== 0) this.interrupt(0);
        return false;
      }
      status = seen;
    }

    const full = status >> FULL_SHIFT & SLOTS;
    for (let left = full; left !== 0; left &= left - 1) {
      const next = this.#slotAt(at, left & -left);
      const length = words[next];
      receiver(words, next + 1, next + 1 + Math.abs(length), length < 0);
    }
    Atomics.and(words, at, ~(full << FULL_SHIFT | full << CLAIMED_SHIFT));
    return true;
  }

  /**
   * For an idle sweeper: true once it has been given work, false after a nudge,
   * a timeout or a needless wake-up. With a timeout of 0 it only polls.
   */
  awaitWork(index: number, timeoutMs: number): boolean {
    const words = this.#words;
    const at = this.at(index);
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
    const status = Atomics.or(this.#words, this.at(index), INTERRUPTED);
    if ((status & STATE) === ASLEEP) {
      Atomics.notify(this.#words, this.at(index));
    }
  }

  /** Makes an idle sweeper absent. False if it has been given work. */
  leave(index: number): boolean {
    const at = this.at(index);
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

  #slotAt(status: number, slot: number): number {
    const number = 31 - Math.clz32(slot);
    return status + INBOX + number * slotWords(this.settings);
  }
}
