import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { PLANT_FAULT } from "../marker/pool_options.ts";
import { OutOfMemoryError } from "./errors.ts";
import { PAGE_SHIFT } from "./geometry.ts";
import { Heap, openMutators } from "./heap.ts";
import { box, KIB, list, MIB, sum, tree, withHeap } from "./heap_fixture.ts";
import { allocateAs, collectYoung } from "./inspection.ts";

/** Makes garbage until `count` collections have run, and returns their kinds. */
function churn(mutator, heap, count) {
  const kinds = [];
  while (kinds.length < count) {
    const { collections } = heap.stats;
    while (heap.stats.collections === collections) {
      mutator.setBytes(mutator.alloc(0, 2000), 0, new Uint8Array(2000).fill(7));
    }
    kinds.push(heap.stats.kind);
  }
  return kinds;
}

test("allocation starts young collections, and a full one now and then", () =>
  withHeap({ maxBytes: 64 * KIB }, (mutator, heap) => {
    const old = mutator.root(box(mutator, 1));
    const cell = mutator.pushRoot(mutator.allocWeak(old.ref));
    let finalized = 0;
    mutator.addFinalizer(old.ref, () => finalized++);
    assert.equal(mutator.collect().kind, "full");
    old.release();
    assert.deepEqual(churn(mutator, heap, 31), Array(31).fill("young"));
    assert.deepEqual([heap.stats.liveObjects, mutator.runFinalizers()], [2, 0]);
    assert.deepEqual(churn(mutator, heap, 2), ["full", "young"]);
    mutator.runFinalizers();
    assert.deepEqual([mutator.deref(cell), finalized], [0, 1]);
    assert.deepEqual([heap.stats.collections, heap.stats.youngCollections], [
      34,
      32,
    ]);
  }));

test("every form of collect is full, and so is each collection of collectOnAlloc", async () => {
  await withHeap({}, async (mutator) => {
    for (const form of ["collect", "tryCollect", "collectAsync", "collect"]) {
      assert.equal((await mutator[form]()).kind, "full");
    }
  });
  await withHeap({ collectOnAlloc: true }, (mutator, heap) => {
    mutator.tryAlloc(0, 0);
    list(mutator, 5);
    assert.deepEqual([heap.stats.collections, heap.stats.youngCollections], [
      5,
      0,
    ]);
  });
});

test("a full collection follows once old objects have taken half the room", () =>
  withHeap({}, (mutator, heap) => {
    mutator.collect();
    mutator.pushRoot(mutator.alloc(0, 0.6 * heap.maxBytes | 0));
    assert.deepEqual(churn(mutator, heap, 3), ["young", "full", "young"]);
  }));

test("an allocation fails only after a full collection, which frees old garbage first", async () => {
  const heap = Heap.create({ maxBytes: MIB });
  const kinds = [];
  const mutator = heap.mutator({ onCollect: ({ kind }) => kinds.push(kind) });
  const most = 0.7 * MIB | 0;
  const forms = [
    () => mutator.root(mutator.alloc(0, most)),
    () => mutator.root(mutator.alloc(0, most, { timeoutMs: 60_000 })),
    () => mutator.allocAsync(0, most),
  ];
  for (const alloc of forms) {
    const old = await alloc();
    mutator.collect();
    kinds.length = 0;
    await assert.rejects(async () => await alloc(), OutOfMemoryError);
    old.release();
    (await alloc()).release();
    assert.deepEqual(kinds, ["young", "full", "young", "full"]);
  }
  mutator.close();
});

test("old garbage does not keep a page from the roots", () =>
  withHeap({ maxThreads: 1 }, (mutator, heap) => {
    mutator.pushRoot(box(mutator, 0));
    const garbage = mutator.root(
      mutator.alloc(0, heap.maxBytes - 12 * KIB - 8),
    );
    mutator.collect();
    garbage.release();
    // More than are set aside, with objects that all fit beside the first.
    for (let i = 0; i < 4000; i++) {
      mutator.pushRoot(i % 10 ? 0 : box(mutator, i));
    }
    assert.equal(mutator.collect().liveObjects, 401);
  }));

