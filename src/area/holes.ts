/**
 * Holes: the slots of abandoned reservations, which readers and cleaners step over.
 *
 * A hole is a stamp in its first slot. Stamps are reused with their slots, but a reader that
 * resumes must not count holes that are long gone among the messages it missed. So a running total
 * counts each hole, in order, just before it is published.
 *
 * | word          | meaning                                                             |
 * | ------------- | ------------------------------------------------------------------- |
 * | `version`     | the holes recorded                                                  |
 * | `entries` × 2 | the slot count at the end of a hole, and all hole slots up to there |
 *
 * Recording writes the entry that is not in use, and then moves the version. Every thread that
 * records a hole writes the same values, and both only rise, so any may stall or die meanwhile.
 */
import { declareHint } from "../memory/hints.ts";
import type { Region } from "../memory/region.ts";
import { FLAGS, POSITION, precedes } from "../ring/ring.ts";
import { HOLE, type Sequence } from "../ring/sequence.ts";

const VERSION = 0;
const ENTRIES = 2;
const ENTRY_LENGTH = 2;

/** A hole that a count has come across. */
export interface SeenHole {
  readonly start: number;
  readonly slots: number;
}

export class Holes {
  readonly #words: Int32Array;
  readonly #versionAt: number;
  readonly #entries: BigInt64Array;
  readonly #stamps: Int32Array;
  readonly #writes: Sequence;
  // The running total as this thread last read it.
  #version = 0;
  #lastEnd = 0;
  #total = 0;

  constructor(
    region: Region,
    at: number,
    stamps: Int32Array,
    writes: Sequence,
  ) {
    this.#words = region.words;
    this.#versionAt = at + VERSION;
    this.#entries = new BigInt64Array(
      region.handle.buffer,
      region.byteOffsetOf(at + ENTRIES),
      2 * ENTRY_LENGTH,
    );
    this.#stamps = stamps;
    this.#writes = writes;
    declareHint?.(
      region.words,
      this.#versionAt,
      1,
      "only holes before the cursor matter, and reading the cursor orders those",
    );
  }

  /** Counts the hole that is next to be published, unless another thread has. */
  record(start: number, end: number): void {
    const endCount = this.#writes.countBefore(end);
    this.#refresh();
    // Another thread may have published it, so long ago that `endCount` is wrong.
    if (this.#writes.finished !== start || this.#lastEnd >= endCount) return;
    const version = this.#version;
    const entry = entryOf(version + 1);
    this.#raise(entry, endCount);
    this.#raise(
      entry + 1,
      this.#total + this.#writes.ring.distance(start, end),
    );
    Atomics.compareExchange(this.#words, this.#versionAt, version, version + 1);
  }

  /** Whether a hole may lie between `position` and the published cursor that the caller has read. */
  mayFollow(position: number): boolean {
    if (this.#words[this.#versionAt] !== this.#version) this.#refresh();
    return this.#lastEnd !== 0 &&
      this.#lastEnd > this.#writes.countBefore(position);
  }

  /** The end of the hole that starts at `position`, which the caller holds; else `position`. */
  skip(position: number): number {
    const stamp = this.#writes.stampAt(position);
    if ((stamp & FLAGS) !== HOLE) return position;
    const { ring } = this.#writes;
    // A caller that has been overtaken, or has looked past the cursor, may find a hole of another lap.
    const length = ring.distance(position, stamp);
    return length > 0 && length <= ring.capacity ? stamp & POSITION : position;
  }

  /** The first position from `start` on that is neither before `target` nor inside a hole. */
  roundUp(start: number, target: number): number {
    if (!this.mayFollow(start)) return precedes(start, target) ? target : start;
    while (precedes(start, target)) {
      const past = this.skip(start);
      start = precedes(start, past)
        ? past
        : this.#writes.ring.advance(start, 1);
    }
    return start;
  }

  /** Forgets the hole at `position`, for the cleaner that has claimed it. */
  erase(position: number): void {
    Atomics.store(this.#stamps, this.#writes.ring.slotOf(position), 0);
  }

  /** The slots of holes among the `slots` from `position`, which the caller holds. */
  countAmong(position: number, slots: number, seen?: SeenHole[]): number {
    const { ring } = this.#writes;
    let count = 0;
    while (slots > 0) {
      const length = ring.distance(position, this.skip(position));
      if (length > 0) seen?.push({ start: position, slots: length });
      count += length;
      slots -= length || 1;
      position = ring.advance(position, length || 1);
    }
    return count;
  }

  /** The messages ever written before `position`, which the caller holds. Later holes go into `seen`. */
  messagesBefore(position: number, seen?: SeenHole[]): number {
    const slots = this.#writes.countBefore(position);
    this.#refresh();
    return slots - this.#total +
      this.countAmong(position, this.#lastEnd - slots, seen);
  }

  #raise(at: number, to: number): void {
    for (let seen = Atomics.load(this.#entries, at); seen < to;) {
      const found = Atomics.compareExchange(
        this.#entries,
        at,
        seen,
        BigInt(to),
      );
      if (found === seen) return;
      seen = found;
    }
  }

  #refresh(): void {
    let version = Atomics.load(this.#words, this.#versionAt);
    while (version !== this.#version) {
      const lastEnd = Number(Atomics.load(this.#entries, entryOf(version)));
      const total = Number(Atomics.load(this.#entries, entryOf(version) + 1));
      const before = version;
      version = Atomics.load(this.#words, this.#versionAt);
      if (version !== before) continue;
      this.#lastEnd = lastEnd;
      this.#total = total;
      this.#version = version;
    }
  }
}

function entryOf(version: number): number {
  return (version & 1) * ENTRY_LENGTH;
}
