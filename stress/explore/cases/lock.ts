import assert from "node:assert/strict";
import type { GcLock, WaitOptions } from "../../../mod.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { assertServed, collections } from "../helpers/exclusion_oracle.ts";
import { lockCase, type ScriptContext } from "../helpers/gate_case.ts";
import { recoverInSteps } from "../helpers/kills.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import { mayTimeOut, SHORT_TIMEOUT } from "../helpers/timeouts.ts";
import { DROPPED_PLACE_CASES } from "./dropped_places.ts";

function request(
  lock: GcLock,
  context: ScriptContext,
  options?: WaitOptions,
): void {
  assertServed(context.oracle, () => lock.collect(context.collect, options));
}

function hold(lock: GcLock, { use }: ScriptContext): void {
  lock.withThreadLock(use);
}

function requestAsHolder(lock: GcLock, context: ScriptContext): void {
  lock.withThreadLock(() => {
    request(lock, context);
    context.use();
  });
}

/** Asks for GC once the other thread, which uses the other sync word, holds the thread lock too. */
function requestWhenBothHold(
  mine: 0 | 1,
): (lock: GcLock, context: ScriptContext) => void {
  return (lock, context) =>
    lock.withThreadLock(() => {
      announce(context.syncWords, mine);
      awaitWord(context.syncWords, 1 - mine);
      requestAsHolder(lock, context);
    });
}

function evict(lock: GcLock, { awaitDeath }: ScriptContext): void {
  assert(lock.evict(awaitDeath()), "evict did not find the dead thread");
}

export const LOCK_CASES: readonly CatalogEntry[] = [
  entry(
    "lock-recursive",
    "A holder locks again while a collector waits for it",
    lockCase({
      nested: (lock, context) => lock.withThreadLock(() => hold(lock, context)),
      holder: hold,
      collector: request,
    }, { collections: 1 }),
  ),
  entry(
    "lock-requests-meet",
    "Three requests elect one collector at a time, and each returns after a collection",
    lockCase({ a: request, b: request, c: request }),
  ),
  entry(
    "lock-holders-meet",
    "Two holders that both ask are served by exactly one collection",
    lockCase({ a: requestWhenBothHold(0), b: requestWhenBothHold(1) }, {
      collections: 1,
    }),
  ),
  entry(
    "lock-mixed",
    "Requests with and without the thread lock overlap, against a third thread that holds it",
    lockCase({ inside: requestAsHolder, outside: request, holder: hold }),
  ),
  entry(
    "lock-back-to-back",
    "Rounds follow each other at once, requested with and without the thread lock",
    lockCase({
      inside: (
        lock,
        context,
      ) => [requestAsHolder(lock, context), requestAsHolder(lock, context)],
      outside: (
        lock,
        context,
      ) => [request(lock, context), request(lock, context)],
    }),
  ),
  entry(
    "lock-priority",
    "A request goes before a thread lock that is taken after it",
    lockCase({
      holder(lock, { syncWords, oracle }) {
        lock.withThreadLock(() => {
          announce(syncWords, 0);
          while (!lock.gcRequested);
        });
        const count = lock.withThreadLock(() => collections(oracle));
        assert(count === 1, "a new thread lock overtook a request for GC");
      },
      collector: (
        lock,
        context,
      ) => [awaitWord(context.syncWords, 0), request(lock, context)],
    }),
  ),
  entry(
    "lock-holder-timeout",
    "A holder whose request times out is a holder again, with no collector inside",
    lockCase({
      timed: (lock, context) =>
        lock.withThreadLock(() => {
          mayTimeOut(() => request(lock, context, SHORT_TIMEOUT));
          context.use();
        }),
      untimed: (
        lock,
        context,
      ) => [request(lock, context), request(lock, context)],
    }),
  ),
  entry(
    "lock-holder-steps-back",
    "A holder that times out in a round which waits for another holder still counts as a holder",
    lockCase({
      timed(lock, context) {
        lock.withThreadLock(() => {
          announce(context.syncWords, 0);
          mayTimeOut(() => request(lock, context, SHORT_TIMEOUT));
          announce(context.syncWords, 1);
          context.use();
        });
      },
      slow: (
        lock,
        { syncWords },
      ) => [
        awaitWord(syncWords, 0),
        lock.withThreadLock(() => awaitWord(syncWords, 1)),
      ],
      collector: (
        lock,
        context,
      ) => [awaitWord(context.syncWords, 0), request(lock, context)],
    }),
  ),
  entry(
    "lock-unlock-in-request",
    "A thread gives up the thread lock while it has a GC hold",
    lockCase({
      leaver(lock, { collect }) {
        lock.lockThread();
        const hold = lock.lockGc();
        lock.unlockThread();
        if (hold.isCollector) collect();
        hold.release();
      },
      other: (
        lock,
        context,
      ) => [requestAsHolder(lock, context), request(lock, context)],
    }),
  ),
  entry(
    "lock-collector-timeout",
    "When the collector times out, a request that joined it starts another round",
    lockCase({
      timed: (lock, context) =>
        mayTimeOut(() => request(lock, context, SHORT_TIMEOUT)),
      untimed: request,
      holder: hold,
    }),
  ),
  entry(
    "lock-collector-throws",
    "When the collector throws, the other requester collects",
    lockCase({
      throwing(lock) {
        const failure = new Error("The collector failed");
        try {
          lock.collect(() => {
            throw failure;
          });
        } catch (error) {
          if (error !== failure) throw error;
        }
      },
      other: requestAsHolder,
    }, { collections: 1 }),
  ),
  entry(
    "lock-evict-holder",
    "Evicting a dead holder lets the collection go on",
    lockCase({
      dead: (lock, { die }) => [lock.lockThread(), die(lock.id)],
      collector: request,
      survivor: evict,
    }, { collections: 1 }),
  ),
  entry(
    "lock-evict-requester",
    "Evicting a thread that died with its GC hold, as the collector or not, serves the rest",
    lockCase({
      dead: (lock, { die }) => [lock.lockGc(), die(lock.id)],
      requester: requestAsHolder,
      survivor: evict,
    }, { collections: 1 }),
  ),
  entry(
    "lock-evict-during-cleanup",
    "An eviction that meets the cleanup after a thread's end is true, and only once",
    lockCase({
      dead: (lock, { die }) => [lock.lockThread(), die(lock.id)],
      watcher: (_lock, { thread }) => recoverInSteps(thread, "dead"),
      survivor(lock, context) {
        evict(lock, context);
        assert(!lock.evict(context.awaitDeath()), "evict was true twice");
      },
    }),
  ),
  ...DROPPED_PLACE_CASES,
  entry(
    "lock-async",
    "One task awaits the thread lock while another of the same thread collects",
    lockCase({
      async awaiting(lock, context) {
        const held = lock.withThreadLockAsync(context.use);
        request(lock, context);
        await Promise.all([held, lock.collectAsync(context.collect)]);
      },
      blocking: requestAsHolder,
    }),
  ),
];
