import process from "node:process";
import { test } from "node:test";
import { Heap } from "./heap.ts";
import { allocateAs, liveObjects } from "./inspection.ts";
import { PoolState } from "../marker/pool_state.ts";
import { PLANT_FAULT } from "../marker/pool_options.ts";
import { assert } from "../harness/assert_fixture.ts";
import {
  createLatch,
  eventually,
  isRaised,
  TEST_TIMEOUT,
} from "../harness/threads_fixture.ts";
import { box, MIB, sum, tree, withHeap } from "./heap_fixture.ts";

const NODES = 8191;
const STEADY = { count: 2, stallTimeoutMs: 30_000 };
const moduleWorker = (url) => new Worker(url, { type: "module" });

/** Runs `body` with a pool, some garbage, and a rooted tree in the pages of sweeper 1. */
const withPool = (options, body) =>
  withHeap({ marking: "parallel", checked: true }, async (mutator, heap) => {
    allocateAs(mutator, 1);
    const top = mutator.pushRoot(tree(mutator, 12));
    const garbage = box(mutator, 5);
    const pool = await heap.startSweepers({ ...STEADY, ...options });
    try {
      await body({ mutator, heap, pool, garbage });
    } finally {
      const release = options[PLANT_FAULT]?.release;
      if (release) Atomics.store(release, 0, 2), Atomics.notify(release, 0);
      await pool.close(TEST_TIMEOUT);
    }
    assert.equal(sum(mutator, top), NODES);
  });

test("a pool marks what a serial marking does, collection after collection", () =>
  withPool({ count: 8 }, ({ mutator, pool }) => {
    assert.equal(mutator.collect({ marking: "serial" }).sweepers, 1);
    const expected = liveObjects(mutator);
    assert.equal(expected.length, NODES);
    for (let i = 0; i < 20; i++) {
      const { sweepers, forwarded, stolen } = mutator.collect();
      assert.deepEqual([sweepers, forwarded > 0, stolen > 0], [
        pool.count,
        true,
        true,
      ]);
      assert.ok(liveObjects(mutator).join() === expected.join());
    }
  }));

test("a heap has one pool at a time, and a small one marks serially by default", () =>
  withHeap({}, async (mutator, heap) => {
    const sweepersOf = (marking) => mutator.collect({ marking }).sweepers;
    for (const count of [3, 1, 2]) {
      assert.equal(sweepersOf("parallel"), 1);
      const pool = await heap.startSweepers({ ...STEADY, count });
      await assert.rejects(
        Heap.attach(heap.handle).startSweepers(),
        /has a pool already/,
      );
      assert.deepEqual([sweepersOf(), sweepersOf("parallel")], [1, count]);
      await Promise.all([pool.close(), pool[Symbol.asyncDispose]()]);
    }
  }));

test("a start that fails says why, and the next one works", async () => {
  const heap = Heap.create({ maxBytes: MIB });
  const refuses = (options, message) =>
    assert.rejects(heap.startSweepers({ count: 3, ...options }), message);
  await refuses({ count: 0 }, /count must be a whole number from 1 to 256/);
  await refuses({ forwardBatch: 0 }, /forwardBatch/);
  await refuses({ stallTimeoutMs: -1 }, /stallTimeoutMs/);
  await refuses({ createWorker: "x" }, /createWorker must be a function/);
  await refuses({ createWorker: () => ({}) }, /must return a Worker/);
  await refuses({ signal: AbortSignal.abort(new Error("enough")) }, /enough/);
  await refuses({
    createWorker: (url) => moduleWorker(new URL("absent.ts", url)),
  }, /did not load/);
  const silent = () => ({
    postMessage() {},
    terminate() {},
    addEventListener() {},
  });
  await refuses(
    { createWorker: silent, timeoutMs: 50 },
    /workers to start \(sweeper 1, 2\)/,
  );

  let made = 0;
  const pool = await heap.startSweepers({
    count: 3,
    createWorker: (url) => (made++, moduleWorker(url)),
  });
  await pool.close();
  assert.equal(made, 2);
});

test("when a sweeper throws in mid-mark the collector marks again, and the others go on", () =>
  withPool(
    { count: 3, [PLANT_FAULT]: { sweeper: 1, kind: "throw" } },
    async ({ mutator, pool }) => {
      const { liveObjects, failedMarkings, sweepers } = mutator.collect(
        TEST_TIMEOUT,
      );
      assert.deepEqual([liveObjects, failedMarkings, sweepers], [NODES, 1, 1]);
      await eventually(() => pool.errors.length === 1);
      assert.match(pool.errors[0].message, /Sweeper 1 failed.*Planted fault/);
      await eventually(() => mutator.collect(TEST_TIMEOUT).sweepers === 3);
      assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, NODES);
    },
  ));

test("a marking that times out names the sweeper and frees nothing", () => {
  const release = createLatch();
  return withPool(
    { [PLANT_FAULT]: { sweeper: 1, kind: "stall", release } },
    async ({ mutator, heap, pool, garbage }) => {
      assert.throws(
        () => mutator.collect({ timeoutMs: 300 }),
        /waiting for marking to end \(sweeper 1\)/,
      );
      assert.deepEqual([heap.stats.collections, heap.stats.failedMarkings], [
        0,
        1,
      ]);
      assert.equal(mutator.getInt32(garbage, 0), 5);
      assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, NODES);
      await eventually(() => isRaised(release));
      await assert.rejects(pool.close({ timeoutMs: 20 }), /sweeper 1 to leave/);
    },
  );
});

