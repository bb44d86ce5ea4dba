/**
 * A pair of cursors over a ring: threads claim ranges in turn, and finish them in any order.
 *
 * | word        | written by          | meaning                                                |
 * | ----------- | ------------------- | ------------------------------------------------------ |
 * | `claimed`   | claimers            | all before it is claimed; flags `PAUSED` and `CLOSED`  |
 * | `finished`  | finishers, sleepers | all before it is finished; flag `WANTED`               |
 * | `era`       | claimers            | the quarters of 2^32 that positions have gone through  |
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
import { FLAGS, POSITION, type Ring } from "./ring.ts";

export const CLAIMED = 0;
export const FINISHED = 1;
export const ERA = 2;

export const PAUSED = 1;
export const CLOSED = 2;
/** Somebody sleeps until `finished` moves. */
const WANTED = 1;

// The flag bits of a stamp say whose it is. Stamps with neither bit are left to the ring's owner.
export const FILLED = 1;
export const EMPTIED = 2;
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
  readonly tag: typeof FILLED | typeof EMPTIED;
  /** Called when `finished` has moved after `arm`. */
  readonly wake: () => void;
  /** Called before `finished` moves over a hole. False leaves that to another thread. */
  readonly beforeHole?: (start: number, end: number) => boolean;
}

export class Sequence {
  readonly ring: Ring;
  readonly words: Int32Array;
  readonly at: number;
  readonly #stamps: Int32Array;
  readonly #tag: number;
  readonly #wake: () => void;
  readonly #beforeHole: SequenceOptions["beforeHole"];

  constructor(options: SequenceOptions) {
    this.ring = options.ring;
    this.words = options.words;
    this.at = options.at;
    this.#stamps = options.stamps;
    this.#tag = options.tag;
    this.#wake = options.wake;
    this.#beforeHole = options.beforeHole;
    declareHint?.(
      this.words,
      this.at + CLAIMED,
      1,
      "a CAS confirms it, or has just ordered all of it that matters",
    );
    declareHint?.(
      this.words,
      this.at + ERA,
      1,
      "it is no older than the position that the CAS confirms",
    );
  }

  /** Sets the cursors of a ring that no other thread knows yet. */
  startAt(position: number): void {
    this.words[this.at + CLAIMED] = position;
    this.words[this.at + FINISHED] = position;
    this.words[this.at + ERA] = position >>> ERA_SHIFT;
  }

  /** The `claimed` cursor with its flags. */
  get claimWord(): number {
    return Atomics.load(this.words, this.at + CLAIMED);
  }

  /** The flags, no older than this thread's last atomic read of them. */
  get lastSeenFlags(): number {
    return this.words[this.at + CLAIMED] & FLAGS;
  }

  get finished(): number {
    return Atomics.load(this.words, this.at + FINISHED) & POSITION;
  }

  /** The slots before `position`, exactly, however often positions have wrapped. It must be recent. */
  countBefore(position: number): number {
    const era = Atomics.load(this.words, this.at + ERA);
    return this.ring.slotsIn((era >>> 0) * 2 ** ERA_SHIFT) +
      this.ring.distance(era << ERA_SHIFT, position);
  }

  /** Makes claims fail from now on. Returns the position at which they stop. */
  raise(flag: number): number {
    return Atomics.or(this.words, this.at + CLAIMED, flag) & POSITION;
  }

  lower(flag: number): void {
    Atomics.and(this.words, this.at + CLAIMED, ~flag);
  }

  /** Asks for `wake` to be called when `finished` next moves. */
  arm(): void {
    Atomics.or(this.words, this.at + FINISHED, WANTED);
  }

  /** Claims up to `end` if the cursor is at `start` with no flag. Returns the word that it found. */
  exchangeClaim(start: number, end: number): number {
    return Atomics.compareExchange(this.words, this.at + CLAIMED, start, end);
  }

  /** Finishes a claimed range. It never waits. */
  finish(start: number, end: number): void {
    const { words, at } = this;
    const found = Atomics.compareExchange(words, at + FINISHED, start, end);
    // The CAS orders that plain read after the claim of every thread that has left a stamp and
    // gone.
    if (found !== start || words[at + CLAIMED] !== end) {
      this.#finishSlowly(found, start, end);
    }
  }

  /**
   * Finishes the next range without a claim, for a thread that has the sequence to itself.
   * False if the sequence has been closed and then armed.
   */
  finishUnclaimed(start: number, end: number): boolean {
    const { words, at } = this;
    const found = Atomics.compareExchange(words, at + FINISHED, start, end);
    return found === start ||
      ((this.claimWord & CLOSED) === 0 && this.#moveWanted(found, start, end));
  }

  /**
   * Moves `claimed` over what `finishUnclaimed` has finished, keeping its flags. Nobody else may be
   * moving it.
   */
  catchUp(): void {
    const lag = (this.finished - (this.claimWord & POSITION)) | 0;
    if (lag > 0) Atomics.add(this.words, this.at + CLAIMED, lag);
  }

  /** Finishes a claimed range that holds nothing. */
  finishHole(start: number, end: number): void {
    this.#leaveStamp(start, end | HOLE);
  }

  /** The rest of `finish`, when there is a flag, or a claim before or after this one. */
  #finishSlowly(found: number, start: number, end: number): void {
    if (found === start || this.#moveWanted(found, start, end)) {
      this.#closeGaps(end);
    } else {
      this.#leaveStamp(start, end | this.#tag);
    }
  }

  #leaveStamp(start: number, stamp: number): void {
    Atomics.store(this.#stamps, this.ring.slotOf(start), stamp);
    const found = Atomics.add(this.words, this.at + FINISHED, 0);
    if ((found & POSITION) === start) this.#closeGaps(start);
  }

  /** Moves `finished` over stamped ranges. Whoever moves it last looks at the next stamp. */
  #closeGaps(start: number): void {
    const { words, at, ring } = this;
    for (;;) {
      const slot = ring.slotOf(start);
      const stamp = Atomics.load(this.#stamps, slot);
      const end = stamp & POSITION;
      // The stamp may be of the lap before or, if this thread has stalled, of a later one.
      const length = ring.distance(start, end);
      if (length <= 0 || length > ring.capacity) return;
      // Taking the stamp first leaves none behind to look new again when positions wrap.
      const mayMove = (stamp & FLAGS) === HOLE
        ? this.#beforeHole?.(start, end)
        : (stamp & FLAGS) === this.#tag &&
          Atomics.compareExchange(this.#stamps, slot, stamp, 0) === stamp;
      if (!mayMove) return;
      const found = Atomics.compareExchange(words, at + FINISHED, start, end);
      if (found !== start && !this.#moveWanted(found, start, end)) return;
      start = end;
    }
  }

  /** Moves `finished` if only the flag was in the way. Nothing but a move clears that flag. */
  #moveWanted(found: number, start: number, end: number): boolean {
    if (
      found !== (start | WANTED) ||
      Atomics.compareExchange(this.words, this.at + FINISHED, found, end) !==
        found
    ) return false;
    this.#wake();
    return true;
  }
}