for (const checked of [false, true]) {
  test(`a sweep that dies before it has emptied the weak cells harms no object of theirs (checked: ${checked})`, () =>
    withHeap({ checked }, (mutator) => {
      mutator.collect();
      const cell = mutator.pushRoot(mutator.allocWeak(mutator.allocValue([1])));
      const { space } = [...openMutators.values()].find((open) =>
        open.mutator === mutator
      ).core;
      const { words } = space;
      const dies = (target, key) => {
        if (key === `${(cell & 0x7fffff) * 6 + 2}`) throw new Error("planted");
        return Reflect.get(target, key);
      };
      space.words = new Proxy(words, {
        get: dies,
        set: (target, key, value) => Reflect.set(target, key, value),
      });
      const { load } = Atomics;
      Atomics.load = (array, at) =>
        load(array === space.words ? words : array, at);
      try {
        assert.throws(() => collectYoung(mutator), /planted/);
      } finally {
        [space.words, Atomics.load] = [words, load];
      }
      const value = mutator.pushRoot(mutator.deref(cell));
      assert.equal(collectYoung(mutator).kind, "full");
      assert.deepEqual(mutator.getValue(value), [1]);
    }));
}

const STORES = {
  setRef: (mutator, ...rest) => mutator.setRef(...rest),
  storeRef: (mutator, ...rest) => mutator.storeRef(...rest),
  compareExchangeRef: (mutator, old, at, ref) =>
    mutator.compareExchangeRef(old, at, mutator.getRef(old, at), ref),
};

for (const checked of [false, true]) {
  test(`a store into any slot of an old object of any size keeps a young one (checked: ${checked})`, () =>
    withHeap({ checked }, (mutator) =>
      fc.assert(
        fc.property(
          fc.oneof(
            fc.integer({ min: 1, max: 40 }),
            fc.integer({ min: 1, max: 12_000 }),
          ),
          fc.array(
            fc.tuple(
              fc.nat(5),
              fc.nat(),
              fc.constantFrom(...Object.values(STORES)),
            ),
            { maxLength: 20 },
          ),
          (width, stores) =>
            mutator.scope(() => {
              const olds = Array.from(
                { length: 6 },
                () => mutator.pushRoot(mutator.alloc(width, 0)),
              );
              mutator.collect();
              const expected = new Map();
              stores.forEach(([which, pick, store], value) => {
                const at = pick % 3 === 0 ? width - 1 : pick % width;
                store(mutator, olds[which], at, box(mutator, value));
                expected.set(`${which} ${at}`, value);
              });
              const { kind, liveObjects } = collectYoung(mutator);
              assert.deepEqual([kind, liveObjects], [
                "young",
                6 + expected.size,
              ]);
              for (const [place, value] of expected) {
                const [which, at] = place.split(" ").map(Number);
                assert.equal(
                  mutator.getInt32(mutator.getRef(olds[which], at), 0),
                  value,
                );
              }
            }),
        ),
        QUICK,
      )));
}

test("layouts, roots, queues and Areas that are old keep young objects", () =>
  withHeap({ checked: true }, (mutator, heap) => {
    const layout = mutator.layout({ child: "ref", name: "string" });
    const record = mutator.pushRoot(layout.create());
    const root = mutator.root(0);
    const queue = mutator.createQueue({ capacity: 1 });
    const { writer, reader } = mutator.createArea({
      capacity: 1,
      maxReaders: 1,
    });
    mutator.collect();
    for (let round = 0; round < 3; round++) {
      layout.set(record, "child", box(mutator, 1));
      layout.set(record, "name", `round ${round}`);
      root.ref = box(mutator, 2);
      queue.push(box(mutator, 3));
      writer.write(box(mutator, 4));
      assert.deepEqual(churn(mutator, heap, 1), ["young"]);
      const refs = [
        layout.get(record, "child"),
        root.ref,
        queue.pop(),
        reader.read(),
      ];
      assert.deepEqual(refs.map((ref) => mutator.getInt32(ref, 0)), [
        1,
        2,
        3,
        4,
      ]);
      assert.equal(layout.get(record, "name"), `round ${round}`);
    }
  }));

