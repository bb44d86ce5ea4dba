/**
 * A mutator's async calls that are waiting, and how other tasks of its thread interrupt them.
 *
 * A task cannot wait for a collection that another task of its own thread is to run. So a task that
 * needs the heap cancels that request, and the call that made it then starts again.
 */
import type { Condition } from "../wait/blocking_driver.ts";
import type { Steps } from "../wait/steps.ts";

/**
 * How many `try` calls fail for this thread's own pending request before it is cancelled. Their
 * loop may never let that request run; cancelling at once would let a timer that polls starve it.
 */
const REFUSALS_PER_REQUEST = 64;

export class PendingCalls {
  /** What the calls are waiting for. Taking one out makes its call look again. */
  readonly #awaited = new Set<Condition>();
  /** The request for a collection that may be cancelled, if there is one. */
  #request: Steps<boolean | undefined> | undefined;
  #refusals = 0;

  /** Runs a request for a collection. Returns undefined if `cancelRequest` ended it. */
  *cancellable(request: Steps<boolean>): Steps<boolean | undefined> {
    this.#refusals = 0;
    this.#request = request;
    try {
      return yield* request;
    } finally {
      this.#request = undefined;
    }
  }

  /** Counts a `try` call of the parked mutator, which a pending request makes fail. */
  noteTry(): void {
    if (this.#request && ++this.#refusals > REFUSALS_PER_REQUEST) {
      this.cancelRequest();
    }
  }

  cancelRequest(): void {
    if (this.#request === undefined) return;
    this.#request.return(undefined);
    this.interrupt();
  }

  /** Ends the present wait of every call whose turn has come. */
  interrupt(): void {
    const awaited = [...this.#awaited];
    this.#awaited.clear();
    for (const { eventCount } of awaited) eventCount.awaiting.wake(Infinity);
  }

  /** `steps`, with waits that `interrupt` ends. What `check` throws after a wait goes into them. */
  *interruptible<R>(steps: Steps<R>, check: () => void): Steps<R> {
    let step = steps.next();
    while (!step.done) {
      const inner = step.value;
      const outer: Condition = {
        eventCount: inner.eventCount,
        maxSleepMs: inner.maxSleepMs,
        holds: () => !this.#awaited.has(outer) || inner.holds(),
        arm: () => inner.arm?.(),
        describe: () => inner.describe(),
      };
      this.#awaited.add(outer);
      try {
        yield outer;
        check();
      } catch (error) {
        step = steps.throw(error);
        continue;
      } finally {
        this.#awaited.delete(outer);
      }
      step = steps.next();
    }
    return step.value;
  }
}
