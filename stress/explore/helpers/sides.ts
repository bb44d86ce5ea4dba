/** For the cases of a queue that has one producer, or one consumer. */
import type { Queue, QueueOptions } from "../../../mod.ts";
import type { Thread } from "../../../src/explore/case.ts";

export type Sides = Pick<QueueOptions<"int32">, "producers" | "consumers">;

export const ONE_PRODUCER: Sides = { producers: "one" };
export const ONE_CONSUMER: Sides = { consumers: "one" };
export const ONE_TO_ONE: Sides = { ...ONE_PRODUCER, ...ONE_CONSUMER };

/**
 * Has `script` give up its sides at its end, for the final check: the explorer does not model a
 * thread's own cleanup at its exit.
 */
export function leavingSides<Recorded extends { queue: Queue }>(
  sides: Sides | undefined,
  script: (recorded: Recorded, thread: Thread) => unknown,
): typeof script {
  if (sides === undefined) return script;
  return async (recorded, thread) => {
    await script(recorded, thread);
    thread.uninterrupted(() => recorded.queue[Symbol.dispose]());
  };
}
