/**
 * What sweepers share: an inbox each, and the count that ends a marking.
 *
 * | word         | written by       | meaning                                   |
 * | ------------ | ---------------- | ----------------------------------------- |
 * | `running`    | every sweeper    | how many are sweeping; bit 30: aborted    |
 * | `pool`       | the pool's maker | closed, open or dismissed                 |
 * | `settings`   | the pool's maker | constant while the pool is not closed     |
 * | each `desk`  | it, and senders  | bits 0-1 its state, 2 nudged, 8-15 inbox  |
 * |              |                  | slots claimed, 16-23 inbox slots full     |
 * | each `tally` | that sweeper     | plain counts, read once `running` is 0    |
 * | each slot    | its claimant     | a length (negative: stolen), then refs    |
 *
 * A stolen batch whose first word is negative is the rest of a wide object: the
 * index of its first child, negated, and of its end.
 *
 * Sweeper 0 is whichever thread collects. A sweeper is `NONE` (absent),
 * `SWEEPING`, `WAITING` (out of work, polling) or `READY` (asleep).
 *
 * Termination rests on one invariant: while work exists, in a stack or an
 * inbox, `running` is above 0. A sweeper stops `SWEEPING` by a CAS that also
 * proves its inbox empty, and only then lowers the count. A sender, itself
 * counted, raises the count for an idle receiver before the CAS that both
 * fills the slot and makes that receiver `SWEEPING`.
 *
 * The published marker lowers the count each time round its loop, so a wait
 * that ends with no work lowers it twice and marking ends early. Here the count
 * follows changes of state, and waking up changes none.
 */

import { backOff } from "../wait/backoff.ts";
import { LINE_WORDS as LINE } from "../memory/region.ts";

const RUNNING = 0;
const POOL = LINE;
const SETTINGS = POOL + 1;
const DESKS = 2 * LINE;

const ABORTED = 1 << 30;

const CLOSED = 0;
const OPEN = 1;
const DISMISSED = 2;

const NONE = 0;
const READY = 1;
const SWEEPING = 2;
const WAITING = 3;
const STATE = 3;
const NUDGED = 4;
const CLAIMED_SHIFT = 8;
const FULL_SHIFT = 16;
const MAX_SLOTS = 8;
const SLOTS = (1 << MAX_SLOTS) - 1;

/** A sweeper's counts for one marking, as offsets from its desk. */
export const Tally = {
  forwarded: 1,
  stolen: 2,
  stretches: 3,
  batches: 4,
} as const;
/** One of the counts. */
export type Tally = typeof Tally[keyof typeof Tally];
const INBOX = 5;

/** How a pool works. Every value is a whole number. */
export interface Settings {
  /** Threads that mark, the collector included. */
  readonly count: number;
  /** References in a full batch. */
  readonly forwardBatch: number;
  /** Batches that an inbox holds. */
  readonly inboxSlots: number;
  /** Entries that a mark stack starts with. */
  readonly stackSize: number;
  /** The most work done between two looks at the board. */
  readonly stretch: number;
  /** Polls before an idle sweeper sleeps. */
  readonly spins: number;
  /** Batches that a sweeper may forward before it has earned more by work. */
  readonly patience: number;
  /** How long the collector waits while nobody makes progress; 0: for ever. */
  readonly stallTimeoutMs: number;
}

/** What a pool uses unless told otherwise. */
export const DEFAULT_SETTINGS: Settings = {
  count: 1,
  forwardBatch: 64,
  inboxSlots: MAX_SLOTS,
  stackSize: 1024,
  stretch: 8192,
  spins: 1000,
  patience: 16,
  stallTimeoutMs: 0,
};

const SETTING_NAMES = Object.keys(DEFAULT_SETTINGS) as (keyof Settings)[];

/** Takes the batch `words[from..to)`; stolen references are marked already. */
export type Receiver = (
  words: Int32Array,
  from: number,
  to: number,
  stolen: boolean,
) => void;

/** One thread's view of the board. */
export class Board {
  readonly words: Int32Array;

  /** The least words that serve `count` sweepers. */
  static wordsFor(count: number): number {
    return DESKS + count * LINE;
  }

  constructor(words: Int32Array) {
    this.words = words;
  }

  /** The most sweepers that fit. */
  get maxCount(): number {
    return Math.floor((this.words.length - DESKS) / LINE);
  }

