/** The platform as `setup` and `check` see it: no other thread, and the same every time. */
import { fractionOf } from "./hash.ts";
import { type Operation, type Platform, withPlatform } from "./platform.ts";
import { Timer, type TimerKind } from "./timer.ts";
import { TICK_MS, timeoutOf } from "./waiters.ts";

const MAX_CALLS = 2_000_000;

export class SingleThreadPlatform implements Platform {
  readonly threadId = 0;
  /** How many `Atomics` calls it has had. */
  calls = 0;
  #clock = 0;
  #draws = 0;

  atomic(
    { name, real }: Operation,
    array: Int32Array,
    index: number,
    first: unknown,
    second: unknown,
  ): unknown {
    if (++this.calls > MAX_CALLS) {
      throw new Error("A loop spins with no thread left to stop it");
    }
    if (name !== "wait") return real(array, index, first, second);
    const result = real(array, index, first, 0);
    if (result !== "timed-out") return result;
    if (timeoutOf(second) === Infinity) {
      throw new Error(
        "Atomics.wait would sleep with no thread left to wake it",
      );
    }
    this.#clock += timeoutOf(second);
    return result;
  }

  pause(): void {}

  now(): number {
    return this.#clock += TICK_MS;
  }

  random(): number {
    return fractionOf(-1, ++this.#draws);
  }

  setTimer(_kind: TimerKind, _callback: () => void, _delayMs: unknown): Timer {
    throw new Error("Only the threads of a case may set timers");
  }

  findTimer(): undefined {}

  uncaught(error: unknown): void {
    throw error;
  }
}

/** For a thread whose schedule is over: a timer counts as a call, and never fires. */
export class ListeningPlatform extends SingleThreadPlatform {
  override setTimer(
    kind: TimerKind,
    callback: () => void,
    delayMs: unknown,
  ): Timer {
    this.calls++;
    return new Timer({ start() {}, cancel() {} }, 0, kind, callback, delayMs);
  }
}

/** Runs the `setup` or the `check` of a case. */
export function runSingleThreaded<T>(name: string, fn: () => T): T {
  const result = withPlatform(new SingleThreadPlatform(), fn);
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new TypeError(
    `${name} must be synchronous, received a promise; await at the top of the module instead`,
  );
}
