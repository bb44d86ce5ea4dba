import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { queueCase } from "../helpers/queue_case.ts";
import {
  letOthersRun,
  mayBeClosed,
  mayTimeOut,
  mayTimeOutAsync,
  SHORT_TIMEOUT,
} from "../helpers/timeouts.ts";

export const QUEUE_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-capacity-1",
    "Two producers and a consumer take turns at one slot",
    queueCase({ capacity: 1 }, {
      a: (q) => q.push(1),
      b: (q) => q.push(2),
      consumer: (q) => [q.pop(), q.pop()],
    }),
  ),
  entry(
    "queue-capacity-2",
    "Two producers and two consumers, which may all sleep",
    queueCase({ capacity: 2 }, {
      a: (q) => q.push(1),
      b: (q) => q.push(2),
      x: (q) => q.pop(),
      y: (q) => q.pop(),
    }),
  ),
  entry(
    "queue-try",
    "Try calls fail only when the queue is empty or full, or another call is in flight",
    queueCase({ capacity: 2, values: [1] }, {
      a: (q) => [q.tryPush(2), q.tryPop()],
      b: (q) => [q.tryPop(), q.tryPush(3)],
      c: (q) => [q.tryPush(4), q.tryPop()],
    }),
  ),
  entry(
    "queue-pushes-out-of-order",
    "Three pushes finish in any order, while a consumer sleeps",
    queueCase({ capacity: 3 }, {
      a: (q) => q.push(1),
      b: (q) => q.push(2),
      c: (q) => q.push(3),
      consumer: (q) => q.pop(),
    }),
  ),
  entry(
    "queue-pops-out-of-order",
    "Pops finish in any order while their slots, and their stamps, are reused",
    queueCase({ capacity: 2, values: [1, 2] }, {
      x: (q) => q.pop(),
      y: (q) => [q.pop(), q.push(3)],
      producer: (q) => [q.push(4), q.pop()],
    }),
  ),
  entry(
    "queue-stalled-for-a-lap",
    "A push that stalls while it closes gaps takes no stamp of the next lap",
    queueCase({ capacity: 2 }, {
      slow: (q) => q.push(1),
      fast: (q) => [q.pop(), q.push(2), q.pop(), q.push(3)],
      other: (q) => q.push(4),
    }),
  ),
  entry(
    "queue-stalled-behind-pops",
    "A push that stalls while it closes gaps takes no stamp that a pop has left",
    queueCase({ capacity: 2 }, {
      slow: (q) => q.push(1),
      sleeper: (q) => q.pop(),
      other: (q) => [q.push(2), q.pop()],
    }),
  ),
  entry(
    "queue-wrap-31",
    "The counters cross 2^31, at a capacity that is no power of two",
    queueCase({ capacity: 3, wrapAt: 2 ** 31 }, {
      a: (q) => [q.push(1), q.push(2)],
      b: (q) => [q.push(3), q.push(4)],
      consumer: (q) => [q.pop(), q.pop()],
    }),
  ),
  entry(
    "queue-wrap-32",
    "The counters cross 2^32, where a position looks like an empty stamp",
    queueCase({ capacity: 2, wrapAt: 2 ** 32 }, {
      a: (q) => [q.push(1), q.pop()],
      b: (q) => [q.push(2), q.pop()],
      c: (q) => [q.push(3), q.pop()],
    }),
  ),
  entry(
    "queue-wrap-while-idle",
    "A consumer that is idle while positions wrap does not trust the limit that it remembers",
    queueCase({ capacity: 4, values: [1, 2, 3] }, {
      idle(q, { uninterrupted }) {
        uninterrupted(() => q.tryPop());
        uninterrupted(() => q.tryPop());
      },
      busy: (q, { uninterrupted }) =>
        uninterrupted(() => {
          while (q.tryPop() !== undefined);
          q.skipAlmostAWrap();
        }),
    }),
  ),
  entry(
    "queue-batches",
    "Batches race with single values across the end of the ring",
    queueCase({ capacity: 3, values: [1], wrapAt: 2 ** 32 }, {
      batch: (q) => q.tryPushMany([2, 3, 4]),
      single: (q) => q.push(5),
      consumer: (q) => [q.popMany(2), q.popMany(3)],
    }),
  ),
  entry(
    "queue-close",
    "A push that races with the close is delivered or refused, and the consumer ends",
    queueCase({ capacity: 1 }, {
      producer: (q) => mayBeClosed(() => [q.push(1), q.push(2)]),
      closer: (q) => q.close(),
      consumer(q) {
        while (q.pop() !== undefined);
      },
    }),
  ),
  entry(
    "queue-close-wakes-consumers",
    "Two consumers that sleep are woken by the last push or the close",
    queueCase({ capacity: 1 }, {
      x: (q) => q.pop(),
      y: (q) => q.pop(),
      producer: (q) => mayBeClosed(() => q.push(1)),
      closer: (q) => q.close(),
    }),
  ),
  entry(
    "queue-close-wakes-producers",
    "Two producers that sleep on a full queue are woken by the close",
    queueCase({ capacity: 1, values: [1] }, {
      a: (q) => mayBeClosed(() => q.push(2)),
      b: (q) => mayBeClosed(() => q.push(3)),
      closer: (q) => q.close(),
    }),
  ),
  entry(
    "queue-relay",
    "One wake-up for two values reaches both sleeping consumers",
    queueCase({ capacity: 2 }, {
      x: (q) => q.pop(),
      y: (q) => q.pop(),
      producer: (q) => [q.push(1), q.push(2)],
    }),
  ),
  entry(
    "queue-relay-timeout",
    "A consumer that times out swallows no wake-up of one that does not",
    queueCase({ capacity: 2 }, {
      timed(q) {
        const value = mayTimeOut(() => q.pop(SHORT_TIMEOUT));
        if (value !== undefined) q.push(value);
      },
      untimed: (q) => q.pop(),
      producer: (q) => q.push(1),
    }),
  ),
  entry(
    "queue-relay-stolen",
    "The woken consumer finds its value gone and times out; the other still gets the next",
    queueCase({ capacity: 2 }, {
      timed: (q) => mayTimeOut(() => q.pop(SHORT_TIMEOUT)),
      untimed: (q) => q.pop(),
      thief: (
        q,
      ) => [q.push(1), q.tryPop(), letOthersRun(), q.tryPushMany([2, 3])],
    }),
  ),
  entry(
    "queue-relay-room",
    "A producer that times out has pushed nothing, and swallows no wake-up",
    queueCase({ capacity: 1, values: [1] }, {
      timed: (q) => mayTimeOut(() => [q.push(2, SHORT_TIMEOUT), q.pop()]),
      untimed: (q) => q.push(3),
      consumer: (q) => q.pop(),
    }),
  ),
  entry(
    "queue-pause",
    "A pause stops both sides, and sees exactly what is queued",
    queueCase({ capacity: 2, values: [1] }, {
      producer: (q) => q.push(2),
      consumer: (q) => q.pop(),
      collector: (q) => q.mark(),
    }),
  ),
  entry(
    "queue-pause-sleepers",
    "Threads asleep on either side do not delay a pause, and go on after it",
    queueCase({ capacity: 1 }, {
      producer: (q) => [q.push(1), q.push(2)],
      consumer: (q) => q.pop(),
      collector: (q) => q.mark(),
    }),
  ),
  entry(
    "queue-pauses",
    "Two pauses exclude each other, and let a push that they blocked go first",
    queueCase({ capacity: 1 }, {
      first: (q) => q.mark(),
      second: (q) => q.mark(),
      producer: (q) => q.push(1),
    }),
  ),
  entry(
    "queue-pause-timeout",
    "A pause that times out on a push in flight lets both sides go on",
    queueCase({ capacity: 1 }, {
      producer: (q) => q.push(1),
      consumer: (q) => q.pop(),
      collector: (q) => mayTimeOut(() => q.mark(SHORT_TIMEOUT)),
    }),
  ),
  entry(
    "queue-async",
    "Async and blocking calls wake each other",
    queueCase({ capacity: 1 }, {
      awaiting: (q) => q.popAsync(),
      blocking: (q) => q.pop(),
      producer: (q) => Promise.all([q.pushAsync(1), q.pushAsync(2)]),
    }),
  ),
  entry(
    "queue-async-timeout",
    "An async pop that times out takes no value, and no wake-up",
    queueCase({ capacity: 2 }, {
      timed: (q) => mayTimeOutAsync(q.popAsync(SHORT_TIMEOUT)),
      untimed: (q) => q.popAsync(),
      producer: (q) => [q.push(1), q.push(2)],
    }),
  ),
];
