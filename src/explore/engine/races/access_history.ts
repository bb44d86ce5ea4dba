/**
 * The last access of each thread, kind and mask to a cell. An earlier one of the same is ordered
 * whenever that last one is, so these are all that a new access can race with.
 *
 * | word     | meaning                               |
 * | -------- | ------------------------------------- |
 * | `NEXT`   | the cell's next record, or 0          |
 * | `KEY`    | the mask, the kind and the thread     |
 * | `TICK`   | its thread's tick at the time         |
 * | `STEP`   | its index in the trace, if it has one |
 */
import { ACCESSES, type ShadowMemory } from "./shadow_memory.ts";
import type { VectorClock } from "./vector_clock.ts";

const NEXT = 0;
const KEY = 1;
const TICK = 2;
const STEP = 3;
const RECORD_WORDS = 4;

const MASK = 0xff;
// The kind of an access is a sum of these.
export const READ = 0;
export const WRITE = 1 << 8;
export const ATOMIC = 1 << 9;
const KIND = WRITE | ATOMIC;
const THREAD_SHIFT = 10;

export class AccessHistory {
  /** Whether the thread had made the last access that was added before, in the same tick. */
  wasRepeat = false;
  readonly #shadow: ShadowMemory;
  readonly #words: Int32Array;
  readonly #clock: VectorClock;

  constructor(shadow: ShadowMemory, clock: VectorClock) {
    this.#shadow = shadow;
    this.#words = shadow.words;
    this.#clock = clock;
  }

  /** Whether the thread has made such an access before. */
  has(cell: number, mask: number, kind: number): boolean {
    return this.#find(cell, this.#keyOf(mask, kind)) !== 0;
  }

  /** Returns the record of this access. */
  add(cell: number, mask: number, kind: number): number {
    const words = this.#words;
    const { tick } = this.#clock;
    const key = this.#keyOf(mask, kind);
    let record = this.#find(cell, key);
    this.wasRepeat = record !== 0 && words[record + TICK] === tick;
    if (record === 0) {
      record = this.#shadow.allocate(RECORD_WORDS);
      words[record + NEXT] = words[cell + ACCESSES];
      words[record + KEY] = key;
      words[cell + ACCESSES] = record;
    }
    words[record + TICK] = tick;
    return record;
  }

  /** The first record from `from` on that races with `record`, or 0. */
  findRace(record: number, from: number): number {
    const words = this.#words;
    const own = words[record + KEY];
    for (let at = from; at !== 0; at = words[at + NEXT]) {
      const key = words[at + KEY];
      const conflicts = (key & own & MASK) !== 0 &&
        ((key | own) & WRITE) !== 0 && (key & own & ATOMIC) === 0;
      if (
        conflicts && !this.#clock.hasSeen(key >> THREAD_SHIFT, words[at + TICK])
      ) {
        return at;
      }
    }
    return 0;
  }

  firstOf(cell: number): number {
    return this.#words[cell + ACCESSES];
  }

  nextOf(record: number): number {
    return this.#words[record + NEXT];
  }

  maskOf(record: number): number {
    return this.#words[record + KEY] & MASK;
  }

  kindOf(record: number): number {
    return this.#words[record + KEY] & KIND;
  }

  stepOf(record: number): number {
    return this.#words[record + STEP];
  }

  setStep(record: number, step: number): void {
    this.#words[record + STEP] = step;
  }

  #keyOf(mask: number, kind: number): number {
    return this.#clock.thread << THREAD_SHIFT | kind | mask;
  }

  #find(cell: number, key: number): number {
    let record = this.firstOf(cell);
    while (record !== 0 && this.#words[record + KEY] !== key) {
      record = this.nextOf(record);
    }
    return record;
  }
}
