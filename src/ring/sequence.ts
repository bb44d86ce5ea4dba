/**
 * A pair of cursors over a ring: threads claim ranges in turn, and finish them in any order.
 *
 * | word        | written by          | meaning                                                |
 * | ----------- | ------------------- | ------------------------------------------------------ |
 * | `claimed`   | claimers            | all before it is claimed; flags `PAUSED` and `CLOSED`  |
 * | `finished`  | finishers, sleepers | all before it is finished; flags `WANTED`, `UNCLAIMED` |
 * | `era`       | claimers            | the quarters of 2^32 that positions have gone through  |
 * | `version`   | claimers, repair.ts | changes when claimers must forget what they remember   |
 * | `stamps[s]` | finishers           | the end of a range that starts in slot `s`, done early |
 *
 * A range of any length costs two atomics: a CAS to claim it and a CAS to finish it. Everything
 * rare is a flag that makes one of them fail, so pausing, closing and waking cost nothing more.
 *
 * A thread that finishes ahead of its turn does not wait. It leaves a stamp and then updates
 * `finished` without changing it. Either that update comes after the gap was closed, and it sees
 * so, or it comes before, and the thread that closes the gap sees its claim and its stamp.
 *
 * The two sequences of a ring share one table of stamps, since a slot belongs to one at a time.
 */
import { declareHint } from "../memory/hints.ts";
import { FILLING, type Side } from "./claim_notes.ts";
import * as positions from "./ring.ts";
import { precedes, type Ring } from "./ring.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { FLAGS, POSITION } = positions;

export const CLAIMED = 0;
/** `Claimer.finish` relies on this value. */
export const FINISHED = 1;
export const ERA = 2;
export const VERSION = 3;
export const REPAIRER = 4;
/** Not 0 while a queue may have holes: see queue/holes.ts. */
export const LAST_HOLE = 5;
/** The first word of the cache line that is left to the ring's owner. */
export const SEQUENCE_WORDS = 6;

export const PAUSED = 1;
export const CLOSED = 2;
/** Somebody sleeps until `finished` moves. */
export const WANTED = 1;
/** One thread may move `finished` with no claim: see single_cursor.ts. */
export const UNCLAIMED = 2;

/** In `version`: a claim may have been abandoned. */
export const DAMAGED = 1;
export const VERSION_STEP = 2;

// The flag bits of a stamp say whose it is. Stamps with neither bit are left to the ring's owner.
const FILLED = 1;
const EMPTIED = 2;
/** A filled range with nothing in it. This stamp stays until the range is emptied. */
export const HOLE = 3;

export const ERA_SHIFT = 30;

/** What a sequence runs over. */
export interface SequenceOptions {
  readonly ring: Ring;
  readonly words: Int32Array;
  /** The cache line of `words` that holds the cursors. */
  readonly at: number;
  readonly stamps: Int32Array;
  readonly side: Side;
  /** Called when `finished` has moved after `arm`. */
  readonly wake: () => void;
  /** Called before `finished` moves over a hole, perhaps by several threads, and perhaps late. */
  readonly beforeHole?: (start: number, end: number) => void;
}

/** Sets the cursors in the cache line `at` of a ring that no other thread knows yet. */
export function startSequence(
  words: Int32Array,
  at: number,
  position: number,
): void {
  words[at + CLAIMED] = position;
  words[at + FINISHED] = position;
  words[at + ERA] = position >>> ERA_SHIFT;
}

export abstract class Sequence {
  readonly ring: Ring;
  readonly words: Int32Array;
  readonly at: number;
  readonly claimedAt: number;
  readonly finishedAt: number;
  readonly side: Side;
  /** The one word `version`, which a thread with no stack left can still write. */
  readonly version: Int32Array;
  readonly #stamps: Int32Array;
  readonly #tag: number;
  readonly #wake: () => void;
  readonly #beforeHole: SequenceOptions["beforeHole"];

