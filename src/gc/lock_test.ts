import { test } from "node:test";
import * as fc from "fast-check";
import { GcLock } from "./lock.ts";
import { assert } from "../harness/assert_fixture.ts";
import { runScript } from "../harness/script_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import {
  createLatch,
  eventually,
  isRaised,
  raise,
  TEST_TIMEOUT,
  withWorkers,
} from "../harness/threads_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const IDLE = { phase: "initial", threadCount: 0, gcWaiting: 0, gcPending: 0 };

test("two attachments of one thread behave as one recursive lock", async () => {
  const call = fc.tuple(
    fc.constantFrom("lock", "unlock", "collect"),
    fc.nat(1),
  );
  await fc.assert(
    fc.property(fc.array(call, { maxLength: 40, size: "max" }), (calls) => {
      const first = GcLock.create({ maxThreads: 1 });
      const locks = [first, GcLock.attach(first.handle)];
      let depth = 0;
      for (const [name, who] of calls) {
        const lock = locks[who];
        const held = Math.min(depth, 1);
        if (name === "lock") {
          lock.lockThread({ timeoutMs: 0 });
          depth++;
        } else if (name === "collect") {
          const hold = lock.lockGc({ timeoutMs: 0 });
          assert.equal(hold.isCollector, true);
          assert.deepEqual(lock.state, {
            phase: "operation",
            threadCount: held,
            gcWaiting: 1,
            gcPending: held,
          });
          hold.release();
        } else if (depth === 0) {
          assert.throws(
            () => lock.unlockThread(),
            /does not hold the thread lock/,
          );
        } else {
          lock.unlockThread();
          depth--;
        }
        assert.equal(lock.depth, depth);
        assert.deepEqual(lock.state, {
          ...IDLE,
          threadCount: Math.min(depth, 1),
        });
      }
    }),
    QUICK,
  );
});

test("a hold is released once, and may outlast the thread lock under it", () => {
  const lock = GcLock.create();
  const hold = lock.withThreadLock(() => lock.tryLockGc());
  assert.deepEqual(lock.state, { ...IDLE, phase: "operation", gcWaiting: 1 });
  hold.release();
  hold[Symbol.dispose]();
  assert.throws(() => hold.release(), /released already/);
  assert.deepEqual(lock.state, IDLE);
});

test("a nested async entry does not queue behind a request that waits for its caller", async () => {
  const lock = GcLock.create();
  lock.lockThread();
  const hold = await lock.lockGcAsync();
  const next = lock.collectAsync(() => {}, TEST_TIMEOUT);
  assert.equal(await lock.withThreadLockAsync(() => 7, { timeoutMs: 0 }), 7);
  hold.release();
  assert.equal(await next, true);
});

test("while its thread waits for a collection, the thread lock can be left but not taken", () =>
  withWorkers(WORKER, 1, async (group) => {
    const lock = GcLock.create();
    const [id] = await group.run([{
      role: "abandon",
      input: { handle: lock.handle, method: "lockThread" },
    }]);
    lock.lockThread();
    const collected = lock.collectAsync(() => {}, TEST_TIMEOUT);
    assert.equal(lock.tryLockThread(), false);
    lock.unlockThread();
    lock.evict(id);
    assert.equal(await collected, true);
    assert.deepEqual(lock.state, IDLE);
  }));

test("a holder whose request times out leaves the round waiting for it", () =>
  withWorkers(WORKER, 2, async (group) => {
    const lock = GcLock.create();
    const { handle } = lock;
    const runs = createLatch();
    const [, id] = await group.run([{ role: "attach", input: { handle } }, {
      role: "abandon",
      input: { handle, method: "lockThread" },
    }]);
    lock.lockThread();
    const collected = group.run([{
      role: "count",
      input: { handle, method: "collect", runs },
    }]);
    await eventually(() => lock.gcRequested);
    assert.throws(
      () => lock.lockGc({ timeoutMs: 20 }),
      /waiting for the collector/,
    );
    assert.equal(lock.state.phase, "entry");
    lock.evict(id);
    await new Promise((resolve) => setTimeout(resolve, 20));
    assert.equal(isRaised(runs), false);
    lock.unlockThread();
    assert.deepEqual(await collected, [true]);
  }));

test("requests that meet are served by one collection", () =>
  withWorkers(WORKER, 4, async (group) => {
    const { handle } = GcLock.create();
    const runs = createLatch();
    for (let round = 1; round <= 100; round++) {
      const ran = await group.run(
        Array(4).fill({ role: "collectAsHolder", input: { handle, runs } }),
      );
      assert.deepEqual(ran.sort(), [false, false, false, true]);
      assert.equal(Atomics.load(runs, 0), round);
    }
  }));

for (const fails of [false, true]) {
  const outcome = fails
    ? "collects if the collector throws"
    : "returns only after the collection";
  test(`a holder that joins a round ${outcome}`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const lock = GcLock.create();
      const [inside, leave] = [createLatch(), createLatch()];
      lock.lockThread();
      const other = group.run([{
        role: "stay",
        input: { handle: lock.handle, method: "collect", inside, leave, fails },
      }]).catch((error) => error.message);
      await eventually(() => lock.gcRequested);
      const joined = lock.collectAsync(() => {}, TEST_TIMEOUT).then((ran) => ({
        ran,
        after: isRaised(leave),
      }));
      await eventually(() => isRaised(inside));
      assert.deepEqual(lock.state, {
        phase: "operation",
        threadCount: 1,
        gcWaiting: 2,
        gcPending: 1,
      });
      raise(leave);
      assert.deepEqual(await joined, { ran: fails, after: true });
      assert.match(String(await other), fails ? /planted/ : /^true$/);
      lock.unlockThread();
      assert.deepEqual(lock.state, IDLE);
    }));
}

for (const method of ["lockThread", "lockGc"]) {
  test(`a thread that died after ${method} is named, and can be evicted`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const lock = GcLock.create();
      const [id] = await group.run([{
        role: "abandon",
        input: { handle: lock.handle, method },
      }]);
      assert.throws(
        () => lock.lockGc({ timeoutMs: 1 }),
        new RegExp(`thread id ${id}\\)`),
      );
      assert.equal(lock.evict(id), true);
      assert.deepEqual(lock.state, IDLE);
      assert.equal(lock.tryCollect(() => {}), true);
    }));
}

test("lockThread on a thread that may not block points to the async form", async () => {
  const script = new URL("./testdata/no_blocking.ts", import.meta.url);
  assert.deepEqual(await runScript(script), [
    "Cannot call lockThread: this thread may not block; use lockThreadAsync instead",
  ]);
});
