/** The check of `heapCase` shows that a collection frees all that only the victim held. */
import assert from "node:assert/strict";
import { Heap, type Mutator } from "../../../mod.ts";
import type { Case, Thread } from "../../../src/explore/case.ts";
import {
  allocateAs,
  collectYoung,
  openSweepers,
} from "../../../src/internal.ts";
import { serveAsSweeper, stopSweepers } from "../../../src/internal.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import { checkPair, heapCase, type HeapScript } from "../helpers/heap_case.ts";
import type { HeapSetup, HeapShared } from "../helpers/heap_case.ts";
import { makePair, NO_CHANNEL, pair } from "../helpers/heap_case.ts";
import { THROUGH_AREA, throughQueue } from "../helpers/heap_case.ts";
import { WITH_OLD_OBJECT } from "../helpers/heap_case.ts";
import {
  ONE_PREEMPTION,
  recoverAtOnce,
  recoverInSteps,
  VICTIM,
} from "../helpers/kills.ts";
import { SMALLEST_POOL } from "./marker.ts";

// The sync words.
const WATCHING = 0;
const ATTACHED = 1;

/** The victim starts once the watcher awaits, since a watcher that blocks on its way there repairs nothing. */
function killCase<Extra, Opened>(
  setup: HeapSetup<Extra, Opened>,
  scripts: Readonly<Record<string, HeapScript<Opened>>>,
  others?: Case<HeapShared<Extra>>["threads"],
): Case<HeapShared<Extra>> {
  const { threads, ...rest } = heapCase(setup, scripts, others);
  return {
    ...rest,
    threads: {
      ...threads,
      victim(shared, thread) {
        awaitWord(shared.syncWords, WATCHING);
        return threads.victim(shared, thread);
      },
      watcher(shared, thread) {
        return thread.uninterrupted(() => {
          const recovered = threads.watcher(shared, thread);
          announce(shared.syncWords, WATCHING);
          return recovered;
        });
      },
    },
    killable: [VICTIM],
  };
}

/** A watcher with no mutator. */
function watcher({ heap }: HeapShared<unknown>, thread: Thread): unknown {
  thread.uninterrupted(() => Heap.attach(heap));
  return recoverInSteps(thread);
}

/** Keeps a pair while the victim runs, and then must find that pair alone, and room for another. */
async function outlive(mutator: Mutator, thread: Thread): Promise<void> {
  const parent = mutator.pushRoot(pair(mutator, thread, 1));
  await mutator.idle(recoverAtOnce(thread));
  thread.uninterrupted(() => {
    const other = mutator.pushRoot(makePair(mutator, 3));
    assert.equal(mutator.collect().liveObjects, 4);
    checkPair(mutator, parent, 1);
    checkPair(mutator, other, 3);
  });
}

const outliving: HeapScript<unknown> = (mutator, _opened, thread) =>
  outlive(mutator, thread);

/** Its collection waits for the victim, or runs just as the recovery lets it. */
const collecting: HeapScript<unknown> = (mutator, _opened, thread) => {
  const parent = mutator.pushRoot(pair(mutator, thread, 1));
  assert.equal(mutator.collect().liveObjects, 2);
  checkPair(mutator, parent, 1);
};

