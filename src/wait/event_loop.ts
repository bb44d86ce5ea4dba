/**
 * Keeps a loop of awaits that never has to wait from starving timers and I/O.
 *
 * Every few milliseconds a call schedules a task. If that has still not run some milliseconds later,
 * the event loop is being starved, and calls wait for it. Calls that are spread over tasks never do.
 */
import { HAS_TIMERS, inNextTask, now } from "../runtime/clock.ts";
import { IS_EXPLORED } from "../runtime/this_thread.ts";

const INTERVAL_MS = 2;
/** On Deno a reading of the clock costs over half a call, so calls that come quickly share one. */
const MOST_CALLS_PER_READING = 32;
const QUICK_MS = 0.02;
const NEVER_YIELDS = IS_EXPLORED || !HAS_TIMERS;

let callsLeft = 0;
let callsPerReading = 1;
let readAt = 0;
let dueAt = 0;
let task: Promise<void> | undefined;

/** Counts an async call. Returns what it must await, if timers and I/O are overdue. */
export function yieldIfDue(): Promise<void> | undefined {
  return --callsLeft > 0 || NEVER_YIELDS ? undefined : readClock();
}

function readClock(): Promise<void> | undefined {
  const time = now();
  callsLeft = callsPerReading = time - readAt < QUICK_MS
    ? Math.min(2 * callsPerReading, MOST_CALLS_PER_READING)
    : 1;
  readAt = time;
  if (time < dueAt) return undefined;
  if (task !== undefined) {
    // Later calls wait too, and so settle in order.
    callsLeft = 0;
    return task;
  }
  dueAt = time + INTERVAL_MS;
  task = new Promise<void>((resolve) =>
    inNextTask(() => {
      task = undefined;
      dueAt = now() + INTERVAL_MS;
      resolve();
    })
  );
}

/** `result`, after timers and I/O if they are overdue. */
export function afterYield<R>(result: R): R | Promise<R> {
  const due = yieldIfDue();
  return due === undefined ? result : after(due, result);
}

function after<R>(due: Promise<void>, result: R): Promise<R> {
  return due.then(() => result);
}

/** Rejects with `error`, after timers and I/O if they are overdue. */
export async function rejectAfterYield(error: unknown): Promise<never> {
  await yieldIfDue();
  throw error;
}
