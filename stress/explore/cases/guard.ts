import assert from "node:assert/strict";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { guardCase } from "../helpers/gate_case.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import {
  mayTimeOut,
  mayTimeOutAsync,
  SHORT_TIMEOUT,
} from "../helpers/timeouts.ts";

const [FIRST, SECOND] = [0, 1];

export const GUARD_CASES: readonly CatalogEntry[] = [
  entry(
    "guard-consumers",
    "Two consumers against a collector",
    guardCase({
      a: (guard, { use }) => guard.acquireAsConsumer(use),
      b: (guard, { use }) => guard.acquireAsConsumer(use),
      collector: (guard, { collect }) => guard.acquireAsGc(collect),
    }),
  ),
  entry(
    "guard-collectors",
    "Two collectors against each other and a consumer",
    guardCase({
      first: (guard, { collect }) => guard.acquireAsGc(collect),
      second: (guard, { collect }) => guard.acquireAsGc(collect),
      consumer: (guard, { use }) => guard.acquireAsConsumer(use),
    }),
  ),
  entry(
    "guard-back-to-back",
    "A consumer enters repeatedly, once nested, against three GC rounds",
    guardCase({
      consumer(guard, { use }) {
        guard.acquireAsConsumer(use);
        guard.acquireAsConsumer(() => guard.acquireAsConsumer(use));
        guard.acquireAsConsumer(use);
      },
      collector(guard, { collect }) {
        for (let round = 0; round < 3; round++) guard.acquireAsGc(collect);
      },
    }),
  ),
  entry(
    "guard-no-starving",
    "A consumer that waited through one round gets in before the next",
    guardCase({
      async consumer(guard, { syncWords }) {
        awaitWord(syncWords, FIRST);
        const entered = guard.acquireAsConsumerAsync(() => {
          announce(syncWords, SECOND, 2);
        });
        announce(syncWords, SECOND, 1);
        await entered;
      },
      collector(guard, { syncWords }) {
        guard.acquireAsGc(() => {
          announce(syncWords, FIRST);
          awaitWord(syncWords, SECOND);
        });
        const progress = guard.acquireAsGc(() =>
          Atomics.load(syncWords, SECOND)
        );
        assert(progress === 2, "a second round overtook a waiting consumer");
      },
    }),
  ),
  entry(
    "guard-try",
    "Try calls on both sides exclude each other, and leave nothing behind",
    guardCase({
      trying(guard, { use, collect }) {
        guard.tryAcquireAsConsumer(use);
        guard.tryAcquireAsGc(collect);
      },
      consumer: (guard, { use }) => guard.acquireAsConsumer(use),
      collector: (guard, { collect }) => guard.acquireAsGc(collect),
    }),
  ),
  entry(
    "guard-timeouts",
    "A consumer and a collector that time out block no other thread",
    guardCase({
      timed(guard, { use, collect }) {
        mayTimeOut(() => guard.acquireAsGc(collect, SHORT_TIMEOUT));
        mayTimeOut(() => guard.acquireAsConsumer(use, SHORT_TIMEOUT));
      },
      untimed(guard, { use, collect }) {
        guard.acquireAsConsumer(use);
        guard.acquireAsGc(collect);
        guard.acquireAsGc(collect);
      },
    }),
  ),
  entry(
    "guard-seats",
    "Threads attach and leave in the middle of a round, and thread table entries are reused",
    guardCase({
      a: (
        guard,
        { use },
      ) => [guard.acquireAsConsumer(use), guard[Symbol.dispose]()],
      b: (guard, { use }) => guard.acquireAsConsumer(use),
      collector: (guard, { collect }) => guard.acquireAsGc(collect),
    }, { raceAttach: true }),
  ),
  entry(
    "guard-async",
    "Async calls of one thread, on both sides, against blocking ones",
    guardCase({
      awaiting: (guard, { use, collect }) =>
        Promise.all([
          mayTimeOutAsync(guard.acquireAsConsumerAsync(use, SHORT_TIMEOUT)),
          guard.acquireAsGcAsync(collect),
        ]),
      blocking(guard, { use, collect }) {
        guard.acquireAsGc(collect);
        guard.acquireAsConsumer(use);
      },
    }, { collections: 2 }),
  ),
];