test("a stalled sweeper is left behind, does no harm when it wakes, and works again", () => {
  const release = createLatch();
  const fault = { sweeper: 1, kind: "stall", release };
  return withPool(
    { stallTimeoutMs: 200, [PLANT_FAULT]: fault },
    async ({ mutator }) => {
      const collects = () => {
        tree(mutator, 8);
        const { liveObjects, sweepers } = mutator.collect(TEST_TIMEOUT);
        assert.equal(liveObjects, NODES);
        return sweepers;
      };
      assert.equal(collects(), 1);
      await eventually(() => (collects(), isRaised(release)));
      assert.equal(collects(), 1);
      Atomics.store(release, 0, 2);
      Atomics.notify(release, 0);
      await eventually(() => collects() === 2);
    },
  );
});

/** Runs `fn` with `stub` in place of one of this thread's `Atomics` calls. */
function withAtomics(name, stub, fn) {
  const real = Atomics[name];
  Atomics[name] = stub;
  try {
    return fn();
  } finally {
    Atomics[name] = real;
  }
}

test("tryCollect neither sleeps nor waits long for a stalled sweeper", () => {
  const fault = { sweeper: 1, kind: "stall", release: createLatch() };
  return withPool({ [PLANT_FAULT]: fault }, ({ mutator }) => {
    const { liveObjects, failedMarkings } = withAtomics(
      "wait",
      () => assert.fail("it slept"),
      () => mutator.tryCollect(),
    );
    assert.deepEqual([liveObjects, failedMarkings], [NODES, 1]);
  });
});

test("a sweeper whose sender died before waking it is woken by a collection, or by close", async () => {
  for (const collectsAgain of [true, false]) {
    await withPool({}, async ({ mutator }) => {
      const { notify } = Atomics;
      let died = false;
      const die = (words, ...rest) => {
        if (died || !/#deliver/.test(new Error().stack)) {
          return notify(words, ...rest);
        }
        died = true;
        throw new Error("Planted death");
      };
      // Only a sweeper that has fallen asleep is notified.
      await eventually(() => {
        try {
          withAtomics("notify", die, () => mutator.collect(TEST_TIMEOUT));
        } catch (error) {
          assert.match(error.message, /Planted death/);
        }
        return died;
      });
      if (!collectsAgain) return;
      await eventually(() => mutator.collect(TEST_TIMEOUT).sweepers === 2);
    });
  }
});

test("a sweeper that is killed is reported, and the pool goes on without it", async () => {
  // Deno cannot kill a sweeper, so this one never starts, and only says what a real one would.
  const doomed = Object.assign(new EventTarget(), {
    terminate() {},
    postMessage({ poolWords, index }) {
      new PoolState(poolWords).join(index);
      say("joined");
    },
  });
  const say = (kind) =>
    doomed.dispatchEvent(new MessageEvent("message", { data: { kind } }));
  let victim;
  const createWorker = (url) => {
    if (victim) return moduleWorker(url);
    if (process.versions.bun) return victim = moduleWorker(url);
    queueMicrotask(() => say("ready"));
    return victim = doomed;
  };
  await withPool({ count: 3, createWorker }, async ({ mutator, pool }) => {
    if (victim === doomed) doomed.dispatchEvent(new Event("close"));
    else victim.terminate();
    await eventually(() => pool.errors.length === 1);
    assert.match(pool.errors[0].message, /Sweeper 1 failed.*thread has ended/);
    const { liveObjects, sweepers, failedMarkings } = mutator.collect(
      TEST_TIMEOUT,
    );
    assert.deepEqual([liveObjects, sweepers, failedMarkings], [NODES, 3, 0]);
  });
});

test("one wide object of one owner is shared out, whatever the size of a batch", async () => {
  const WIDTH = 20_000;
  for (const forwardBatch of [1, 64]) {
    await withHeap(
      { maxBytes: 2 * MIB, marking: "parallel" },
      async (mutator, heap) => {
        allocateAs(mutator, 0);
        const array = mutator.pushRoot(mutator.alloc(WIDTH, 0));
        for (let i = 0; i < WIDTH; i++) {
          mutator.setRef(array, i, box(mutator, i));
        }
        const pool = await heap.startSweepers({
          ...STEADY,
          count: 3,
          forwardBatch,
        });
        try {
          const { liveObjects, stolen } = mutator.collect(TEST_TIMEOUT);
          assert.equal(liveObjects, WIDTH + 1);
          assert.ok(stolen > WIDTH / 2, `only ${stolen} were stolen`);
        } finally {
          await pool.close(TEST_TIMEOUT);
        }
      },
    );
  }
});

test("garbage in another sweeper's pages is freed: small, large, weakly held and finalized", () =>
  withPool({}, ({ mutator, garbage }) => {
    let runs = 0;
    const cell = mutator.pushRoot(mutator.allocWeak(garbage));
    mutator.addFinalizer(garbage, () => runs++);
    mutator.alloc(0, 50_000);
    const { liveObjects, sweepers, freeBytes } = mutator.collect(TEST_TIMEOUT);
    assert.deepEqual([liveObjects, sweepers], [NODES + 1, 2]);
    assert.deepEqual([mutator.deref(cell), runs], [0, 1]);
    assert.throws(() => mutator.getInt32(garbage, 0), /stale/);
    assert.equal(box(mutator, 6) % 2 ** 23, garbage % 2 ** 23);
    assert.equal(mutator.collect({ marking: "serial" }).freeBytes, freeBytes);
  }));
