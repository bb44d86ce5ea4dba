/**
 * The writes to a cell that a read can learn from, newest first: the atomic ones, and plain ones
 * to hints. The rules are those of the ECMAScript memory model.
 *
 * - An atomic read synchronises with an atomic write that it reads from, if both are of the very
 *   same bytes. A `store` reads nothing, and a `compareExchange` that fails writes nothing.
 * - Each `wait`, wake-up and `notify` synchronises with the one before it on the same word.
 * - A plain read may return what any write left, unless a later write hides it: one that happens
 *   before the read, and after that write. Of two atomic writes that both happen before the read,
 *   the later always hides the earlier.
 *
 * | word         | meaning                                    |
 * | ------------ | ------------------------------------------ |
 * | `NEXT`       | the write before it, or 0                  |
 * | `KEY`        | the mask, `IS_ATOMIC` and the thread       |
 * | `BEFORE` × 2 | the bytes of the cell before it            |
 * | `CLOCK` × 8  | its thread's vector clock                  |
 *
 * The record of a waiter list has the same form, and is overwritten by each thread that enters.
 */
import { native } from "../natives.ts";
import { MAX_THREADS } from "../schedule.ts";
import {
  CELL_BYTES,
  type ShadowMemory,
  WAITER_LISTS,
  WRITES,
} from "./shadow_memory.ts";
import { CLOCK_WORDS, VectorClock } from "./vector_clock.ts";

const NEXT = 0;
const KEY = 1;
const BEFORE = 2;
const CLOCK = 4;
const RECORD_WORDS = CLOCK + CLOCK_WORDS;

const MASK = 0xff;
const IS_ATOMIC = 1 << 8;
const THREAD_SHIFT = 9;

const NO_VALUES: readonly number[][] = [];

export class WriteHistory {
  readonly #shadow: ShadowMemory;
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  readonly #clock: VectorClock;
  /** All that happens before a write which the present read has seen. */
  readonly #hidden = new VectorClock(-1);
  /** The bytes of a cell, as a walk through its writes undoes them. */
  readonly #value = new Uint8Array(CELL_BYTES);

  constructor(shadow: ShadowMemory, clock: VectorClock) {
    this.#shadow = shadow;
    this.#words = shadow.words;
    this.#bytes = new native.Uint8Array(shadow.words.buffer);
    this.#clock = clock;
  }

  /** Tells the newest write to any of `mask` from every other write of the schedule. */
  newestId(cell: number, mask: number): number {
    return this.#idOf(this.#overlapping(this.#words[cell + WRITES], mask));
  }

