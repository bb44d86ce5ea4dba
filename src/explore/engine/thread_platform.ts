/** The runtime as one thread of a case sees it. */
import { PRIVATE } from "./address.ts";
import { isFromModule } from "./allocations.ts";
import { callSite, shortSite } from "./call_sites.ts";
import { MEMORY_HASH, RACED_ADDRESS } from "./control_block.ts";
import { describeOutput } from "./describe.ts";
import { EventLoop } from "./event_loop.ts";
import { fractionOf, mixLow, mixValue } from "./hash.ts";
import { native } from "./natives.ts";
import { type Operation, type Platform, withPlatform } from "./platform.ts";
import type { AccessWatcher } from "./races/access_watcher.ts";
import { ASLEEP } from "./scheduler.ts";
import type { ThreadParts } from "./thread_parts.ts";
import type { Timer, TimerKind } from "./timer.ts";
import { TICK_MS, timeoutOf } from "./waiters.ts";

/** A trace shows what a thread logs or posts in this many of its calls. */
const MAX_OUTPUTS = 1_000;

const FROM_MODULE =
  "uses a SharedArrayBuffer that was made as the module loaded, so each worker has its own; make it in setup";

export class ThreadPlatform implements Platform {
  readonly threadId: number;
  readonly accesses: AccessWatcher | undefined;
  readonly loop: EventLoop;
  readonly uncaught: (error: unknown) => void;
  readonly #parts: ThreadParts;
  #clockReads = 0;
  #draws = 0;
  #outputs = 0;

  constructor(
    parts: ThreadParts,
    accesses: AccessWatcher | undefined,
    uncaught: (error: unknown) => void,
  ) {
    this.threadId = parts.thread + 1;
    this.accesses = accesses;
    this.loop = new EventLoop(parts);
    this.uncaught = uncaught;
    this.#parts = parts;
  }

  reset(): void {
    this.loop.reset();
    this.accesses?.reset();
    this.#clockReads = this.#draws = this.#outputs = 0;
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
      // `setup` is refused if it returns such memory, but a private field can hide it.
      if (!memory.layout.isPlain && isFromModule(array?.buffer)) {
        this.giveUp(FROM_MODULE);
      }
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

    const size = array.BYTES_PER_ELEMENT;
    this.accesses?.beforeAtomic(address);
    const before = array[index];
    const result = real(array, index, first, second);
    const after = array[index];
    const wrote = before !== after;
    this.#touch(address, size, wrote);
    if (wrote) {
      this.#parts.control.header[MEMORY_HASH] ^= mixValue(address, before) ^
        mixValue(address, after);
    }
    // A repeat may be one of the two accesses of a race.
    const isTraced = tracer.isOn &&
      (isFresh || !scheduled.isSpinning && this.#isRaced(address, size));
    if (isTraced) {
      const value = wrote ? `${before} → ${after}` : `${before}`;
      tracer.call(name, address, [first, second], value);
    }
    if (this.accesses === undefined) {
      // Preempting after the step too exposes plain accesses that should precede it.
      if (isFresh) scheduled.allowPreemption(!wrote);
      return result;
    }
    const isRead = name === "load" ||
      name === "compareExchange" && !hasSameBits(before, first, size);
    this.accesses.atomic(address, size, name !== "store", !isRead, isTraced);
    if (isFresh) scheduled.owePoint();
    // A preemption can be put off past the plain writes that follow, but a kill loses them.
    if (isFresh && wrote) scheduled.allowKill();
    return result;
  }

  pause(): void {
    this.#parts.scheduled.pause();
  }

  now(): number {
    return this.#parts.scheduled.readClock() + ++this.#clockReads * TICK_MS;
  }

  random(): number {
    return fractionOf(this.#parts.thread, ++this.#draws);
  }

  setTimer(kind: TimerKind, callback: () => void, delayMs: unknown): Timer {
    return this.loop.setTimer(kind, callback, delayMs);
  }

  findTimer(id: unknown): Timer | undefined {
    return this.loop.findTimer(id);
  }

  output(operation: string, values: readonly unknown[]): void {
    const { tracer } = this.#parts;
    if (!tracer.isOn || ++this.#outputs > MAX_OUTPUTS) return;
    // Formatting may read shared memory, which the schedule did not do when it was not traced.
    const text = withPlatform(undefined, () => describeOutput(values));
    tracer.output(operation, text);
  }

  giveUp(reason: string): never {
    const { scheduled, tracer } = this.#parts;
    const site = callSite();
    const place = site === undefined ? "" : `, at ${shortSite(site)},`;
    const message = `${tracer.name}${place} ${reason}`;
    return scheduled.abort({ kind: "inconclusive", message });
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
    const accesses = address === PRIVATE ? undefined : this.accesses;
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
    accesses?.enterWaiterList(address);
    accesses?.atomic(address, array.BYTES_PER_ELEMENT, true, false, true);
    if (!sleeps) {
      return name === "wait" ? atOnce : { async: false, value: atOnce };
    }
    const waiter = scheduled.addWaiter(address, timeoutMs);
    if (name === "waitAsync") {
      const value = new Promise((resolve) =>
        this.loop.addWait(waiter, timeoutMs, (result) => {
          accesses?.enterWaiterList(address);
          resolve(result);
        })
      );
      return { async: true, value };
    }
    // A `waitAsync` of this thread may time out first, which wakes nobody.
    while (!waiters.hasEnded(waiter)) scheduled.block(ASLEEP, waiter);
    tracer.event(waiters.resultOf(waiter) === "ok" ? "wakes" : "times out");
    accesses?.enterWaiterList(address);
    return waiters.resultOf(waiter);
  }

  #notify(address: number, count: unknown): number {
    const { thread, scheduler, tracer, scheduled } = this.#parts;
    const limit = count === undefined ? Infinity : Math.trunc(Number(count));
    let woken = 0;
    let sleepers = 0;
    this.#touch(address, 4, false);
    this.accesses?.enterWaiterList(address);
    for (; woken < limit; woken++) {
      const sleeper = scheduler.waiters.notifyOne(address);
      if (sleeper === undefined) break;
      this.#touch(address, 4, true);
      scheduler.stateHash.wake(sleeper, thread);
      scheduler.wake(sleeper);
      sleepers |= 1 << sleeper;
    }
    if (tracer.isOn) tracer.call("notify", address, [count], `woke ${woken}`);
    if (woken > 0) {
      scheduled.madeProgress();
      scheduled.allowKill(sleepers);
    }
    return woken;
  }

  #isRaced(address: number, size: number): boolean {
    const raced = this.#parts.control.header[RACED_ADDRESS];
    return raced >= address && raced < address + size;
  }

  #touch(address: number, byteLength: number, wrote: boolean): void {
    const { thread, scheduler: { stateHash } } = this.#parts;
    stateHash.access(thread, address, wrote);
    if (byteLength === 8) stateHash.access(thread, address + 4, wrote);
  }
}

/** Whether `operand`, cut down to an element of `size` bytes, is `value`. */
function hasSameBits(
  value: number | bigint,
  operand: unknown,
  size: number,
): boolean {
  return typeof value === "bigint"
    ? BigInt.asIntN(64, value ^ BigInt(operand as bigint)) === 0n
    : (value ^ operand as number) << 32 - 8 * size === 0;
}
