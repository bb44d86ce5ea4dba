/** Cases for the option `races`, which reach the plain accesses of a heap that the others do not. */
import assert from "node:assert/strict";
import { Heap, type Mutator } from "../../../mod.ts";
import {
  allocateAs,
  occupyRootPages,
  openSweepers,
} from "../../../src/internal.ts";
import { serveAsSweeper, stopSweepers } from "../../../src/internal.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { announce, awaitWord } from "../helpers/announce.ts";
import { checkPair, heapCase, makePair } from "../helpers/heap_case.ts";
import { NO_CHANNEL, pair, throughQueue } from "../helpers/heap_case.ts";
import { letOthersRun, SHORT_TIMEOUT } from "../helpers/timeouts.ts";
import { SMALLEST_POOL } from "./marker.ts";

const TWO_PAGES = 20_000;
/** The id of a thread that a case of two does not have. */
const ABSENT = 2;

/** More references than the marker scans at once. */
const WIDE = 300;
const NUMBERS = [
  "Int8",
  "Uint8",
  "Int16",
  "Uint16",
  "Int32",
  "Uint32",
  "Float32",
  "Float64",
] as const;

function makeWide(mutator: Mutator): number {
  const wide = mutator.alloc(WIDE, 8 * (NUMBERS.length + 1));
  mutator.setRef(wide, WIDE - 1, wide);
  NUMBERS.forEach((type, i) => mutator[`set${type}`](wide, 8 * i, i));
  mutator.setBigInt64(wide, 8 * NUMBERS.length, -1n);
  return wide;
}

function checkWide(mutator: Mutator, wide: number): void {
  assert.deepEqual([mutator.refCount(wide), mutator.getRef(wide, WIDE - 1)], [
    WIDE,
    wide,
  ]);
  NUMBERS.forEach((type, i) =>
    assert.equal(mutator[`get${type}`](wide, 8 * i), i)
  );
  assert.equal(mutator.getBigInt64(wide, 8 * NUMBERS.length), -1n);
  assert.equal(mutator.getInt32(wide, 1), 0);
  assert.deepEqual(mutator.getBytes(wide, 8, 1), Uint8Array.of(1));
}

function makesPair(value: number): (mutator: Mutator) => void {
  return (mutator) => checkPair(mutator, makePair(mutator, value), value);
}

function makesLarge(text: string): (mutator: Mutator) => void {
  return (mutator) => {
    const large = mutator.pushRoot(mutator.alloc(1, TWO_PAGES));
    mutator.setFloat64(large, TWO_PAGES - 8, text.length);
    mutator.setRef(large, 0, mutator.allocString(text));
    assert.equal(mutator.getString(mutator.getRef(large, 0)), text);
    assert.equal(mutator.getFloat64(large, TWO_PAGES - 8), text.length);
  };
}

/** Parks, and has `release` take effect without the thread lock. */
function releaseParked(
  mutator: Mutator,
  syncWords: Int32Array,
  release: () => void,
): void {
  mutator.blocking(() => announce(syncWords, 0));
  release();
  mutator.blocking(letOthersRun);
}

