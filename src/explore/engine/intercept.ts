/**
 * Replaces this worker's `Atomics` methods, clocks, timers and `Math.random`. It
 * must run before a case is loaded, since a module may keep its own references.
 */
import { native } from "./natives.ts";

/** An `Atomics` method. `Int32Array` stands for any integer array here. */
export type Method = (
  array: Int32Array,
  index: number,
  first?: unknown,
  second?: unknown,
) => unknown;

export interface Operation {
  readonly name: string;
  readonly code: number;
  readonly real: Method;
}

/** Stands in for the platform while the code of a case runs. */
export interface Platform {
  atomic(
    operation: Operation,
    array: Int32Array,
    index: number,
    first: unknown,
    second: unknown,
  ): unknown;
  pause(): void;
  now(): number;
  random(): number;
  setTimer(callback: () => void, delayMs: number): number;
  clearTimer(timer: unknown): void;
  /** Receives what a microtask has thrown, which would otherwise end the worker. */
  uncaught(error: unknown): void;
}

const METHODS = [
  "load",
  "store",
  "add",
  "sub",
  "and",
  "or",
  "xor",
  "exchange",
  "compareExchange",
  "wait",
  "waitAsync",
  "notify",
];

let platform: Platform | undefined;
let installed = false;

/** Whether this is one of the explorer's workers. */
export function isIntercepting(): boolean {
  return installed;
}

/** With `undefined`, calls go to the real platform again. */
export function usePlatform(next: Platform | undefined): void {
  platform = next;
}

export function intercept(): void {
  installed = true;
  interceptAtomics();
  interceptTimers();
  const { now } = Date;
  const { random } = Math;
  performance.now = () => platform?.now() ?? native.now();
  Date.now = () => Math.floor(platform?.now() ?? now());
  Math.random = () => platform?.random() ?? random();
}

function interceptAtomics(): void {
  const methods = Atomics as unknown as Record<string, Method>;
  METHODS.forEach((name, code) => {
    const operation = { name, code, real: methods[name] };
    methods[name] = (array, index, first, second) => {
      if (platform === undefined) {
        return operation.real(array, index, first, second);
      }
      // Not a tail call: Bun would drop the frame that the tracer looks for.
      const result = platform.atomic(operation, array, index, first, second);
      return result;
    };
  });
  methods.pause = () => platform?.pause();
}

function interceptTimers(): void {
  const { setTimeout, clearTimeout, queueMicrotask } = globalThis;
  Object.assign(globalThis, {
    setTimeout: (
      callback: (...args: unknown[]) => void,
      delayMs?: number,
      ...args: unknown[]
    ) =>
      platform?.setTimer(() => callback(...args), Number(delayMs) || 0) ??
        setTimeout(callback, delayMs, ...args),
    clearTimeout: (timer?: number) =>
      platform ? platform.clearTimer(timer) : clearTimeout(timer),
    queueMicrotask: (callback: () => void) =>
      queueMicrotask(() => {
        try {
          callback();
        } catch (error) {
          if (platform === undefined) throw error;
          platform.uncaught(error);
        }
      }),
  });
}
