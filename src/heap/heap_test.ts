import { test } from "node:test";
import { Heap } from "./heap.ts";
import { OutOfMemoryError } from "./errors.ts";
import { Queue } from "../queue/queue.ts";
import { assert } from "../harness/assert_fixture.ts";
import { box, KIB, list, MIB, sum, tree, withHeap } from "./heap_fixture.ts";

test("bad options are refused at once, with the rule and the value", () => {
  const refuses = (options, message) =>
    assert.throws(() => Heap.create(options), message);
  refuses(undefined, /options must be an object/);
  refuses({}, /maxBytes must be a whole number.*undefined/);
  refuses({ maxBytes: 100 }, /from 16384 to 2147483648, received 100/);
  refuses({ maxBytes: 2 ** 31 + 1 }, RangeError);
  refuses({ maxBytes: MIB, marking: "fast" }, /marking must be.*"fast"/);
  refuses({ maxBytes: MIB, checked: 1 }, /checked must be true or false/);
  refuses({ maxBytes: MIB, maxThreads: 0 }, /maxThreads/);
  const heap = Heap.create({ maxBytes: MIB });
  assert.throws(
    () => heap.mutator({ onCollect: 1 }),
    /onCollect must be a function/,
  );
  assert.throws(() => heap.mutator({ autoPark: "yes" }), /autoPark/);
});

test("attach refuses another kind, another version, a short buffer and an unshared one", () => {
  const { handle } = Heap.create({ maxBytes: MIB });
  const queue = Queue.create({ capacity: 1, type: "int32" });
  assert.throws(() => Heap.attach(queue.handle), /kind must be "Heap"/);
  assert.throws(
    () => Heap.attach({ ...handle, version: -1 }),
    /layout version/,
  );
  assert.throws(
    () => Heap.attach({ ...handle, buffer: handle.buffer.slice(0, KIB) }),
    /too short/,
  );
  assert.throws(
    () => Heap.attach({ ...handle, buffer: new ArrayBuffer(2 * MIB) }),
    /shared/,
  );
});

test("a heap keeps within its place in a WebAssembly memory that was dirty", async () => {
  const options = { maxBytes: 64 * KIB, maxThreads: 2 };
  const memory = new WebAssembly.Memory({
    initial: 3,
    maximum: 3,
    shared: true,
  });
  const bytes = new Uint8Array(memory.buffer).fill(0xff);
  await withHeap({ ...options, buffer: memory, byteOffset: 8 }, (mutator) => {
    const kept = mutator.pushRoot(tree(mutator, 5));
    const queue = mutator.createQueue({ capacity: 1 });
    queue.push(box(mutator, 7));
    for (let i = 0; i < 100; i++) tree(mutator, 6);
    assert.equal(sum(mutator, kept), 63);
    assert.equal(mutator.getInt32(queue.pop(), 0), 7);
  });
  const outside = [
    ...bytes.subarray(0, 8),
    ...bytes.subarray(8 + Heap.byteLength(options)),
  ];
  assert.ok(outside.every((byte) => byte === 0xff));
});

test("metadata stays within 6% of the heap", () => {
  for (
    const maxBytes of [8 * MIB, 16 * MIB, 64 * MIB, 1024 * MIB, 2048 * MIB]
  ) {
    assert.ok(Heap.byteLength({ maxBytes }) <= 1.06 * maxBytes, `${maxBytes}`);
  }
  assert.ok(
    Heap.byteLength({ maxBytes: 4 * MIB, maxThreads: 12 }) <= 1.06 * 4 * MIB,
  );
});

test("a thread has one mutator, through any attachment, until it closes it", () =>
  withHeap({}, (mutator, heap) => {
    assert.equal(Heap.attach(heap.handle).mutator(), mutator);
    assert.throws(
      () => heap.mutator({ autoPark: true }),
      /has one open already/,
    );
    const ref = mutator.pushRoot(box(mutator, 1));
    heap[Symbol.dispose]();
    assert.ok(mutator.closed);
    for (
      const use of [
        () => mutator.alloc(0, 0),
        () => mutator.getInt32(ref, 0),
        () => mutator.popRoot(),
        () => mutator.collect(),
        () => mutator.blocking(() => {}),
      ]
    ) {
      assert.throws(use, /mutator has been closed/);
    }
    assert.notEqual(heap.mutator().id, mutator.id);
    assert.equal(heap.mutator().collect().liveObjects, 0);
  }));

test("a closed mutator's thread index and roots are reused", () =>
  withHeap({ maxBytes: 16 * KIB, maxThreads: 1 }, (_, heap) => {
    for (let i = 0; i < 300; i++) {
      heap.mutator().close();
      heap.mutator().root(heap.mutator().pushRoot(box(heap.mutator(), i)));
    }
    assert.equal(heap.mutator().collect().liveObjects, 1);
  }));

test("objects of every size come zeroed, also where others lay before", () =>
  withHeap({ maxBytes: 256 * KIB }, (mutator, heap) => {
    for (let bytes = 0; bytes < 40 * KIB; bytes += 1 + (bytes >> 4)) {
      for (let i = 0; i < 8; i++) {
        const ref = mutator.alloc(i, bytes);
        assert.deepEqual([mutator.refCount(ref), mutator.byteCount(ref)], [
          i,
          bytes,
        ]);
        assert.ok(mutator.getBytes(ref).every((byte) => byte === 0));
        mutator.setBytes(ref, 0, new Uint8Array(bytes).fill(0xff));
        for (let child = 0; child < i; child++) {
          assert.equal(mutator.getRef(ref, child), 0);
          mutator.setRef(ref, child, ref);
        }
      }
    }
    assert.ok(heap.stats.collections > 10);
  }));