export const HEAP_RACE_CASES: readonly CatalogEntry[] = [
  entry(
    "heap-handoff-fields",
    "Fields of every type arrive whole in a heap that is not checked, across a collection",
    heapCase({ ...throughQueue(), options: { checked: false } }, {
      producer: (mutator, queue, { uninterrupted }) =>
        queue.push(uninterrupted(() => makeWide(mutator))),
      consumer(mutator, queue) {
        mutator.collect();
        checkWide(mutator, queue.pop()!);
      },
    }),
  ),
  entry(
    "heap-pool-opens",
    "A collection sees the whole settings of a pool that another thread has just opened, or no pool",
    heapCase({ ...NO_CHANNEL, options: { marking: "parallel" } }, {
      opener(mutator, { heap }) {
        mutator.safepoint();
        openSweepers(Heap.attach(heap), { ...SMALLEST_POOL, count: 2 });
      },
      collector: (mutator) => mutator.collect(),
    }),
  ),
  entry(
    "heap-partial-pages",
    "Two mutators take pages with free cells from one list, and each gets its own",
    heapCase({
      ...NO_CHANNEL,
      prepare(mutator) {
        for (const owner of [0, 1]) {
          allocateAs(mutator, owner);
          mutator.pushRoot(makePair(mutator, 0));
        }
        mutator.collect();
        return null;
      },
    }, { a: makesPair(1), b: makesPair(2) }),
  ),
  entry(
    "heap-large-objects",
    "Two mutators claim runs of pages at once, and neither gets a page of the other",
    heapCase(NO_CHANNEL, { a: makesLarge("first"), b: makesLarge("second") }),
  ),
  entry(
    "heap-root-released",
    "A root that a parked mutator gives up does not come back in a later collection",
    heapCase(NO_CHANNEL, {
      owner(mutator, { syncWords }, thread) {
        // This one keeps the page in use.
        mutator.pushRoot(pair(mutator, thread, 1));
        const root = mutator.root(pair(mutator, thread, 2));
        releaseParked(mutator, syncWords, () => root.release());
      },
      collector(mutator, { syncWords }) {
        awaitWord(syncWords, 0);
        const [first, second] = [mutator.collect(), mutator.collect()];
        assert(
          second.liveObjects <= first.liveObjects,
          "a freed object is live again",
        );
      },
    }),
  ),
  entry(
    "heap-root-page-freed",
    "A page of roots that a parked mutator gives up is used for objects only after that",
    heapCase({
      ...NO_CHANNEL,
      options: { maxThreads: ABSENT + 1 },
      prepare: (mutator) => (occupyRootPages(mutator, ABSENT), null),
    }, {
      owner(mutator, { heap, syncWords }, { uninterrupted }) {
        const root = uninterrupted(() => mutator.root(0));
        Heap.attach(heap).evict(ABSENT);
        releaseParked(mutator, syncWords, () => root.release());
      },
      collector(mutator, { syncWords }, { uninterrupted }) {
        awaitWord(syncWords, 0);
        uninterrupted(() => [mutator.collect(), mutator.alloc(1, 4)]);
      },
    }),
  ),
  entry(
    "heap-freed-handle",
    "The handle of a freed queue is refused while another thread makes a queue in its page",
    heapCase({
      prepare(mutator) {
        const queue = mutator.createQueue({ capacity: 1 });
        queue[Symbol.dispose]();
        mutator.collect();
        return queue.handle;
      },
      open: (_mutator, { extra }) => extra,
    }, {
      maker: (mutator) => mutator.createQueue({ capacity: 1 }),
      late: (mutator, freed) =>
        assert.throws(() => mutator.attachQueue(freed), /has been freed/),
    }),
  ),
  entry(
    "heap-weak",
    "A collection by another thread empties a weak cell, and its finalizer runs once",
    heapCase(NO_CHANNEL, {
      owner(mutator, { syncWords }, { uninterrupted }) {
        let runs = 0;
        const cell = uninterrupted(() => {
          const target = makePair(mutator, 1);
          mutator.addFinalizer(target, () => runs++);
          return mutator.pushRoot(mutator.allocWeak(target));
        });
        mutator.blocking(() => announce(syncWords, 0));
        mutator.runFinalizers();
        mutator.blocking(() => awaitWord(syncWords, 1));
        mutator.safepoint();
        assert.deepEqual([mutator.deref(cell), runs], [0, 1]);
      },
      collector: (
        mutator,
        { syncWords },
      ) => [awaitWord(syncWords, 0), mutator.collect(), announce(syncWords, 1)],
    }),
  ),
  entry(
    "heap-sweeper-stalls",
    "A sweeper that was given up on reads the heap while it is in use, and harms nothing",
    heapCase({
      ...NO_CHANNEL,
      options: { marking: "parallel" },
      prepare(_mutator, heap) {
        const stallTimeoutMs = SHORT_TIMEOUT.timeoutMs;
        openSweepers(heap, { ...SMALLEST_POOL, count: 2, stallTimeoutMs });
        return null;
      },
    }, {
      collector(mutator, { heap }, thread) {
        allocateAs(mutator, 1);
        const parent = mutator.pushRoot(pair(mutator, thread, 1));
        mutator.collect();
        mutator.setRef(mutator.getRef(parent, 0), 0, pair(mutator, thread, 2));
        assert.equal(mutator.collect().liveObjects, 4);
        checkPair(mutator, parent, 1);
        stopSweepers(Heap.attach(heap));
      },
    }, {
      sweeper({ heap }) {
        letOthersRun();
        serveAsSweeper(Heap.attach(heap), 1);
      },
    }),
  ),
];
