/** `Atomics`, the clock, timers and `Math.random` as one thread of a case sees them. */
import { type ControlBlock, MEMORY_HASH, STEPS } from "./control_block.ts";
import { type CaseMemory, PRIVATE } from "./case_memory.ts";
import { fractionOf, mixLow, mixValue } from "./hash.ts";
import type { Operation, Platform } from "./intercept.ts";
import { native } from "./natives.ts";
import type { CallRecorder } from "./call_recorder.ts";
import { ASLEEP, AWAITING, type Scheduler } from "./scheduler.ts";
import type { StepTracer } from "./step_tracer.ts";
import type { ScheduledThread } from "./scheduled_thread.ts";
import { NO_WORD, TICK_MS, timeoutOf, type WaitResult } from "./waiters.ts";

/** A timer of the longest delay that runtimes take is a keep-alive, and never fires. */
const KEEP_ALIVE_MS = 2 ** 31 - 1;

export interface ThreadParts {
  readonly thread: number;
  readonly control: ControlBlock;
  readonly memory: CaseMemory;
  readonly scheduler: Scheduler;
  readonly scheduled: ScheduledThread;
  readonly tracer: StepTracer;
  readonly recorder: CallRecorder;
  readonly onError: (error: unknown) => void;
}

export class ThreadPlatform implements Platform {
  readonly #parts: ThreadParts;
  /** What to call when a `waitAsync` or a timer ends, by waiter. */
  readonly #callbacks = new Map<number, (result: WaitResult) => void>();
  #clockReads = 0;
  #draws = 0;

  constructor(parts: ThreadParts) {
    this.#parts = parts;
  }

