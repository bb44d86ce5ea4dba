/**
 * The event loop of one thread of a case: its timers, its immediates and its *waits*, which are its
 * `waitAsync` calls and its listeners for the exits of other threads.
 *
 * A timer is a waiter on no word, so it fires by the virtual clock. An immediate runs at once, which
 * needs two exceptions if a loop of them is not to starve the other threads and the timers. One that
 * changes nothing counts as spinning, and one that changes memory sleeps now and then.
 */
import { MEMORY_HASH } from "./control_block.ts";
import { AWAITING, IDLE } from "./scheduler.ts";
import type { ThreadParts } from "./thread_parts.ts";
import { Timer, type TimerKind, type TimerQueue } from "./timer.ts";
import { NO_WORD, type WaitResult } from "./waiters.ts";

const BUSY_TURNS_PER_SLEEP = 8;
const SLEEP_MS = 1;

type Callback = (result: WaitResult) => void;

export class EventLoop implements TimerQueue {
  /** True between two tasks, while no code of the case is on the stack. */
  isWaiting = false;
  readonly #parts: ThreadParts;
  /** What to call when a wait or a timer ends, by waiter. */
  readonly #callbacks = new Map<number, Callback>();
  /** The timeout of each pending wait, by waiter. */
  readonly #waits = new Map<number, number>();
  /** The pending timers and immediates, oldest first, each with its waiter if it has one. */
  readonly #timers = new Map<Timer, number | undefined>();
  #lastId = 0;
  #busyTurns = 0;
  #memoryHash = 0;

  constructor(parts: ThreadParts) {
    this.#parts = parts;
  }

  reset(): void {
    if (this.#callbacks.size > 0) this.#callbacks.clear();
    if (this.#waits.size > 0) this.#waits.clear();
    if (this.#timers.size > 0) this.#timers.clear();
    this.#lastId = this.#busyTurns = this.#memoryHash = 0;
    this.isWaiting = false;
  }

  /** Whether a wait is pending, or a timer with a ref. */
  get isAlive(): boolean {
    return this.#waits.size > 0 ||
      this.#findTimer((timer) => timer.hasRef()) !== undefined;
  }

  /** Has `callback` run as a task once the wait of `waiter` has ended. */
  addWait(waiter: number, timeoutMs: number, callback: Callback): void {
    this.#waits.set(waiter, timeoutMs);
    this.#callbacks.set(waiter, callback);
  }

  cancelWait(waiter: number): void {
    this.#waits.delete(waiter);
    this.#callbacks.delete(waiter);
    this.#parts.scheduler.waiters.cancel(waiter);
  }

  setTimer(kind: TimerKind, callback: () => void, delayMs: unknown): Timer {
    const timer = new Timer(this, ++this.#lastId, kind, callback, delayMs);
    this.start(timer);
    return timer;
  }

  findTimer(id: unknown): Timer | undefined {
    return this.#findTimer((timer) => timer.id === Number(id));
  }

  start(timer: Timer): void {
    if (timer.kind === "immediate") {
      this.#timers.set(timer, undefined);
      return;
    }
    const waiter = this.#parts.scheduled.addWaiter(NO_WORD, timer.delayMs);
    this.#timers.set(timer, waiter);
    this.#callbacks.set(waiter, () => this.#fire(timer));
  }

  cancel(timer: Timer): void {
    const waiter = this.#timers.get(timer);
    this.#timers.delete(timer);
    if (waiter !== undefined) this.cancelWait(waiter);
  }

  /** Waits for a task, and runs it. `isAwaited` tells whether the thread's own promise is pending. */
  runNextTask(isAwaited: boolean): void {
    const { scheduled } = this.#parts;
    const immediate = this.#findTimer(({ kind }) => kind === "immediate");
    this.isWaiting = true;
    if (this.#runEndedWait()) return;
    if (immediate !== undefined) {
      this.#beforeImmediate();
      if (!this.#runEndedWait()) this.#fire(immediate);
      return;
    }
    const isTimed = Math.min(...this.#waits.values()) < Infinity ||
      this.#findTimer((timer) => timer.hasRef() && timer.delayMs < Infinity);
    scheduled.block(isAwaited || isTimed ? AWAITING : IDLE);
    this.#runEndedWait();
  }

  #beforeImmediate(): void {
    const { control: { header }, scheduled, scheduler } = this.#parts;
    const isBusy = header[MEMORY_HASH] !== this.#memoryHash;
    this.#memoryHash = header[MEMORY_HASH];
    if (!isBusy || ++this.#busyTurns % BUSY_TURNS_PER_SLEEP !== 0) {
      return scheduled.poll();
    }
    const waiter = scheduled.addWaiter(NO_WORD, SLEEP_MS);
    scheduled.block(AWAITING);
    scheduler.waiters.cancel(waiter);
  }

  /** Runs the callback of the wait that ended first, if any has. */
  #runEndedWait(): boolean {
    const { scheduler: { waiters }, scheduled, tracer } = this.#parts;
    const [waiter] = [...this.#callbacks.keys()]
      .filter((waiter) => waiters.hasEnded(waiter))
      .sort((a, b) => waiters.endOf(a) - waiters.endOf(b));
    if (waiter === undefined) return false;
    const callback = this.#callbacks.get(waiter)!;
    this.#callbacks.delete(waiter);
    this.#waits.delete(waiter);
    tracer.event(waiters.resultOf(waiter) === "ok" ? "wakes" : "times out");
    scheduled.madeProgress();
    this.isWaiting = false;
    callback(waiters.resultOf(waiter));
    return true;
  }

  #fire(timer: Timer): void {
    this.#timers.delete(timer);
    this.isWaiting = false;
    timer.fire();
  }

  #findTimer(matches: (timer: Timer) => boolean): Timer | undefined {
    for (const timer of this.#timers.keys()) if (matches(timer)) return timer;
  }
}