  get isOpen(): boolean {
    return Atomics.load(this.words, POOL) === OPEN;
  }

  get isClosed(): boolean {
    return Atomics.load(this.words, POOL) === CLOSED;
  }

  /** The open pool's settings. */
  get settings(): Settings {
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
  open(wanted: Partial<Settings>): boolean {
    const { words } = this;
    if (Atomics.compareExchange(words, POOL, CLOSED, DISMISSED) !== CLOSED) {
      return false;
    }
    const settings = { ...DEFAULT_SETTINGS, ...wanted };
    const room = deskWords(words, settings.count) - INBOX;
    settings.forwardBatch = Math.min(settings.forwardBatch, room - 1);
    settings.inboxSlots = Math.min(
      settings.inboxSlots,
      Math.floor(room / slotWords(settings)),
    );
    SETTING_NAMES.forEach((name, i) => words[SETTINGS + i] = settings[name]);
    words.fill(0, DESKS);
    Atomics.store(words, RUNNING, 0);
    Atomics.store(words, POOL, OPEN);
    return true;
  }

  /** Makes sweeper `index` one that can be given work. */
  join(index: number): void {
    Atomics.or(this.words, new Desks(this).at(index), WAITING);
  }

  /** Tells every sweeper to leave once it is out of work. */
  dismiss(): void {
    Atomics.store(this.words, POOL, DISMISSED);
    const desks = new Desks(this);
    for (let i = 1; i < desks.settings.count; i++) desks.nudge(i);
    desks.rouse();
  }

  /** Makes way for another pool. Every sweeper must have left or died. */
  close(): void {
    Atomics.store(this.words, POOL, CLOSED);
  }
}

function deskWords(words: Int32Array, count: number): number {
  return Math.floor((words.length - DESKS) / count / LINE) * LINE;
}

/** A slot holds its length, and then a batch or the two ends of a range. */
function slotWords({ forwardBatch }: Settings): number {
  return 1 + Math.max(forwardBatch, 2);
}

/** The desks of the pool that was on the board when this was made. */
export class Desks {
  readonly settings: Settings;
  readonly #words: Int32Array;
  readonly #deskWords: number;

  constructor(board: Board) {
    this.settings = board.settings;
    this.#words = board.words;
    this.#deskWords = deskWords(board.words, this.settings.count);
  }