  reset(): void {
    if (this.#callbacks.size > 0) this.#callbacks.clear();
    this.#clockReads = this.#draws = 0;
  }

  atomic(
    operation: Operation,
    array: Int32Array,
    index: number,
    first: unknown,
    second: unknown,
  ): unknown {
    const { memory, scheduled, recorder, tracer } = this.#parts;
    const { name, code, real } = operation;
    const address = memory.addressOf(array, index);
    // A wait on a word of the thread's own is a way to sleep, and takes virtual time.
    if (address === PRIVATE && name !== "wait") {
      return real(array, index, first, second);
    }
    const isWait = name === "wait" || name === "waitAsync";
    const step = mixValue(mixLow(address, code), first);
    // What is left of a timeout changes with each iteration of a loop, so it is not hashed.
    const isFresh = scheduled.beforeStep(
      isWait ? step : mixValue(step, second),
    );
    recorder.begin();
    if (name === "notify") return this.#notify(address, first);
    if (isWait) return this.#wait(name, array, index, address, first, second);

    const before = array[index];
    const result = real(array, index, first, second);
    const after = array[index];
    const wrote = before !== after;
    this.#touch(address, array.BYTES_PER_ELEMENT, wrote);
    if (wrote) {
      this.#parts.control.header[MEMORY_HASH] ^= mixValue(address, before) ^
        mixValue(address, after);
    }
    if (isFresh && tracer.isOn) {
      const value = wrote ? `${before} → ${after}` : `${before}`;
      tracer.call(name, address, [first, second], value);
    }
    // Preempting after the step too exposes plain accesses that should precede it.
    if (isFresh) scheduled.allowPreemption(!wrote);
    return result;
  }

  pause(): void {
    this.#parts.scheduled.pause();
  }

  now(): number {
    return this.#readClock() + ++this.#clockReads * TICK_MS;
  }

  random(): number {
    return fractionOf(this.#parts.thread, ++this.#draws);
  }

  setTimer(callback: () => void, delayMs: number): number {
    const timeoutMs = delayMs < KEEP_ALIVE_MS ? Math.max(0, delayMs) : Infinity;
    const waiter = this.#addWaiter(NO_WORD, timeoutMs);
    this.#callbacks.set(waiter, callback);
    return waiter;
  }

  clearTimer(timer: unknown): void {
    if (typeof timer !== "number" || !this.#callbacks.delete(timer)) return;
    this.#parts.scheduler.waiters.cancel(timer);
  }

  uncaught(error: unknown): void {
    this.#parts.onError(error);
  }

  /** Sleeps until a `waitAsync` or a timer of this thread ends, and runs its callback. */
  sleepUntilNextTask(): void {
    const { scheduler: { waiters }, scheduled, tracer } = this.#parts;
    const ended = () =>
      [...this.#callbacks].filter(([waiter]) => waiters.hasEnded(waiter));
    if (ended().length === 0) scheduled.block(AWAITING);
    // Each is a task of its own, and its promise jobs run before the next.
    const [[waiter, resolve]] = ended();
    tracer.event(waiters.resultOf(waiter) === "ok" ? "wakes" : "times out");
    this.#callbacks.delete(waiter);
    resolve(waiters.resultOf(waiter));
  }

  #wait(
    name: "wait" | "waitAsync",
    array: Int32Array,
    index: number,
    address: number,
    expected: unknown,
    timeout: unknown,
  ): unknown {
    const { scheduler: { waiters }, scheduled, tracer } = this.#parts;
    const timeoutMs = timeoutOf(timeout);
    // The real call, with no time to wait, checks the arguments and compares.
    const atOnce = native.wait(array, index, expected as number, 0);
    const sleeps = atOnce === "timed-out" && timeoutMs > 0;
    // Joining the word's waiters conflicts with `notify` as a write would.
    this.#touch(address, array.BYTES_PER_ELEMENT, sleeps);
    if (tracer.isOn) {
      const limit = timeoutMs < Infinity
        ? `${Math.ceil(timeoutMs)} ms`
        : undefined;
      tracer.call(name, address, [expected, limit], sleeps ? "sleeps" : atOnce);
    }
    if (!sleeps) {
      return name === "wait" ? atOnce : { async: false, value: atOnce };
    }
    const waiter = this.#addWaiter(address, timeoutMs);
    if (name === "waitAsync") {
      const value = new Promise((resolve) =>
        this.#callbacks.set(waiter, resolve)
      );
      return { async: true, value };
    }
    // A `waitAsync` of this thread may time out first, which wakes nobody.
    while (!waiters.hasEnded(waiter)) scheduled.block(ASLEEP, waiter);
    tracer.event(waiters.resultOf(waiter) === "ok" ? "wakes" : "times out");
    return waiters.resultOf(waiter);
  }

  #addWaiter(address: number, timeoutMs: number): number {
    const { thread, control, scheduler } = this.#parts;
    if (timeoutMs < Infinity) this.#readClock();
    control.header[STEPS]++;
    return scheduler.waiters.add(thread, address, timeoutMs);
  }

  #notify(address: number, count: unknown): number {
    const { thread, scheduler, tracer, scheduled } = this.#parts;
    const limit = count === undefined ? Infinity : Math.trunc(Number(count));
    let woken = 0;
    this.#touch(address, 4, false);
    for (; woken < limit; woken++) {
      const sleeper = scheduler.waiters.notifyOne(address);
      if (sleeper === undefined) break;
      this.#touch(address, 4, true);
      scheduler.stateHash.wake(sleeper, thread);
      scheduler.wake(sleeper);
    }
    if (tracer.isOn) tracer.call("notify", address, [count], `woke ${woken}`);
    if (woken > 0) scheduled.madeProgress();
    return woken;
  }

  #touch(address: number, byteLength: number, wrote: boolean): void {
    const { thread, scheduler: { stateHash } } = this.#parts;
    stateHash.access(thread, address, wrote);
    if (byteLength === 8) stateHash.access(thread, address + 4, wrote);
  }

  #readClock(): number {
    const { thread, control, scheduler } = this.#parts;
    scheduler.stateHash.note(thread, control.clock[0] / TICK_MS);
    return control.clock[0];
  }
}
