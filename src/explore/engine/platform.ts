/** What the replaced globals call while the code of a case runs. */
import type { Timer, TimerKind } from "./timer.ts";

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

/** Hears of plain accesses. `make` makes the access, and `method` names it unless it is by index. */
export interface PlainAccesses {
  read<T>(address: number, length: number, method: string, make: () => T): T;
  write<T>(address: number, length: number, method: string, make: () => T): T;
}

/** Stands in for the runtime. */
export interface Platform {
  /** The index of the thread plus 1, or 0 for `setup` and `check`. */
  readonly threadId: number;
  /** Only a thread has this, and only with the option `races`. */
  readonly accesses?: PlainAccesses;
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
  /** In a thread, an immediate must not throw: Node sets one after each uncaught exception. */
  setTimer(kind: TimerKind, callback: () => void, delayMs: unknown): Timer;
  /** The pending timer with this id. */
  findTimer(id: unknown): Timer | undefined;
  /** Receives what a microtask has thrown, which would otherwise end the worker. */
  uncaught(error: unknown): void;
  /** Receives what is logged or posted. Without this, the console prints as usual. */
  output?(operation: string, values: readonly unknown[]): void;
  /** Ends the exploration, at something that the explorer cannot follow. */
  giveUp?(reason: string): never;
}

/** While it is `undefined`, calls go to the runtime. */
export let platform: Platform | undefined;

export function usePlatform(next: Platform | undefined): void {
  platform = next;
}

/** Runs `fn` with `other` in place of the present platform. */
export function withPlatform<T>(other: Platform | undefined, fn: () => T): T {
  const outer = platform;
  platform = other;
  try {
    return fn();
  } finally {
    platform = outer;
  }
}
