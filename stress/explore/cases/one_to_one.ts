/** Queues with one producer or one consumer. A side's first call starts its cursor, and later ones run on it. */
import type { Case } from "../../../src/explore/case.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { ONE_PREEMPTION, recoverAtOnce } from "../helpers/kills.ts";
import { HOLE, queueCase, RecordedQueue } from "../helpers/queue_case.ts";
import { queueKillCase } from "../helpers/queue_kill_case.ts";
import { ONE_CONSUMER, ONE_PRODUCER, ONE_TO_ONE } from "../helpers/sides.ts";
import { storeCase } from "../helpers/store_case.ts";
import { letOthersRun, mayBeClosed } from "../helpers/timeouts.ts";

/** Uses both sides, unless another thread has one, and gives them up. */
function useAndLeave(queue: RecordedQueue, value: number): void {
  try {
    queue.tryPush(value);
    queue.tryPop();
  } catch (error) {
    if (!/has that side/.test(`${error}`)) throw error;
  }
  queue.queue[Symbol.dispose]();
}

/** Lets the history have calls that another thread's side has refused, which change nothing. */
function withRefusals<Shared>(definition: Case<Shared>): Case<Shared> {
  const model = definition.model!;
  const apply: typeof model.apply = (state, call, overlapping) =>
    call.error === "Error" ? state : model.apply(state, call, overlapping);
  return { ...definition, model: { ...model, apply } };
}

export const ONE_TO_ONE_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-one-sleepers",
    "One producer and one consumer take turns at one slot, and wake each other",
    queueCase({ capacity: 1, sides: ONE_TO_ONE }, {
      producer: (q) => (q.push(1), q.pushAsync(2)),
      consumer: (q) => [q.pop(), q.pop()],
    }),
  ),
  entry(
    "queue-one-batches",
    "Batches and single values cross the end of the ring and 2^32",
    queueCase({ capacity: 3, wrapAt: 2 ** 32, sides: ONE_TO_ONE }, {
      producer: (
        q,
      ) => [q.tryPushMany([1, 2]), q.push(3), q.tryPushMany([4, 5])],
      consumer: (q) => [q.popMany(2), q.pop(), q.tryPop()],
    }),
  ),
  entry(
    "queue-one-pause-producer",
    "A pause stops a producer that starts its cursor or runs on it, and that goes on afterwards",
    queueCase({ capacity: 4, sides: ONE_PRODUCER }, {
      producer: (q) => [q.push(1), q.tryPushMany([2]), q.push(3)],
      collector: (q) => q.mark(),
    }),
  ),
  entry(
    "queue-one-pause-consumer",
    "A copy that a pause has overtaken is thrown away, and made again",
    queueCase({ capacity: 4, values: [1, 2, 3, 4], sides: ONE_CONSUMER }, {
      consumer: (q) => [q.tryPop(), q.pop(), q.popMany(1)],
      collector: (q) => q.mark(),
    }),
  ),
  entry(
    "queue-one-close",
    "No push with no claim gets in once any thread has seen the close",
    queueCase({ capacity: 2, sides: ONE_TO_ONE }, {
      producer: (q) => mayBeClosed(() => [q.push(1), q.push(2)]),
      closer: (q) => q.close(),
      consumer: (q, { uninterrupted }) =>
        uninterrupted(() => {
          while (q.pop() !== undefined);
        }),
    }),
  ),
  entry(
    "queue-one-to-many",
    "One producer wakes two consumers that claim",
    queueCase({ capacity: 2, sides: ONE_PRODUCER }, {
      producer: (q) => [q.push(1), q.push(2)],
      x: (q) => q.pop(),
      y: (q) => q.pop(),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-one-from-many",
    "Two producers get the room of one consumer's pop, and of the hole at which it has stopped",
    queueCase({ capacity: 2, values: [1, HOLE], sides: ONE_CONSUMER }, {
      consumer: (q) => q.pop(),
      a: (q) => q.push(3),
      b: (q) => q.push(4),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-one-holes",
    "A producer pops a hole, and fills its slot, as the one consumer gets there",
    queueCase({ capacity: 4, values: [1, HOLE, 2, 3], sides: ONE_CONSUMER }, {
      consumer: (
        q,
        { uninterrupted },
      ) => [uninterrupted(() => q.pop()), letOthersRun(), q.pop()],
      producer: (
        q,
        { uninterrupted },
      ) => [uninterrupted(() => q.push(4)), q.push(5)],
    }),
  ),
  entry(
    "queue-one-hand-over",
    "Two threads race for both sides, and each has a side alone or is refused",
    withRefusals(queueCase({ capacity: 3, values: [1], sides: ONE_TO_ONE }, {
      a: (q) => useAndLeave(q, 2),
      b: (q) => useAndLeave(q, 3),
    })),
  ),
  entry(
    "queue-one-attachments",
    "Two attachments of one thread take turns, and neither trusts the room that it had",
    queueCase({ capacity: 4, sides: ONE_PRODUCER }, {
      producer(q, thread) {
        const other = new RecordedQueue(q.queue.handle, thread);
        [q, other, q].forEach((each, value) => each.push(value));
        other.queue[Symbol.dispose]();
      },
      consumer: (q) => q.tryPop(),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-one-store",
    "The units of a store are used again only once the one consumer has copied them",
    storeCase({ capacity: 2, units: 3, wraps: true, sides: ONE_TO_ONE }, {
      producer: (q) => [q.push(21), q.push(22), q.push(11)],
      consumer: (q) => [q.pop(), q.pop()],
    }),
  ),
  entry(
    "queue-one-kill-producer",
    "The watcher takes the side of a killed producer, and its consumer sleeps through no value",
    queueKillCase({ capacity: 3, sides: ONE_TO_ONE }, {
      victim: (q) => [q.push(1), q.push(2)],
      consumer: (q, { uninterrupted }) => uninterrupted(() => q.pop()),
      watcher: (q, thread) =>
        recoverAtOnce(thread).then(() => thread.uninterrupted(() => q.push(3))),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-one-kill-consumer",
    "The watcher takes the side of a killed consumer, and its producer gets the room",
    queueKillCase({ capacity: 3, values: [1, 2, 3], sides: ONE_TO_ONE }, {
      victim: (q) => [q.pop(), q.pop()],
      producer: (q, { uninterrupted }) => uninterrupted(() => q.push(4)),
      watcher: (q, thread) =>
        recoverAtOnce(thread).then(() => thread.uninterrupted(() => q.pop())),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-one-kill-beside-consumer",
    "The one consumer steps over the hole of a killed push",
    queueKillCase({ capacity: 3, values: [1], sides: ONE_CONSUMER }, {
      victim: (q) => q.push(2),
      survivor: (q) => [q.pop(), q.push(3), q.pop()],
    }),
    ONE_PREEMPTION,
  ),
];
