/** One contract, for both primitives that are built on the gate. */
import { test } from "node:test";
import { Gate } from "./gate.ts";
import { GcGuard } from "./guard.ts";
import { GcLock } from "./lock.ts";
import { Region } from "../memory/region.ts";
import { ThreadTable } from "../memory/thread_table.ts";
import { assert } from "../harness/assert_fixture.ts";
import {
  createLatch,
  eventually,
  isRaised,
  raise,
  TEST_TIMEOUT,
  withWorkers,
} from "../harness/threads_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const SHORT_TIMEOUT = { timeoutMs: 1 };
const nothing = () => {};

const KINDS = [
  { Kind: GcGuard, shared: "acquireAsConsumer", alone: "acquireAsGc" },
  { Kind: GcLock, shared: "withThreadLock", alone: "collect" },
];

const tryForm = (method) => `try${method[0].toUpperCase()}${method.slice(1)}`;

/** Puts a worker inside `method`. Returns its id, and a function that lets it out. */
async function occupy(group, handle, method) {
  const [id] = await group.run([{ role: "attach", input: { handle } }]);
  const [inside, leave] = [createLatch(), createLatch()];
  const left = group.run([{
    role: "stay",
    input: { handle, method, inside, leave },
  }]);
  await eventually(() => isRaised(inside));
  return [id, () => (raise(leave), left)];
}

