/**
 * Holes: the slots of abandoned reservations, which readers and cleaners step over.
 *
 * A hole is a stamp in its first slot. Stamps are reused with their slots, but a reader that
 * resumes must not count holes that are long gone among the messages it missed. So a running total
 * counts each hole, in order, just before it is published.
 *
 * | word          | meaning                                                             |
 * | ------------- | ------------------------------------------------------------------- |
 * | `version`     | twice the holes recorded, plus 1 while a thread records another     |
 * | `entries` × 2 | the slot count at the end of a hole, and all hole slots up to there |
 *
 * The recorder writes the entry that is not in use, so no reader ever waits for it.
 */
import { declareHint } from "../memory/hints.ts";
import type { Region } from "../memory/region.ts";
import { FLAGS, POSITION } from "../ring/ring.ts";
import { HOLE, type Sequence } from "../ring/sequence.ts";

const VERSION = 0;
const ENTRIES = 2;
const ENTRY_LENGTH = 2;
const RECORDING = 1;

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

  /** Counts the hole that is next to be published. False if another thread takes care of it. */
  record(start: number, end: number): boolean {
    const words = this.#words;
    const endCount = this.#writes.countBefore(end);
    this.#refresh();
    // Another thread may have published it, so long ago that `endCount` is wrong.
    if (this.#writes.finished !== start) return false;
    if (this.#lastEnd >= endCount) return true;
    const version = this.#version;
    if (
      Atomics.compareExchange(
        words,
        this.#versionAt,
        version,
        version | RECORDING,
      ) !== version
    ) return false;
    const total = this.#total + this.#writes.ring.distance(start, end);
    const entry = entryOf(version + 2);
    Atomics.store(this.#entries, entry, BigInt(endCount));
    Atomics.store(this.#entries, entry + 1, BigInt(total));
    Atomics.store(words, this.#versionAt, version + 2);
    return true;
  }

  /** Whether a hole may lie between `position` and the published cursor that the caller has read. */
  mayFollow(position: number): boolean {
    if (this.#words[this.#versionAt] !== this.#version) this.#refresh();
    return this.#lastEnd !== 0 &&
      this.#lastEnd > this.#writes.countBefore(position);
  }

  /** The end of the hole that starts at `position`, which the caller holds; else `position`. */
  skip(position: number): number {
    const stamp = this.#stamps[this.#writes.ring.slotOf(position)];
    return (stamp & FLAGS) === HOLE ? stamp & POSITION : position;
  }

  /** Forgets the hole at `position`, for the cleaner that has claimed it. */
  erase(position: number): void {
    Atomics.store(this.#stamps, this.#writes.ring.slotOf(position), 0);
  }

  /** The slots of holes among the `slots` from `position`, which the caller holds. */
  countAmong(position: number, slots: number): number {
    const { ring } = this.#writes;
    let count = 0;
    while (slots > 0) {
      const length = ring.distance(position, this.skip(position));
      count += length;
      slots -= length || 1;
      position = ring.advance(position, length || 1);
    }
    return count;
  }

  /** The messages ever written before `position`, which the caller holds. */
  messagesBefore(position: number): number {
    const slots = this.#writes.countBefore(position);
    this.#refresh();
    return slots - this.#total +
      this.countAmong(position, this.#lastEnd - slots);
  }

  #refresh(): void {
    for (;;) {
      const version = Atomics.load(this.#words, this.#versionAt) & ~RECORDING;
      if (version === this.#version) return;
      // These are kept only if the version is the same on the next turn.
      this.#version = version;
      this.#lastEnd = Number(Atomics.load(this.#entries, entryOf(version)));
      this.#total = Number(Atomics.load(this.#entries, entryOf(version) + 1));
    }
  }
}

function entryOf(version: number): number {
  return ((version >> 1) & 1) * ENTRY_LENGTH;
}