export const HEAP_KILL_CASES: readonly CatalogEntry[] = [
  entry(
    "heap-kill-open",
    "A thread that is killed as it opens, parks or closes the only mutator leaves no place or root",
    killCase({ ...NO_CHANNEL, options: { maxThreads: 1 } }, {}, {
      victim({ heap, syncWords }, thread) {
        const mutator = Heap.attach(heap).mutator();
        mutator.root(pair(mutator, thread, 2));
        mutator.blocking(() => announce(syncWords, ATTACHED));
        mutator.close();
      },
      watcher,
    }),
  ),
  entry(
    "heap-kill-allocate",
    "A mutator that is killed as it takes pages for small and large objects harms no other's",
    killCase(NO_CHANNEL, {
      victim(mutator) {
        mutator.pushRoot(makePair(mutator, 2));
        mutator.alloc(1, 20_000);
      },
      watcher: outliving,
    }),
  ),
  entry(
    "heap-kill-roots",
    "A collection traces no old root in a chunk that a killed mutator had yet to blank",
    killCase({
      ...NO_CHANNEL,
      prepare: (mutator) => (mutator.pushRoot(makePair(mutator, 2)), null),
    }, {
      victim: (mutator) => mutator.root(0),
      collector: collecting,
    }, { watcher }),
    ONE_PREEMPTION,
  ),
  entry(
    "heap-kill-collector",
    "A collection that is killed at any step frees nothing live, and the next one is whole",
    killCase(NO_CHANNEL, {
      victim(mutator, _shared, thread) {
        mutator.pushRoot(pair(mutator, thread, 2));
        mutator.collect();
      },
      watcher: outliving,
    }),
  ),
  entry(
    "heap-kill-young",
    "A pair that a killed thread stored in an old object, or was marking, survives whole",
    killCase(WITH_OLD_OBJECT, {
      victim(mutator, old, thread) {
        mutator.storeRef(old, 0, pair(mutator, thread, 2));
        collectYoung(mutator);
      },
      async watcher(mutator, old, thread) {
        await mutator.idle(recoverAtOnce(thread));
        thread.uninterrupted(() => {
          const other = mutator.pushRoot(makePair(mutator, 3));
          const stored = mutator.loadRef(old, 0);
          assert.equal(collectYoung(mutator).liveObjects, stored ? 5 : 3);
          if (stored) checkPair(mutator, stored, 2);
          checkPair(mutator, other, 3);
        });
      },
    }),
  ),
  entry(
    "heap-kill-parallel",
    "The sweeper of a killed collector leaves no mark that misleads the next collection",
    killCase({
      ...NO_CHANNEL,
      options: { marking: "parallel" },
      prepare(_mutator, heap) {
        openSweepers(heap, { ...SMALLEST_POOL, count: 2 });
        return null;
      },
    }, {
      victim(mutator, _shared, thread) {
        allocateAs(mutator, 1);
        mutator.pushRoot(pair(mutator, thread, 2));
        mutator.collect();
      },
      async watcher(mutator, { heap }, thread) {
        await outlive(mutator, thread);
        stopSweepers(Heap.attach(heap));
      },
    }, { sweeper: ({ heap }) => serveAsSweeper(Heap.attach(heap), 1) }),
    { preemptions: 0 },
  ),
  entry(
    "heap-kill-queue-push",
    "A collection keeps the pair that is queued behind a killed push, and traces no hole",
    killCase(throughQueue(undefined, 2), {
      victim: (mutator, queue, thread) => queue.push(pair(mutator, thread, 1)),
      async watcher(mutator, queue, thread) {
        await mutator.idle(recoverAtOnce(thread));
        thread.uninterrupted(() => {
          queue.push(makePair(mutator, 1));
          const { liveObjects } = mutator.collect();
          assert.equal(liveObjects, 2 * queue.size);
          do checkPair(mutator, queue.tryPop(), 1); while (queue.size > 0);
        });
      },
    }),
  ),
  entry(
    "heap-kill-queue-pop",
    "The slot of a killed pop comes back, and a collection frees the pair that was in it",
    killCase(throughQueue(1), {
      victim: (_mutator, queue) => queue.pop(),
      async watcher(mutator, queue, thread) {
        await mutator.idle(recoverAtOnce(thread));
        thread.uninterrupted(() => {
          if (queue.size > 0) checkPair(mutator, queue.pop(), 1);
          queue.push(makePair(mutator, 2));
          assert.equal(mutator.collect().liveObjects, 2);
          checkPair(mutator, queue.pop(), 2);
        });
      },
    }),
  ),
  entry(
    "heap-kill-area",
    "The reader of a killed writer gets its pair whole or not at all, and then the end",
    killCase({ ...THROUGH_AREA, open: (_mutator, shared) => shared }, {
      victim(mutator, { extra: handles, syncWords }, thread) {
        const writer = thread.uninterrupted(() => {
          syncWords[ATTACHED] = 1;
          return mutator.attachWriter(handles.writer);
        });
        writer.write(pair(mutator, thread, 1));
      },
      async watcher(mutator, { extra: handles, syncWords }, thread) {
        const reader = thread.uninterrupted(() =>
          mutator.attachReader(handles.reader)
        );
        await mutator.idle(recoverAtOnce(thread));
        thread.uninterrupted(() => {
          // An end that was never attached is still its maker's.
          if (syncWords[ATTACHED] === 0) reader.evict(handles.writer.id);

          mutator.collect();
          for (const parent of reader) checkPair(mutator, parent, 1);
        });
      },
    }),
  ),
];
