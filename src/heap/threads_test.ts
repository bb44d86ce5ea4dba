import { test } from "node:test";
import { allocateAs } from "./inspection.ts";
import { PLANT_FAULT } from "../marker/pool_options.ts";
import { assert } from "../harness/assert_fixture.ts";
import {
  createLatch,
  eventually,
  isRaised,
  raise,
  TEST_TIMEOUT,
  withWorkers,
} from "../harness/threads_fixture.ts";
import { box, KIB, nextTask, sum, tree, withHeap } from "./heap_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const NO_BLOCK_WORKER = new URL(
  "./testdata/no_block_worker.ts",
  import.meta.url,
);
const BRIEFLY = { timeoutMs: 20 };

/** Runs `body` with a mutator of a small checked heap, and `size` workers. */
const withBoth = (size, body, entry = WORKER) =>
  withWorkers(
    entry,
    size,
    (group) =>
      withHeap({ maxBytes: 192 * KIB, checked: true }, (mutator, heap) => {
        const launch = (role, input) =>
          group.launch([{ role, input: { heap: heap.handle, ...input } }])[0];
        return body({ mutator, heap, group, launch });
      }),
  );

test("a mutator that never comes back is named by every timed call, and can be evicted", () =>
  withBoth(1, async ({ mutator, heap, launch }) => {
    const id = await launch("hold");
    const namesIt = {
      name: "TimeoutError",
      message: new RegExp(`thread lock to leave \\(thread id ${id}\\)`),
    };
    assert.throws(() => mutator.collect(BRIEFLY), namesIt);
    await assert.rejects(mutator.collectAsync(BRIEFLY), namesIt);
    assert.equal(mutator.tryCollect(), undefined);
    while (mutator.tryAlloc(0, 1000));
    assert.throws(() => mutator.alloc(0, 1000, BRIEFLY), namesIt);
    await assert.rejects(mutator.allocAsync(0, 1000, BRIEFLY), namesIt);
    assert.equal(heap.stats.collections, 0);
    assert.deepEqual([heap.evict(id), heap.evict(id)], [true, false]);
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 0);
  }));

test("a mutator with autoPark does not delay a collection from its event loop", () =>
  withBoth(1, async ({ mutator, launch }) => {
    await launch("hold", { options: { autoPark: true } });
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 1);
    await launch("close");
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 0);
  }));

test("while a dead collector keeps the world stopped, calls time out or wait, and lose nothing", () =>
  withBoth(1, async ({ mutator, heap, launch }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    const root = mutator.root(box(mutator, 7));
    const asked = new Int32Array(new SharedArrayBuffer(8));
    const released = createLatch();
    const dead = launch("stallCollecting", { asked, released });
    await eventually(() => isRaised(asked));
    const namesIt = new RegExp(`the collector \\(thread id ${asked[1]}\\)`);
    assert.throws(() => mutator.safepoint(BRIEFLY), namesIt);
    assert.throws(() => queue.push(root.ref, BRIEFLY), namesIt);
    await assert.rejects(mutator.runAsync(() => {}, BRIEFLY), namesIt);
    assert.equal(queue.tryPush(root.ref), false);
    assert.equal(mutator.tryAlloc(0, 0), undefined);

    const bad = assert.rejects(queue.pushAsync(-1, TEST_TIMEOUT), RangeError);
    const pushed = queue.pushAsync(root.ref, TEST_TIMEOUT);
    root.release();
    assert.ok(heap.evict(asked[1]));
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 1);
    await Promise.all([bad, pushed]);
    assert.equal(mutator.getInt32(queue.tryPop(), 0), 7);
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 0);
    mutator.close();
    raise(released);
    await dead;
  }));

test("a reference whose root goes while its push is shut out survives the collection", () =>
  withBoth(1, async ({ mutator, heap, launch }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    const root = mutator.root(box(mutator, 7));
    const [asked, released] = [
      new Int32Array(new SharedArrayBuffer(8)),
      createLatch(),
    ];
    const slow = launch("stallCollecting", { asked, released });
    await eventually(() => isRaised(asked));
    mutator.blocking(() => {});
    const pushed = queue.pushAsync(root.ref, TEST_TIMEOUT);
    root.release();
    raise(released);
    await Promise.all([slow, pushed]);
    assert.deepEqual([heap.stats.collections, heap.stats.liveObjects], [1, 1]);
    assert.equal(mutator.getInt32(queue.pop(), 0), 7);
  }));