for (const { Kind, shared, alone } of KINDS) {
  const name = Kind.name;

  test(`${name}: a callback that throws or returns a promise releases its hold`, async () => {
    const gate = Kind.create();
    for (const method of [shared, alone]) {
      assert.throws(
        () => gate[method](() => assert.fail("planted")),
        /planted/,
      );
      assert.throws(
        () => gate[method](() => Promise.resolve()),
        /must be synchronous/,
      );
      await assert.rejects(
        gate[`${method}Async`](() => Promise.resolve()),
        TypeError,
      );
      assert.throws(() => gate[method](5), /must be a function, received 5/);
      assert.ok(gate[tryForm(alone)](nothing));
    }
    assert.equal(gate[shared](() => gate[shared](() => 7)), 7);
  });

  test(`${name}: a collector that would wait for itself gets an error`, () => {
    const gate = Kind.create();
    const other = Kind.attach(gate.handle);
    for (const method of [shared, alone]) {
      assert.throws(
        () => gate[alone](() => other[method](nothing)),
        /wait for itself/,
      );
      gate[alone](() => assert.ok(!other[tryForm(method)](nothing)));
    }
  });

  test(`${name}: those inside share, and hold a collector off by name`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create();
      const [id, letOut] = await occupy(group, gate.handle, shared);
      assert.ok(!gate[tryForm(alone)](assert.fail));
      assert.throws(
        () => gate[alone](assert.fail, SHORT_TIMEOUT),
        new RegExp(`to leave \\(thread id ${id}\\)`),
      );
      await assert.rejects(
        gate[`${alone}Async`](assert.fail, SHORT_TIMEOUT),
        /to leave/,
      );
      assert.deepEqual(gate[tryForm(shared)](() => 7), { value: 7 });
      const collected = gate[`${alone}Async`](nothing, TEST_TIMEOUT);
      assert.equal(gate.state.phase, "entry");
      await letOut();
      await collected;
    }));

  test(`${name}: a collector holds everybody off by name`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create();
      const [id, letOut] = await occupy(group, gate.handle, alone);
      for (const method of [shared, alone]) {
        assert.ok(!gate[tryForm(method)](assert.fail));
        assert.throws(
          () => gate[method](assert.fail, SHORT_TIMEOUT),
          new RegExp(`collector \\(thread id ${id}\\)`),
        );
        const abort = new AbortController();
        const aborted = gate[`${method}Async`](assert.fail, abort);
        abort.abort(new Error("planted"));
        await assert.rejects(aborted, /planted/);
      }
      await letOut();
      // Nothing of this thread's abandoned calls is left for a collector to wait for.
      await (await occupy(group, gate.handle, alone))[1]();
    }));

  test(`${name}: a waiting collector shuts out new entries but not nested ones`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create();
      const runs = createLatch();
      let collected;
      gate[shared](() => {
        collected = group.run([{
          role: "count",
          input: { handle: gate.handle, method: alone, runs },
        }]);
        const endsAt = performance.now() + TEST_TIMEOUT.timeoutMs;
        while (gate.state.phase !== "entry") {
          assert.ok(performance.now() < endsAt, "no collector came");
        }
        assert.equal(
          Kind.attach(gate.handle)[shared](() => 7, SHORT_TIMEOUT),
          7,
        );
        assert.ok(!isRaised(runs));
      });
      assert.ok(gate[shared](() => isRaised(runs), TEST_TIMEOUT));
      await collected;
    }));

  test(`${name}: blocking and async callers never meet a collector inside`, () =>
    withWorkers(WORKER, 5, async (group) => {
      const { handle } = Kind.create();
      const inside = createLatch();
      const overlaps = await group.run(
        [shared, `${shared}Async`, alone, alone, `${alone}Async`].map((
          method,
          i,
        ) => ({
          role: "contend",
          input: { handle, method, inside, rounds: i < 2 ? 10_000 : 500 },
        })),
      );
      assert.deepEqual(overlaps, [0, 0, 0, 0, 0]);
    }));

  test(`${name}: maxThreads bounds the threads, and one that has detached makes room`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create({ maxThreads: 1 });
      const attach = () =>
        group.run([{ role: "attach", input: { handle: gate.handle } }]);
      await assert.rejects(attach(), /raise maxThreads/);
      assert.throws(
        () => gate[shared](() => gate[Symbol.dispose]()),
        /still holds it/,
      );
      gate[Symbol.dispose]();
      assert.throws(() => gate[shared](nothing), /disposed/);
      assert.notDeepEqual(await attach(), [gate.id]);
    }));

  test(`${name}: a thread keeps its id when an attachment that it dropped is collected`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create();
      const input = { handle: gate.handle };
      const [id] = await group.run([{ role: "drop", input }]);
      for (const role of ["attachAndDispose", "drop"]) {
        assert.deepEqual(await group.run([{ role, input }]), [id], role);
      }
      assert.ok(gate[tryForm(alone)](nothing));
      const [inside, letOut] = await occupy(group, gate.handle, alone);
      assert.equal(inside, id);
      assert.ok(gate.evict(id));
      assert.equal(gate.state.phase, "initial");
      await letOut();
    }));

  test(`${name}: a dropped attachment can be evicted, and makes room when there is no other`, () =>
    withWorkers(WORKER, 1, async (group) => {
      const gate = Kind.create({ maxThreads: 1 });
      const { handle } = gate;
      gate[Symbol.dispose]();
      const [id] = await group.run([{ role: "drop", input: { handle } }]);
      const next = Kind.attach(handle);
      assert.notEqual(next.id, id);
      assert.equal(next.evict(id), false);
      await assert.rejects(
        group.run([{ role: "attach", input: { handle } }]),
        /raise maxThreads/,
      );

      const roomy = Kind.create();
      const input = { handle: roomy.handle };
      const [other] = await group.run([{ role: "drop", input }]);
      assert.deepEqual([roomy.evict(other), roomy.evict(other)], [true, false]);
      next[Symbol.dispose]();
    }));

  for (const method of [shared, alone]) {
    test(`${name}: evicting a thread that is stuck in ${method} lets the rest go on`, () =>
      withWorkers(WORKER, 1, async (group) => {
        const gate = Kind.create();
        const [id, letOut] = await occupy(group, gate.handle, method);
        const collected = gate[`${alone}Async`](nothing, TEST_TIMEOUT);
        assert.throws(() => gate.evict(gate.id), /this thread's own/);
        assert.deepEqual([gate.evict(id), gate.evict(id)], [true, false]);
        await collected;
        assert.equal(gate.state.phase, "initial");
        await letOut();
      }));
  }
}

test("an attach gets a dropped place that is evicted between two of its scans", () =>
  withWorkers(WORKER, 1, async (group) => {
    const lock = GcLock.create({ maxThreads: 1 });
    const { handle } = lock;
    lock[Symbol.dispose]();
    const [id] = await group.run([{ role: "drop", input: { handle } }]);
    const { findDropped } = ThreadTable.prototype;
    let wasEvicted = false;
    ThreadTable.prototype.findDropped = function () {
      wasEvicted ||= new Gate(Region.attach("GcLock", handle)).evict(id);
      return findDropped.call(this);
    };
    try {
      GcLock.attach(handle)[Symbol.dispose]();
    } finally {
      ThreadTable.prototype.findDropped = findDropped;
    }
    assert.ok(wasEvicted);
  }));

test("GcGuard: a consumer that asks to collect gets an error", () => {
  const guard = GcGuard.create();
  guard.acquireAsConsumer(() => {
    assert.deepEqual(guard.state, { phase: "initial", consumers: 1 });
    assert.throws(() => guard.acquireAsGc(nothing), /inside as a consumer/);
  });
  assert.equal(guard.acquireAsGc(() => guard.state.phase), "operation");
});
