/** The blocking form of any attempt: try, spin briefly, sleep, and try again. */
import { isTerminated, stopIfTerminated } from "../runtime/termination.ts";
import type { AsyncSpin } from "./async_spin.ts";
import {
  backOff,
  FREQUENT_BACKOFF_LOG2,
  FREQUENT_CHECKS,
  SHORT_SPIN_CHECKS,
  SPIN_CHECKS,
} from "./backoff.ts";
import type { Deadline } from "./deadline.ts";
import type { EventCount } from "./event_count.ts";
import type { SpinHistory } from "./spin_history.ts";

/** Something to wait for. */
export interface Condition {
  /** Woken when the condition may have come to hold. */
  readonly eventCount: EventCount;
  /** Whether another attempt is worth making. */
  holds(): boolean;
  /** Asks to have the event count woken. Hot paths wake it only when they find such a request. */
  arm?(): void;
  /** Finishes the sentence "Timed out waiting for …". */
  describe(): string;
  /** Throws if the caller has gone, for an async call that is still waiting for its turn. */
  checkCaller?(): void;
  /** Whether a blocking call looks often while it spins, for values that take long to make anyway. */
  readonly looksOften?: boolean;
  /** Lets blocking calls spin less while that is in vain. */
  readonly history?: SpinHistory;
  /** Lets async calls spin. */
  readonly spin?: AsyncSpin;
  /** The longest single sleep, for a condition that time alone can make true. */
  readonly maxSleepMs?: number;
  /**
   * For an event count that `wakesOne`: a word whose lowest bit asks the next caller to wake every
   * sleeper. It is all that a thread can do which has no stack left to wake the next.
   */
  readonly repairWord?: Int32Array;
}

/**
 * Repeats `attempt`, which has just failed, until it returns something. The arguments are given
 * separately so that callers need not allocate a closure.
 */
export function block<A, B, C, R>(
  condition: Condition,
  deadline: Deadline,
  attempt: (a: A, b: B, c: C) => R | undefined,
  a: A,
  b: B,
  c: C,
): R {
  let mayHaveSlept = false;
  try {
    for (;;) {
      deadline.check(condition);
      if (!spin(condition)) {
        mayHaveSlept = true;
        sleep(condition, deadline);
      }
      const result = attempt(a, b, c);
      if (result !== undefined) return result;
    }
  } finally {
    if (mayHaveSlept && condition.eventCount.wakesOne) {
      try {
        wakeNext(condition);
      } catch {
        const word = condition.repairWord!;
        word[0] = word[0] + 2 | 1;
      }
    }
  }
}

function holds(condition: Condition): true | undefined {
  return condition.holds() || undefined;
}

/** Blocks until `condition` holds. */
export function blockUntil(condition: Condition, deadline: Deadline): void {
  if (!condition.holds()) block(condition, deadline, holds, condition, 0, 0);
}

function spin(condition: Condition): boolean {
  const { history } = condition;
  if (history?.isDue === false) return spinFor(condition, SHORT_SPIN_CHECKS);
  const holds = condition.looksOften
    ? spinOften(condition)
    : spinFor(condition, SPIN_CHECKS);
  if (holds) history?.notePaid();
  else history?.noteInVain();
  return holds;
}

function spinFor(condition: Condition, checks: number): boolean {
  for (let retries = 0; retries < checks; retries++) {
    backOff(retries);
    if (condition.holds()) return true;
  }
  return false;
}

/** As one loop with `spinFor`, it slows a round trip of numbers on Bun by 4%. */
function spinOften(condition: Condition): boolean {
  for (let retries = 0; retries < FREQUENT_CHECKS; retries++) {
    backOff(Math.min(retries, FREQUENT_BACKOFF_LOG2));
    if (condition.holds()) return true;
  }
  return false;
}

function sleep(condition: Condition, deadline: Deadline): void {
  const sleepers = condition.eventCount.blocked;
  const epoch = sleepers.prepareWait();
  try {
    condition.arm?.();
    if (condition.holds()) return;
    if (!isTerminated()) {
      sleepers.sleep(epoch, longestSleepMs(condition, deadline));
    }
  } finally {
    sleepers.endWait();
  }
  stopIfTerminated();
}

/** How long a waiter may sleep without being woken. */
export function longestSleepMs(
  condition: Condition,
  deadline: Deadline,
): number {
  return Math.min(deadline.remainingMs, condition.maxSleepMs ?? Infinity);
}

/**
 * An event count that `wakesOne` wakes one thread and withdraws the request to be woken, so that a
 * burst of values costs one system call. Whoever may have been that thread, even if it timed out,
 * must either wake the next sleeper or make a new request for them.
 */
function wakeNext(condition: Condition): void {
  const sleepers = condition.eventCount.blocked;
  if (!sleepers.present) return;
  if (!condition.holds()) {
    condition.arm?.();
    if (!condition.holds()) return;
  }
  sleepers.wake(1);
}
