/** What cases of several primitives need. */
import { ClosedError, TimeoutError } from "../../../mod.ts";
import { START_AT } from "../../../src/internal.ts";

/** Time is virtual, so only the order of deadlines matters. */
export const SOON = { timeoutMs: 10 };

/**
 * Lets the other threads run at no cost in preemptions, which takes a case deeper within its bound.
 * It sleeps until `SOON` has passed, even for a thread that has been woken and has yet to run.
 */
export function nap(): void {
  Atomics.wait(sharedWords(1), 0, 0, 2 * SOON.timeoutMs);
}

export function sharedWords(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

/** An option that starts a ring's counters two laps below `limit`, if there is one. */
export function below(limit: number | undefined): object {
  return { [START_AT]: limit };
}

function unless(kind: new () => Error): <T>(fn: () => T) => T | undefined {
  return (fn) => {
    try {
      return fn();
    } catch (error) {
      if (!(error instanceof kind)) throw error;
    }
  };
}

/** Runs a call that is allowed to time out. */
export const mayTimeOut: <T>(fn: () => T) => T | undefined = unless(
  TimeoutError,
);
/** Runs a call that is allowed to find its ring closed. */
export const mayBeClosed: <T>(fn: () => T) => T | undefined = unless(
  ClosedError,
);

/** The same for an async call, which may also have been aborted. */
export function mayGiveUp(call: Promise<unknown>): Promise<unknown> {
  return call.catch((error) => {
    if (!["TimeoutError", "AbortError"].includes(error?.name)) throw error;
  });
}

/** Hands `value`, which is not 0, to the threads in {@linkcode awaitWord}. */
export function announce(words: Int32Array, at: number, value = 1): void {
  Atomics.store(words, at, value);
  Atomics.notify(words, at);
}

export function awaitWord(words: Int32Array, at: number): number {
  Atomics.wait(words, at, 0);
  return words[at];
}

/** Turns each of `scripts` into a thread of a case. */
export function mapScripts<Script, Body>(
  scripts: Readonly<Record<string, Script>>,
  wrap: (script: Script, name: string) => Body,
): Record<string, Body> {
  return Object.fromEntries(
    Object.entries(scripts).map(([name, script]) => [name, wrap(script, name)]),
  );
}