test("sizes past the limits are refused without a collection", () =>
  withHeap({}, (mutator, heap) => {
    for (const bad of [-1, 0.5, NaN, Infinity]) {
      assert.throws(
        () => mutator.alloc(bad, 0),
        /refCount must be a whole number/,
      );
      assert.throws(
        () => mutator.alloc(0, bad),
        /byteCount must be a whole number/,
      );
    }
    assert.throws(() => mutator.alloc("1", 0), TypeError);
    assert.throws(() => mutator.alloc(0, 1n), /byteCount/);
    assert.throws(() => mutator.alloc(0, 0, { timeoutMs: -1 }), /timeoutMs/);
    assert.throws(() => mutator.alloc(2 ** 32, 0), OutOfMemoryError);
    assert.throws(() => mutator.alloc(0, heap.maxBytes), /the whole heap has/);
    assert.throws(
      () => mutator.collect({ marking: "both" }),
      /marking must be/,
    );
    assert.equal(heap.stats.collections, 0);
  }));

test("a full heap throws, stays usable, and gives its pages to any size", () =>
  withHeap({}, async (mutator, heap) => {
    const chain = mutator.root(0);
    let count = 0;
    assert.throws(() => {
      for (;; count++) {
        const head = mutator.alloc(1, 0);
        mutator.setRef(head, 0, chain.ref);
        chain.ref = head;
      }
    }, OutOfMemoryError);
    assert.equal(heap.stats.liveObjects, count);
    assert.equal(heap.stats.liveBytes, heap.maxBytes);
    assert.equal(mutator.tryAlloc(0, 0), undefined);
    await assert.rejects(mutator.allocAsync(0, 0), OutOfMemoryError);
    chain.release();
    const whole = await mutator.allocAsync(0, heap.maxBytes - 8);
    assert.equal(mutator.byteCount(whole.ref), heap.maxBytes - 8);
    whole.release();
    mutator.pushRoot(list(mutator, count));
    assert.equal(mutator.collect().liveObjects, count);
  }));

test("free cells between live objects are used again", () =>
  withHeap({ maxBytes: 48 * KIB }, (mutator, heap) => {
    const kept = [];
    const room = heap.maxBytes / 24;
    for (let i = 0; i < room; i++) {
      const ref = box(mutator, i);
      if (i % 3 === 0) kept.push([mutator.pushRoot(ref), i]);
    }
    const { freeBytes } = mutator.collect();
    let made = 0;
    while (mutator.tryAlloc(0, 16) !== undefined) made++;
    assert.equal(made, room - kept.length);
    assert.equal(made * 24, freeBytes);
    for (const [ref, i] of kept) assert.equal(mutator.getInt32(ref, 0), i);
  }));

test("statistics add up, and every form of collect reports them", async () => {
  const heap = Heap.create({ maxBytes: MIB });
  const seen = [];
  const mutator = heap.mutator({ onCollect: (stats) => seen.push(stats) });
  assert.equal(heap.stats.collections, 0);
  mutator.pushRoot(tree(mutator, 3));
  const all = [
    mutator.collect(),
    mutator.tryCollect(),
    await mutator.collectAsync(),
  ];
  assert.deepEqual(all.map((stats) => stats.collections), [1, 2, 3]);
  assert.deepEqual(seen, all);
  const last = Heap.attach(heap.handle).stats;
  assert.deepEqual(last, all[2]);
  assert.deepEqual([last.liveObjects, last.liveBytes, last.sweepers], [
    15,
    15 * 24,
    1,
  ]);
  assert.equal(last.liveBytes + last.freeBytes, heap.maxBytes);
  assert.ok(last.pauseMs >= last.markMs && last.pauseMs >= last.sweepMs);
  assert.equal(
    last.totalPauseMs,
    all[0].pauseMs + all[1].pauseMs + all[2].pauseMs,
  );
  assert.equal(last.maxPauseMs, Math.max(...all.map((stats) => stats.pauseMs)));
  mutator.close();
});

test("callbacks that must leave the heap alone are held to that", () => {
  const heap = Heap.create({ maxBytes: MIB });
  const mutator = heap.mutator({ onCollect: () => mutator.alloc(0, 0) });
  const ref = box(mutator, 1);
  assert.throws(
    () => mutator.blocking(() => mutator.getInt32(ref, 0)),
    /inside blocking/,
  );
  assert.throws(() => mutator.blocking(async () => {}), TypeError);
  assert.throws(() => mutator.collect(), /inside onCollect/);
  assert.equal(mutator.blocking(() => 5), 5);
  assert.equal(mutator.getInt32(box(mutator, 2), 0), 2);
  mutator.close();
});

test("idle and runAsync forward results and errors, and refuse what they cannot wait for", () =>
  withHeap({}, async (mutator) => {
    assert.equal(await mutator.idle(Promise.resolve(1)), 1);
    assert.equal(await mutator.runAsync(() => 2), 2);
    await assert.rejects(
      mutator.idle(Promise.reject(new Error("planted"))),
      /planted/,
    );
    await assert.rejects(mutator.idle(() => {}), /takes a promise/);
    await assert.rejects(
      mutator.runAsync(() => Promise.resolve()),
      /must be synchronous/,
    );
  }));

test("evict refuses this thread's own id, and reports an unknown one", () =>
  withHeap({}, (mutator, heap) => {
    assert.throws(() => heap.evict(mutator.id), /this thread's own/);
    assert.throws(() => heap.evict(-1), RangeError);
    assert.equal(heap.evict(mutator.id + 1), false);
    assert.equal(heap.evict(4000), false);
    mutator.close();
    heap.mutator().pushRoot(box(heap.mutator(), 1));
    assert.equal(heap.evict(mutator.id), false);
    assert.equal(heap.mutator().collect().liveObjects, 1);
  }));
