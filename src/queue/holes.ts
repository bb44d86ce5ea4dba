/**
 * The holes of a queue: slots whose push was abandoned, which pops step over.
 *
 * | word      | written by          | meaning                                           |
 * | --------- | ------------------- | ------------------------------------------------- |
 * | `lastEnd` | publishers, poppers | the end of the last hole, plus 1; 0 once it is gone |
 *
 * A hole is a stamp in one slot. A popper's limit stops short of it, so the fast path never meets
 * one; whoever then finds it at the front pops it, and throws it away.
 */
import { declareHint } from "../memory/hints.ts";
import { POSITION, precedes } from "../ring/ring.ts";
import { HOLE, LAST_HOLE, type Sequence } from "../ring/sequence.ts";

const NONE = 0;

export class QueueHoles {
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #stamps: Int32Array;
  readonly #pushes: Sequence;
  readonly #pops: Sequence;

  constructor(
    stamps: Int32Array,
    pushes: Sequence,
    pops: Sequence,
  ) {
    this.#words = pushes.words;
    const at = this.#at = pushes.at + LAST_HOLE;
    this.#stamps = stamps;
    this.#pushes = pushes;
    this.#pops = pops;
    declareHint?.(
      this.#words,
      at,
      1,
      "only holes before the cursor matter, and reading the cursor orders those",
    );
  }

  /** Whether there may be one before the end of the pushes that the caller has read. */
  get mayExist(): boolean {
    return this.#words[this.#at] !== NONE;
  }

  /** Notes a hole that is about to be published. */
  record(end: number): void {
    let last = Atomics.load(this.#words, this.#at);
    while (last === NONE || precedes(last & POSITION, end)) {
      const found = this.#exchange(last, end + 1);
      if (found === last) return;
      last = found;
    }
  }

  isAt(position: number): boolean {
    const end = this.#pushes.ring.advance(position, 1);
    return this.#pushes.stampAt(position) === (end | HOLE);
  }

  /** Forgets the hole at `position`, for the popper that has claimed it. */
  erase(position: number): void {
    Atomics.store(this.#stamps, this.#pushes.ring.slotOf(position), 0);
  }

  /** The first hole that has not been popped, if that comes before `limit`; or else `limit`. */
  firstBefore(limit: number): number {
    const last = Atomics.load(this.#words, this.#at);
    let position = this.#pops.claimWord & POSITION;
    if (last !== NONE && !precedes(position, last & POSITION)) {
      this.#exchange(last, NONE);
    }
    while (precedes(position, limit) && !this.isAt(position)) {
      position = this.#pushes.ring.advance(position, 1);
    }
    return precedes(position, limit) ? position : limit;
  }

  /** How many lie among the `slots` from `position`. */
  countAmong(position: number, slots: number): number {
    let count = 0;
    for (; slots > 0 && this.mayExist; slots--) {
      if (this.isAt(position)) count++;
      position = this.#pushes.ring.advance(position, 1);
    }
    return count;
  }

  #exchange(from: number, to: number): number {
    return Atomics.compareExchange(this.#words, this.#at, from, to);
  }
}
