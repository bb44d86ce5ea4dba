/** `forcePush` on a full queue, where it claims a push before there is room for it. */
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { ONE_PREEMPTION, recoverInSteps } from "../helpers/kills.ts";
import { HOLE, queueCase } from "../helpers/queue_case.ts";
import { queueKillCase } from "../helpers/queue_kill_case.ts";
import { ONE_PRODUCER } from "../helpers/sides.ts";
import {
  letOthersRun,
  mayBeClosed,
  mayTimeOut,
  SHORT_TIMEOUT,
} from "../helpers/timeouts.ts";

const ONE_SLOT = { capacity: 1, values: [1] };
const TWO_SLOTS = { capacity: 2, values: [1, 2] };

export const FORCE_PUSH_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-force-consumer",
    "The oldest value goes to a forcePush or to a pop, and is overwritten only after that",
    queueCase({ ...TWO_SLOTS, wrapAt: 2 ** 32 }, {
      forcer: (q) => q.forcePush(3),
      consumer: (q) => [q.pop(), q.tryPush(4)],
    }),
  ),
  entry(
    "queue-force-try",
    "The try form fails only while another call is in flight, and has then changed nothing",
    queueCase(ONE_SLOT, {
      forcer: (q) => q.tryForcePush(2),
      other: (q) => [q.tryPop(), q.tryPush(3)],
    }),
  ),
  entry(
    "queue-force-forcers",
    "Blocking and async calls wait for the value that the other is copying",
    queueCase(ONE_SLOT, {
      blocking: (q) => q.forcePush(2),
      awaiting: (q) => q.forcePushAsync(3),
    }),
  ),
  entry(
    "queue-force-two-slots",
    "No forcePush claims until the pop of the one before is finished",
    queueCase(TWO_SLOTS, {
      a: (q) => q.forcePush(3),
      b: (q) => q.forcePush(4),
    }),
  ),
  entry(
    "queue-force-later-claim",
    "A claim that has another behind it is not given back",
    queueCase(TWO_SLOTS, {
      forcer: (q) => q.forcePush(3),
      other: (q, { uninterrupted }) => [
        q.pop(),
        uninterrupted(() => [q.tryPop(), q.tryPush(4)]),
      ],
    }),
    { preemptions: 3 },
  ),
  entry(
    "queue-force-pause",
    "A pause between the two claims has the first given back, and sees a full queue",
    queueCase(TWO_SLOTS, {
      forcer: (q) => q.forcePush(3),
      collector: (q) => q.mark(),
    }),
  ),
  entry(
    "queue-force-close",
    "A forcePush that meets the close removes nothing or is delivered, and the consumer ends",
    queueCase(ONE_SLOT, {
      forcer: (q) => mayBeClosed(() => q.forcePush(2)),
      consumer(q) {
        q.close();
        while (q.pop() !== undefined);
      },
    }),
    { preemptions: 3 },
  ),
  entry(
    "queue-force-timeout",
    "A forcePush that times out has changed nothing, and swallows no wake-up of a push",
    queueCase(ONE_SLOT, {
      forcer: (q) =>
        mayTimeOut(() => [q.forcePush(2, SHORT_TIMEOUT), q.tryPop()]),
      other: (q) => [q.tryPop(), q.push(3), q.tryPop()],
    }),
  ),
  entry(
    "queue-force-one-producer",
    "The one producer goes from its cursor to claims and back",
    queueCase({ capacity: 2, values: [1], sides: ONE_PRODUCER }, {
      forcer: (q) => [q.forcePush(2), q.forcePush(3), q.forcePush(4)],
      consumer: (q) => q.pop(),
    }),
  ),
  entry(
    "queue-force-hole",
    "A hole at the front is room, and no value to return",
    queueCase({ capacity: 2, values: [HOLE, 1] }, {
      forcer: (q) => [q.forcePush(2), q.forcePush(3)],
      consumer: (q) => q.tryPop(),
    }),
  ),
  entry(
    "queue-force-kill",
    "A killed forcePush loses at most its own value and the oldest",
    queueKillCase(TWO_SLOTS, {
      victim: (q) => q.forcePush(3),
      survivor: (q) => [q.forcePush(4), q.pop()],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-force-kill-pop",
    "A forcePush that waits for a killed pop gets its room",
    queueKillCase(ONE_SLOT, {
      victim: (q) => q.pop(),
      forcer: (q) => q.forcePush(2),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-force-kill-push",
    "A killed push is repaired in a slot that a forcePush has given back, and is never returned",
    queueKillCase(ONE_SLOT, {
      victim: (
        q,
        { uninterrupted },
      ) => [uninterrupted(() => [q.mark(), q.tryPop()]), q.tryPush(2)],
      forcer: (q) => q.tryForcePush(3),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-force-damaged",
    "A claim that has to go back while the queue is damaged is left to the repair",
    queueKillCase({ ...ONE_SLOT, killable: [] }, {
      victim() {},
      forcer: (q) => q.forcePush(2),
      collector: (q, { uninterrupted }) => uninterrupted(() => q.mark()),
      watcher: (_queue, thread) => recoverInSteps(thread),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-force-during-repair",
    "A claim that is made and goes back while a repair looks at it is not taken for abandoned",
    queueCase(ONE_SLOT, {
      repairer: (q) => [q.markDamaged(), q.tryPush(3)],
      forcer: (q) => [letOthersRun(), q.tryForcePush(2)],
      collector: (q, { uninterrupted }) =>
        uninterrupted(() => [letOthersRun(), q.mark()]),
    }),
    { preemptions: 3 },
  ),
];
