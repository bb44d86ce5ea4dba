/**
 * One thread's knowledge of happens-before. Each thread counts its *ticks*, and an event happens
 * before this thread's present if the clock has reached that event's tick for its thread.
 */
import { MAX_THREADS } from "../schedule.ts";

export const CLOCK_WORDS = MAX_THREADS;

export class VectorClock {
  readonly thread: number;
  readonly #ticks: Int32Array;

  constructor(thread: number, ticks: Int32Array = new Int32Array(CLOCK_WORDS)) {
    this.thread = thread;
    this.#ticks = ticks;
  }

  get tick(): number {
    return this.#ticks[this.thread];
  }

  /** Knows of nothing but `setup`, which happens before every thread. */
  reset(): void {
    for (let thread = 0; thread < CLOCK_WORDS; thread++) {
      this.#ticks[thread] = thread === this.thread ? 1 : 0;
    }
  }

  hasSeen(thread: number, tick: number): boolean {
    return tick <= this.#ticks[thread];
  }

  /** Whether the thread has learnt nothing since it saved its clock at `words[at]`. */
  knowsNoMoreThan(words: Int32Array, at: number): boolean {
    for (let thread = 0; thread < CLOCK_WORDS; thread++) {
      if (thread !== this.thread && this.#ticks[thread] > words[at + thread]) {
        return false;
      }
    }
    return true;
  }

  /** Learns all that the clock saved at `words[at]` knew. */
  join(words: Int32Array, at: number): void {
    const ticks = this.#ticks;
    for (let thread = 0; thread < CLOCK_WORDS; thread++) {
      ticks[thread] = Math.max(ticks[thread], words[at + thread]);
    }
  }

  /** Starts the next tick, which no clock that has been saved covers. */
  advance(): void {
    this.#ticks[this.thread]++;
  }

  save(words: Int32Array, at: number): void {
    const ticks = this.#ticks;
    for (let thread = 0; thread < CLOCK_WORDS; thread++) {
      words[at + thread] = ticks[thread];
    }
  }
}
