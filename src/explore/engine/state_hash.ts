/**
 * Identifies a state by a hash of its happens-before relation: which step saw which write.
 *
 * A thread's hash covers its own steps and, for each, the hash of the write that it read or
 * replaced. Two schedules that differ only in the order of independent steps therefore reach the
 * same hash, and the search continues from only one of them. What a plain read saw does not follow
 * from that order, so the hash also covers the places where it may show: the next step's word and
 * operands, and the result of a recorded call.
 *
 * | words                     | meaning                                         |
 * | ------------------------- | ----------------------------------------------- |
 * | `2t`, `2t + 1`            | the two halves of thread `t`'s hash             |
 * | `RETURNS`, `RETURNS + 1`  | the sum of the hashes of the calls returned     |
 * | from `TABLE`, 4 to a word | schedule, word, and the last write's two halves |
 */
import { type ControlBlock, SCHEDULE } from "./control_block.ts";
import { joinHalves, mixHigh, mixLow, mixValue } from "./hash.ts";
import { MAX_THREADS } from "./schedule.ts";

const RETURNS = 2 * MAX_THREADS;
const TABLE = RETURNS + 2;
const ENTRY_SCHEDULE = 0;
const ENTRY_WORD = 1;
const ENTRY_HASH = 2;
const ENTRY_WORDS = 4;

/** More than a schedule can touch: `MAX_STEPS` steps of two words each. */
const ENTRIES = 2 ** 16;

export class StateHash {
  readonly #header: Int32Array;
  readonly #words: Int32Array;

  constructor(control: ControlBlock) {
    this.#header = control.header;
    this.#words = control.stateHash;
  }

  /** The table needs no clearing: entries of other schedules count as free. */
  reset(): void {
    this.#words.fill(0, 0, TABLE);
    for (let thread = 0; thread < MAX_THREADS; thread++) {
      this.note(thread, thread);
    }
  }

  value(): number {
    let low = 0;
    let high = 0;
    for (let at = 0; at < RETURNS; at += 2) {
      low = mixLow(low, this.#words[at]);
      high = mixHigh(high, this.#words[at + 1]);
    }
    return joinHalves(low, high);
  }

  /** Mixes in an event of `thread` that concerns no other thread. */
  note(thread: number, event: number): void {
    const words = this.#words;
    words[2 * thread] = mixLow(words[2 * thread], event);
    words[2 * thread + 1] = mixHigh(words[2 * thread + 1], event);
  }

  /** An operation that left the word as it was counts as a read. */
  access(thread: number, address: number, wrote: boolean): void {
    const words = this.#words;
    const last = this.#entryOf(address >> 2) + ENTRY_HASH;
    this.#absorb(thread, last);
    if (!wrote) return;
    words[last] = words[2 * thread];
    words[last + 1] = words[2 * thread + 1];
  }

  wake(sleeper: number, waker: number): void {
    this.#absorb(sleeper, 2 * waker);
  }

  /** A history depends on which calls had returned when another began. */
  beginCall(thread: number): void {
    this.#absorb(thread, RETURNS);
  }

  endCall(thread: number, output: unknown): void {
    this.note(thread, typeof output === "object" ? 0 : mixValue(0, output));
    this.#words[RETURNS] += this.#words[2 * thread];
    this.#words[RETURNS + 1] += this.#words[2 * thread + 1];
  }

  #absorb(thread: number, from: number): void {
    const words = this.#words;
    words[2 * thread] = mixLow(words[2 * thread], words[from]);
    words[2 * thread + 1] = mixHigh(words[2 * thread + 1], words[from + 1]);
  }

  #entryOf(word: number): number {
    const words = this.#words;
    const schedule = this.#header[SCHEDULE];
    for (let slot = mixLow(0, word) >>> 16;; slot = (slot + 1) % ENTRIES) {
      const entry = TABLE + slot * ENTRY_WORDS;
      if (words[entry + ENTRY_SCHEDULE] !== schedule) {
        words[entry + ENTRY_SCHEDULE] = schedule;
        words[entry + ENTRY_WORD] = word;
        words[entry + ENTRY_HASH] = words[entry + ENTRY_HASH + 1] = 0;
      }
      if (words[entry + ENTRY_WORD] === word) return entry;
    }
  }
}