test("a timed call leaves a collection that it has joined, when that stalls", () =>
  withBoth(1, async ({ mutator, heap, launch }) => {
    const release = createLatch();
    const fault = { sweeper: 1, kind: "stall", release };
    const pool = await heap.startSweepers({
      count: 2,
      stallTimeoutMs: 0,
      [PLANT_FAULT]: fault,
    });
    allocateAs(mutator, 1);
    mutator.pushRoot(tree(mutator, 10));
    const [asked, released] = [
      new Int32Array(new SharedArrayBuffer(8)),
      createLatch(),
    ];
    raise(released);
    await launch("stallCollecting", { asked, released, marking: "parallel" });
    try {
      assert.throws(
        () => mutator.collect({ timeoutMs: 200 }),
        /waiting for the collector/,
      );
    } finally {
      Atomics.store(release, 0, 2);
      Atomics.notify(release, 0);
      await pool.close(TEST_TIMEOUT);
    }
    await launch("close");
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 2047);
  }));

test("a task may use the heap while its own thread awaits a collection", () =>
  withBoth(1, async ({ mutator, launch }) => {
    await launch("hold");
    const collected = mutator.collectAsync(TEST_TIMEOUT);
    await nextTask();
    mutator.root(box(mutator, 1));
    await launch("close");
    assert.equal((await collected).liveObjects, 1);

    await launch("hold");
    const pending = mutator.collectAsync(TEST_TIMEOUT);
    await nextTask();
    mutator.close();
    await assert.rejects(pending, /mutator has been closed/);
  }));

test("blocking, idle, safepoint and alloc all let collections run, which keep that thread's roots", () =>
  withBoth(1, async ({ mutator, launch }) => {
    for (const how of ["blocking", "idle", "safepoint", "alloc"]) {
      const [started, released] = [createLatch(), createLatch()];
      const done = launch("linger", { how, started, released });
      await mutator.idle(eventually(() => isRaised(started)));
      for (let i = 0; i < 3; i++) {
        assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 1);
      }
      raise(released);
      assert.deepEqual(await mutator.idle(done), [7, 1]);
    }
  }));

test("a thread that waits to receive never delays a collection", () =>
  withBoth(1, async ({ mutator, launch }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    for (const how of ["pop", "popAsync", "tryPop", "read", "readAsync"]) {
      const { writer, reader } = mutator.createArea({
        capacity: 1,
        maxReaders: 2,
        maxThreads: 1,
      });
      const started = createLatch();
      const isRead = how.startsWith("read");
      const ends = isRead
        ? { reader: reader.share() }
        : { queue: queue.handle };
      reader.close();
      const done = launch("receiveOne", { how, started, ...ends });
      await eventually(() => isRaised(started));
      for (let i = 0; i < 20; i++) mutator.collect(TEST_TIMEOUT);
      if (isRead) writer.write(tree(mutator, 3));
      else queue.push(tree(mutator, 3));
      for (let i = 0; i < 20; i++) mutator.collect(TEST_TIMEOUT);
      assert.equal(await mutator.idle(done), 15);
      writer.close();
    }
  }));

test("a thread that waits to send never delays a collection, and keeps what it is sending", () =>
  withBoth(1, async ({ mutator, launch }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    for (const how of ["push", "pushAsync", "tryPush"]) {
      queue.push(box(mutator, 0));
      const started = createLatch();
      const done = launch("produce", {
        how,
        queue: queue.handle,
        count: 1,
        started,
      });
      await eventually(() => isRaised(started));
      for (let i = 0; i < 20; i++) {
        assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 16);
      }
      queue.pop();
      assert.equal(sum(mutator, queue.pop(TEST_TIMEOUT)), 15);
      await mutator.idle(done);
    }
  }));

test("trees cross a queue whole, in every form, while their makers fill the heap", () =>
  withBoth(4, async ({ mutator, heap, group }) => {
    const queue = mutator.createQueue({ capacity: 8 });
    const input = (how) => ({
      heap: heap.handle,
      queue: queue.handle,
      how,
      count: 3000,
    });
    const jobs = group.launch([
      ...["push", "pushAsync"].map((how) => ({
        role: "produce",
        input: input(how),
      })),
      ...["pop", "popAsync"].map((how) => ({
        role: "consume",
        input: input(how),
      })),
    ]);
    await mutator.idle(Promise.all(jobs.slice(0, 2)));
    queue.close();
    const [first, second] = await Promise.all(jobs.slice(2));
    assert.equal(first + second, 15 * 3000 * 3001);
    assert.ok(heap.stats.collections > 10);
    assert.equal(mutator.collect().liveObjects, 0);
  }));

test("the objects of closed mutators live on while they are reachable", () =>
  withBoth(4, async ({ mutator, heap, group }) => {
    const top = mutator.pushRoot(mutator.alloc(1, 0));
    const job = {
      role: "pile",
      input: { heap: heap.handle, top, count: 1000 },
    };
    await mutator.idle(group.run([job, job, job, job]));
    assert.equal(mutator.collect().liveObjects, 4001);
    mutator.popRoot();
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
  }));