  constructor(options: SequenceOptions) {
    this.ring = options.ring;
    this.words = options.words;
    this.at = options.at;
    this.claimedAt = this.at + CLAIMED;
    this.finishedAt = this.at + FINISHED;
    this.version = this.words.subarray(
      this.at + VERSION,
      this.at + VERSION + 1,
    );
    this.#stamps = options.stamps;
    this.side = options.side;
    this.#tag = options.side === FILLING ? FILLED : EMPTIED;
    this.#wake = options.wake;
    this.#beforeHole = options.beforeHole;
    declareHint?.(
      this.words,
      this.at + CLAIMED,
      1,
      "a CAS confirms it, or has just ordered all of it that matters",
    );
    declareHint?.(
      this.version,
      0,
      1,
      "it is no older than the position that the CAS confirms",
      "any",
    );
  }

  /** Finishes abandoned claims, if the sequence is damaged. */
  abstract repair(): void;

  /** Like `repair`, at no atomic, for a thread that has just read or updated `finished`. */
  repairIfSeenDamaged(): void {
    if ((this.version[0] & DAMAGED) !== 0) this.repair();
  }

  /** `finished`, after any repair that is due. Looking at `version` first would cost Bun 3 ns. */
  finishedAfterRepair(): number {
    const { finished } = this;
    if ((this.version[0] & DAMAGED) === 0) return finished;
    this.repair();
    return this.finished;
  }

  /** The `claimed` cursor with its flags. */
  get claimWord(): number {
    return Atomics.load(this.words, this.claimedAt);
  }

  /** The flags, no older than this thread's last atomic read of them. */
  get lastSeenFlags(): number {
    return this.words[this.claimedAt] & FLAGS;
  }

  get finished(): number {
    return Atomics.load(this.words, this.finishedAt) & POSITION;
  }

  /** Whether some claim is unfinished. */
  get hasClaims(): boolean {
    return precedes(this.finished, this.claimWord & POSITION);
  }

  /** The slots before `position`, exactly, however often positions have wrapped. It must be recent. */
  countBefore(position: number): number {
    const era = Atomics.load(this.words, this.at + ERA);
    return this.ring.slotsIn((era >>> 0) * 2 ** ERA_SHIFT) +
      this.ring.distance(era << ERA_SHIFT, position);
  }

  /** Makes claims fail from now on. */
  raise(flag: number): void {
    Atomics.or(this.words, this.claimedAt, flag);
  }

  lower(flag: number): void {
    Atomics.and(this.words, this.claimedAt, ~flag);
  }

  /** Asks for `wake` to be called when `finished` next moves. */
  arm(): void {
    Atomics.or(this.words, this.finishedAt, WANTED);
  }

  /** Claims up to `end` if the cursor is at `start` with no flag. Returns the word that it found. */
  exchangeClaim(start: number, end: number): number {
    return Atomics.compareExchange(this.words, this.claimedAt, start, end);
  }

  /** Undoes the last claim, whatever the flags. False if there is a later one. */
  giveBack(start: number, end: number): boolean {
    for (let word = end;;) {
      const found = this.exchangeClaim(word, start | word & FLAGS);
      if (found === word) return true;
      if ((found & POSITION) !== end) return false;
      word = found;
    }
  }

  /** Finishes a claimed range. It never waits. */
  finish(start: number, end: number): void {
    const { words } = this;
    const found = Atomics.compareExchange(words, this.finishedAt, start, end);
    // The CAS orders that plain read after the claim of every thread that has left a stamp and
    // gone.
    if (found !== start || words[this.claimedAt] !== end) {
      this.finishSlowly(found, start, end);
    }
  }

  /** Makes every move with no claim fail from now on. Returns the position at which they stop. */
  requireClaims(): number {
    return Atomics.and(this.words, this.finishedAt, ~UNCLAIMED) & POSITION;
  }

