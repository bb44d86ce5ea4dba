import assert from "node:assert/strict";
import type { GcLock, WaitOptions } from "../../../mod.ts";
import { type Entry, entry } from "../catalog_entry.ts";
import { collections, served } from "../helpers/exclusion_oracle.ts";
import { lockCase, type Props } from "../helpers/gate_case.ts";
import {
  announce,
  awaitWord,
  mayTimeOut,
  SOON,
} from "../helpers/shared_words.ts";

function request(lock: GcLock, props: Props, options?: WaitOptions): void {
  served(props.oracle, () => lock.collect(props.collect, options));
}

function hold(lock: GcLock, { use }: Props): void {
  lock.withThreadLock(use);
}

function requestAsHolder(lock: GcLock, props: Props): void {
  lock.withThreadLock(() => {
    request(lock, props);
    props.use();
  });
}

/** Asks for GC once the thread with the other cue holds the thread lock too. */
function meet(mine: 0 | 1): (lock: GcLock, props: Props) => void {
  return (lock, props) =>
    lock.withThreadLock(() => {
      announce(props.cues, mine);
      awaitWord(props.cues, 1 - mine);
      requestAsHolder(lock, props);
    });
}

function evict(lock: GcLock, { awaitDeath }: Props): void {
  assert(lock.evict(awaitDeath()), "evict did not find the dead thread");
}

export const LOCK_CASES: readonly Entry[] = [
  entry(
    "lock-recursive",
    "A holder locks again while a collector waits for it",
    lockCase({
      nested: (lock, props) => lock.withThreadLock(() => hold(lock, props)),
      holder: hold,
      collector: request,
    }, { collections: 1 }),
  ),
  entry(
    "lock-requests-meet",
    "Three requests elect one collector at a time, and none returns unserved",
    lockCase({ a: request, b: request, c: request }),
  ),
  entry(
    "lock-holders-meet",
    "Two holders that both ask are served by exactly one collection",
    lockCase({ a: meet(0), b: meet(1) }, { collections: 1 }),
  ),
  entry(
    "lock-mixed",
    "A holder's request meets an outsider's, against a plain holder",
    lockCase({ inside: requestAsHolder, outside: request, holder: hold }),
  ),
  entry(
    "lock-back-to-back",
    "Rounds follow each other at once, asked for from inside and from outside",
    lockCase({
      inside: (
        lock,
        props,
      ) => [requestAsHolder(lock, props), requestAsHolder(lock, props)],
      outside: (lock, props) => [request(lock, props), request(lock, props)],
    }),
  ),
  entry(
    "lock-priority",
    "A request goes before a thread lock that is taken after it",
    lockCase({
      holder(lock, { cues, oracle }) {
        lock.withThreadLock(() => {
          announce(cues, 0);
          while (!lock.gcRequested);
        });
        const count = lock.withThreadLock(() => collections(oracle));
        assert(count === 1, "a new thread lock overtook a request for GC");
      },
      collector: (
        lock,
        props,
      ) => [awaitWord(props.cues, 0), request(lock, props)],
    }),
  ),
  entry(
    "lock-holder-timeout",
    "A holder whose request times out is a holder again, with no collector beside it",
    lockCase({
      hasty: (lock, props) =>
        lock.withThreadLock(() => {
          mayTimeOut(() => request(lock, props, SOON));
          props.use();
        }),
      patient: (lock, props) => [request(lock, props), request(lock, props)],
    }),
  ),
  entry(
    "lock-holder-steps-back",
    "A holder that times out in a round which waits for another holder is not counted out",
    lockCase({
      hasty(lock, props) {
        lock.withThreadLock(() => {
          announce(props.cues, 0);
          mayTimeOut(() => request(lock, props, SOON));
          announce(props.cues, 1);
          props.use();
        });
      },
      slow: (
        lock,
        { cues },
      ) => [awaitWord(cues, 0), lock.withThreadLock(() => awaitWord(cues, 1))],
      collector: (
        lock,
        props,
      ) => [awaitWord(props.cues, 0), request(lock, props)],
    }),
  ),
  entry(
    "lock-unlock-in-request",
    "A thread gives up the thread lock while it holds the GC side",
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
        props,
      ) => [requestAsHolder(lock, props), request(lock, props)],
    }),
  ),
  entry(
    "lock-collector-timeout",
    "When the collector times out, a request that joined it starts another round",
    lockCase({
      hasty: (lock, props) => mayTimeOut(() => request(lock, props, SOON)),
      patient: request,
      holder: hold,
    }),
  ),
  entry(
    "lock-collector-throws",
    "When the collector throws, the other requester collects",
    lockCase({
      clumsy(lock) {
        const slip = new Error("slipped");
        try {
          lock.collect(() => {
            throw slip;
          });
        } catch (error) {
          if (error !== slip) throw error;
        }
      },
      careful: requestAsHolder,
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
    "lock-async",
    "One task awaits the thread lock while another of the same thread collects",
    lockCase({
      async awaiting(lock, props) {
        const held = lock.withThreadLockAsync(props.use);
        request(lock, props);
        await Promise.all([held, lock.collectAsync(props.collect)]);
      },
      blocking: requestAsHolder,
    }),
  ),
];