test("a root in a page that was idle at the last collection is seen", () =>
  withHeap({}, (mutator) => {
    mutator.collect();
    mutator.pushRoot(box(mutator, 1));
    assert.equal(collectYoung(mutator).liveObjects, 1);
  }));

test("while nothing old dies, young collections count as a full one does", () =>
  withHeap({ maxBytes: 8 * MIB }, (mutator) =>
    fc.assert(
      fc.property(
        fc.array(
          fc.tuple(fc.constantFrom(0, 20, 200, 5000, 30_000), fc.nat(9)),
          { maxLength: 80, size: "max" },
        ),
        (steps) =>
          mutator.scope(() => {
            mutator.collect();
            for (const [bytes, action] of steps) {
              const ref = mutator.alloc(0, bytes);
              if (action < 4) mutator.pushRoot(ref);
              else if (action === 4) {
                mutator.pushRoot(mutator.allocValue(new Uint8Array(bytes)));
              } else if (action === 5) collectYoung(mutator);
            }
            const [young, full] = [collectYoung(mutator), mutator.collect()];
            for (const field of ["liveObjects", "liveBytes", "freeBytes"]) {
              assert.equal(young[field], full[field], field);
            }
          }),
      ),
      QUICK,
    )));

test("a young marking of any length is whole, alone or with a pool", () =>
  withHeap({ maxBytes: 16 * MIB }, async (mutator, heap) => {
    for (const count of [1, 2]) {
      const pool = await heap.startSweepers({ count, stallTimeoutMs: 60_000 });
      for (const depth of [3, 16]) {
        mutator.collect();
        const top = mutator.pushRoot(tree(mutator, depth));
        const { kind, liveObjects } = collectYoung(mutator);
        const nodes = 2 ** (depth + 1) - 1;
        assert.deepEqual([kind, liveObjects], ["young", nodes]);
        list(mutator, 1000);
        assert.equal(sum(mutator, top), nodes);
        mutator.popRoot();
      }
      await pool.close();
    }
  }));

test("a young marking whose sweeper fails is done again as a full one", () =>
  withHeap(
    { maxBytes: 16 * MIB, marking: "parallel" },
    async (mutator, heap) => {
      mutator.collect();
      const top = mutator.pushRoot(tree(mutator, 15));
      const fault = { [PLANT_FAULT]: { sweeper: 1, kind: "throw" } };
      const pool = await heap.startSweepers({ count: 2, ...fault });
      const { kind, failedMarkings, liveObjects } = collectYoung(mutator);
      await pool.close();
      assert.deepEqual([kind, failedMarkings, liveObjects], [
        "full",
        1,
        2 ** 16 - 1,
      ]);
      // If the sweeper had yet to leave when that began, one more is full.
      assert.equal(churn(mutator, heap, 2)[1], "young");
      assert.equal(sum(mutator, top), 2 ** 16 - 1);
    },
  ));

test("after a collection, each thread gets the pages that it used last", () =>
  withHeap({}, (mutator) => {
    const pagesOf = (owner, keeps) => {
      allocateAs(mutator, owner);
      const length = keeps ? 6 : 5;
      const refs = Array.from({ length }, () => mutator.alloc(0, 6000));
      if (keeps) mutator.pushRoot(refs[0]);
      return [...new Set(refs.map((ref) => ref >> PAGE_SHIFT))];
    };
    const before = [pagesOf(0, true), pagesOf(1, true)];
    mutator.collect();
    assert.deepEqual(pagesOf(1, false), before[1]);
    assert.deepEqual(pagesOf(0, false), before[0]);
  }));
