/**
 * The three forms of a protocol that waits more than once.
 *
 * Such a protocol is written once, as a generator that yields each condition it must wait for. A
 * timeout or an abort is thrown into it at that `yield`, so `catch` and `finally` undo its steps.
 * If it yields again after that, it can no longer be undone, and it waits without a deadline.
 */
import { awaitChange, inTurn } from "./async_driver.ts";
import { Deadline, type Outcome } from "./deadline.ts";
import { blockUntil, type Condition } from "./blocking_driver.ts";

/** A protocol that ends with an `R`. It must look again after each `yield`. */
export type Steps<R> = Generator<Condition, R, void>;

/** Runs `steps` if that takes no waiting. Otherwise only its `finally` blocks run. */
export function trySteps<R>(steps: Steps<R>): Outcome<R> | undefined {
  const step = steps.next();
  if (step.done) return { value: step.value };
  steps.return(undefined as R);
}

/** Runs `steps`, blocking where it waits. */
export function blockSteps<R>(steps: Steps<R>, deadline: Deadline): R {
  let step = steps.next();
  while (!step.done) {
    try {
      blockUntil(step.value, deadline);
    } catch (error) {
      deadline = Deadline.NEVER;
      step = steps.throw(error);
      continue;
    }
    step = steps.next();
  }
  return step.value;
}

/** Runs `steps` after this thread's earlier calls with `orderKey`, awaiting where it waits. */
export function awaitSteps<R>(
  orderKey: string,
  steps: Steps<R>,
  deadline: Deadline,
): Promise<R> {
  const awaited = { describe: () => "an earlier async call of this thread" };
  return inTurn(orderKey, awaited, deadline, async () => {
    deadline.signal?.throwIfAborted();
    let step = steps.next();
    while (!step.done) {
      try {
        while (!step.value.holds()) await awaitChange(step.value, deadline);
        deadline.signal?.throwIfAborted();
      } catch (error) {
        deadline = Deadline.NEVER;
        step = steps.throw(error);
        continue;
      }
      step = steps.next();
    }
    return step.value;
  });
}
