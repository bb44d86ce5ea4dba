import { test } from "node:test";
import { OutOfMemoryError } from "../errors.ts";
import { assert } from "../../harness/assert_fixture.ts";
import { box, KIB, MIB, withHeap } from "../heap_fixture.ts";

test("the root stack is last in, first out, at any depth, and gives its pages back", () =>
  withHeap({ maxBytes: 4 * MIB }, (mutator, heap) => {
    for (let i = 0; i < 100_000; i++) mutator.pushRoot(box(mutator, i));
    assert.equal(mutator.collect().liveObjects, 100_000);
    for (let i = 100_000; i-- > 0;) {
      assert.equal(mutator.getInt32(mutator.popRoot(), 0), i);
    }
    assert.throws(() => mutator.popRoot(), /no root has been pushed/);
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
  }));

test("a growing stack gets its pages from a heap that is full of garbage", () =>
  withHeap({ maxBytes: 512 * KIB, maxThreads: 1 }, (mutator) => {
    const kept = box(mutator, 7);
    for (let i = 0; i < 40_000; i++) {
      mutator.pushRoot(kept);
      mutator.alloc(0, 200);
    }
    assert.equal(mutator.getInt32(mutator.popRoot(), 0), 7);
  }));

test("when there is no room for a root, the others stay as they were", () =>
  withHeap({ maxBytes: 16 * KIB, maxThreads: 1 }, (mutator) => {
    const ref = box(mutator, 7);
    assert.throws(() =>
      mutator.scope(() => {
        for (;;) mutator.pushRoot(ref);
      }), OutOfMemoryError);
    mutator.root(ref);
    assert.equal(mutator.collect().liveObjects, 1);
  }));

test("a scope pops what was pushed in it, however it ends", () =>
  withHeap({}, (mutator) => {
    const outer = mutator.pushRoot(box(mutator, 0));
    const push = () => mutator.pushRoot(box(mutator, 1));
    assert.equal(
      mutator.scope(() => (push(), push(), mutator.collect().liveObjects)),
      3,
    );
    assert.throws(
      () => mutator.scope(() => (push(), assert.fail("planted"))),
      /planted/,
    );
    assert.throws(
      () => mutator.scope(() => Promise.resolve(push())),
      /must be synchronous/,
    );
    assert.equal(mutator.collect().liveObjects, 1);
    assert.equal(mutator.popRoot(), outer);
  }));

test("long-lived roots are set and released in any order", () =>
  withHeap({}, (mutator) => {
    const roots = Array.from(
      { length: 500 },
      (_, i) => mutator.root(box(mutator, i)),
    );
    for (let i = 0; i < 500; i += 2) roots[i][Symbol.dispose]();
    roots[0].release();
    roots[1].ref = roots[3].ref;
    assert.equal(mutator.collect().liveObjects, 249);
    assert.equal(mutator.getInt32(roots[1].ref, 0), 3);
    assert.throws(() => roots[0].ref, /released/);
    mutator.close();
    assert.throws(() => roots[1].ref, /mutator closed/);
    roots[1].release();
  }));

test("long-lived roots reuse their slots, and give back the pages that they borrowed", () =>
  withHeap({}, (mutator, heap) => {
    const ref = box(mutator, 7);
    const roots = Array.from({ length: 30_000 }, () => mutator.root(ref));
    const { freeBytes } = mutator.collect();
    for (let i = 0; i < roots.length; i += 2) roots[i].release();
    for (let i = 0; i < roots.length; i += 2) roots[i] = mutator.root(ref);
    assert.equal(mutator.collect().freeBytes, freeBytes);
    for (const root of roots) root.release();
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
  }));

test("an empty stack that began in a borrowed page gives way to a large object", () =>
  withHeap({}, (mutator, heap) => {
    const roots = Array.from({ length: 30_000 }, () => mutator.root(0));
    for (let i = 0; i < 100; i++) mutator.pushRoot(0);
    for (let i = 0; i < 100; i++) mutator.popRoot();
    for (const root of roots) root.release();
    const whole = mutator.pushRoot(mutator.alloc(0, heap.maxBytes - 8));
    assert.equal(mutator.collect().liveObjects, 1);
    assert.equal(mutator.popRoot(), whole);
    assert.throws(() => mutator.popRoot(), /no root has been pushed/);
  }));
