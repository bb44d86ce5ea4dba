/** Young collections, and the write barrier that they rely on. */
import assert from "node:assert/strict";
import { Heap, type Mutator } from "../../../mod.ts";
import { collectYoung, openSweepers } from "../../../src/internal.ts";
import { serveAsSweeper, stopSweepers } from "../../../src/internal.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { checkPair, heapCase, type HeapScript } from "../helpers/heap_case.ts";
import { makePair, NO_CHANNEL, OLD_SLOTS, pair } from "../helpers/heap_case.ts";
import { throughQueue, WITH_OLD_OBJECT } from "../helpers/heap_case.ts";
import { SMALLEST_POOL } from "./marker.ts";

type Store = (mutator: Mutator, old: number, at: number, ref: number) => void;

const setRef: Store = (mutator, ...rest) => mutator.setRef(...rest);
const storeRef: Store = (mutator, ...rest) => mutator.storeRef(...rest);
const exchangeRef: Store = (mutator, old, at, ref) =>
  mutator.compareExchangeRef(old, at, 0, ref);

/** Returns how many objects are live. */
function collectYoungOnly(mutator: Mutator): number {
  const { kind, liveObjects } = collectYoung(mutator);
  assert.equal(kind, "young");
  return liveObjects;
}

/** Leaves the only reference to a pair in slot `at` of the old object, across a collection. */
function storing(store: Store, at: number): HeapScript<number> {
  return (mutator, old, thread) => {
    store(mutator, old, at, pair(mutator, thread, at));
    assert(collectYoungOnly(mutator) >= 3, `pair ${at} was freed`);
    checkPair(mutator, mutator.getRef(old, at), at);
  };
}

export const HEAP_YOUNG_CASES: readonly CatalogEntry[] = [
  entry(
    "heap-young-same-card",
    "Two threads store young pairs side by side in an old object, and both pairs survive",
    heapCase(WITH_OLD_OBJECT, {
      a: storing(storeRef, 0),
      b: storing(exchangeRef, 1),
    }),
  ),
  entry(
    "heap-young-plain",
    "A plain store into an old object is remembered, whichever thread collects",
    heapCase(WITH_OLD_OBJECT, {
      storer: storing(setRef, OLD_SLOTS - 1),
      collector: collectYoungOnly,
    }),
  ),
  entry(
    "heap-young-unchecked",
    "The same in a heap that is not checked, again and again in one card",
    heapCase({ ...WITH_OLD_OBJECT, options: { checked: false } }, {
      storer(mutator, old, thread) {
        storing(setRef, 0)(mutator, old, thread);
        mutator.setRef(old, 1, pair(mutator, thread, 1));
        assert.equal(collectYoungOnly(mutator), 5);
      },
      collector: collectYoungOnly,
    }),
  ),
  entry(
    "heap-young-handoff",
    "A young pair whose only reference is in an old queue survives a young collection",
    heapCase({
      ...throughQueue(),
      prepare(mutator) {
        const queue = mutator.createQueue({ capacity: 1 });
        mutator.collect();
        return queue.handle;
      },
    }, {
      producer: (mutator, queue, thread) =>
        queue.push(pair(mutator, thread, 1)),
      consumer(mutator, queue) {
        collectYoungOnly(mutator);
        checkPair(mutator, queue.pop(), 1);
      },
    }),
  ),
  entry(
    "heap-young-meets-full",
    "A call of collect that meets a young collection still frees old garbage",
    heapCase({
      ...NO_CHANNEL,
      prepare(mutator) {
        mutator.pushRoot(makePair(mutator, 1));
        mutator.collect();
        return null;
      },
    }, {
      young: (mutator) => [collectYoung(mutator), collectYoung(mutator)],
      async full(mutator) {
        const { kind, liveObjects } = await mutator.collectAsync();
        assert.deepEqual([kind, liveObjects], ["full", 0]);
      },
    }),
  ),
  entry(
    "heap-young-parallel",
    "A young collection sweeps only once a sweeper has marked what it took over",
    heapCase({
      ...WITH_OLD_OBJECT,
      options: { marking: "parallel" },
      prepare(mutator, heap) {
        const extra = WITH_OLD_OBJECT.prepare(mutator, heap);
        openSweepers(heap, { ...SMALLEST_POOL, count: 2 });
        return extra;
      },
      open: (_mutator, shared) => shared,
    }, {
      collector(mutator, { heap, extra: { old } }, thread) {
        const slots = [0, 1, 2];
        for (const at of slots) {
          mutator.setRef(old, at, pair(mutator, thread, at));
        }
        const { kind, liveObjects, stolen } = collectYoung(mutator);
        assert.deepEqual([kind, liveObjects, stolen > 0], ["young", 7, true]);
        for (const at of slots) checkPair(mutator, mutator.getRef(old, at), at);
        stopSweepers(Heap.attach(heap));
      },
    }, { sweeper: ({ heap }) => serveAsSweeper(Heap.attach(heap), 1) }),
  ),
  entry(
    "heap-value-outlived",
    "A view whose value another thread frees and replaces throws, and never shows the new one",
    heapCase({
      ...NO_CHANNEL,
      options: { checked: false },
      prepare: (mutator) => (mutator.collect(), null),
    }, {
      reader(mutator, _shared, { uninterrupted }) {
        const view = uninterrupted(() => {
          // This one keeps the page in use.
          mutator.pushRoot(mutator.allocValue(0));
          return mutator.view<number[]>(mutator.allocValue([1]));
        });
        collectYoung(mutator);
        assert.throws(() => view[0], /has been collected/);
      },
      writer(mutator) {
        collectYoung(mutator);
        const refs = [[2], [3]].map((value) => mutator.allocValue(value));
        assert.deepEqual(mutator.getValue(refs[1]), [3]);
      },
    }),
  ),
];
