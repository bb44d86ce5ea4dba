import assert from "node:assert/strict";
import { Heap, type Mutator, type RefQueue } from "../../../mod.ts";
import { allocateAs, stopSweepers } from "../../../src/internal.ts";
import { openSweepers, serveAsSweeper } from "../../../src/internal.ts";
import type { Case } from "../../../src/explore/case.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { checkPair, heapCase, type HeapScript } from "../helpers/heap_case.ts";
import {
  type HeapShared,
  makePair,
  NO_CHANNEL,
  pair,
} from "../helpers/heap_case.ts";
import { THROUGH_AREA, throughQueue } from "../helpers/heap_case.ts";
import { SMALLEST_POOL } from "./marker.ts";
import { announce, awaitWord } from "../helpers/announce.ts";

function pushing(value: number): HeapScript<RefQueue> {
  return (mutator, queue, thread) => queue.push(pair(mutator, thread, value));
}

function popping(...values: number[]): HeapScript<RefQueue> {
  return (mutator, queue) => {
    for (const value of values) checkPair(mutator, queue.pop(), value);
  };
}

function collecting(mutator: Mutator): void {
  mutator.collect();
}

function keepThroughCollection(value: number): HeapScript<unknown> {
  return (mutator) => {
    const parent = mutator.pushRoot(makePair(mutator, value));
    mutator.collect();
    checkPair(mutator, parent, value);
  };
}

function withSweeper(): Case<HeapShared<null>> {
  const setup: typeof NO_CHANNEL = {
    ...NO_CHANNEL,
    options: { marking: "parallel" },
    prepare: (
      _mutator,
      heap,
    ) => (openSweepers(heap, { ...SMALLEST_POOL, count: 2 }), null),
  };
  return heapCase(setup, {
    collector(mutator, { heap }, thread) {
      allocateAs(mutator, 1);
      const parent = mutator.pushRoot(pair(mutator, thread, 1));
      const { forwarded, liveObjects } = mutator.collect();
      assert(forwarded > 0, "nothing was forwarded");
      assert(liveObjects === 2, `the sweep kept ${liveObjects} objects, not 2`);
      checkPair(mutator, parent, 1);
      stopSweepers(Heap.attach(heap));
    },
  }, { sweeper: ({ heap }) => serveAsSweeper(Heap.attach(heap), 1) });
}

export const HEAP_CASES: readonly CatalogEntry[] = [
  entry(
    "heap-handoff-queue",
    "A pair of objects whose only reference is in a queue survives a collection",
    heapCase(throughQueue(), {
      producer: pushing(1),
      consumer: popping(1),
      collector: collecting,
    }),
  ),
  entry(
    "heap-handoff-full",
    "A producer asleep on a full queue delays no collection, and keeps its pair",
    heapCase(throughQueue(1), {
      producer: pushing(2),
      consumer(mutator, queue, thread) {
        mutator.collect();
        popping(1)(mutator, queue, thread);
        mutator.collect();
        popping(2)(mutator, queue, thread);
      },
    }),
  ),
  entry(
    "heap-handoff-try",
    "A try call that fails lets a collection run, and keeps its pair for the next try",
    heapCase(throughQueue(1), {
      producer(mutator, queue, thread) {
        const parent = pair(mutator, thread, 2);
        if (!queue.tryPush(parent)) queue.push(parent);
      },
      consumer(mutator, queue, thread) {
        mutator.collect();
        popping(1, 2)(mutator, queue, thread);
      },
    }),
  ),
  entry(
    "heap-handoff-async-pop",
    "An awaited pop delays no collection, and its root keeps the pair through the next",
    heapCase(throughQueue(), {
      producer(mutator, queue, thread) {
        mutator.collect();
        pushing(1)(mutator, queue, thread);
        mutator.collect();
      },
      async consumer(mutator, queue) {
        const root = await queue.popAsync();
        mutator.safepoint();
        checkPair(mutator, root?.ref, 1);
      },
    }),
  ),
  entry(
    "heap-handoff-async-push",
    "An awaited push delays no collection, and keeps its pair until it is queued",
    heapCase(throughQueue(1), {
      producer: (mutator, queue, thread) =>
        queue.pushAsync(pair(mutator, thread, 2)),
      consumer(mutator, queue, thread) {
        mutator.collect();
        popping(1, 2)(mutator, queue, thread);
      },
    }),
  ),
  entry(
    "heap-handoff-area",
    "Pairs in transit through an Area survive the collections of both ends",
    heapCase(THROUGH_AREA, {
      writer(mutator, handles, thread) {
        const writer = thread.uninterrupted(() =>
          mutator.attachWriter(handles.writer)
        );
        for (const value of [1, 2]) writer.write(pair(mutator, thread, value));
        mutator.collect();
      },
      reader(mutator, handles, thread) {
        const reader = thread.uninterrupted(() =>
          mutator.attachReader(handles.reader)
        );
        mutator.collect();
        for (const value of [1, 2]) checkPair(mutator, reader.read(), value);
      },
    }),
  ),
  entry(
    "heap-allocate",
    "Two mutators take pages and collect at once, and each keeps what it has rooted",
    heapCase(NO_CHANNEL, {
      a: keepThroughCollection(1),
      b: keepThroughCollection(2),
    }),
  ),
  entry(
    "heap-parallel",
    "A collection sweeps only once a sweeper has marked what was forwarded to it",
    withSweeper(),
  ),
  entry(
    "heap-evict",
    "Evicting a dead mutator lets a waiting collection go on, and frees what it had rooted",
    heapCase(NO_CHANNEL, { collector: keepThroughCollection(1) }, {
      dead({ heap, syncWords }, thread) {
        const mutator = thread.uninterrupted(() => Heap.attach(heap).mutator());
        mutator.pushRoot(pair(mutator, thread, 2));
        announce(syncWords, 0, mutator.id + 1);
      },
      survivor: ({ heap, syncWords }) =>
        assert(Heap.attach(heap).evict(awaitWord(syncWords, 0) - 1)),
    }),
  ),
];
