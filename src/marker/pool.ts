/** Starts and ends the worker threads of a sweeper pool. */
import { retryAsync } from "../wait/async_driver.ts";
import { Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions } from "../wait/deadline.ts";
import { EventCount } from "../wait/event_count.ts";
import { afterYield } from "../wait/event_loop.ts";
import type { PoolState } from "./pool_state.ts";
import { SweeperThread } from "./sweeper_thread.ts";
import type { ObjectModel } from "./object_model.ts";
import { checkPoolOptions, type SweeperOptions } from "./pool_options.ts";
import { warmUp } from "./warm_up.ts";

/** A worker made by the wrong script never answers, and should not hang its maker for good. */
const DEFAULT_START_TIMEOUT_MS = 60_000;
const GRACE_MS = 5000;

/** The threads that help to mark a heap. */
export interface SweeperPool extends AsyncDisposable {
  /** How many threads mark, the collecting one included. */
  readonly count: number;
  /** Why sweepers have dropped out, as far as this thread has heard. The others go on without them. */
  readonly errors: readonly Error[];
  /**
   * Ends the workers, once they are out of work; later collections mark serially. After a timeout,
   * which names the sweepers that are stuck, they still end if they ever go on.
   */
  close(options?: AsyncWaitOptions): Promise<void>;
}

/** Runs `open` at a time when no marking is under way. */
export type BetweenMarkings = (
  open: () => void,
  options: AsyncWaitOptions,
) => Promise<void>;

/** Opens `poolState` and starts a worker for each sweeper but the collector. */
export async function startPool(
  poolState: PoolState,
  model: ObjectModel,
  options: SweeperOptions,
  betweenMarkings: BetweenMarkings,
): Promise<SweeperPool> {
  const { settings, fault } = checkPoolOptions(options, poolState.maxCount);
  const { timeoutMs = DEFAULT_START_TIMEOUT_MS, signal } = options;
  const deadline = Deadline.ofAsync("startSweepers", { timeoutMs, signal });
  await betweenMarkings(() => {
    if (poolState.open(settings)) return;
    throw new Error(
      "Cannot start the sweepers: the heap has a pool already; await its close() first. If the thread that started it has ended, this heap marks serially from now on",
    );
  }, { timeoutMs, signal });

  const threads: SweeperThread[] = [];
  const errors: Error[] = [];
  let closing: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    if (closing !== undefined) return closing;
    poolState.stop();
    for (const thread of threads) thread.cancel();
    return closing = Promise.all(threads.map((thread) => thread.gone))
      .then(() => poolState.close());
  };
  const describe = (...states: SweeperThread["state"][]): string =>
    threads.filter((thread) => states.includes(thread.state))
      .map((thread) => thread.index).join(", ");

  try {
    for (let index = 1; index < settings.count; index++) {
      const startMessage = { poolWords: poolState.words, model, index };
      threads.push(
        new SweeperThread(
          fault?.sweeper === index ? { ...startMessage, fault } : startMessage,
          options.createWorker,
          (error) => {
            errors.push(error);
            // One that was killed could not do so itself, and would still be given work.
            poolState.inboxes().abandon(index);
          },
        ),
      );
    }
    if (threads.length > 0) {
      for (const _ of warmUp(model)) await afterYield(undefined);
    }
    await within(
      Promise.all(threads.map((thread) => thread.joined)),
      deadline,
      () => `workers to start (sweeper ${describe("loading", "joining")})`,
    );
  } catch (error) {
    // So that the caller can try again at once; a worker that is stuck is not worth waiting for.
    const grace = Deadline.ofAsync("startSweepers", { timeoutMs: GRACE_MS });
    await within(stop(), grace, () => "").catch(() => {});
    throw error;
  }

  const close = async (options?: AsyncWaitOptions): Promise<void> => {
    const deadline = Deadline.ofAsync("close", options);
    const stuck = (): string => `sweeper ${describe("serving")} to leave`;
    await within(stop(), deadline, stuck);
  };
  return {
    count: settings.count,
    errors,
    close,
    [Symbol.asyncDispose]: () => close(),
  };
}

/** Awaits `promise` until `deadline`. */
async function within(
  promise: Promise<unknown>,
  deadline: Deadline,
  describe: () => string,
): Promise<void> {
  const words = new Int32Array(new SharedArrayBuffer(4 * EventCount.WORDS));
  const eventCount = new EventCount(words, 0, "all");
  let settled = false;
  const settle = (): void => {
    settled = true;
    eventCount.wake();
  };
  promise.then(settle, settle);
  const condition = { eventCount, holds: () => settled, describe };
  await retryAsync(condition, deadline, () => settled || undefined);
  await promise;
}
