/**
 * An event count: a place to sleep until something may have changed.
 *
 * | word      | written by | meaning                                         |
 * | --------- | ---------- | ----------------------------------------------- |
 * | `waiting` | sleepers   | how many sleep, or are about to                 |
 * | `epoch`   | wakers     | rises with each wake-up; sleepers wait on it    |
 *
 * A sleeper counts itself, reads the epoch and only then looks at its condition. A waker changes
 * the condition and only then reads the count. So either the sleeper sees the change, or the waker
 * sees the sleeper and moves the epoch from under it.
 *
 * Blocking and async sleepers have a pair of words each. An async sleeper's thread may be busy for
 * any length of time, so it must not be the only one woken: all of them always are.
 */
import { WAIT_ASYNC_FAULT } from "../runtime/releases.ts";
import { pollNow, pollUntil } from "./polling.ts";

const WAITING = 0;
const EPOCH = 1;

/** The sleepers of one kind. */
export class Sleepers {
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #wakeElsewhere: (() => void) | undefined;

  constructor(words: Int32Array, at: number, wakeElsewhere?: () => void) {
    this.#words = words;
    this.#at = at;
    this.#wakeElsewhere = wakeElsewhere;
  }

  get present(): boolean {
    return Atomics.load(this.#words, this.#at + WAITING) !== 0;
  }

  /** Counts the caller in, and returns the epoch to sleep on. */
  prepareWait(): number {
    Atomics.add(this.#words, this.#at + WAITING, 1);
    return Atomics.load(this.#words, this.#at + EPOCH);
  }

  endWait(): void {
    Atomics.sub(this.#words, this.#at + WAITING, 1);
  }

  sleep(epoch: number, timeoutMs: number): void {
    Atomics.wait(this.#words, this.#at + EPOCH, epoch, timeoutMs);
  }

  /** Resolves at the next wake-up. Returns nothing if that has already come. */
  sleepAsync(epoch: number): Promise<unknown> | undefined {
    if (WAIT_ASYNC_FAULT !== undefined) {
      return pollEpoch(this.#words, this.#at + EPOCH, epoch, WAIT_ASYNC_FAULT);
    }
    const wait = Atomics.waitAsync(this.#words, this.#at + EPOCH, epoch);
    return wait.async ? wait.value : undefined;
  }

  wake(count: number): void {
    if (!this.present) return;
    Atomics.add(this.#words, this.#at + EPOCH, 1);
    Atomics.notify(this.#words, this.#at + EPOCH, count);
    if (WAIT_ASYNC_FAULT !== undefined) pollNow();
    this.#wakeElsewhere?.();
  }
}

/** Apart from `sleepAsync`, which would otherwise allocate for this closure at each call. */
function pollEpoch(
  words: Int32Array,
  at: number,
  epoch: number,
  fault: string,
): Promise<void> | undefined {
  return pollUntil(() => Atomics.load(words, at) !== epoch, fault);
}

/** Everybody who waits for one kind of event. */
export class EventCount {
  static readonly WORDS = 4;

  readonly blocked: Sleepers;
  readonly awaiting: Sleepers;
  /** Whether a wake-up goes to one blocked thread, which then wakes the next: see `block`. */
  readonly wakesOne: boolean;

  /** `wakeElsewhere` wakes those who count as async sleepers, but sleep on other words. */
  constructor(
    words: Int32Array,
    at: number,
    wakes: "one" | "all",
    wakeElsewhere?: () => void,
  ) {
    this.blocked = new Sleepers(words, at);
    this.awaiting = new Sleepers(
      words,
      at + EventCount.WORDS / 2,
      wakeElsewhere,
    );
    this.wakesOne = wakes === "one";
  }

  wake(): void {
    if (this.wakesOne) {
      this.blocked.wake(1);
      this.awaiting.wake(Infinity);
    } else {
      this.wakeAll();
    }
  }

  wakeAll(): void {
    this.blocked.wake(Infinity);
    this.awaiting.wake(Infinity);
  }
}
