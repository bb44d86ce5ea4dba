/**
 * What each sweeper has done in one marking.
 *
 * During a marking, only a sweeper writes its own counters, with plain accesses. So a total is
 * exact once `running` has reached 0, and is only a hint before.
 */
import { declareHint } from "../memory/hints.ts";
import { COUNTERS, SLOTS, SWEEPERS, wordsPerSweeper } from "./pool_layout.ts";

/** The counters, in the order of their words. */
export const Counter = {
  forwarded: 0,
  stolen: 1,
  quanta: 2,
  batches: 3,
} as const;
export type Counter = typeof Counter[keyof typeof Counter];

export class WorkCounters {
  readonly #words: Int32Array;
  readonly #count: number;
  readonly #wordsPerSweeper: number;

  /** Views the counters of `count` sweepers. */
  constructor(words: Int32Array, count: number) {
    this.#words = words;
    this.#count = count;
    this.#wordsPerSweeper = wordsPerSweeper(words, count);
    for (let i = 0; declareHint && i < count; i++) {
      declareHint(
        words,
        this.#at(i),
        SLOTS - COUNTERS,
        "an old count can only make the collector give up and mark alone",
      );
    }
  }

  /** Zeroes all counters, while no sweeper is working. */
  clear(): void {
    for (let i = 0; i < this.#count; i++) {
      this.#words.fill(0, this.#at(i), this.#at(i) + SLOTS - COUNTERS);
    }
  }

  /** Adds to a counter of the calling sweeper, `index`, and returns the sum. */
  add(index: number, counter: Counter, amount: number): number {
    return this.#words[this.#at(index) + counter] += amount;
  }

  total(counter: Counter): number {
    let total = 0;
    for (let i = 0; i < this.#count; i++) {
      total += this.#words[this.#at(i) + counter];
    }
    return total;
  }

  #at(index: number): number {
    return SWEEPERS + index * this.#wordsPerSweeper + COUNTERS;
  }
}
