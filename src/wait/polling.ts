/** Waiting by looking again from time to time, where nothing can wake the waiter. */
import { requireStack } from "../memory/stack.ts";
import { warnOnce } from "../memory/warnings.ts";
import { now, startTimer } from "../runtime/clock.ts";
import { threadLocal } from "../runtime/this_thread.ts";

/** Each sleep is this share of the time waited so far, which bounds the delay that polling adds. */
const POLL_SHARE = 1 / 4;
const SHORTEST_POLL_MS = 0.25;
const LONGEST_POLL_MS = 100;

/** This thread's calls of `pollUntil`. Each ends if its wait is over, and says whether it is. */
const polls = threadLocal("polls", () => new Set<() => boolean>());

/** How long to sleep before the next look, in a wait that began at `sinceMs`. */
export function pollDelayMs(sinceMs: number): number {
  const shareMs = (now() - sinceMs) * POLL_SHARE;
  return Math.min(Math.max(shareMs, SHORTEST_POLL_MS), LONGEST_POLL_MS);
}

/** Stands in for an `Atomics.waitAsync` that has `fault`. Returns nothing if `isOver` holds already. */
export function pollUntil(
  isOver: () => boolean,
  fault: string,
): Promise<void> | undefined {
  if (isOver()) return undefined;
  requireStack();
  warnOnce(
    `${fault}, so async calls poll while they wait, which is slower. Upgrade the runtime.`,
  );
  const sinceMs = now();
  return new Promise((resolve) => {
    const sleep = (): () => void =>
      startTimer(() => {
        if (!tryEnd()) stopTimer = sleep();
      }, pollDelayMs(sinceMs));
    const tryEnd = (): boolean => {
      if (!isOver()) return false;
      polls.delete(tryEnd);
      stopTimer();
      resolve();
      return true;
    };
    let stopTimer = sleep();
    polls.add(tryEnd);
  });
}

/**
 * Has this thread's polls look at once. One that was given up must not leave a timer behind, nor
 * look at memory that the program has used again.
 */
export function pollNow(): void {
  if (polls.size === 0) return;
  try {
    requireStack();
  } catch {
    // A poll that had half ended would never settle. Its timer ends it instead.
    return;
  }
  for (const tryEnd of polls) tryEnd();
}