test("a thread that may not block has the async forms, and is pointed to them", () =>
  withBoth(1, async ({ mutator, heap, launch }) => {
    const { text, sweepers, refusals } = await launch("alone");
    assert.deepEqual([text, sweepers], ["kept", 2]);
    assert.match(refusals[0], /use collectAsync/);
    assert.match(refusals[1], /use popAsync/);

    const queue = mutator.createQueue({ capacity: 4 });
    const before = heap.stats.collections;
    const done = launch("consume", { queue: queue.handle });
    for (let i = 0; i < 1000; i++) {
      await queue.pushAsync(tree(mutator, 4), TEST_TIMEOUT);
    }
    queue.close();
    assert.equal(await mutator.idle(done), 31_000);
    assert.ok(heap.stats.collections > before + 3);
  }, NO_BLOCK_WORKER));

/** Also gives `body` a call that has another thread collect, and is no safepoint of this one. */
const withCollector = (body) =>
  withBoth(1, async (parts) => {
    const turn = createLatch();
    const done = parts.launch("collectOnCue", { turn });
    const liveAfterCollection = () => {
      raise(turn);
      while (isRaised(turn)) {
        const outcome = Atomics.wait(turn, 0, 1, TEST_TIMEOUT.timeoutMs);
        assert.notEqual(outcome, "timed-out");
      }
      return parts.heap.stats.liveObjects;
    };
    try {
      await body({ ...parts, liveAfterCollection });
    } finally {
      Atomics.store(turn, 0, 2);
      Atomics.notify(turn, 0);
      await done;
    }
  });

test("a reference read from a root outlives the root until a safepoint, and no longer", () =>
  withCollector(async ({ mutator, liveAfterCollection }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    const takeBare = (root) => {
      const { ref } = root;
      root.release();
      assert.equal(liveAfterCollection(), 1);
      return ref;
    };
    const rootWhileParked = () => {
      queue.push(box(mutator, 42));
      return queue.popAsync(TEST_TIMEOUT);
    };
    assert.equal(mutator.getInt32(takeBare(await rootWhileParked()), 0), 42);

    takeBare(await rootWhileParked());
    assert.equal(mutator.blocking(liveAfterCollection), 0);
    takeBare(await rootWhileParked());
    assert.equal((await mutator.collectAsync(TEST_TIMEOUT)).liveObjects, 0);
    takeBare(await rootWhileParked());
    await nextTask();
    assert.equal(liveAfterCollection(), 0);
  }));

test("the argument of an awaited push survives it, however it ends and whatever other tasks do", () =>
  withCollector(async ({ mutator, liveAfterCollection }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    const ref = box(mutator, 42);
    const pushed = queue.pushAsync(ref, TEST_TIMEOUT);
    queue.pop();
    await pushed;
    assert.equal(liveAfterCollection(), 1);

    queue.push(box(mutator, 0));
    for (const hasOtherTask of [false, true]) {
      const abort = new AbortController();
      const refused = queue.pushAsync(ref, abort);
      abort.abort(new Error("enough"));
      let resumed = false;
      const otherTask = () => {
        if (resumed) return;
        mutator.collect(TEST_TIMEOUT);
        mutator.blocking(() => {});
        queueMicrotask(otherTask);
      };
      if (hasOtherTask) queueMicrotask(otherTask);
      let live;
      try {
        await refused;
      } catch {
        resumed = true;
        live = liveAfterCollection();
      }
      assert.equal(live, 2);
      assert.equal(mutator.getInt32(ref, 0), 42);
    }
    assert.equal(mutator.collect(TEST_TIMEOUT).liveObjects, 1);
  }));

test("closing during a collection runs the finalizers of objects that died in an earlier one", () =>
  withBoth(2, async ({ mutator, heap, group }) => {
    let runs = 0;
    mutator.addFinalizer(box(mutator, 1), () => runs++);
    mutator.blocking(() => {});
    const input = { heap: heap.handle };
    const asked = new Int32Array(new SharedArrayBuffer(8));
    const released = createLatch();
    await group.run([{ role: "collect", input }]);
    await group.run([{ role: "close", input }, { role: "hold", input }]);
    const jobs = group.launch([
      { role: "stallCollecting", input: { ...input, asked, released } },
    ]);
    await eventually(() => isRaised(asked));
    mutator.close();
    raise(released);
    await Promise.all(jobs);
    await group.run([{ role: "close", input }, { role: "close", input }]);
    assert.equal(runs, 1);
  }));

test("a loop of try calls gets past its own thread's pending collection", () =>
  withBoth(1, async ({ mutator, launch }) => {
    const queue = mutator.createQueue({ capacity: 1 });
    await launch("hold");
    queue.push(box(mutator, 7));
    const collected = mutator.collectAsync(TEST_TIMEOUT);
    let ref;
    for (let i = 0; i < 1000 && ref === undefined; i++) ref = queue.tryPop();
    const value = ref && mutator.getInt32(ref, 0);
    await launch("close");
    assert.deepEqual([value, (await collected).liveObjects], [7, 0]);
  }));
