import { Queue } from "../../../mod.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import {
  ONE_PREEMPTION,
  recoverAtOnce,
  recoverInSteps,
  VICTIM,
} from "../helpers/kills.ts";

import type { QueueScript, RecordedQueue } from "../helpers/queue_case.ts";
import { queueKillCase } from "../helpers/queue_kill_case.ts";
import { letOthersRun, mayBeClosed } from "../helpers/timeouts.ts";

/** A thread's first claim goes the slow way. This one takes the next down the fast path. */
function afterFirst(
  first: (queue: RecordedQueue) => unknown,
  next: QueueScript,
): QueueScript {
  return (
    queue,
    thread,
  ) => [thread.uninterrupted(() => first(queue)), next(queue, thread)];
}

/** A claim that was wrongly repaired does harm only once the other side has used its slot. */
function recoverAnd(
  use: (queue: RecordedQueue) => unknown,
  recover = recoverAtOnce,
): QueueScript {
  return async (queue, thread) => {
    await recover(thread);
    thread.uninterrupted(() => use(queue));
  };
}

export const QUEUE_KILL_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-kill-push",
    "A consumer that sleeps behind a killed push gets the value after it",
    queueKillCase({ capacity: 2 }, {
      victim: (q) => q.push(1),
      survivor: (q) => [q.push(2), q.pop()],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-pop",
    "A producer that sleeps behind a killed pop gets its room",
    queueKillCase({ capacity: 2, values: [1, 2] }, {
      victim: (q) => q.pop(),
      survivor: (q) => [q.pop(), q.push(3)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-push-batch",
    "A killed batch across the end of the ring and 2^32 arrives whole or not at all",
    queueKillCase({ capacity: 3, values: [1], wrapAt: 2 ** 32 }, {
      victim: (q) => q.tryPushMany([2, 3]),
      survivor: (q) => [q.pop(), q.push(4), q.popMany(3)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-pop-batch",
    "A killed batch of pops loses no value behind it, and all its slots come back",
    queueKillCase({ capacity: 3, values: [1, 2, 3] }, {
      victim: (q) => q.popMany(2),
      survivor: (q) => [q.pop(), q.push(4)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-pause",
    "The pause of a killed thread ends, for a push and for the next pause",
    queueKillCase({ capacity: 2, values: [1] }, {
      victim: (q) => q.mark(),
      producer: (q) => q.push(2),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-under-pause",
    "A pause that waits for a killed push begins, and sees no hole",
    queueKillCase({ capacity: 2, values: [1] }, {
      victim: (q) => q.push(2),
      collector: (q) => q.mark(),
      watcher: recoverAnd((q) => q.tryPop()),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-woken",
    "A consumer that is killed as it wakes leaves no other asleep beside a value",
    queueKillCase({ capacity: 2, after: {} }, {
      victim: (q) => q.pop(),
      sleeper: (q) => q.pop(),
      watcher(q, thread) {
        letOthersRun();
        thread.uninterrupted(() => q.tryPushMany([1, 2]));
        return recoverAtOnce(thread);
      },
    }),
    { preemptions: 0 },
  ),
  entry(
    "queue-kill-closing-gaps",
    "A push that is killed as it moves over the stamps of later ones loses none of them",
    queueKillCase({ capacity: 3, after: {} }, {
      victim: (q) => q.push(1),
      watcher(q, thread) {
        thread.uninterrupted(() => [q.push(2), q.push(3)]);
        return recoverAtOnce(thread);
      },
    }),
  ),
  entry(
    "queue-kill-beside-push",
    "A repair leaves alone the claim of a live push, which then repairs what is behind it",
    queueKillCase({ capacity: 2 }, {
      victim: (q) => q.push(1),
      live: (q) => q.push(2),
      watcher: recoverAnd((q) => q.tryPop()),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-beside-pop",
    "A repair frees no slot under a live pop",
    queueKillCase({ capacity: 2, values: [1, 2] }, {
      victim: (q) => q.pop(),
      live: (q) => q.pop(),
      watcher: recoverAnd((q) => q.tryPush(3)),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-beside-fast-push",
    "A repair leaves alone the claim of a live push on the fast path",
    queueKillCase({ capacity: 3 }, {
      victim: (q) => q.push(1),
      live: afterFirst((q) => q.push(2), (q) => q.push(3)),
      watcher: recoverAnd((q) => [q.tryPop(), q.tryPop()]),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-during-repair",
    "Pushes that come and go at any step of a repair are never taken for abandoned",
    queueKillCase({ capacity: 3, after: { watcher: VICTIM, live: VICTIM } }, {
      victim: (q) => q.push(1),
      live: (q, thread) => thread.uninterrupted(() => [q.push(2), q.push(3)]),
      watcher: recoverAnd((q) => q.tryPop(), recoverInSteps),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-idle",
    "The repair after a thread that was between calls takes no claim that is made as it looks",
    queueKillCase({
      capacity: 1,
      killable: [],
      after: { watcher: VICTIM, live: VICTIM },
    }, {
      victim() {},
      live: (q) => q.push(1),
      watcher: recoverAnd((q) => q.tryPop(), recoverInSteps),
    }),
  ),
  entry(
    "queue-kill-lost-cas",
    "A push that loses its CAS to the victim, and is then refused, does the repair that it held up",
    queueKillCase({ capacity: 2 }, {
      victim: (q) => q.push(1),
      live: (q) => mayBeClosed(() => q.push(2)),
      watcher: recoverAnd((q) => q.close()),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-lost-fast-cas",
    "A push on the fast path that loses its CAS to the victim withdraws its note",
    queueKillCase({ capacity: 3 }, {
      victim: (q) => q.push(1),
      live: afterFirst(
        (q) => mayBeClosed(() => q.push(2)),
        (q) => mayBeClosed(() => q.push(3)),
      ),
      watcher: recoverAnd((q) => q.close()),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-around-push",
    "With a killed push on each side of a live one, that one repairs what is behind it",
    queueKillCase({
      capacity: 3,
      killable: [VICTIM, "second"],
      after: { live: VICTIM, second: VICTIM, watcher: "second" },
    }, {
      victim: (q) => q.push(1),
      live: (q) => q.push(2),
      second: (q) => q.push(3),
      watcher: (_queue, thread) =>
        recoverAtOnce(thread, "second").then(() => recoverAtOnce(thread)),
    }),
    { ...ONE_PREEMPTION, kills: 2 },
  ),

  entry(
    "queue-kill-all-holes",
    "A producer gets the room of a queue that is full of holes, with no consumer",
    queueKillCase({ capacity: 2, after: { watcher: VICTIM, live: VICTIM } }, {
      victim: (q) => q.tryPushMany([1, 2]),
      live(q) {
        if (q.queue.size === 0) q.push(3);
      },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-close",
    "A queue that is closed over a killed push ends for its consumer",
    queueKillCase({ capacity: 2 }, {
      victim: (q) => mayBeClosed(() => q.push(1)),
      consumer(q) {
        q.close();
        while (q.pop() !== undefined);
      },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-repairer",
    "A watcher that is killed in its repair is cleaned up after by its own watcher",
    queueKillCase({
      capacity: 2,
      killable: [VICTIM, "repairer"],
      after: { repairer: VICTIM, watcher: "repairer" },
    }, {
      victim: (q) => q.tryPushMany([1, 2]),
      repairer: (_queue, thread) => recoverInSteps(thread),
      async watcher(_queue, thread) {
        await recoverAtOnce(thread, "repairer");
        await recoverAtOnce(thread);
      },
    }),
    { preemptions: 0, kills: 2 },
  ),
  entry(
    "queue-kill-two-repairs",
    "A repair that finds another under way leaves its work to that one",
    queueKillCase({
      capacity: 1,
      after: { victim: "leaver", repairer: "leaver", watcher: VICTIM },
    }, {
      victim: (q) => q.push(1),
      leaver() {},
      repairer: (_queue, thread) => recoverInSteps(thread, "leaver"),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-kill-attach",
    "A thread that is killed as it gives up its place or takes one leaves a working queue",
    queueKillCase({ capacity: 1 }, {
      victim({ queue }) {
        queue[Symbol.dispose]();
        Queue.attach(queue.handle).tryPop();
      },
    }),
  ),
  entry(
    "queue-kill-no-place",
    "No repair touches the claim of a thread that has found no place for its notes",
    queueKillCase({
      capacity: 2,
      places: 1,
      after: { watcher: VICTIM, live: VICTIM },
    }, {
      victim() {},
      live: (q) => [q.push(1), q.queue[Symbol.dispose]()],
      watcher: recoverAnd((q) => [q.tryPop(), q.queue[Symbol.dispose]()]),
    }),
    ONE_PREEMPTION,
  ),
];
