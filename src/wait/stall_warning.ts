/** What a timeout or a warning says of the threads that are in the way. */
import { checkInteger } from "../memory/checks.ts";
import { warnOnce } from "../memory/warnings.ts";
import { now } from "../runtime/clock.ts";
import { describeThread, IS_EXPLORED } from "../runtime/this_thread.ts";
import type { Condition } from "./blocking_driver.ts";

/** An option of each primitive in which one thread can stop the others. */
export interface StallWarningOptions {
  /**
   * How long a collection or a pause waits for a thread before it prints a warning that names it.
   * 0 turns that off. Default 3000.
   */
  stallWarningMs?: number;
}

const DEFAULT_STALL_WARNING_MS = 3000;
/** This also makes up for a wake-up that a thread had no stack left to send. */
const RECHECK_MS = 1000;

/** Validates the option `stallWarningMs` and fills in its default. */
export function checkStallWarning(
  action: string,
  { stallWarningMs = DEFAULT_STALL_WARNING_MS }: StallWarningOptions,
): number {
  return checkInteger(action, "stallWarningMs", stallWarningMs, 0, 2 ** 31 - 1);
}

/** `condition`, with a warning once `waiter` has slept on it for `afterMs`. */
export function warnIfStalled(
  condition: Condition,
  waiter: string,
  afterMs: number,
): Condition {
  // A sleep that ends by itself would hide a lost wake-up from the explorer.
  if (IS_EXPLORED) return condition;
  let warnAt = afterMs === 0 ? Infinity : undefined;
  return {
    ...condition,
    maxSleepMs: Math.min(afterMs || Infinity, RECHECK_MS),
    arm(): void {
      condition.arm?.();
      if (now() < (warnAt ??= now() + afterMs) || condition.holds()) return;
      warnAt = Infinity;
      warnOnce(
        `${waiter} has spent ${afterMs} ms waiting for ${condition.describe()}. The option stallWarningMs: 0 turns this warning off.`,
      );
    },
  };
}

/** A thread that is in the way, with the id under which it can be evicted, if it can. */
export interface Obstacle {
  readonly owner: number;
  readonly id?: number;
}

/** Ends the description of a wait: who is in the way, what each `hasTo` do, and what else helps. */
export function blame(obstacles: readonly Obstacle[], hasTo: string): string {
  if (obstacles.length === 0) return "";
  const names = new Set(obstacles.map(({ owner }) => describeThread(owner)));
  const [{ id }] = obstacles;
  const evict = id === undefined ? "" : `, or call evict(${id})`;
  return `. In the way: ${
    [...names].join(" and ")
  }, which has to ${hasTo}. If it was killed, watch() such workers${evict}`;
}

/** The ids of `obstacles` for `evict`, in brackets, if there are any. */
export function listIds(label: string, obstacles: readonly Obstacle[]): string {
  if (obstacles.length === 0) return "";
  return ` (${label} ${obstacles.map(({ id }) => id).join(", ")})`;
}
