/** The oracle for timed calls: they give up no sooner than asked, and say what they waited for. */
import { TimeoutError, type WaitOptions } from "../../mod.ts";
import { mustHold } from "./violation.ts";

/**
 * Makes `call` with a timeout. Returns what its `TimeoutError` says it waited for, or
 * `undefined` if it succeeded.
 */
export function timed(
  timeoutMs: number,
  call: (options: WaitOptions) => unknown,
): string | undefined {
  const dueAt = performance.now() + timeoutMs;
  try {
    call({ timeoutMs });
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error;
    mustHold(performance.now() >= dueAt, `early: ${error.message}, too soon`);
    const awaited = /waiting for (.+)/.exec(error.message)?.[1];
    mustHold(awaited !== undefined, `vague: ${error.message}`);
    return awaited;
  }
}
