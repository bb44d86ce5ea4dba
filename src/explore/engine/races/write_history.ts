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
 * | `NEXT` × 2   | the write before it to each half, or 0     |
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
const KEY = 2;
const BEFORE = 3;
const CLOCK = 5;
const RECORD_WORDS = CLOCK + CLOCK_WORDS;

const MASK = 0xff;
const LOW_HALF = 0x0f;
const HIGH_HALF = 0xf0;
const IS_ATOMIC = 1 << 8;
const THREAD_SHIFT = 9;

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

  /** Tells the newest write to any of `mask` from every other write to the cell. */
  newestId(cell: number, mask: number): number {
    return this.#idOf(this.#follow(cell + WRITES, mask));
  }

  /** For an atomic read. */
  acquire(cell: number, mask: number): void {
    const words = this.#words;
    let left = mask;
    for (
      let at = this.#follow(cell + WRITES, left);
      at !== 0;
      at = this.#follow(at + NEXT, left)
    ) {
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
    let record = this.#follow(cell + WRITES, MASK);
    if (!this.#isSuperseded(record, key, before)) {
      record = this.#shadow.allocate(RECORD_WORDS);
      words[record + NEXT] = words[cell + WRITES];
      words[record + NEXT + 1] = words[cell + WRITES + 1];
      words[record + KEY] = key;
      if (mask & LOW_HALF) words[cell + WRITES] = record;
      if (mask & HIGH_HALF) words[cell + WRITES + 1] = record;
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

  /** Splits `mask` into groups of bytes that were always written together; none if never. */
  groupsOf(cell: number, mask: number): number[] {
    let groups: number[] = [];
    for (
      let at = this.#follow(cell + WRITES, mask);
      at !== 0;
      at = this.#follow(at + NEXT, mask)
    ) {
      const written = this.#words[at + KEY] & mask;
      if (groups.includes(written)) continue;
      const fresh = groups.reduce((rest, group) => rest & ~group, written);
      groups = [
        ...groups.flatMap((group) => [group & written, group & ~written]),
        fresh,
      ]
        .filter((group) => group !== 0);
    }
    return groups;
  }

  /** The contents of the cell that a plain read of a group may see, newest first and no two alike. */
  visibleValues(address: number, group: number): number[][] {
    const words = this.#words;
    const hidden = this.#hidden;
    const values: number[][] = [];
    const offer = () => {
      const isAlike = (bytes: number[]) =>
        bytes.every((byte, i) => byte === this.#value[i]);
      if (!values.some(isAlike)) values.push(copy(this.#value));
    };
    let sawAny = false;
    let sawAtomic = false;
    hidden.reset();
    this.#shadow.load(address, this.#value);
    const head = this.#shadow.cellOf(address) + WRITES;
    for (
      let at = this.#follow(head, group);
      at !== 0;
      at = this.#follow(at + NEXT, group)
    ) {
      const isSeen = this.#isSeenBy(this.#clock, at);
      const isSeenAtomic = isSeen && (words[at + KEY] & IS_ATOMIC) !== 0;
      if (!(isSeenAtomic && sawAtomic || this.#isSeenBy(hidden, at))) offer();
      if (isSeen) hidden.join(words, at + CLOCK);
      sawAny ||= isSeen;
      sawAtomic ||= isSeenAtomic;
      this.#undo(at, group);
    }
    if (!sawAny) offer();
    return values;
  }

  /** The bytes of `mask` in which a write that this thread has not seen differs from the present. */
  unorderedDifferences(address: number, mask: number): number {
    this.#shadow.load(address, this.#value);
    const now = copy(this.#value);
    const head = this.#shadow.cellOf(address) + WRITES;
    let differences = 0;
    for (
      let at = this.#follow(head, mask);
      at !== 0;
      at = this.#follow(at + NEXT, mask)
    ) {
      const unseen = this.#isSeenBy(this.#clock, at)
        ? 0
        : this.#words[at + KEY];
      for (let i = 0; i < CELL_BYTES; i++) {
        if (this.#value[i] !== now[i]) differences |= 1 << i & unseen;
      }
      this.#undo(at, mask);
    }
    return differences;
  }

  /** The newest write to any of `mask` that the two words at `links` lead to, or 0. */
  #follow(links: number, mask: number): number {
    const words = this.#words;
    for (;;) {
      // A newer record lies after an older one.
      const record = Math.max(
        mask & LOW_HALF && words[links],
        mask & HIGH_HALF && words[links + 1],
      );
      if (record === 0 || (words[record + KEY] & mask) !== 0) return record;
      links = record + NEXT;
    }
  }

  /** Of a spin's writes, which change nothing and learn nothing, only the first and the last count. */
  #isSuperseded(record: number, key: number, now: Uint8Array): boolean {
    const words = this.#words;
    if (record === 0 || words[record + KEY] !== key) return false;
    const start = (record + BEFORE) * 4;
    for (let i = 0; i < CELL_BYTES; i++) {
      if (this.#bytes[start + i] !== now[i]) return false;
    }
    const first = this.#follow(record + NEXT, MASK);
    return first !== 0 && words[first + KEY] === key &&
      this.#clock.knowsNoMoreThan(words, first + CLOCK);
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

  /** Takes the write at `record` out of `#value`, as far as it is in `mask`. */
  #undo(record: number, mask: number): void {
    const start = (record + BEFORE) * 4;
    const written = this.#words[record + KEY] & mask;
    for (let i = 0; i < CELL_BYTES; i++) {
      if (written >> i & 1) this.#value[i] = this.#bytes[start + i];
    }
  }
}

/** With the iterators replaced, spreading a typed array is many times slower. */
function copy(bytes: Uint8Array): number[] {
  const values = [];
  for (let i = 0; i < bytes.length; i++) values.push(bytes[i]);
  return values;
}