  /** The index of a sweeper's `desk` word. */
  at(index: number): number {
    return DESKS + index * this.#deskWords;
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
  settle(): boolean {
    if ((Atomics.load(this.#words, RUNNING) & ~ABORTED) === 0) return true;
    this.abort();
    this.quit(0);
    this.rouse();
    return false;
  }

  /** Wakes the sweepers whose sender died between giving them work and waking them. */
  rouse(): void {
    for (let i = 1; i < this.settings.count; i++) {
      if (this.isSweeping(i)) Atomics.notify(this.#words, this.at(i));
    }
  }

  /** Starts a marking on a settled board, with only sweeper 0 at work. */
  begin(): void {
    for (let i = 0; i < this.settings.count; i++) {
      this.#words.fill(0, this.at(i) + 1, this.at(i) + INBOX);
    }
    Atomics.store(this.#words, RUNNING, 1);
    Atomics.store(this.#words, this.at(0), SWEEPING);
  }

  /** Declares the marks worthless; sweepers drop their work when they see it. */
  abort(): void {
    Atomics.or(this.#words, RUNNING, ABORTED);
    this.nudge(0);
  }

  /** Adds to one of a sweeper's own counts, and returns the sum. */
  tally(index: number, tally: Tally, amount: number): number {
    return this.#words[this.at(index) + tally] += amount;
  }

  /** One count over all sweepers: exact after a marking, a hint during it. */
  total(tally: Tally): number {
    let total = 0;
    for (let i = 0; i < this.settings.count; i++) {
      total += this.#words[this.at(i) + tally];
    }
    return total;
  }

  isSweeping(index: number): boolean {
    return (Atomics.load(this.#words, this.at(index)) & STATE) === SWEEPING;
  }

  /** Whether a sweeper is present, out of work, and not about to get some. */
  isIdle(index: number): boolean {
    const desk = Atomics.load(this.#words, this.at(index)) & ~NUDGED;
    return desk === WAITING || desk === READY;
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
    let desk = Atomics.load(words, at);
    let slot: number;
    for (;;) {
      const free = ~(desk >> CLAIMED_SHIFT) & slots;
      if (free === 0 || (desk & STATE) === NONE) return false;
      slot = free & -free;
      const before = desk;
      desk |= slot << CLAIMED_SHIFT;
      const seen = Atomics.compareExchange(words, at, before, desk);
      if (seen === before) break;
      desk = seen;
    }

    let cell = this.#slotAt(at, slot);
    words[cell++] = stolen ? from - to : to - from;
    for (let i = from; i < to; i++) words[cell++] = refs[i];
    return this.#publish(at, desk, slot);
  }

  #publish(at: number, desk: number, slot: number): boolean {
    const words = this.#words;
    while ((desk & STATE) !== NONE) {
      const idle = (desk & STATE) !== SWEEPING;
      if (idle) Atomics.add(words, RUNNING, 1);
      const filled = desk & ~STATE | SWEEPING | slot << FULL_SHIFT;
      const seen = Atomics.compareExchange(words, at, desk, filled);
      if (seen === desk) {
        if ((desk & STATE) === READY) Atomics.notify(words, at);
        return true;
      }
      if (idle) Atomics.sub(words, RUNNING, 1);
      desk = seen;
    }
    Atomics.and(words, at, ~(slot << CLAIMED_SHIFT));
    return false;
  }

  /**
   * For a sweeper that has run out of work: empties its inbox into `receiver`,
   * or else, if it is empty, stops sweeping and returns false.
   */
  receiveOrRest(index: number, receiver: Receiver): boolean {
    const words = this.#words;
    const at = this.at(index);
    let desk = Atomics.load(words, at);
    while ((desk >> FULL_SHIFT & SLOTS) === 0) {
      const resting = desk & ~STATE | WAITING;
      const seen = Atomics.compareExchange(words, at, desk, resting);
      if (seen === desk) {
        const wasLast = Atomics.sub(words, RUNNING, 1) === 1;
        if (wasLast && index !== 0) this.nudge(0);
        return false;
      }
      desk = seen;
    }

    const full = desk >> FULL_SHIFT & SLOTS;
    for (let left = full; left !== 0; left &= left - 1) {
      const cell = this.#slotAt(at, left & -left);
      const length = words[cell];
      receiver(words, cell + 1, cell + 1 + Math.abs(length), length < 0);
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
    let desk = Atomics.load(words, at);
    for (let spins = this.settings.spins;; spins--) {
      if ((desk & STATE) === SWEEPING) return true;
      if (desk & NUDGED) {
        Atomics.and(words, at, ~NUDGED);
        return false;
      }
      if (spins > 0) {
        backOff(0);
        desk = Atomics.load(words, at);
        continue;
      }
      if (timeoutMs === 0) return false;
      const asleep = desk & ~STATE | READY;
      const seen = Atomics.compareExchange(words, at, desk, asleep);
      if (seen === desk) {
        Atomics.wait(words, at, asleep, timeoutMs);
        return this.isSweeping(index);
      }
      desk = seen;
    }
  }

  /** Ends a sweeper's wait. It is only a hint: it may come a marking late. */
  nudge(index: number): void {
    const desk = Atomics.or(this.#words, this.at(index), NUDGED);
    if ((desk & STATE) === READY) Atomics.notify(this.#words, this.at(index));
  }

  /** Makes an idle sweeper absent. False if it has been given work. */
  leave(index: number): boolean {
    const at = this.at(index);
    let desk = Atomics.load(this.#words, at);
    while ((desk & STATE) !== SWEEPING) {
      const seen = Atomics.compareExchange(
        this.#words,
        at,
        desk,
        desk & ~STATE,
      );
      if (seen === desk) return true;
      desk = seen;
    }
    return false;
  }

  /**
   * Makes a sweeper absent, and aborts the marking if that throws work away. It
   * aborts while it is counted, since only then can no `begin` erase the flag.
   */
  quit(index: number): void {
    while (!this.leave(index)) {
      this.abort();
      this.receiveOrRest(index, () => {});
    }
  }

  #slotAt(desk: number, slot: number): number {
    const number = 31 - Math.clz32(slot);
    return desk + INBOX + number * slotWords(this.settings);
  }
}