  /** For an atomic read. */
  acquire(cell: number, mask: number): void {
    const words = this.#words;
    let at = words[cell + WRITES];
    for (let left = mask; (at = this.#overlapping(at, left)) !== 0;) {
      if ((words[at + KEY] & (IS_ATOMIC | MASK)) === (IS_ATOMIC | mask)) {
        return this.#clock.join(words, at + CLOCK);
      }
      left &= ~words[at + KEY];
    }
  }

  /** Adds a write of this thread, which found `before` in the cell. The caller advances the clock. */
  add(cell: number, mask: number, isAtomic: boolean, before: Uint8Array): void {
    const words = this.#words;
    const key = this.#clock.thread << THREAD_SHIFT |
      (isAtomic ? IS_ATOMIC : 0) | mask;
    let record = words[cell + WRITES];
    // A loop of writes that change nothing needs only its first and its last.
    const isIdle = record !== 0 && words[record + KEY] === key &&
      words[record + NEXT] !== 0 && words[words[record + NEXT] + KEY] === key &&
      !this.#differs(record, before);
    if (!isIdle) {
      record = this.#shadow.allocate(RECORD_WORDS);
      words[record + NEXT] = words[cell + WRITES];
      words[record + KEY] = key;
      words[cell + WRITES] = record;
      const start = (record + BEFORE) * 4;
      for (let i = 0; i < CELL_BYTES; i++) this.#bytes[start + i] = before[i];
    }
    this.#clock.save(words, record + CLOCK);
  }

  /** Synchronises with the last thread to use the waiter list of `address`, and returns its id. */
  enterWaiterList(address: number): number {
    const words = this.#words;
    const head = this.#shadow.cellOf(address) + WAITER_LISTS +
      (address >> 2 & 1);
    const id = this.#idOf(words[head]);
    if (id === 0) words[head] = this.#shadow.allocate(RECORD_WORDS);
    else this.#clock.join(words, words[head] + CLOCK);
    words[words[head] + KEY] = this.#clock.thread << THREAD_SHIFT;
    this.#clock.save(words, words[head] + CLOCK);
    this.#clock.advance();
    return id;
  }

  /**
   * The contents of the cell that a plain read of `mask` may see, newest first and no two alike. It
   * is empty if only the newest may be seen.
   */
  visibleValues(address: number, mask: number): readonly number[][] {
    const words = this.#words;
    const newest = this.#overlapping(
      words[this.#shadow.cellOf(address) + WRITES],
      mask,
    );
    if (newest === 0) return NO_VALUES;
    const hidden = this.#hidden;
    const values = new Map<string, number[]>();
    const offer = () => {
      const value = [...this.#value];
      if (!values.has(`${value}`)) values.set(`${value}`, value);
    };
    let sawAny = false;
    let sawAtomic = false;
    hidden.reset();
    this.#shadow.load(address, this.#value);
    for (
      let at = newest;
      at !== 0;
      at = this.#overlapping(words[at + NEXT], mask)
    ) {
      const isSeen = this.#isSeenBy(this.#clock, at);
      const isSeenAtomic = isSeen && (words[at + KEY] & IS_ATOMIC) !== 0;
      const isHidden = isSeenAtomic && sawAtomic || this.#isSeenBy(hidden, at);
      if (!isHidden && at !== newest) offer();
      if (isSeen) hidden.join(words, at + CLOCK);
      sawAny ||= isSeen;
      sawAtomic ||= isSeenAtomic;
      this.#undo(at, mask);
    }
    if (!sawAny) offer();
    if (values.size === 0) return NO_VALUES;
    this.#shadow.load(address, this.#value);
    const now = [...this.#value];
    values.delete(`${now}`);
    return values.size === 0 ? NO_VALUES : [now, ...values.values()];
  }

  /** The bytes of `mask` in which a write that this thread has not seen differs from the present. */
  unorderedDifferences(address: number, mask: number): number {
    const words = this.#words;
    this.#shadow.load(address, this.#value);
    const now = [...this.#value];
    let differences = 0;
    let at = words[this.#shadow.cellOf(address) + WRITES];
    for (; (at = this.#overlapping(at, mask)) !== 0; at = words[at + NEXT]) {
      for (let i = 0; !this.#isSeenBy(this.#clock, at) && i < CELL_BYTES; i++) {
        if (this.#value[i] !== now[i]) differences |= 1 << i & words[at + KEY];
      }
      this.#undo(at, mask);
    }
    return differences;
  }

  /** The first write from `record` on to any of `mask`, or 0. */
  #overlapping(record: number, mask: number): number {
    if (mask === 0) return 0;
    const words = this.#words;
    while (record !== 0 && (words[record + KEY] & mask) === 0) {
      record = words[record + NEXT];
    }
    return record;
  }

  #idOf(record: number): number {
    if (record === 0) return 0;
    const thread = this.#words[record + KEY] >> THREAD_SHIFT;
    return this.#words[record + CLOCK + thread] * MAX_THREADS + thread;
  }

  #isSeenBy(clock: VectorClock, record: number): boolean {
    const thread = this.#words[record + KEY] >> THREAD_SHIFT;
    return clock.hasSeen(thread, this.#words[record + CLOCK + thread]);
  }

  /** Whether the write at `record` found other bytes than `after`. */
  #differs(record: number, after: Uint8Array): boolean {
    const start = (record + BEFORE) * 4;
    for (let i = 0; i < CELL_BYTES; i++) {
      if (this.#bytes[start + i] !== after[i]) return true;
    }
    return false;
  }

  /** Takes the write at `record` out of `#value`, as far as it is in `mask`. */
  #undo(record: number, mask: number): void {
    const start = (record + BEFORE) * 4;
    const written = this.#words[record + KEY] & mask;
    for (let i = 0; i < CELL_BYTES; i++) {
      if (written >> i & 1) this.#value[i] = this.#bytes[start + i];
    }
  }
}
