/** The async form of any attempt: take a turn, try, await a wake-up, and try again. */
import { startTimer } from "../runtime/clock.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import { threadLocal } from "../runtime/this_thread.ts";
import type { Deadline } from "./deadline.ts";
import { type Condition, longestSleepMs } from "./blocking_driver.ts";
import type { Signal } from "./cancellation.ts";
import { afterYield, rejectAfterYield, yieldIfDue } from "./event_loop.ts";

/** What an attempt returns if its call is over and has no result, since undefined means "not yet". */
export const DONE: unique symbol = Symbol("done");

/** One try at a call. */
type Attempt<R> = () => R | typeof DONE | undefined;

/** Undoes a call that has failed, and returns what it is to throw. */
type OnError = (error: unknown) => unknown;

const rethrown: OnError = (error) => error;

/**
 * Resolves to true on arrival, or to false on a timeout or an abort. Its timer keeps the process
 * alive, which a pending `Atomics.waitAsync` does not.
 */
function race(
  start: (arrive: () => void) => void,
  timeoutMs: number,
  signal: Signal | undefined,
): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (arrived: boolean): void => {
      stopTimer();
      signal?.removeEventListener("abort", giveUp);
      resolve(arrived);
    };
    const giveUp = (): void => end(false);
    const stopTimer = startTimer(giveUp, timeoutMs);
    signal?.addEventListener("abort", giveUp);
    start(() => end(true));
  });
}

async function sleep(condition: Condition, deadline: Deadline): Promise<void> {
  const sleepers = condition.eventCount.awaiting;
  const epoch = sleepers.prepareWait();
  try {
    condition.arm?.();
    if (condition.holds()) return;
    const woken = sleepers.sleepAsync(epoch);
    if (woken === undefined) return;
    const arrived = await race(
      (arrive) => void woken.then(arrive),
      longestSleepMs(condition, deadline),
      deadline.signal,
    );
    // A wait cannot be cancelled, only woken.
    if (!arrived) sleepers.wake(Infinity);
  } finally {
    sleepers.endWait();
  }
}

/** Waits once for `condition`, which may not hold afterwards. Throws if the time is up. */
export async function awaitChange(
  condition: Condition,
  deadline: Deadline,
): Promise<void> {
  deadline.checkNames();
  deadline.check(condition);
  const { spin } = condition;
  if (spin?.isDue && await spin.spin(condition, deadline)) {
    // The attempt may fail again and again, with no sleep between.
    const task = yieldIfDue();
    if (task) await task;
  } else if (!deadline.signal?.aborted) await sleep(condition, deadline);
  stopIfTerminated();
}

/** Repeats `attempt` until it returns something. The first is made before this returns. */
export async function retryAsync<R>(
  condition: Condition,
  deadline: Deadline,
  attempt: Attempt<R | Promise<R | undefined>>,
): Promise<R> {
  for (;;) {
    deadline.signal?.throwIfAborted();
    const result = await attempt();
    if (result !== undefined) return resultOf(result);
    await awaitChange(condition, deadline);
  }
}

function resultOf<R>(attempted: R | typeof DONE): R {
  return (attempted === DONE ? undefined : attempted) as R;
}

interface Turn {
  before?: Turn;
  after?: Turn;
  begin?: () => void;
}

/** This thread's async calls with one order key take turns. This has the last turn of each key. */
const lastTurns = threadLocal("last turns", () => new Map<string, Turn>());

/**
 * Runs `call` once this thread's earlier calls with `orderKey` have ended; at once if there are
 * none.
 */
export async function inTurn<R>(
  orderKey: string,
  awaited: Pick<Condition, "describe" | "checkCaller">,
  deadline: Deadline,
  call: () => Promise<R>,
  onError: OnError = rethrown,
): Promise<R> {
  if (deadline.signal?.aborted) {
    return await rejectAfterYield(onError(deadline.signal.reason));
  }
  const turn: Turn = { before: lastTurns.get(orderKey) };
  if (turn.before) turn.before.after = turn;
  lastTurns.set(orderKey, turn);
  try {
    // Earlier calls that need not wait end in microtasks, before even a timer of 0 ms.
    while (turn.before) {
      awaited.checkCaller?.();
      await race(
        (arrive) => turn.begin = arrive,
        deadline.remainingMs,
        deadline.signal,
      );
      if (turn.before) deadline.check(awaited);
    }
    const task = deadline.yieldsFirst && yieldIfDue();
    if (task) await task;
    return await call();
  } catch (error) {
    throw onError(error);
  } finally {
    const { before, after } = turn;
    if (before) before.after = after;
    if (after) after.before = before;
    else if (before) lastTurns.set(orderKey, before);
    else lastTurns.delete(orderKey);
    if (!before) after?.begin?.();
    const task = !deadline.yieldsFirst && yieldIfDue();
    if (task) await task;
  }
}

/**
 * Makes the calls that wait for their turn under `orderKey` check their callers, once this task is
 * over.
 */
export function recheckTurns(orderKey: string): void {
  for (let turn = lastTurns.get(orderKey); turn; turn = turn.before) {
    turn.begin?.();
  }
}

/** Whether a call may take effect now: it is not aborted, and follows neither another call nor a task. */
export function mayAttemptAtOnce(
  orderKey: string,
  deadline: Deadline,
): boolean {
  return (lastTurns.size === 0 || !lastTurns.has(orderKey)) &&
    !deadline.signal?.aborted && !(deadline.yieldsFirst && yieldIfDue());
}

/** The promise of a call that has taken effect at once. It waits only if timers and I/O are overdue. */
export function settle<R>(
  attempted: R | typeof DONE,
  deadline: Deadline,
): Promise<R> {
  const result = resultOf(attempted);
  return Promise.resolve(deadline.yieldsFirst ? result : afterYield(result));
}

/**
 * Repeats `attempt` in turn. The caller must return this very promise, as it must that of `settle`:
 * with an `await` between, a later call that need not wait could settle first.
 */
export function retryInTurn<R>(
  orderKey: string,
  condition: Condition,
  deadline: Deadline,
  attempt: Attempt<R>,
  onError?: OnError,
): Promise<R> {
  const call = (): Promise<R> => retryAsync(condition, deadline, attempt);
  return inTurn(orderKey, condition, deadline, call, onError);
}

/** Like `retryInTurn`, but a call that need not wait takes effect at once, and holds up no other. */
export function attemptInTurn<R>(
  orderKey: string,
  condition: Condition,
  deadline: Deadline,
  attempt: Attempt<R>,
  onError: OnError = rethrown,
): Promise<R> {
  let result;
  try {
    if (mayAttemptAtOnce(orderKey, deadline)) result = attempt();
  } catch (error) {
    return rejectAfterYield(onError(error));
  }
  return result === undefined
    ? retryInTurn(orderKey, condition, deadline, attempt, onError)
    : settle(result, deadline);
}
