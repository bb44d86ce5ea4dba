/**
 * The model of `Atomics.wait`, `waitAsync` and `notify`: a list of waiters,
 * oldest first as the specification demands, and a clock that moves only when one of
 * them times out. Word 0 is the end of the waiters, and word 1 the first that still waits. Each has these words:
 *
 * | word       | meaning                                          |
 * | ---------- | ------------------------------------------------ |
 * | `THREAD`   | who waits                                        |
 * | `ADDRESS`  | on which word, or `NO_WORD`, or an `exitOf`      |
 * | `DEADLINE` | until when, by the virtual clock                 |
 * | `STATE`    | `WAITING`, `NOTIFIED` or `TIMED_OUT`             |
 * | `NEXT`     | the next that still waits, or 0                  |
 */
import type { ControlBlock } from "./control_block.ts";

const LENGTH = 0;
const HEAD = 1;
const FIRST = 2;

const THREAD = 0;
const ADDRESS = 1;
const DEADLINE = 2;
const STATE = 3;
const NEXT = 4;
const WAITER_WORDS = 5;

const WAITING = 0;
const NOTIFIED = 1;
const TIMED_OUT = 2;

/** What a timer waits on. */
export const NO_WORD = -1;
const FIRST_EXIT = -2;

/** What a listener for the exit of `thread` waits on. */
export function exitOf(thread: number): number {
  return FIRST_EXIT - thread;
}

/** Each reading moves a thread's clock on, so that a timed spin ends. */
export const TICK_MS = 1 / 128;

/** The timeout of `Atomics.wait`, as the specification interprets it. */
export function timeoutOf(given: unknown): number {
  const timeoutMs = Number(given);
  return Number.isNaN(timeoutMs) ? Infinity : Math.max(0, timeoutMs);
}

export type WaitResult = "ok" | "timed-out";

export class Waiters {
  readonly #words: Float64Array;
  readonly #clock: Float64Array;

  constructor(control: ControlBlock) {
    this.#words = control.waiters;
    this.#clock = control.clock;
  }

  reset(): void {
    this.#words[LENGTH] = FIRST;
    this.#words[HEAD] = 0;
    this.#clock[0] = 0;
  }

  /** Returns the new waiter. */
  add(thread: number, address: number, timeoutMs: number): number {
    const words = this.#words;
    const waiter = words[LENGTH];
    words[LENGTH] += WAITER_WORDS;
    words[waiter + THREAD] = thread;
    words[waiter + ADDRESS] = address;
    words[waiter + DEADLINE] = this.#clock[0] + timeoutMs;
    words[waiter + STATE] = WAITING;
    words[waiter + NEXT] = 0;
    words[this.#linkTo(0)] = waiter;
    return waiter;
  }

  /** Ends the oldest wait on `address`, and returns its thread. */
  notifyOne(address: number): number | undefined {
    const words = this.#words;
    for (let at = words[HEAD]; at !== 0; at = words[at + NEXT]) {
      if (words[at + ADDRESS] !== address) continue;
      this.#end(at, NOTIFIED);
      return words[at + THREAD];
    }
  }

  /** When the first timed wait of `thread` ends; `Infinity` if it has none. */
  deadlineOf(thread: number): number {
    const waiter = this.#earliestWaiter(thread);
    return waiter === undefined ? Infinity : this.#words[waiter + DEADLINE];
  }

  timeOut(thread: number): void {
    this.#clock[0] = Math.max(this.#clock[0], this.deadlineOf(thread));
    this.#end(this.#earliestWaiter(thread)!, TIMED_OUT);
  }

  cancel(waiter: number): void {
    if (!this.hasEnded(waiter)) this.#end(waiter, TIMED_OUT);
  }

  cancelAllOf(thread: number): void {
    const words = this.#words;
    for (let at = words[HEAD]; at !== 0; at = words[at + NEXT]) {
      if (words[at + THREAD] === thread) this.#end(at, TIMED_OUT);
    }
  }

  /** A bit for each thread whose exit is awaited by one of `listeners`, which has a bit for each. */
  awaitedExits(listeners: number): number {
    const words = this.#words;
    let threads = 0;
    for (let at = words[HEAD]; at !== 0; at = words[at + NEXT]) {
      const thread = FIRST_EXIT - words[at + ADDRESS];
      if (thread >= 0 && listeners >> words[at + THREAD] & 1) {
        threads |= 1 << thread;
      }
    }
    return threads;
  }

  hasEnded(waiter: number): boolean {
    return this.#words[waiter + STATE] !== WAITING;
  }

  /** When a wait that has ended did so. One that was notified counts as earlier than any other. */
  endOf(waiter: number): number {
    return this.resultOf(waiter) === "ok" ? 0 : this.#words[waiter + DEADLINE];
  }

  resultOf(waiter: number): WaitResult {
    return this.#words[waiter + STATE] === NOTIFIED ? "ok" : "timed-out";
  }

  #end(waiter: number, state: number): void {
    this.#words[waiter + STATE] = state;
    this.#words[this.#linkTo(waiter)] = this.#words[waiter + NEXT];
  }

  /** The word that points to `waiter`, or for 0 the one that ends the list. */
  #linkTo(waiter: number): number {
    let link = HEAD;
    while (this.#words[link] !== waiter) link = this.#words[link] + NEXT;
    return link;
  }

  #earliestWaiter(thread: number): number | undefined {
    const words = this.#words;
    let found: number | undefined;
    let deadline = Infinity;
    for (let at = words[HEAD]; at !== 0; at = words[at + NEXT]) {
      if (words[at + THREAD] !== thread) continue;
      if (words[at + DEADLINE] >= deadline) continue;
      found = at;
      deadline = words[at + DEADLINE];
    }
    return found;
  }
}
