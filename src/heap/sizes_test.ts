import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { list, MIB, withHeap } from "./heap_fixture.ts";

/** Checks that `count` objects survive both ways of marking, and that they all go with their root. */
async function collectsBothWays(mutator, heap, count) {
  const pool = await heap.startSweepers({ count: 2, stallTimeoutMs: 60_000 });
  try {
    for (const [marking, sweepers] of [["serial", 1], ["auto", 2]]) {
      const stats = mutator.collect({ marking });
      assert.deepEqual([stats.liveObjects, stats.sweepers], [count, sweepers]);
    }
    mutator.popRoot();
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
  } finally {
    await pool.close();
  }
}

test("a list of 10 million nodes is collected", () =>
  withHeap({ maxBytes: 256 * MIB }, (mutator, heap) => {
    mutator.pushRoot(list(mutator, 10_000_000));
    return collectsBothWays(mutator, heap, 10_000_000);
  }));

test("an object with a million references is collected", () =>
  withHeap({ maxBytes: 64 * MIB }, (mutator, heap) => {
    const wide = mutator.pushRoot(mutator.alloc(1_000_000, 0));
    for (let i = 0; i < 1_000_000; i++) {
      mutator.setRef(wide, i, mutator.alloc(0, 0));
    }
    return collectsBothWays(mutator, heap, 1_000_001);
  }));

test("the largest heap, of 2 GiB, is filled to its last byte and collected", () =>
  withHeap({ maxBytes: 2048 * MIB }, (mutator, heap) => {
    const table = mutator.pushRoot(mutator.alloc(3000, 0));
    let count = 0;
    for (const bytes of [MIB, 12_280]) {
      for (let ref; (ref = mutator.tryAlloc(0, bytes));) {
        mutator.setRef(table, count, ref);
        mutator.storeInt32(ref, bytes - 4, count++);
      }
    }
    assert.equal(mutator.collect().liveBytes, heap.maxBytes);
    for (let i = 0; i < count; i++) {
      const ref = mutator.getRef(table, i);
      assert.equal(mutator.getInt32(ref, mutator.byteCount(ref) - 4), i);
    }
    return collectsBothWays(mutator, heap, count + 1);
  }));