  /** Like `requireClaims`, and moves `claimed` over what was finished with none, keeping its flags. */
  catchUp(): void {
    const finished = this.requireClaims();
    let word = Atomics.load(this.words, this.claimedAt);
    while (precedes(word & POSITION, finished)) {
      const found = this.exchangeClaim(word, finished | word & FLAGS);
      if (found === word) return;
      word = found;
    }
  }

  /** Finishes a claimed range by a stamp, which replaces any that the ring's owner has left. */
  finishByStamp(start: number, end: number, isHole: boolean): void {
    this.leaveStamp(start, end, isHole);
    this.repairIfSeenDamaged();
  }

  stampAt(position: number): number {
    return Atomics.load(this.#stamps, this.ring.slotOf(position));
  }

  /** The end of the range from `start`, if that has been finished by a stamp. */
  protected endOfStamp(
    start: number,
    stamp: number = this.stampAt(start),
  ): number | undefined {
    const tag = stamp & FLAGS;
    const isOurs = tag === this.#tag || (tag === HOLE && this.#tag === FILLED);
    // The stamp may be of the lap before or, if this thread has stalled, of a later one.
    const length = this.ring.distance(start, stamp & POSITION);
    return isOurs && length > 0 && length <= this.ring.capacity
      ? stamp & POSITION
      : undefined;
  }

  protected leaveStamp(start: number, end: number, isHole: boolean): void {
    const stamp = end | (isHole ? HOLE : this.#tag);
    Atomics.store(this.#stamps, this.ring.slotOf(start), stamp);
    const found = Atomics.add(this.words, this.finishedAt, 0);
    if ((found & POSITION) === start) this.closeGaps(start);
  }

  /** Moves `finished` over stamped ranges. Whoever moves it last looks at the next stamp. */
  protected closeGaps(start: number): void {
    const { words, at, ring } = this;
    for (;;) {
      const stamp = this.stampAt(start);
      const end = this.endOfStamp(start, stamp);
      if (end === undefined) return;
      const isHole = (stamp & FLAGS) === HOLE;
      if (isHole) this.#beforeHole?.(start, end);
      const found = Atomics.compareExchange(words, at + FINISHED, start, end);
      if (found !== start && !this.moveWanted(found, start, end)) return;
      // Only now, so that the range is not lost if this thread dies. A stamp that stayed would look
      // new again when positions wrap.
      if (!isHole) {
        Atomics.compareExchange(this.#stamps, ring.slotOf(start), stamp, 0);
      }
      start = end;
    }
  }

  /** Erases the stamps that a thread has died before erasing. */
  protected eraseOldStamps(): void {
    const { finished } = this;
    for (let slot = 0; slot < this.ring.capacity; slot++) {
      const stamp = Atomics.load(this.#stamps, slot);
      const isOld = (stamp & FLAGS) === this.#tag &&
        !precedes(finished, stamp & POSITION);
      if (isOld) Atomics.compareExchange(this.#stamps, slot, stamp, 0);
    }
  }

  /** The rest of `finish`, when there is a flag, or a claim before or after this one. */
  finishSlowly(found: number, start: number, end: number): void {
    if (found === start || this.moveWanted(found, start, end)) {
      this.closeGaps(end);
    } else {
      this.leaveStamp(start, end, false);
    }
    this.repairIfSeenDamaged();
  }

  /** Moves `finished` if only `WANTED` was in the way. Nothing but a move clears that flag. */
  moveWanted(found: number, start: number, end: number): boolean {
    if (
      found !== (start | WANTED) ||
      Atomics.compareExchange(this.words, this.finishedAt, found, end) !==
        found
    ) return false;
    try {
      this.#wake();
    } catch (error) {
      // With no stack left. A repair wakes everybody.
      this.version[0] = this.version[0] + 2 | DAMAGED;
      throw error;
    }
    return true;
  }
}
