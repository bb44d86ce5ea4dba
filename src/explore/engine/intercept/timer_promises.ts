/** The timers that return promises, built on the replaced ones that take callbacks. */
import timers from "node:timers";
import { scheduler } from "node:timers/promises";
import { promisify } from "node:util";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { NAMESPACE } from "../../../runtime/namespace.ts";
import type { Timer } from "../timer.ts";

interface Options {
  readonly signal?: AbortSignal;
  readonly ref?: boolean;
}

function abortError({ reason }: AbortSignal): Error {
  const error = new Error("The operation was aborted", { cause: reason });
  return Object.assign(error, { name: "AbortError", code: "ABORT_ERR" });
}

function whenFired<T>(
  start: (
    fire: () => void,
  ) => Pick<Timer, typeof Symbol.dispose> & { unref(): unknown },
  value: T,
  { signal, ref = true }: Options = {},
): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(abortError(signal));
    const abort = () => {
      timer[Symbol.dispose]();
      reject(abortError(signal!));
    };
    const timer = start(() => {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    });
    if (!ref) timer.unref();
    signal?.addEventListener("abort", abort);
  });
}

function setTimeout<T>(
  delayMs?: number,
  value?: T,
  options?: Options,
): Promise<T | undefined> {
  return whenFired((fire) => timers.setTimeout(fire, delayMs), value, options);
}

function setImmediate<T>(value?: T, options?: Options): Promise<T | undefined> {
  return whenFired((fire) => timers.setImmediate(fire), value, options);
}

async function* setInterval<T>(
  delayMs?: number,
  value?: T,
  options?: Options,
): AsyncGenerator<T | undefined> {
  // The ticks keep their pace, however long the loop over them takes.
  const periodMs = Math.max(1, delayMs ?? 0);
  for (let due = performance.now() + periodMs;; due += periodMs) {
    yield await setTimeout(Math.round(due - performance.now()), value, options);
  }
}

function delayUntil(time: number | Date): number {
  return time instanceof Date ? time.getTime() - Date.now() : time;
}

function sleepSync(delayMs: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs);
}

export function interceptTimerPromises(): void {
  replaceExports("node:timers/promises", {
    setTimeout,
    setImmediate,
    setInterval,
  });
  Object.assign(scheduler, {
    wait: (delayMs: number, options?: Options) =>
      setTimeout(delayMs, undefined, options),
    yield: () => setImmediate(),
  });
  Object.assign(timers.setTimeout, { [promisify.custom]: setTimeout });
  Object.assign(timers.setImmediate, { [promisify.custom]: setImmediate });
  if (NAMESPACE?.api.sleep) {
    const sleep = (time: number | Date) => setTimeout(delayUntil(time));
    Object.assign(NAMESPACE.api, { sleep, sleepSync });
  }
}
