/** Short timeouts, and wrappers for calls that are allowed to time out or to find a ring closed. */
import { ClosedError, TimeoutError } from "../../../mod.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";

/** Time is virtual, so only the order of deadlines matters. */
export const SHORT_TIMEOUT = { timeoutMs: 10 };

/**
 * Lets the other threads run at no cost in preemptions, which takes a case deeper within its bound.
 * It sleeps until `SHORT_TIMEOUT` has elapsed, even for a thread that was woken and has yet to run.
 */
export function letOthersRun(): void {
  Atomics.wait(sharedWords(1), 0, 0, 2 * SHORT_TIMEOUT.timeoutMs);
}

function ignoring(kind: new () => Error): <T>(fn: () => T) => T | undefined {
  return (fn) => {
    try {
      return fn();
    } catch (error) {
      if (!(error instanceof kind)) throw error;
    }
  };
}

/** Runs a call that is allowed to time out. */
export const mayTimeOut: <T>(fn: () => T) => T | undefined = ignoring(
  TimeoutError,
);
/** Runs a call that is allowed to find its ring closed. */
export const mayBeClosed: <T>(fn: () => T) => T | undefined = ignoring(
  ClosedError,
);

/** Awaits an async call that is allowed to time out. */
export function mayTimeOutAsync(call: Promise<unknown>): Promise<unknown> {
  return call.catch((error) => {
    if (error?.name !== "TimeoutError") throw error;
  });
}
