import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { box, sum, tree, withHeap } from "./heap_fixture.ts";

test("in checked mode a stale reference throws, even once its cell is in use again", () =>
  withHeap({ checked: true }, (mutator) => {
    const holder = mutator.pushRoot(mutator.alloc(1, 0));
    const queue = mutator.createQueue({ capacity: 1 });
    const stale = [box(mutator, 1), mutator.alloc(0, 50_000)];
    mutator.collect();
    for (let round = 0; round < 2; round++) {
      for (const ref of stale) {
        assert.throws(() => mutator.getInt32(ref, 0), /stale/);
        assert.throws(() => mutator.setRef(holder, 0, ref), /stale/);
        assert.throws(() => mutator.root(ref), /stale/);
        assert.throws(() => queue.push(ref), /stale/);
      }
      box(mutator, 2);
      mutator.alloc(0, 50_000);
    }
  }));

test("in checked mode a made-up reference throws", () =>
  withHeap({ checked: true }, (mutator) => {
    const ref = mutator.alloc(0, 100);
    for (const madeUp of [ref + 1, ref + 100, ref % 2 ** 23, ref + 2 ** 23]) {
      assert.throws(() => mutator.byteCount(madeUp), /made up/);
    }
  }));

test("collecting at every allocation shows a missing root at once, and spares right code", () =>
  withHeap({ checked: true, collectOnAlloc: true }, (mutator, heap) => {
    assert.equal(sum(mutator, tree(mutator, 5)), 63);
    assert.equal(heap.stats.collections, 63);
    const forgotten = mutator.alloc(1, 0);
    const child = mutator.alloc(1, 0);
    assert.throws(
      () => mutator.setRef(forgotten, 0, child),
      /was a root missing/,
    );
  }));
