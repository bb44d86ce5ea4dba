import { test } from "node:test";
import { assert } from "../../harness/assert_fixture.ts";
import { box, KIB, nextTask, withHeap } from "../heap_fixture.ts";

test("a weak cell follows its object, and never names the next one in its place", () =>
  withHeap({ collectOnAlloc: true }, (mutator) => {
    const cell = mutator.pushRoot(mutator.allocWeak(box(mutator, 5)));
    const target = mutator.root(mutator.deref(cell));
    assert.equal(mutator.collect().liveObjects, 2);
    assert.equal(mutator.getInt32(mutator.deref(cell), 0), 5);
    assert.throws(() => mutator.deref(target.ref), /allocWeak/);
    assert.throws(() => mutator.getRef(cell, 0), RangeError);
    target.release();
    mutator.pushRoot(box(mutator, 6));
    assert.equal(mutator.deref(cell), 0);
  }));

test("a finalizer runs once, after its object has died, and does not keep it alive", () =>
  withHeap({}, async (mutator) => {
    const ran = [];
    const root = mutator.root(box(mutator, 1));
    const finalizer = mutator.addFinalizer(root.ref, () => ran.push("kept"));
    mutator.addFinalizer(box(mutator, 2), () => ran.push("garbage"));
    const cancelled = mutator.addFinalizer(
      box(mutator, 3),
      () => ran.push("cancelled"),
    );
    assert.deepEqual([cancelled.cancel(), cancelled.cancel()], [true, false]);
    assert.equal(mutator.collect().liveObjects, 1);
    assert.deepEqual(ran, ["garbage"]);
    root.release();
    assert.equal((await mutator.collectAsync()).liveObjects, 0);
    mutator.collect();
    await nextTask();
    assert.deepEqual(ran, ["garbage", "kept"]);
    assert.equal(finalizer.cancel(), false);
  }));

test("finalizers never run inside alloc, but at the next chance", () =>
  withHeap({ maxBytes: 16 * KIB }, async (mutator) => {
    const chances = [
      () => mutator.runFinalizers(),
      () => mutator.safepoint(),
      nextTask,
      () => mutator.close(),
    ];
    for (const chance of chances) {
      let runs = 0;
      mutator.addFinalizer(box(mutator, 1), () => runs += box(mutator, 2) && 1);
      for (let i = 0; i < 1000; i++) box(mutator, i);
      assert.equal(runs, 0);
      const done = chance();
      if (chance === nextTask) await done;
      assert.equal(runs, 1);
    }
  }));

test("a finalizer that throws does not stop the others", () =>
  withHeap({}, (mutator) => {
    let runs = 0;
    mutator.addFinalizer(box(mutator, 1), () => assert.fail("planted"));
    mutator.addFinalizer(box(mutator, 2), () => runs++);
    assert.throws(() => mutator.collect(), /planted/);
    mutator.collect();
    assert.equal(runs, 1);
  }));
